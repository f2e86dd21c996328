#include "schedule/progress.h"

#include <stdio.h>
#include <string.h>

#include "base/log.h"

static void announce(const model *m) {
  const tufa_mesh *view = &m->mesh->view;
  char line[600];
  size_t used = snprintf(line, sizeof line, "%d cells in %dD", view->total_cell_count, view->dim);
  const char *separator = "; unknowns: ";
  for (int i = 0; i < m->fields->names.count && used < sizeof line; i++) {
    const tufa_field *field = m->fields->names.items[i]->inputs.items[0];
    if (field->flags & TUFA_UNKNOWN) {
      used += snprintf(line + used, sizeof line - used, "%s%s %d", separator, field->name,
                       stored_total_size(field));
      separator = ", ";
    }
  }
  log_info("%s", line);
  used = 0;
  for (int i = 0; i < m->solvers.count && used < sizeof line; i++)
    used += snprintf(line + used, sizeof line - used, "%s%s for %s", i ? ", " : "",
                     m->solvers.items[i].solver->method, m->solvers.items[i].name);
  if (used)
    log_info("solvers: %s", line);
}

progress progress_begin(const model *m, double to) {
  if (m->counts.steps == 0)
    announce(m);
  return (progress){m, m->time, to, wall_seconds(), 0, m->counts.steps, 0};
}

/* It assumes that the rest of the run takes steps like the last, at the average cost so far. */
static double seconds_left(const progress *p) {
  const model *m = p->model;
  const double per_step = (wall_seconds() - p->began) / (double)(m->counts.steps - p->first_step);
  return per_step * (p->to - m->time) / m->last_dt;
}

static void show_bar(const progress *p, double share) {
  enum { WIDTH = 20, SETTLED = 10 };
  const model *m = p->model;
  char bar[WIDTH + 1] = "", left[32] = "", line[160];
  memset(bar, '.', WIDTH);
  memset(bar, '#', (size_t)(share * WIDTH));
  const double seconds = seconds_left(p);
  if (m->counts.steps - p->first_step > SETTLED && seconds < 1e6 && share > 0.005)
    snprintf(left, sizeof left, "  %d:%02d left", (int)seconds / 60, (int)seconds % 60);
  snprintf(line, sizeof line, "[%s] %3.0f%%  t = %.4g s  dt = %.3g s%s", bar, 100 * share, m->time,
           m->last_dt, left);
  log_status(line);
}

void progress_update(progress *p) {
  const model *m = p->model;
  const double share = (m->time - p->from) / (p->to - p->from), now = wall_seconds();
  if (log_is_terminal()) {
    if (now - p->last_shown > 0.1) {
      show_bar(p, share);
      p->last_shown = now;
    }
  } else if ((int)(10 * share) > p->tenths_shown && now - p->began > 1) {
    p->tenths_shown = (int)(10 * share);
    log_info("%3.0f%%  t = %.6g s  dt = %.3g s  step %ld", 100 * share, m->time, m->last_dt,
             m->counts.steps);
  }
}

void progress_end(const progress *p) {
  const model *m = p->model;
  log_info("reached t = %.8g s after %ld steps, in %.2f s", m->time,
           m->counts.steps - p->first_step, wall_seconds() - p->began);
}
