/* Derivatives by central differences, on a whole batch at a time.
 *
 * A variable's value says little of its scale: it may be 0 in a law that bends at 1e-9, or at 1e7.
 * So each point starts with a step that suits the value, and widens it while rounding swamps the
 * difference. A wider step counts only if its slope agrees with the last, to within the rounding of
 * that, so it never reaches across a kink. Where a law fails on one side, the other is used. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "field/field.h"

enum { BATCH_SIZE = TUFA_BATCH * TUFA_MAX_COMPONENTS, MOST_WIDENINGS = 9 };
static const double FIRST_STEP = 1e-6, FIRST_STEP_FROM_ZERO = 1e-15, WIDENING = 100;
static const double WANTED_ACCURACY = 1e-8;

typedef struct differencing {
  tufa_field *field;
  const tufa_points *points;
  const variable *by;
  tangent *result;
  double centres[BATCH_SIZE]; /* the variable's field */
  double steps[TUFA_BATCH];   /* 0 once a point is settled */
  double errors[TUFA_BATCH];  /* the rounding of its slopes so far */
} differencing;

/* The law a step to one side, and the variable there. If it fails, that side is the centre. */
typedef struct side {
  double values[BATCH_SIZE], at[TUFA_BATCH];
} side;

static double centre_of(const differencing *d, int p) {
  return d->centres[p * d->by->field->components + d->by->component];
}

static bool evaluate_moved(const differencing *d, const double *moved, int first, int count,
                           double *values) {
  tufa_trial trials[TUFA_MAX_TRIALS + 1];
  tufa_points some = points_slice(d->points, d->field->set->mesh->dim, first, count, trials + 1);
  trials[0] = (tufa_trial){d->by->field, moved + first * d->by->field->components};
  some.trials = trials; /* the first trial of a field is the one that counts */
  some.trial_count++;
  return tufa_evaluate(d->field, &some, values + first * d->field->components) == TUFA_OK;
}

static void evaluate_side(const differencing *d, double sign, side *s) {
  const int count = d->points->count, width = d->by->field->components, n = d->field->components;
  double moved[BATCH_SIZE];
  memcpy(moved, d->centres, sizeof(double) * count * width);
  for (int p = 0; p < count; p++)
    s->at[p] = moved[p * width + d->by->component] += sign * d->steps[p];
  if (evaluate_moved(d, moved, 0, count, s->values))
    return;
  for (int p = 0; p < count; p++)
    if (d->steps[p] == 0 || !evaluate_moved(d, moved, p, 1, s->values)) {
      s->at[p] = centre_of(d, p);
      memcpy(s->values + p * n, d->result->values + p * n, n * sizeof(double));
    }
}

/* Takes the slopes between two sides if they agree with the last. Returns whether to go wider. */
static bool take_slopes(differencing *d, int p, const side *above, const side *below) {
  const int n = d->field->components;
  const double span = above->at[p] - below->at[p];
  double *slopes = d->result->slopes + p * n, found[TUFA_MAX_COMPONENTS];
  double size = 0, steepest = 0;
  for (int k = 0; k < n; k++) {
    found[k] = (above->values[p * n + k] - below->values[p * n + k]) / span;
    if (!(fabs(found[k] - slopes[k]) <= d->errors[p]))
      return false;
    size = tufa_greater(size, fabs(d->result->values[p * n + k]));
    steepest = tufa_greater(steepest, fabs(found[k]));
  }
  memcpy(slopes, found, n * sizeof(double));
  d->errors[p] = 16 * DBL_EPSILON * size / span;
  return d->errors[p] > WANTED_ACCURACY * steepest;
}

tufa_status field_difference(tufa_field *field, const tufa_points *points, const variable *by,
                             tangent *result) {
  differencing d = {field, points, by, result};
  TUFA_TRY(field_evaluate_from(field->set, by->field, points, d.centres));
  for (int p = 0; p < points->count; p++) {
    d.steps[p] = tufa_greater(FIRST_STEP * fabs(centre_of(&d, p)), FIRST_STEP_FROM_ZERO);
    d.errors[p] = INFINITY;
  }
  bool widens = true;
  for (int round = 0; widens && round <= MOST_WIDENINGS; round++) {
    side above, below;
    evaluate_side(&d, 1, &above);
    evaluate_side(&d, -1, &below);
    widens = false;
    for (int p = 0; p < points->count; p++) {
      d.steps[p] *= d.steps[p] > 0 && take_slopes(&d, p, &above, &below) ? WIDENING : 0;
      widens = widens || d.steps[p] > 0;
    }
  }
  for (int p = 0; p < points->count; p++)
    if (isinf(d.errors[p]))
      return TUFA_ERROR(TUFA_RETRY, "'%s' fails on both sides of %s = %g in %s",
                        tufa_field_name(field), tufa_field_name(by->field), centre_of(&d, p),
                        tufa_name_cell(field->set->mesh, points->cells[p]).text);
  return TUFA_OK;
}
