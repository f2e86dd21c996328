#include "schedule/stepper.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/error.h"
#include "base/log.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "model/options.h"

static const double CUT = 0.25;   /* of a step that failed */
static const double SAFETY = 0.9; /* of the step that would just meet the error tolerance */
enum { MOST_CUTS = 12 };

tufa_status stepper_configure(stepper *s, stage *root, const step_limits *limits) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(error_control, watch), OPTION_VALUE, NULL,
       "the field whose error sets the step"},
      {TUFA_MEMBER(error_control, tolerance), TUFA_NUMBER, "1", "relative error", "1e-3", "(0, 1)"},
      {TUFA_MEMBER(error_control, scale), TUFA_NUMBER, NULL, "size of the field",
       .range = "(0, inf)", .flags = TUFA_OPTIONAL},
      {0}};
  model *m = root->model;
  s->root = root;
  s->limits = *limits;
  s->error = (error_control){0};
  if (!limits->accuracy)
    return TUFA_OK;
  TUFA_TRY(
      error_within(options_read(&(option_reader){&m->memory}, options, limits->accuracy, &s->error),
                   "accuracy"));
  return field_from_value(m->fields, &m->memory, s->error.watch, &s->error.watched);
}

/* The local error of backward Euler over its tolerance, from how far the watched field fell from
 * the line through its last two values. 0 if there is no estimate. */
static tufa_status estimate_error(const stepper *s, double *error) {
  const error_control *e = &s->error;
  const model *m = s->root->model;
  *error = 0;
  if (!e->watched)
    return TUFA_OK;
  TUFA_TRY(tufa_field_update(e->watched));
  if (e->known < 2)
    return TUFA_OK;
  const double dt = m->step_end - m->time, *now = tufa_cells(e->watched);
  double miss = 0, size = 0;
  for (int i = 0; i < m->mesh->view.owned_cell_count * field_target(e->watched)->components; i++) {
    miss = fmax(miss, fabs(now[i] - e->last[i] - dt / m->last_dt * (e->last[i] - e->before[i])));
    size = fmax(size, fabs(now[i]));
  }
  miss = tufa_max(&m->mesh->view, miss) * dt / (dt + m->last_dt);
  size = isnan(e->scale) ? tufa_max(&m->mesh->view, size) : e->scale;
  *error = miss > 0 ? miss / (e->tolerance * size) : 0;
  return TUFA_OK;
}

static void remember_watched(stepper *s) {
  error_control *e = &s->error;
  model *m = s->root->model;
  if (!e->watched)
    return;
  const size_t size = (size_t)m->mesh->view.cell_count * field_target(e->watched)->components;
  double *spare = e->before ? e->before : NEW(&m->memory, double, size);
  e->before = e->last;
  e->last = memcpy(spare, tufa_cells(e->watched), size * sizeof(double));
  e->known++;
}

/* Times that differ only by rounding are one time. */
static bool is_after(double a, double b) { return a > b + 1e-12 * fabs(b); }

static double next_stop(const model *m, double stop) {
  for (int i = 0; i < m->fields->events.count; i++) {
    const double time = m->fields->events.items[i].time;
    if (is_after(time, m->time) && !is_after(time, stop) && time < stop)
      stop = time;
  }
  return stop;
}

/* Notes any jump in the data that the step from now to `end` would meet. */
static bool meets_jump(model *m, double end) {
  for (int i = 0; i < m->fields->events.count; i++) {
    const event *e = &m->fields->events.items[i];
    if (e->is_jump && !is_after(m->time, e->time) && e->time < end) {
      m->last_jump = m->time;
      return true;
    }
  }
  return false;
}

/* Equal steps to the stop, so that none is a sliver. */
static double end_of_step(const stepper *s, double stop) {
  const model *m = s->root->model;
  const double longest = s->landed ? s->wanted : fmin(s->wanted, s->limits.growth * m->last_dt);
  const double count = ceil((stop - m->time) / longest - 1e-9);
  return count <= 1 ? stop : m->time + (stop - m->time) / count;
}

static tufa_status plan_next_step(stepper *s, double error) {
  const model *m = s->root->model;
  /* A step that a stop made short says little, and the old length is resumed. */
  if (m->last_dt >= 0.5 * s->wanted)
    s->wanted *= s->limits.growth;
  if (error > 0 && m->last_dt >= 0.1 * s->wanted)
    s->wanted = fmin(s->wanted, SAFETY * m->last_dt / sqrt(error));
  if (isnan(s->limits.cfl))
    return TUFA_OK;
  if (isnan(m->crossing_time))
    return TUFA_ERROR(TUFA_INVALID, "cfl is given, but no plugin in the step has a CFL number");
  s->wanted = fmin(s->wanted, s->limits.cfl * m->crossing_time);
  return TUFA_OK;
}

static tufa_status attempt(stepper *s, double end, double *error) {
  PROFILE("scheduler", "attempts at a step");
  interval span;
  tufa_status status = stage_attempt(s->root, end, &span);
  *error = 0;
  if (status == TUFA_OK)
    status = estimate_error(s, error);
  if (status == TUFA_OK && *error > 1)
    status = TUFA_ERROR(TUFA_RETRY, "the local error is %.3g times its tolerance", *error);
  /* An estimate means nothing if another rank failed meanwhile. */
  if (*error > 0 && !ranks_are_well())
    *error = 0;
  status = ranks_agree(status);
  if (status != TUFA_OK)
    stage_undo(s->root, &span);
  return status;
}

static void rehearse(stepper *s, double end) {
  interval span;
  const model_counts counts = s->root->model->counts;
  ranks_agree(stage_attempt(s->root, end, &span));
  stage_undo(s->root, &span);
  s->root->model->counts = counts;
}

static tufa_status give_up(tufa_status status, const model *m, double dt) {
  return error_within(without_retry(status, TUFA_FAILED), "at t = %.8g s, a step of %.3g s failed",
                      m->time, dt);
}

tufa_status stepper_step(stepper *s, double stop) {
  model *m = s->root->model;
  stop = next_stop(m, stop);
  if (meets_jump(m, stop) || s->wanted == 0) {
    s->wanted = s->limits.first_step;
    s->landed = true;
    s->error.known = 0;
  }
  s->wanted = fmin(s->wanted, s->limits.max_step);
  for (int cuts = 0;; cuts++) {
    const double end = end_of_step(s, stop), dt = end - m->time;
    if (s->rehearses)
      rehearse(s, m->time + 0.7 * dt);
    double error;
    const tufa_status status = attempt(s, end, &error);
    if (status == TUFA_OK) {
      model_accept_step(m);
      remember_watched(s);
      s->landed = end == stop;
      return plan_next_step(s, error);
    }
    s->wanted = dt * (error > 1 ? fmax(SAFETY / sqrt(error), 0.1) : CUT);
    if (status != TUFA_RETRY || cuts == MOST_CUTS ||
        s->wanted < fmax(s->limits.min_step, 1e-12 * m->time))
      return give_up(status, m, dt);
    if (error <= 1 && cuts == 0)
      log_info("at t = %.8g s, cutting a step of %.3g s: %s", m->time, dt, tufa_message());
  }
}

tufa_status stepper_step_by(stage *root, double dt) {
  model *m = root->model;
  if (!(m->time + dt > m->time) || !isfinite(dt))
    return TUFA_ERROR(TUFA_INVALID, "a step must be positive and finite, not %g s", dt);
  meets_jump(m, m->time + dt);
  stepper once = {.root = root};
  double error;
  const tufa_status status = attempt(&once, m->time + dt, &error);
  if (status != TUFA_OK)
    return give_up(status, m, dt);
  model_accept_step(m);
  return TUFA_OK;
}

void stepper_archive(stepper *s, model *m, archive *a) {
  error_control *e = &s->error;
  archive_enter(a, "stepper");
  archive_number(a, "wanted", &s->wanted);
  ARCHIVE_WHOLE(a, "landed", s->landed);
  ARCHIVE_WHOLE(a, "known_errors", e->known);
  int components = e->watched ? field_target(e->watched)->components : 0;
  ARCHIVE_WHOLE(a, "watched_components", components);
  double **levels[] = {&e->last, &e->before};
  for (int i = 0; i < 2 && i < e->known; i++) {
    if (!*levels[i])
      *levels[i] = NEW(&m->memory, double, (size_t)m->mesh->view.cell_count *components);
    archive_nodes(a, i ? "watched_before" : "watched_last", tufa_space_of(&m->mesh->view, TUFA_P0),
                  components, *levels[i]);
  }
}
