#include "field/law.h"

#include <math.h>
#include <stdio.h>

#include "base/error.h"

typedef struct pointwise {
  law_apply *apply;
  law_derive *derive;
  law_find_kernel *find_kernel;
  bool is_pure;
  void *context;
  LIST(law_input) inputs;
} pointwise;

tufa_status law_add_input(tufa_field *law, const char *name, tufa_field *input) {
  if (law->inputs.count == LAW_MAX_INPUTS)
    return TUFA_ERROR(TUFA_INVALID, "a law may read at most %d fields", LAW_MAX_INPUTS);
  pointwise *own = law->context;
  *APPEND(law->owner, law->inputs) = input;
  *APPEND(law->owner, own->inputs) =
      (law_input){.name = pool_text(law->owner, name),
                  .values = NEW(law->owner, double, TUFA_BATCH * TUFA_MAX_COMPONENTS)};
  return TUFA_OK;
}

tufa_status law_add_named_input(tufa_field *law, const char *name) {
  tufa_field *input;
  TUFA_TRY(field_refer(law->set, name, law->place, &input));
  return law_add_input(law, name, input);
}

/* Reads input i at the points and, if there is a variable, its slopes. */
static tufa_status gather(tufa_field *law, int i, const tufa_points *points, const variable *by) {
  tufa_field *input = law->inputs.items[i];
  law_input *into = &((pointwise *)law->context)->inputs.items[i];
  if (by && !into->slopes)
    into->slopes = NEW(law->owner, double, TUFA_BATCH * TUFA_MAX_COMPONENTS);
  TUFA_TRY(by ? field_tangent(input, points, by, &(tangent){into->values, into->slopes})
              : tufa_evaluate(input, points, into->values));
  into->shape = field_target(input)->shape;
  into->components = field_target(input)->components;
  return TUFA_OK;
}

static law_batch batch_of(const tufa_field *law, const tufa_points *points, double *values) {
  return (law_batch){.count = points->count,
                     .dim = law->set->mesh->dim,
                     .input_count = law->inputs.count,
                     .inputs = ((const pointwise *)law->context)->inputs.items,
                     .values = values,
                     .has_shape = law->has_shape,
                     .shape = law->shape};
}

/* Names the law, the cell and the values that the law was given there. */
static tufa_status blame_point(tufa_status status, const tufa_field *law, const tufa_points *points,
                               const law_batch *batch) {
  char given[400] = "";
  size_t used = 0;
  for (int i = 0; i < batch->input_count && used < sizeof given; i++) {
    const law_input *input = &batch->inputs[i];
    if (input->name && input->components == 1)
      used += snprintf(given + used, sizeof given - used, "%s%s = %g", used ? ", " : ", with ",
                       input->name, input->values[batch->failed_point]);
  }
  return error_within(status, "the law '%s' in %s%s", law->name ? law->name : "(unnamed)",
                      tufa_name_cell(law->set->mesh, points->cells[batch->failed_point]).text,
                      given);
}

static tufa_status check_finite(const tufa_field *law, law_batch *batch) {
  for (int i = 0; i < batch->count * law->components; i++)
    if (!isfinite(batch->values[i])) {
      batch->failed_point = i / law->components;
      return TUFA_ERROR(TUFA_RETRY, "its value is %s",
                        isnan(batch->values[i]) ? "NaN" : "infinite");
    }
  return TUFA_OK;
}

static tufa_status compute(tufa_field *law, const tufa_points *points, double *values) {
  pointwise *own = law->context;
  for (int gathered = 0;;) {
    for (; gathered < law->inputs.count; gathered++)
      TUFA_TRY(gather(law, gathered, points, NULL));
    law_batch batch = batch_of(law, points, values);
    tufa_status status = own->apply(own->context, &batch);
    if (batch.wanted[0]) {
      TUFA_TRY(error_within(law_add_named_input(law, batch.wanted), "in the law '%s'",
                            law->name ? law->name : "(unnamed)"));
      continue;
    }
    if (status == TUFA_OK) {
      field_set_shape(law, batch.shape);
      status = check_finite(law, &batch);
    }
    return status == TUFA_OK ? TUFA_OK : blame_point(status, law, points, &batch);
  }
}

static tufa_status find_tangent(tufa_field *law, const tufa_points *points, const variable *by,
                                tangent *result) {
  const pointwise *own = law->context;
  for (int i = 0; i < law->inputs.count; i++)
    TUFA_TRY(gather(law, i, points, by));
  law_batch batch = batch_of(law, points, result->values);
  batch.slopes = result->slopes;
  result->is_found = own->derive(own->context, &batch);
  for (int i = 0; result->is_found && i < points->count * law->components; i++)
    result->is_found = isfinite(result->values[i]) && isfinite(result->slopes[i]);
  return TUFA_OK;
}

static bool run_pure(void *context, void *room, law_batch *batch) {
  const pointwise *own = context;
  return own->apply(own->context, batch) == TUFA_OK;
}

static void compute_in_bulk(tufa_field *law, int first_batch, bool *is_done) {
  pointwise *own = law->context;
  law_batch like = batch_of(law, &(tufa_points){0}, NULL);
  law_kernel kernel = {.run = run_pure, .context = own};
  if (own->is_pure || (own->find_kernel && own->find_kernel(own->context, &like, &kernel)))
    law_run_in_bulk(law, &kernel, &like, first_batch, is_done);
}

void law_init(tufa_field *law, law_apply *apply, law_derive *derive, void *context) {
  pointwise *own = NEW(law->owner, pointwise, 1);
  *own = (pointwise){.apply = apply, .derive = derive, .context = context};
  law->compute = compute;
  law->derive = derive ? find_tangent : NULL;
  law->compute_in_bulk = compute_in_bulk;
  law->context = own;
}

void law_init_from_script(tufa_field *law, const script_function *function) {
  law_init(law, function->apply, function->derive, function->context);
  ((pointwise *)law->context)->find_kernel = function->find_kernel;
}

void law_set_pure(tufa_field *law) { ((pointwise *)law->context)->is_pure = true; }
