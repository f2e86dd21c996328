/* A plugin's view of a field: in the shape that it asked for, and within its range. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/option.h>

#include "base/options.h"
#include "field/field.h"

typedef struct bounds {
  const char *text;
  range interval;
} bounds;

TUFA_KERNEL bool is_symmetric(const int n, const double *A) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++)
      if (fabs(A[i * n + j] - A[j * n + i]) >
          1e-10 * (fabs(A[i * n + i]) + fabs(A[j * n + j]) + fabs(A[i * n + j])))
        return false;
  return true;
}

/* By the pivots of elimination. A shift at the level of rounding admits singular tensors. */
TUFA_KERNEL bool is_positive(const int n, const double *A, bool may_be_singular) {
  double a[3][3], shift = 1e-300;
  for (int i = 0; i < n; i++)
    shift += 1e-14 * fabs(A[i * n + i]);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      a[i][j] = A[i * n + j] + (i == j && may_be_singular ? shift : 0);
  for (int k = 0; k < n; k++) {
    if (!(a[k][k] > 0))
      return false;
    for (int i = k + 1; i < n; i++)
      for (int j = k + 1; j < n; j++)
        a[i][j] -= a[i][k] / a[k][k] * a[k][j];
  }
  return true;
}

/* What a tensor fails to be, or null. */
TUFA_KERNEL const char *tensor_fault(const int n, const double *A, const bounds *b) {
  if (!is_symmetric(n, A))
    return "symmetric";
  if (b->text && !is_positive(n, A, b->interval.includes_lower))
    return b->interval.includes_lower ? "positive semi-definite" : "positive definite";
  return NULL;
}

static tufa_status out_of_range(const tufa_field *input, int cell, const char *fault, double x) {
  const bool everywhere = field_is_constant(field_origin(input));
  const tufa_cell_name where = tufa_name_cell(input->set->mesh, cell);
  const char *in = everywhere ? "" : " in ", *at = everywhere ? "" : where.text;
  if (fault)
    return TUFA_ERROR(TUFA_RETRY, "%s must be %s, but is not%s%s", input->name, fault, in, at);
  return TUFA_ERROR(TUFA_RETRY, "%s must lie in %s, but is %.10g%s%s", input->name,
                    ((const bounds *)input->context)->text, x, in, at);
}

static tufa_status check(const tufa_field *input, const tufa_points *points, const double *values) {
  const bounds *b = input->context;
  const int components = input->components;
  if (input->shape >= TUFA_TENSOR) {
    const int side = input->shape == TUFA_TENSOR ? input->set->mesh->dim : 3;
    for (int p = 0; p < points->count; p++) {
      const char *fault = TUFA_BY_DIM(side, tensor_fault, values + p * components, b);
      if (fault)
        return out_of_range(input, points->cells[p], fault, 0);
    }
    return TUFA_OK;
  }
  for (int i = 0; b->text && i < points->count * components; i++)
    if (!range_holds(&b->interval, values[i]))
      return out_of_range(input, points->cells[i / components], NULL, values[i]);
  return TUFA_OK;
}

static tufa_status compute(tufa_field *input, const tufa_points *points, double *values) {
  tufa_field *source = field_target(input->inputs.items[0]);
  const int dim = input->set->mesh->dim;
  int cells[TUFA_BATCH];
  const tufa_points in_root = points_in_root(input->set, points, cells);
  double given[TUFA_BATCH * TUFA_MAX_COMPONENTS];
  const double now = *tufa_level(input->set->time, 0);
  const period step = {now - *tufa_level(input->set->dt, 0), now};
  TUFA_TRY(field_mean_over(source, input->flags & TUFA_STEP_MEAN ? &step : NULL, &in_root, given));
  /* The fault is in the definition, so errors point there rather than at the plugin. */
  if (source->place)
    input->place = source->place;
  if (!shape_converts(source->shape, input->shape, dim))
    return TUFA_ERROR(TUFA_INVALID, "%s must be %s in %dD, but is %s", input->name,
                      shape_name(input->shape), dim, shape_name(source->shape));
  shape_convert(source->shape, input->shape, dim, points->count, given, values);
  return check(input, points, values);
}

/* A mean over the step is left to differences. */
static tufa_status derive(tufa_field *input, const tufa_points *points, const variable *by,
                          tangent *result) {
  tufa_field *source = field_target(input->inputs.items[0]);
  const int dim = input->set->mesh->dim;
  int cells[TUFA_BATCH];
  const tufa_points in_root = points_in_root(input->set, points, cells);
  double values[TUFA_BATCH * TUFA_MAX_COMPONENTS], slopes[TUFA_BATCH * TUFA_MAX_COMPONENTS];
  TUFA_TRY(field_tangent(source, &in_root, by, &(tangent){values, slopes}));
  const bool is_mean = input->flags & TUFA_STEP_MEAN && tufa_field_reads_time(source);
  if (is_mean || !shape_converts(source->shape, input->shape, dim))
    return TUFA_OK;
  shape_convert(source->shape, input->shape, dim, points->count, values, result->values);
  shape_convert(source->shape, input->shape, dim, points->count, slopes, result->slopes);
  result->is_found = true;
  return check(input, points, result->values);
}

tufa_field *input_create(field_set *set, tufa_field *source, const tufa_option *option,
                         const char *place) {
  pool *owner = set->owner;
  tufa_field *input = field_create(set, owner, FIELD_INPUT);
  const bounds allowed = {option->range, range_parse(option->range)};
  input->name = pool_text(owner, option->name);
  input->flags = option->flags & TUFA_STEP_MEAN;
  input->place = pool_text(owner, place);
  input->compute = compute;
  input->derive = derive;
  input->context = pool_copy(owner, &allowed, 1, sizeof(bounds));
  field_set_shape(input, option->shape);
  *APPEND(owner, input->inputs) = source;
  if (!source->name)
    source->name = input->name;
  return input;
}
