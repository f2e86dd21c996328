/* Laws from shared objects. */
#include <string.h>
#include <tufa/law.h>

#include "base/error.h"
#include "base/names.h"
#include "field/law.h"
#include "model/options.h"

typedef struct c_law {
  tufa_law descriptor;
  void *constants;
} c_law;

static tufa_status apply(void *context, law_batch *batch) {
  const c_law *law = context;
  const double *inputs[LAW_MAX_INPUTS];
  for (int i = 0; i < batch->input_count; i++) {
    if (batch->inputs[i].components != 1)
      return TUFA_ERROR(TUFA_INVALID, "its input '%s' is not a number", batch->inputs[i].name);
    inputs[i] = batch->inputs[i].values;
  }
  batch->shape = law->descriptor.shape;
  return law->descriptor.apply(law->constants,
                               &(tufa_batch){batch->count, batch->dim, inputs, batch->values});
}

static bool is_input(const tufa_law *descriptor, const char *key) {
  for (const char *const *name = descriptor->inputs; name && *name; name++)
    if (!strcmp(*name, key))
      return true;
  return false;
}

static tufa_status bind_inputs(const value *v, const tufa_law *descriptor, tufa_field *law) {
  for (const char *const *name = descriptor->inputs; name && *name; name++) {
    const value by_name = {.kind = VALUE_TEXT, .text = *name, .place = v->place};
    const value *given = value_member(v, *name);
    tufa_field *input;
    TUFA_TRY(field_from_value(law->set, law->owner, given ? given : &by_name, &input));
    TUFA_TRY(law_add_input(law, *name, input));
  }
  return TUFA_OK;
}

/* The items are the library and the law's name. Members are constants, or inputs to bind. */
tufa_status make_c_law(const value *v, tufa_field *law) {
  SCRATCH_POOL(scratch);
  c_law *own = NEW(law->owner, c_law, 1);
  TUFA_TRY(law_load(law->owner, v->items[0].text, v->items[1].text, &own->descriptor));
  value constants = {.kind = VALUE_TABLE, .place = v->place};
  constants.members = NEW(&scratch, value, v->member_count);
  for (int i = 0; i < v->member_count; i++)
    if (!is_input(&own->descriptor, v->members[i].key))
      constants.members[constants.member_count++] = v->members[i];
  own->constants = pool_allocate(law->owner, 1, own->descriptor.constants_size);
  for (const tufa_option *option = own->descriptor.options; option && option->name; option++)
    if (option->type > TUFA_TEXT)
      return TUFA_ERROR(TUFA_INVALID, "the law's option '%s' is not a constant", option->name);
  TUFA_TRY(error_within(options_read(&(option_reader){law->owner}, own->descriptor.options,
                                     &constants, own->constants),
                        "the law '%s'", v->items[1].text));
  law_init(law, apply, own);
  return bind_inputs(v, &own->descriptor, law);
}
