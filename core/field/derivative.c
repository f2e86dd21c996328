/* The derivative of a field with respect to another, in forward mode: each law hands its values and
 * their slopes to the laws that read it. A law that cannot do so is differenced as a whole. */
#include <string.h>

#include "base/guard.h"
#include "field/field.h"

static tufa_status derive(tufa_field *law, const tufa_points *points, const variable *by,
                          tangent *result) {
  result->is_found = false;
  if (!law->derive || law->computing)
    return TUFA_OK;
  law->computing = true;
  const tufa_status status = law->derive(law, points, by, result);
  law->computing = false;
  return status;
}

static bool follows(tufa_field *field, const tufa_points *points, const variable *by) {
  return field != by->field && !field_trial_values(field, points) &&
         tufa_field_reads(field, by->field);
}

/* It uses a cache of cell means, but starts none: a part of a by_region need have no value outside
 * its region. */
static tufa_status evaluate(tufa_field *field, const tufa_points *points, double *values) {
  return field->cells ? tufa_evaluate(field, points, values)
                      : field_compute_at(field, points, values);
}

/* A law shows what it reads only as it runs, so it may turn out to follow the variable after all.
 * A plain evaluation also gives any error its proper message. */
tufa_status field_tangent(tufa_field *field, const tufa_points *points, const variable *by,
                          tangent *result) {
  field = field_target(field);
  TUFA_TRY(field_resolve(field, points));
  if (follows(field, points, by) && derive(field, points, by, result) == TUFA_OK &&
      result->is_found)
    return TUFA_OK;
  const int known_inputs = field->inputs.count;
  const bool followed = follows(field, points, by);
  TUFA_TRY(evaluate(field, points, result->values));
  memset(result->slopes, 0, sizeof(double) * points->count * field->components);
  for (int p = 0; field == by->field && p < points->count; p++)
    result->slopes[p * field->components + by->component] = 1;
  if (!follows(field, points, by))
    return TUFA_OK;
  if (!followed || field->inputs.count > known_inputs)
    return field_tangent(field, points, by, result);
  return field_difference(field, points, by, result);
}

static tufa_status check_request(const tufa_field *field, const tufa_points *points,
                                 const variable *by) {
  if (points->trial_count >= TUFA_MAX_TRIALS)
    guard_note_misuse("tufa_differentiate was given %d trials for '%s', of at most %d",
                      points->trial_count, tufa_field_name(field), TUFA_MAX_TRIALS - 1);
  else if (by->component < 0 || by->component >= by->field->components)
    guard_note_misuse("tufa_differentiate was given component %d of '%s', which has %d",
                      by->component, tufa_field_name(by->field), by->field->components);
  else
    return TUFA_OK;
  return TUFA_FAILED;
}

tufa_status tufa_differentiate(tufa_field *field, const tufa_points *points, const tufa_field *by,
                               int component, double *values, double *slopes) {
  if (points->count == 0)
    return TUFA_OK;
  const variable varied = {field_origin(by), component};
  TUFA_TRY(field_resolve(varied.field, points));
  TUFA_TRY(check_request(field, points, &varied));
  TUFA_TRY(field_resolve(field, points));
  for (int first = 0; first < points->count; first += TUFA_BATCH) {
    tufa_trial trials[TUFA_MAX_TRIALS];
    const tufa_points batch = points_slice(points, field->set->mesh->dim, first,
                                           batch_from(first, points->count), trials);
    const size_t offset = (size_t)first * field_target(field)->components;
    TUFA_TRY(field_tangent(field, &batch, &varied, &(tangent){values + offset, slopes + offset}));
  }
  return TUFA_OK;
}

/* The derivative as a field */

static tufa_status compute(tufa_field *law, const tufa_points *points, double *slopes) {
  tufa_field *of = field_target(law->inputs.items[0]);
  tufa_field *named = field_target(law->inputs.items[1]);
  TUFA_TRY(field_resolve(named, points));
  if (named->components != 1)
    return TUFA_ERROR(TUFA_INVALID,
                      "a derivative is taken by a number, so name a component of '%s'",
                      tufa_field_name(named));
  const variable by = variable_behind(named);
  double values[TUFA_BATCH * TUFA_MAX_COMPONENTS];
  TUFA_TRY(field_tangent(of, points, &by, &(tangent){values, slopes}));
  field_set_shape(law, of->shape);
  return TUFA_OK;
}

void derivative_init(tufa_field *law, tufa_field *of, tufa_field *by) {
  *APPEND(law->owner, law->inputs) = of;
  *APPEND(law->owner, law->inputs) = by;
  law->compute = compute;
}
