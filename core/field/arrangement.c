/* Laws that only arrange their inputs: lists, products and single components. Each is linear in
 * every input, so its slopes come from applying it to theirs. */
#include <string.h>

#include "field/law.h"

/* Applies a law with the slopes of the inputs from `first` to before `end` as their values. */
static void apply_to_slopes(law_apply *apply, void *context, const law_batch *batch, int first,
                            int end, double *slopes) {
  law_input inputs[LAW_MAX_INPUTS];
  memcpy(inputs, batch->inputs, batch->input_count * sizeof(law_input));
  for (int i = first; i < end; i++)
    inputs[i].values = inputs[i].slopes;
  law_batch linearised = *batch;
  linearised.inputs = inputs;
  linearised.values = slopes;
  apply(context, &linearised);
}

/* Vectors and tensors, from a list of numbers */

static tufa_status apply_components(void *context, law_batch *batch) {
  batch->shape = *(const tufa_shape *)context;
  for (int k = 0; k < batch->input_count; k++) {
    if (batch->inputs[k].components != 1)
      return TUFA_ERROR(TUFA_INVALID, "component %d is not a number", k + 1);
    for (int p = 0; p < batch->count; p++)
      batch->values[p * batch->input_count + k] = batch->inputs[k].values[p];
  }
  return TUFA_OK;
}

static bool derive_components(void *context, law_batch *batch) {
  apply_to_slopes(apply_components, context, batch, 0, batch->input_count, batch->slopes);
  return apply_components(context, batch) == TUFA_OK;
}

void list_init(tufa_field *law, tufa_shape shape) {
  law_init(law, apply_components, derive_components,
           pool_copy(law->owner, &shape, 1, sizeof shape));
  law_set_pure(law);
  law->form = LAW_ARRANGEMENT;
}

/* Products of numbers and at most one vector or tensor */

static tufa_status apply_product(void *context, law_batch *batch) {
  const law_input *widest = &batch->inputs[0];
  for (int i = 1; i < batch->input_count; i++)
    if (batch->inputs[i].shape > widest->shape)
      widest = &batch->inputs[i];
  if (batch->has_shape && batch->shape != widest->shape)
    return TUFA_ERROR(TUFA_INVALID, "a factor has changed its shape");
  batch->shape = widest->shape;
  const int components = widest->components;
  memcpy(batch->values, widest->values, sizeof(double) * batch->count * components);
  for (const law_input *factor = batch->inputs; factor < batch->inputs + batch->input_count;
       factor++) {
    if (factor != widest && factor->components != 1)
      return TUFA_ERROR(TUFA_INVALID, "only one factor of a product may be a vector or tensor");
    for (int p = 0; factor != widest && p < batch->count; p++)
      for (int k = 0; k < components; k++)
        batch->values[p * components + k] *= factor->values[p];
  }
  return TUFA_OK;
}

static bool derive_product(void *context, law_batch *batch) {
  if (apply_product(context, batch) != TUFA_OK)
    return false;
  const int size = batch->count * shape_components(batch->shape, batch->dim);
  memset(batch->slopes, 0, size * sizeof(double));
  for (int factor = 0; factor < batch->input_count; factor++) {
    double term[TUFA_BATCH * TUFA_MAX_COMPONENTS] = {0};
    apply_to_slopes(apply_product, context, batch, factor, factor + 1, term);
    for (int i = 0; i < size; i++)
      batch->slopes[i] += term[i];
  }
  return true;
}

void product_init(tufa_field *law) {
  law_init(law, apply_product, derive_product, NULL);
  law_set_pure(law);
  law->form = LAW_ARRANGEMENT;
}

/* One component */

/* Its position in a value of that shape, or −1. */
static int position_of(const char *axes, tufa_shape shape, int dim) {
  const int side = shape == TUFA_TENSOR_3D ? 3 : dim;
  const size_t rank = shape == TUFA_TENSOR_3D ? 2 : shape;
  int position = 0;
  for (const char *axis = axes; *axis; axis++) {
    if (*axis - 'x' >= side)
      return -1;
    position = position * side + (*axis - 'x');
  }
  return strlen(axes) == rank ? position : -1;
}

static tufa_status apply_component(void *context, law_batch *batch) {
  const char *axes = context;
  const law_input *whole = batch->inputs;
  const int position = position_of(axes, whole->shape, batch->dim);
  if (position < 0)
    return TUFA_ERROR(TUFA_INVALID, "'%s' is %s in %dD, which has no component %s", whole->name,
                      shape_name(whole->shape), batch->dim, axes);
  for (int p = 0; p < batch->count; p++)
    batch->values[p] = whole->values[p * whole->components + position];
  return TUFA_OK;
}

static bool derive_component(void *context, law_batch *batch) {
  apply_to_slopes(apply_component, context, batch, 0, 1, batch->slopes);
  return apply_component(context, batch) == TUFA_OK;
}

tufa_field *component_create(tufa_field *source, const char *axes) {
  pool *owner = source->set->owner;
  tufa_field *law = field_create(source->set, owner, FIELD_LAW);
  law_init(law, apply_component, derive_component, (void *)pool_text(owner, axes));
  law_add_input(law, source->name, source);
  law->form = LAW_COMPONENT;
  law->unit = field_target(source)->unit;
  return law;
}

variable variable_behind(tufa_field *field) {
  if (field->form != LAW_COMPONENT)
    return (variable){field_origin(field), 0};
  tufa_field *whole = field_origin(field->inputs.items[0]);
  const char *axes = strrchr(field->name, '_') + 1;
  return (variable){whole, position_of(axes, whole->shape, field->set->mesh->dim)};
}
