/* A stepper between its steps: its options, its checkpoint, and its review. */
#include <math.h>

#include "base/error.h"
#include "base/options.h"
#include "base/warnings.h"
#include "schedule/stepper.h"

/* Of one step. Backward Euler's error over a run is then about 0.5%. */
static const double USUAL_TOLERANCE = 2.5e-4, TOLERANCE_OF_WATCHED = 1e-3;

/* The mean local error of recent steps, over the field's change, that is far too large. It is that
 * of 3 equal steps of diffusion, 10 of advection, or 25 to a period. */
static const double GROSS_ERROR = 0.02;

typedef struct accuracy {
  const value *watch;
  double tolerance, scale;
} accuracy;

static tufa_status watch(stepper *s, const accuracy *given) {
  model *m = s->root->model;
  tufa_field *field;
  TUFA_TRY(field_from_value(m->fields, &m->memory, given->watch, &field));
  if (!field->name)
    field->name = "the watched value";
  if (field != s->watched.field)
    s->watched.past = (track_state){.steps = -1};
  s->watched.field = field;
  s->watched.scale = given->scale;
  return TUFA_OK;
}

static tufa_status read_accuracy(stepper *s, const value *table) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(accuracy, watch), OPTION_VALUE, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(accuracy, tolerance), TUFA_NUMBER, .range = "(0, 1)", .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(accuracy, scale), TUFA_NUMBER, .range = "(0, inf)", .flags = TUFA_OPTIONAL},
      {0}};
  if (table->kind == VALUE_FLAG) {
    s->is_unjudged = !table->flag;
    s->control = table->flag ? CONTROLS_UNKNOWNS : CONTROLS_NOTHING;
    return TUFA_OK;
  }
  accuracy given = {0};
  TUFA_TRY(options_read(&(option_reader){&s->root->model->memory}, options, table, &given));
  if (!given.watch && !isnan(given.scale))
    return TUFA_ERROR(TUFA_INVALID, "'scale' applies to the field 'watch', which is missing");
  s->control = given.watch ? CONTROLS_WATCHED : CONTROLS_UNKNOWNS;
  if (given.watch || !isnan(given.tolerance))
    s->tolerance = isnan(given.tolerance) ? TOLERANCE_OF_WATCHED : given.tolerance;
  return given.watch ? watch(s, &given) : TUFA_OK;
}

tufa_status stepper_configure(stepper *s, stage *root, const step_limits *limits,
                              const char *place) {
  if (limits->min_step > limits->max_step)
    return TUFA_ERROR(TUFA_INVALID, "min_step is longer than max_step");
  s->root = root;
  s->place = pool_text(&root->model->memory, place);
  s->limits = *limits;
  /* A finer mesh is to keep the steps of the coarser one. */
  s->limits.cfl *= 1 << root->model->refined.mesh;
  s->tolerance = USUAL_TOLERANCE;
  s->is_new_run = true;
  s->is_unjudged = false;
  s->parts_left = 0;
  const bool is_limited =
      isfinite(limits->max_step) || isfinite(limits->cfl) || limits->growth == 1;
  s->control = is_limited ? CONTROLS_NOTHING : CONTROLS_UNKNOWNS;
  return limits->accuracy ? error_within(read_accuracy(s, limits->accuracy), "accuracy") : TUFA_OK;
}

static void find_unknowns(stepper *s, model *m) {
  if (!s->has_unknowns)
    s->unknowns = tracks_of_unknowns(m);
  s->has_unknowns = true;
}

void stepper_begin_run(stepper *s, double to) {
  model *m = s->root->model;
  find_unknowns(s, m);
  if (s->is_new_run)
    s->past.run_start = m->time;
  survey_begin_run(&s->survey, m, (period){s->past.run_start, to}, s->limits.max_step);
}

void stepper_shift(stepper *s, const tufa_field *field, const double *changes) {
  for (int i = 0; i < s->unknowns.count; i++)
    if (s->unknowns.items[i].field == field)
      track_shift(&s->unknowns.items[i], changes);
  if (s->watched.field && field_target(s->watched.field) == field)
    track_shift(&s->watched, changes);
}

/* Chatter in a field that was still nothing but rounding is no fault. */
static void review_chatter(const stepper *s, const track *t) {
  if (t->past.chatter > 1e-3 * t->past.largest_magnitude)
    warn(s->place,
         "%s: '%s' kept jumping by about %.2g near t = %.6g s, however short the step, so its "
         "error was not controlled below that; smooth the law that switches, or set max_step",
         s->place, tufa_field_name(t->field), t->past.chatter, t->past.chatter_time);
}

static void review_step_lengths(const stepper *s) {
  SCRATCH_POOL(scratch);
  const track *worst = NULL;
  double share = GROSS_ERROR;
  for (const track *t = s->unknowns.items; t < s->unknowns.items + s->unknowns.count; t++)
    if (t->past.worst_error > share * t->past.largest_gross_change) {
      share = t->past.worst_error / t->past.largest_gross_change;
      worst = t;
    }
  if (worst)
    warn(
        pool_format(&scratch, "long steps %s", s->place),
        "%s: the steps are too long for '%s': before t = %.6g s, each step of about %.3g s errs by "
        "%.2g%% of its change; shorten them, or leave their length to Tufa",
        s->place, worst->field->name, worst->past.worst_time, worst->past.worst_dt, 100 * share);
}

void stepper_review(const stepper *s) {
  survey_review(&s->survey);
  review_step_lengths(s);
  review_chatter(s, &s->watched);
  for (int i = 0; i < s->unknowns.count; i++)
    review_chatter(s, &s->unknowns.items[i]);
}

void stepper_archive(stepper *s, model *m, archive *a) {
  archive_enter(a, "stepper");
  archive_number(a, "wanted", &s->wanted);
  ARCHIVE_WHOLE(a, "landed", s->landed);
  /* Readers of format 1 expect these two. The tracks have taken their place. */
  archive_number(a, "known_errors", &(double){0});
  archive_number(a, "watched_components", &(double){0});
  if (archive_is_loading(a)) {
    s->is_new_run = false;
    s->past.run_start = m->time;
  }
  if (archive_has(a, "state"))
    archive_numbers(a, "state", sizeof s->past / sizeof(double), (double *)&s->past);
  survey_archive(&s->survey, m, a);
  find_unknowns(s, m);
  for (int i = 0; i < s->unknowns.count; i++) {
    archive_enter(a, "stepper/unknowns/%s", s->unknowns.items[i].field->name);
    track_archive(&s->unknowns.items[i], a);
  }
  archive_enter(a, "stepper/watched");
  if (s->control == CONTROLS_WATCHED)
    track_archive(&s->watched, a);
}
