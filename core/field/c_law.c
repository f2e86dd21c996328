/* Laws from shared objects. */
#include <string.h>
#include <tufa/law.h>

#include "base/error.h"
#include "base/files.h"
#include "base/guard.h"
#include "base/inputs.h"
#include "base/options.h"
#include "base/shared_object.h"
#include "field/law.h"

typedef struct c_law {
  const char *title;
  tufa_law descriptor;
  void *constants;
  pool *owner;
  double *converted[LAW_MAX_INPUTS]; /* room for inputs that come in a narrower shape */
} c_law;

/* Input i in the shape that the law has declared. */
static tufa_status shape_input(c_law *law, const law_batch *batch, int i, const double **values) {
  const law_input *input = &batch->inputs[i];
  const tufa_shape *shapes = law->descriptor.input_shapes;
  const tufa_shape wanted = shapes ? shapes[i] : TUFA_SCALAR;
  if (!shape_converts(input->shape, wanted, batch->dim))
    return TUFA_ERROR(TUFA_INVALID, "its input '%s' is not %s", input->name, shape_name(wanted));
  *values = input->values;
  if (input->components == shape_components(wanted, batch->dim))
    return TUFA_OK;
  if (!law->converted[i])
    law->converted[i] = NEW(law->owner, double, TUFA_BATCH * TUFA_MAX_COMPONENTS);
  shape_convert(input->shape, wanted, batch->dim, batch->count, input->values, law->converted[i]);
  *values = law->converted[i];
  return TUFA_OK;
}

static tufa_status apply(void *context, law_batch *batch) {
  c_law *law = context;
  const double *inputs[LAW_MAX_INPUTS];
  for (int i = 0; i < batch->input_count; i++)
    TUFA_TRY(shape_input(law, batch, i, &inputs[i]));
  batch->shape = law->descriptor.shape;
  const tufa_batch given = {batch->count, batch->dim, inputs, batch->values};
  const guard call = guard_enter(law->title, "apply");
  return guard_leave(&call, law->descriptor.apply(law->constants, &given));
}

static tufa_status load(pool *owner, const char *library, const char *name, tufa_law *law) {
  const char *path;
  TUFA_TRY(shared_object_named(owner, ROLE_LAWS, library, &path));
  TUFA_TRY(descriptor_load(owner, path, pool_format(owner, "tufa_law_%s", name), law, sizeof *law));
  note_input_file(path);
  if (!law->apply)
    return TUFA_ERROR(TUFA_INVALID, "the law '%s' has no function", name);
  for (const tufa_option *option = law->options; option && option->name; option++)
    if (option->type > TUFA_TEXT)
      return TUFA_ERROR(TUFA_INVALID, "the law's option '%s' is not a constant", option->name);
  return TUFA_OK;
}

static bool is_input(const tufa_law *descriptor, const char *key) {
  for (const char *const *name = descriptor->inputs; name && *name; name++)
    if (!strcmp(*name, key))
      return true;
  return false;
}

tufa_status c_law_init(const value *v, tufa_field *law, const char *const **inputs) {
  SCRATCH_POOL(scratch);
  const char *library = v->items[0].text, *name = v->items[1].text;
  c_law *own = NEW(law->owner, c_law, 1);
  own->owner = law->owner;
  own->title = pool_format(law->owner, "%s:%s", library, name);
  TUFA_TRY(load(law->owner, library, name, &own->descriptor));
  value constants = {.kind = VALUE_TABLE, .place = v->place};
  constants.members = NEW(&scratch, value, v->member_count);
  for (int i = 0; i < v->member_count; i++)
    if (!is_input(&own->descriptor, v->members[i].key))
      constants.members[constants.member_count++] = v->members[i];
  own->constants = pool_allocate(law->owner, 1, own->descriptor.constants_size);
  const tufa_status status = options_read(&(option_reader){law->owner}, own->descriptor.options,
                                          &constants, own->constants);
  law_init(law, apply, NULL, own);
  *inputs = own->descriptor.inputs;
  return error_within(status, "the law '%s'", name);
}
