#include "schedule/attempt.h"

#include <math.h>

#include "base/profile.h"
#include "base/ranks.h"
#include "base/warnings.h"

static const double CFL_SLACK = 1e-3; /* a steady flux wavers by its solver's tolerance */

/* The cell means of each unknown at `end`, or null if that step fails. It leaves no trace. */
static double **try_and_undo(pool *owner, stepper *s, double end) {
  model *m = s->root->model;
  const model_counts counts = m->counts;
  const int mark = warnings_open_attempt();
  interval span;
  tufa_status status = stage_attempt(s->root, end, &span);
  double **means = NEW(owner, double *, s->unknowns.count);
  for (int i = 0; status == TUFA_OK && i < s->unknowns.count; i++) {
    const track *t = &s->unknowns.items[i];
    status = tufa_field_update(track_values(t));
    means[i] = pool_copy(owner, tufa_cells(track_values(t)), t->size, sizeof(double));
  }
  status = ranks_agree(status);
  stage_undo(s->root, &span);
  warnings_close_attempt(mark, false);
  m->counts = counts;
  return status == TUFA_OK ? means : NULL;
}

void attempt_rehearsal(stepper *s, double end) {
  SCRATCH_POOL(scratch);
  try_and_undo(&scratch, s, end);
}

/* The first step after a jump holds the sudden response to it, which is no trend. To take it for
 * one only overstates the error, which is better than to trust a length that the script guessed. */
static bool is_judged(const stepper *s, const track *t) {
  return t->past.steps >= (s->past.starts_at_first_step ? 1 : 2);
}

static double error_of(const stepper *s, const track *t, const attempt *a) {
  const int parts = parts_of_a_step(s->root->model);
  return is_judged(s, t) ? parts * parts * track_error(t, a->end, a->horizon, s->tolerance) : 0;
}

static tufa_status estimate_errors(stepper *s, attempt *a) {
  for (int i = 0; i < s->unknowns.count; i++) {
    track *t = &s->unknowns.items[i];
    t->follows_means = survey_feeds_means_to(&s->survey, t->field);
    TUFA_TRY(track_measure(t, a->end, a->reach));
    const double error = error_of(s, t, a);
    if (error >= a->unknown_error) {
      a->unknown_error = error;
      a->worst = t;
    }
  }
  if (s->control == CONTROLS_UNKNOWNS)
    a->error = a->unknown_error;
  if (s->control == CONTROLS_WATCHED) {
    s->watched.follows_means = survey_feeds_means_to(&s->survey, field_target(s->watched.field));
    TUFA_TRY(track_measure(a->worst = &s->watched, a->end, a->reach));
    a->error = error_of(s, &s->watched, a);
  }
  return TUFA_OK;
}

static tufa_status judge(stepper *s, attempt *a) {
  const model *m = s->root->model;
  TUFA_TRY(estimate_errors(s, a));
  if (!isnan(s->limits.cfl) && isnan(m->crossing_time))
    return TUFA_ERROR(TUFA_INVALID, "cfl is given, but no plugin in the step has a CFL number");
  if (!isnan(s->limits.cfl))
    a->courant = parts_of_a_step(m) * (a->end - m->time) / (s->limits.cfl * m->crossing_time);
  if (a->is_forced)
    return TUFA_OK;
  if (a->courant > 1 + CFL_SLACK)
    return TUFA_ERROR(TUFA_RETRY, "its CFL number is %.3g times the limit", a->courant);
  if (a->error > 1)
    return TUFA_ERROR(TUFA_RETRY, "the local error is %.3g times its tolerance", a->error);
  return TUFA_OK;
}

tufa_status attempt_step(stepper *s, attempt *a) {
  PROFILE("scheduler", "attempts at a step");
  SCRATCH_POOL(scratch);
  const double start = s->root->model->time, dt = a->end - start;
  double **quarter = a->is_audited ? try_and_undo(&scratch, s, start + dt / 4) : NULL;
  double **half = quarter ? try_and_undo(&scratch, s, start + dt / 2) : NULL;
  a->is_audited = half != NULL;
  const int mark = warnings_open_attempt();
  interval span;
  tufa_status status = stage_attempt(s->root, a->end, &span);
  if (status == TUFA_OK)
    status = judge(s, a);
  for (int i = 0; status == TUFA_OK && half && i < s->unknowns.count; i++)
    track_measure_from_trials(&s->unknowns.items[i], quarter[i], half[i]);
  /* An estimate means nothing if another rank failed meanwhile. */
  if ((a->error > 0 || a->courant > 0) && !ranks_are_well())
    a->error = a->courant = 0;
  status = ranks_agree(status);
  if (status != TUFA_OK)
    stage_undo(s->root, &span);
  warnings_close_attempt(mark, status == TUFA_OK);
  return status;
}
