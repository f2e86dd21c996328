#include "schedule/stepper.h"

#include <float.h>
#include <math.h>

#include "base/error.h"
#include "base/log.h"
#include "base/ranks.h"
#include "base/warnings.h"
#include "schedule/attempt.h"

static const double CUT = 0.25;   /* of a step that failed */
static const double SAFETY = 0.9; /* of the step that would just meet a limit */
enum { MOST_CUTS = 12 };

static const double USUAL_GROWTH = 1.3;
static const double CLIMB = 10; /* the growth at the start */
/* The longest step of the climb, over the time to the next stop; the second with error control. */
static const double END_OF_CLIMB = 0.01, END_OF_CONTROLLED_CLIMB = 0.1;

static const double SUDDEN_RAMP = 0.1;

enum { MOST_AUDITS = 3 };    /* of a model's first steps, since each costs two more */
enum { CHATTER_STEPS = 60 }; /* two forced steps within this many are no lone jump */

/* Times */

/* Times that differ by less than this are one time. */
static double rounding_at(double time) { return 2 * DBL_EPSILON * time; }

static double shortest_step_at(double time) { return 3 * rounding_at(time); }

static double next_event(const model *m, double stop) {
  const double time = events_next(m->fields, m->time + rounding_at(m->time));
  return time < stop - rounding_at(stop) ? time : stop;
}

enum { NO_EVENT = -1 };

/* The greatest kind of event from now to `end`. Notes a jump for the plugins' multistep methods. */
static int meet_events(model *m, double end) {
  field_set *set = m->fields;
  int kind = NO_EVENT;
  const int first = events_find(set, nextafter(m->time - rounding_at(m->time), -INFINITY));
  for (int i = first; i < set->events.count && set->events.items[i].time <= end; i++)
    if ((int)set->events.items[i].kind > kind)
      kind = set->events.items[i].kind;
  if (kind > EVENT_KINK)
    m->last_jump = m->time;
  return kind;
}

/* Before results are taken, there may be a stop for the sake of a short last step. */
static double next_stop(const stepper *s, double output_time) {
  const model *m = s->root->model;
  const double stop = next_event(m, output_time);
  if (stop != output_time || s->is_unjudged)
    return stop;
  const double begins = survey_last_step_begins(&s->survey, stop);
  const double length = fmax(stop - begins, fmax(s->limits.min_step, 100 * shortest_step_at(stop)));
  return fmin(stop - m->time, s->wanted) > 2 * length ? stop - length : stop;
}

/* Starting, and starting again after a jump */

static double growth_of(const stepper *s) {
  return isnan(s->limits.growth) ? USUAL_GROWTH : s->limits.growth;
}

static void choose_first_step(stepper *s, double span) {
  const double time = s->root->model->time;
  s->landed = true;
  s->past.is_climbing = isnan(s->limits.first_step) && isnan(s->limits.growth);
  if (!isnan(s->limits.first_step)) {
    s->wanted = s->limits.first_step;
    return;
  }
  /* A late clock is coarse, and rates over a step of a few ticks would be all rounding. */
  const double well_resolved = fmin(100 * rounding_at(time), 1e-3 * span);
  const double share = s->past.is_climbing ? 1e-9 : 1e-3;
  s->wanted = fmax(fmin(1e-3, share * span), well_resolved);
}

static tufa_status restart_tracks(stepper *s) {
  const double time = s->root->model->time;
  s->past.restart_time = time;
  s->past.steps = 0;
  for (int i = 0; i < s->unknowns.count; i++)
    TUFA_TRY(track_restart(&s->unknowns.items[i], time));
  return s->control == CONTROLS_WATCHED ? track_restart(&s->watched, time) : TUFA_OK;
}

static tufa_status restart(stepper *s, double span, bool shortens) {
  if (shortens)
    choose_first_step(s, span);
  s->past.starts_at_first_step = !shortens || !s->past.is_climbing;
  return restart_tracks(s);
}

static bool is_behind(const track *t, double time) {
  return t->past.steps < 0 || t->past.last_time != time;
}

/* A script that limits its steps keeps them across a jump that it did not declare in a table. */
static tufa_status restart_if_due(stepper *s, int kind, double span) {
  model *m = s->root->model;
  const bool was_defined = m->last_jump == m->time, is_new_run = s->is_new_run;
  const bool is_free = s->control != CONTROLS_NOTHING || isinf(s->limits.max_step);
  s->is_new_run = false;
  if (s->wanted == 0 || kind == EVENT_JUMP)
    return restart(s, span, true);
  if (kind == EVENT_FOUND_JUMP || (was_defined && is_new_run))
    return restart(s, span, is_free || (is_new_run && !isnan(s->limits.first_step)));
  if (is_new_run && !isnan(s->limits.first_step))
    choose_first_step(s, span);
  /* A ramp that is short beside the steps before it is as good as a jump. */
  const double next_bend = events_next(m->fields, m->time + rounding_at(m->time));
  if (kind == EVENT_KINK && fmin(next_bend, s->survey.run.to) - m->time < SUDDEN_RAMP * m->last_dt)
    return restart(s, span, s->control != CONTROLS_NOTHING);
  const bool was_stepped_apart = s->unknowns.count && is_behind(s->unknowns.items, m->time);
  if (was_stepped_apart || (was_defined && s->control == CONTROLS_NOTHING))
    return restart(s, span, false);
  if (s->control == CONTROLS_WATCHED && is_behind(&s->watched, m->time))
    return track_restart(&s->watched, m->time);
  return TUFA_OK;
}

/* Planning */

/* Below this, an error that remains is a jump in the solution, or noise. */
static double least_step(const stepper *s) {
  const model *m = s->root->model;
  const double negligible = 1e-7 * (m->time - s->past.restart_time);
  return fmax(fmax(s->limits.min_step, negligible), parts_of_a_step(m) * shortest_step_at(m->time));
}

static void limit_wanted(stepper *s, double noticed) {
  s->wanted = fmin(s->wanted, s->limits.max_step);
  if (s->control != CONTROLS_NOTHING || isinf(s->limits.max_step))
    s->wanted = fmin(s->wanted, noticed);
  const double time = s->root->model->time;
  if (s->control == CONTROLS_UNKNOWNS)
    s->wanted = fmin(s->wanted, survey_furthest_unlagged_end(&s->survey, time) - time);
  s->wanted = fmax(s->wanted, fmin(least_step(s), s->limits.max_step));
}

/* Equal steps to the stop, so that none is a sliver. */
static double end_of_step(stepper *s, double stop) {
  const model *m = s->root->model;
  if (s->parts_left == 0) {
    const double growth = s->past.is_climbing ? CLIMB : growth_of(s);
    const double grown = fmax(growth * parts_of_a_step(m) * m->last_dt, least_step(s));
    const double longest = s->landed ? s->wanted : fmin(s->wanted, grown);
    const double count = ceil((stop - m->time - rounding_at(stop)) / longest - 1e-9);
    s->whole_end = count <= 1 ? stop : m->time + (stop - m->time) / count;
    s->parts_left = parts_of_a_step(m);
  }
  const double part = (s->whole_end - m->time) / s->parts_left;
  return s->parts_left == 1 || part < rounding_at(m->time) ? s->whole_end : m->time + part;
}

static double growth_in_climb(stepper *s, const attempt *a, double dt) {
  if (s->past.steps < 2.5)
    return 1; /* there is no estimate before the third step */
  const double allowed = SAFETY / sqrt(fmax(a->error, a->unknown_error));
  const bool is_controlled = s->control == CONTROLS_UNKNOWNS && s->unknowns.count;
  const double longest = is_controlled ? END_OF_CONTROLLED_CLIMB : END_OF_CLIMB;
  const double room = longest * (a->horizon - s->past.restart_time) / dt;
  const double growth = fmin(fmin(allowed, room), CLIMB);
  s->past.is_climbing = growth > USUAL_GROWTH;
  return fmax(growth, USUAL_GROWTH);
}

/* A flux that is rising is expected to go on so. */
static double step_within_cfl(stepper *s) {
  const double crossing = s->root->model->crossing_time;
  const double trend = crossing / s->past.last_crossing_time;
  s->past.last_crossing_time = crossing;
  const bool is_steady = !(fabs(trend - 1) > 1e-4);
  const double margin = is_steady ? 1 : 0.98 * fmin(fmax(trend, 0.7), 1);
  return margin * s->limits.cfl * crossing;
}

static void plan_next_step(stepper *s, const attempt *a) {
  const model *m = s->root->model;
  const double dt = parts_of_a_step(m) * m->last_dt;
  /* A step that a stop made short says little, and the old length is resumed. */
  if (dt >= 0.5 * s->wanted)
    s->wanted *= s->past.is_climbing ? growth_in_climb(s, a, dt) : growth_of(s);
  if (a->error > 0 && dt >= 0.1 * s->wanted / (s->past.is_climbing ? CLIMB : 1))
    s->wanted = fmin(s->wanted, SAFETY * dt / sqrt(a->error));
  if (!isnan(s->limits.cfl))
    s->wanted = fmin(s->wanted, step_within_cfl(s));
}

/* Accepting */

/* One forced step has crossed a jump in the solution. If they recur, the field chatters. */
static tufa_status follow_forced_step(stepper *s, const attempt *a) {
  const model *m = s->root->model;
  const bool recurs =
      s->past.last_forced_step > 0 && m->counts.steps - s->past.last_forced_step < CHATTER_STEPS;
  s->past.last_forced_step = (double)m->counts.steps;
  if (!recurs)
    return restart(s, a->horizon - s->past.restart_time, true);
  a->worst->past.chatter = fmax(a->worst->past.chatter, 2 * a->worst->miss);
  a->worst->past.chatter_time = m->time;
  return TUFA_OK;
}

/* A front that crosses less than a cell in a step owes more of its error to the mesh. */
static double credit_for(const stepper *s, const track *t, const attempt *a) {
  const model *m = s->root->model;
  if (s->is_unjudged || (t->past.steps < 2 && !a->is_audited))
    return 0;
  return t->field->space->element == TUFA_EG1 && m->last_dt < m->crossing_time ? 0.5 : 1;
}

static void accept_tracks(stepper *s, const attempt *a, bool is_output) {
  for (int i = 0; i < s->unknowns.count; i++) {
    track *t = &s->unknowns.items[i];
    track_accept(t, a->end, credit_for(s, t, a), s->landed);
    if (is_output)
      track_note_output(t);
  }
  if (s->control == CONTROLS_WATCHED)
    track_accept(&s->watched, a->end, 0, s->landed);
}

static tufa_status accept(stepper *s, const attempt *a, double output_time) {
  model *m = s->root->model;
  const period step = {m->time, a->end};
  model_accept_step(m);
  step_log_note(&s->logged, a->end);
  s->landed = a->end == a->horizon;
  s->past.audits += a->is_audited;
  s->past.steps += 1.0 / parts_of_a_step(m);
  accept_tracks(s, a, a->end == output_time);
  if (!s->is_unjudged)
    survey_check_step(&s->survey, step);
  s->parts_left = a->end == s->whole_end ? 0 : s->parts_left - 1;
  if (s->parts_left == 0)
    plan_next_step(s, a);
  if (a->courant > 2)
    warn(s->place,
         "%s: at t = %.6g s the shortest step allowed has %.3g times the CFL number of 'cfl'; "
         "lower min_step",
         s->place, m->time, a->courant);
  const bool is_at_min_step = s->limits.min_step >= least_step(s);
  return a->error > 1 && !is_at_min_step ? follow_forced_step(s, a) : TUFA_OK;
}

/* Stepping */

/* A first step that the script made a large part of the run would otherwise go unjudged. Functions
 * of the script may count on being called once a step. */
static bool needs_audit(const stepper *s, const attempt *a) {
  const model *m = s->root->model;
  return s->past.restart_time == m->time && s->unknowns.count && !s->root->has_function &&
         !s->is_unjudged && s->past.audits < MOST_AUDITS &&
         a->end - m->time > 0.25 * (a->horizon - m->time);
}

static tufa_status give_up(tufa_status status, const model *m, double dt) {
  return error_within(without_retry(status, TUFA_FAILED), "at t = %.8g s, a step of %.3g s failed",
                      m->time, dt);
}

static double shortening_for(const attempt *a) {
  const double for_error = a->error > 1 ? fmax(SAFETY / sqrt(a->error), 0.1) : 1;
  return fmin(for_error, a->courant > 1 ? SAFETY / a->courant : 1);
}

/* Sets the length that is wanted, and gives the next stop and how far the data stay smooth. */
static tufa_status plan_step(stepper *s, double output_time, double *stop, double *reach) {
  model *m = s->root->model;
  const int event = meet_events(m, m->time + rounding_at(m->time));
  const double span = next_event(m, output_time) - m->time;
  TUFA_TRY(ranks_agree(without_retry(restart_if_due(s, event, span), TUFA_FAILED)));
  const double noticed = survey_furthest_end(&s->survey, m->time) - m->time;
  *reach = event == NO_EVENT ? noticed : fmin(noticed, span);
  limit_wanted(s, noticed);
  *stop = next_stop(s, output_time);
  return TUFA_OK;
}

/* The plan is made on a copy that has no tracks, so that none is restarted. */
double stepper_next_length(const stepper *s, double output_time) {
  stepper copy = *s;
  copy.unknowns.count = 0;
  if (copy.control == CONTROLS_WATCHED)
    copy.control = CONTROLS_UNKNOWNS;
  double stop, reach;
  if (plan_step(&copy, output_time, &stop, &reach) != TUFA_OK)
    return NAN;
  return end_of_step(&copy, stop) - s->root->model->time;
}

/* A step of another run is not judged again. One that fails is left to be cut as usual. */
static tufa_status follow_step(stepper *s, attempt *a) {
  s->whole_end = a->end;
  s->root->model->can_be_cut = false;
  a->is_forced = true;
  const tufa_status status = attempt_step(s, a);
  a->error = fmin(a->error, 1);
  return status;
}

tufa_status stepper_step(stepper *s, double output_time) {
  model *m = s->root->model;
  m->is_controlled = s->control == CONTROLS_UNKNOWNS;
  survey_update(&s->survey);
  double stop, reach;
  TUFA_TRY(plan_step(s, output_time, &stop, &reach));
  attempt followed = {step_log_next(&s->logged, m->time + rounding_at(m->time), stop), stop, reach};
  if (!isnan(followed.end) && follow_step(s, &followed) == TUFA_OK)
    return accept(s, &followed, output_time);
  for (int cuts = 0;;) {
    attempt a = {end_of_step(s, stop), stop, reach};
    const double dt = a.end - m->time, whole = parts_of_a_step(m) * dt;
    a.is_forced = fmin(s->wanted, whole) <= least_step(s);
    m->can_be_cut = cuts < MOST_CUTS / 2 && CUT * whole >= least_step(s);
    a.is_audited = cuts == 0 && needs_audit(s, &a);
    if (s->rehearses)
      attempt_rehearsal(s, m->time + 0.7 * dt);
    const tufa_status status = attempt_step(s, &a);
    if (status == TUFA_OK)
      return accept(s, &a, output_time);
    const bool has_failed = shortening_for(&a) == 1;
    s->wanted = has_failed ? CUT * whole : fmax(shortening_for(&a) * whole, least_step(s));
    s->parts_left = 0;
    s->past.is_climbing = false;
    if (status != TUFA_RETRY || (has_failed && cuts == MOST_CUTS) ||
        s->wanted < fmax(s->limits.min_step, shortest_step_at(m->time)))
      return give_up(status, m, dt);
    if (has_failed && cuts++ == 0)
      log_info("at t = %.8g s, cutting a step of %.3g s: %s", m->time, dt, tufa_message());
  }
}

tufa_status stepper_step_by(stage *root, double dt) {
  model *m = root->model;
  if (!(m->time + dt > m->time) || !isfinite(dt))
    return TUFA_ERROR(TUFA_INVALID, "a step must be positive and finite, not %g s", dt);
  const double start = m->time;
  m->is_controlled = m->can_be_cut = false;
  m->run_end = start + dt;
  stepper once = {.root = root, .limits.cfl = NAN};
  for (int part = 1; part <= parts_of_a_step(m); part++) {
    attempt a = {start + dt * part / parts_of_a_step(m)};
    meet_events(m, nextafter(a.end, 0));
    const tufa_status status = attempt_step(&once, &a);
    if (status != TUFA_OK)
      return give_up(status, m, dt);
    model_accept_step(m);
  }
  return TUFA_OK;
}
