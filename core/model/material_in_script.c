/* A stress law that is a function of the script.
 *
 * It runs as any law does, compiled if it can be, and learns its inputs in the same way. The first
 * of them are its state, to which it may assign. Then come what the plugin gives at each point, and
 * then fields. A compiled law has exact slopes, which make its tangent. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/options.h"
#include "field/law.h"
#include "model/material.h"

enum { INCREMENT, STRAIN, STRESS, INITIAL_STRESS, DIRECTION, DT, BULK, SHEAR, GIVEN_COUNT };

static const char *const given_names[] = {"strain_increment", "strain",       "stress",
                                          "initial_stress",   "direction",    "dt",
                                          "bulk_modulus",     "shear_modulus"};

typedef struct script_stress_law {
  stress_law base;
  const script_function *stress, *tangent; /* the second may be null */
  int variable_count, given_count;
  LIST(law_input) inputs;
  tufa_field *fields; /* its inputs are those that come last. It is itself one of the plugin's. */
  double *results, *slopes;
} script_stress_law;

static law_input *given_input(const script_stress_law *law, int which) {
  return &law->inputs.items[law->variable_count + which];
}

static tufa_status add_input(script_stress_law *law, const char *name, tufa_shape shape) {
  tufa_instance *self = law->base.instance;
  if (law->inputs.count == LAW_MAX_INPUTS)
    return TUFA_ERROR(TUFA_INVALID, "a law may read at most %d fields", LAW_MAX_INPUTS);
  for (int i = 0; i < law->inputs.count; i++)
    if (!strcmp(law->inputs.items[i].name, name))
      return TUFA_ERROR(TUFA_INVALID, "s.%s has a meaning already; choose another name", name);
  *APPEND(&self->model->memory, law->inputs) =
      (law_input){tufa_format(self, "%s", name), shape, shape_components(shape, 3),
                  TUFA_NEW(self, double, TUFA_BATCH * TUFA_MAX_COMPONENTS),
                           TUFA_NEW(self, double, TUFA_BATCH * TUFA_MAX_COMPONENTS)};
  return TUFA_OK;
}

static tufa_status add_field(script_stress_law *law, const char *name, tufa_field *field) {
  TUFA_TRY(add_input(law, name, TUFA_SCALAR));
  *APPEND(law->fields->owner, law->fields->inputs) = field;
  return TUFA_OK;
}

/* Gathering */

static void gather_points(const script_stress_law *law, const stress_batch *batch) {
  const tufa_material_increment *all = &batch->increment;
  const double *tensors[] = {all->strain_increment, all->strain, all->old_stress,
                             all->initial_stress};
  for (int which = INCREMENT; which <= INITIAL_STRESS; which++)
    memcpy(given_input(law, which)->values, tensors[which], sizeof(double) * 9 * batch->count);
  for (int p = 0; p < batch->count; p++) {
    given_input(law, DT)->values[p] = all->dt;
    if (law->given_count > BULK) {
      given_input(law, BULK)->values[p] = all->bulk_moduli[batch->cells[p]];
      given_input(law, SHEAR)->values[p] = all->shear_moduli[batch->cells[p]];
    }
    const double *state = batch->old_state + batch->state_stride * p;
    for (const law_input *to = law->inputs.items; to < given_input(law, 0); to++) {
      memcpy(to->values + to->components * p, state, sizeof(double) * to->components);
      state += to->components;
    }
  }
}

static tufa_status gather_fields(const script_stress_law *law, const stress_batch *batch) {
  const tufa_points points = {batch->count, batch->cells};
  for (int i = 0; i < law->fields->inputs.count; i++) {
    tufa_field *field = law->fields->inputs.items[i];
    law_input *into = given_input(law, law->given_count + i);
    TUFA_TRY(field_evaluate_from(law->base.instance->fields, field, &points, into->values));
    into->shape = field_target(field)->shape;
    into->components = field_target(field)->components;
  }
  return TUFA_OK;
}

/* Running */

static law_batch batch_for(const script_stress_law *law, const stress_batch *batch) {
  return (law_batch){.count = batch->count,
                     .dim = tufa_mesh_of(law->base.instance)->dim,
                     .input_count = law->inputs.count,
                     .assignable_count = law->variable_count,
                     .inputs = law->inputs.items,
                     .values = law->results,
                     .has_shape = true,
                     .shape = TUFA_TENSOR_3D};
}

/* Leaves the stress and the state of each point in `results`. */
static tufa_status run(script_stress_law *law, const script_function *f, stress_batch *batch) {
  while (true) {
    TUFA_TRY(gather_fields(law, batch));
    law_batch call = batch_for(law, batch);
    const tufa_status status = f->apply(f->context, &call);
    batch->failed_point = call.failed_point;
    if (!call.wanted[0])
      return status;
    tufa_field *field;
    TUFA_TRY(field_refer(law->fields->set, call.wanted, law->base.place, &field));
    TUFA_TRY(add_field(law, call.wanted, field));
  }
}

static tufa_status update(stress_law *base, stress_batch *batch) {
  script_stress_law *law = (script_stress_law *)base;
  gather_points(law, batch);
  TUFA_TRY(run(law, law->stress, batch));
  memset(batch->state, 0, sizeof(double) * batch->state_stride * batch->count);
  for (int p = 0; p < batch->count; p++) {
    const double *results = law->results + (9 + base->state_size) * p;
    memcpy(batch->increment.stress + 9 * p, results, sizeof(double) * 9);
    memcpy(batch->state + batch->state_stride * p, results + 9, sizeof(double) * base->state_size);
  }
  return TUFA_OK;
}

static void fill_with(double *tensors, int count, const strain_direction *along) {
  for (int p = 0; p < count; p++)
    memcpy(tensors + 9 * p, along->strain, sizeof along->strain);
}

static bool find_compiled_slopes(script_stress_law *law, const stress_batch *batch,
                                 const strain_direction *along) {
  fill_with(given_input(law, INCREMENT)->slopes, batch->count, along);
  fill_with(given_input(law, STRAIN)->slopes, batch->count, along);
  law_batch call = batch_for(law, batch);
  call.slopes = law->slopes;
  bool is_found = law->stress->derive(law->stress->context, &call);
  for (int p = 0; is_found && p < batch->count; p++)
    for (int k = 0; k < 9; k++)
      is_found &= isfinite(law->slopes[(9 + law->base.state_size) * p + k]) != 0;
  return is_found;
}

static tufa_status derive(stress_law *base, stress_batch *batch, bool *is_found) {
  script_stress_law *law = (script_stress_law *)base;
  const strain_direction *along;
  const int count = strain_directions(tufa_mesh_of(base->instance)->dim, &along);
  for (int d = 0; d < count; d++) {
    if (law->tangent) {
      fill_with(given_input(law, DIRECTION)->values, batch->count, &along[d]);
      TUFA_TRY(run(law, law->tangent, batch));
    } else if (!find_compiled_slopes(law, batch, &along[d])) {
      return TUFA_OK;
    }
    const double *slopes = law->tangent ? law->results : law->slopes;
    tangent_set_slopes(batch, &along[d], slopes, 9 + base->state_size);
  }
  *is_found = true;
  return TUFA_OK;
}

/* Making one */

typedef struct definition {
  const value *stress, *tangent, *state, *constants;
  bool has_own_moduli;
} definition;

static const tufa_option definition_options[] = {
    {TUFA_MEMBER(definition, stress), OPTION_VALUE, .help = "a function that gives the new stress"},
    {TUFA_MEMBER(definition, tangent), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(definition, state), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(definition, constants), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(definition, has_own_moduli), TUFA_FLAG},
    {0}};

static tufa_status read_function(const value *v, const script_function **function) {
  if (v && v->kind != VALUE_FUNCTION)
    return error_within(EXPECTED(v, "a function"), "%s", v->key);
  *function = v ? v->function : NULL;
  return TUFA_OK;
}

static tufa_status count_names(const value *v, int *count) {
  if (v && (v->kind != VALUE_TABLE || v->item_count || v->tag))
    return error_within(EXPECTED(v, "a table by name"), "%s", v->key);
  *count = v ? v->member_count : 0;
  return TUFA_OK;
}

static tufa_status read_state(script_stress_law *law, const value *v) {
  TUFA_TRY(count_names(v, &law->variable_count));
  tufa_option *state = TUFA_NEW(law->base.instance, tufa_option, law->variable_count + 1);
  law->base.state = state;
  for (int i = 0; i < law->variable_count; i++) {
    const value *shape = &v->members[i];
    const bool is_tensor = shape->kind == VALUE_TEXT && !strcmp(shape->text, "tensor");
    if (!is_tensor && (shape->kind != VALUE_TEXT || strcmp(shape->text, "scalar") != 0))
      return error_within(EXPECTED(shape, "\"scalar\" or \"tensor\""), "state: %s", shape->key);
    state[i].shape = is_tensor ? TUFA_TENSOR_3D : TUFA_SCALAR;
    TUFA_TRY(add_input(law, shape->key, state[i].shape));
    state[i].name = law->inputs.items[i].name;
  }
  return TUFA_OK;
}

static tufa_status bind_constants(script_stress_law *law, const value *v) {
  int count = 0;
  TUFA_TRY(count_names(v, &count));
  for (int i = 0; i < count; i++) {
    tufa_field *field;
    TUFA_TRY(field_from_value(law->fields->set, law->fields->owner, &v->members[i], &field));
    field->name =
        field->name ? field->name : tufa_format(law->base.instance, "%s", v->members[i].key);
    TUFA_TRY(add_field(law, v->members[i].key, field));
  }
  return TUFA_OK;
}

static tufa_status compute_nothing(tufa_field *field, const tufa_points *points, double *values) {
  memset(values, 0, sizeof(double) * points->count);
  return TUFA_OK;
}

/* Ranks may learn the law's fields in different orders, but must list the plugin's inputs alike. So
 * one field stands for them all, and changes when any of them does. */
static tufa_field *create_bundle(tufa_instance *self) {
  tufa_field *bundle = field_create(self->model->fields, &self->model->memory, FIELD_LAW);
  bundle->compute = compute_nothing;
  field_set_shape(bundle, TUFA_SCALAR);
  instance_add_input(self, &(tufa_option){"material"}, bundle, NULL);
  return bundle;
}

tufa_status stress_law_in_script(tufa_instance *self, const value *v, stress_law **made) {
  definition given = {0};
  const option_reader reader = {&self->model->memory, .takes_items = v->item_count == 0};
  TUFA_TRY(options_read(&reader, definition_options, v, &given));
  script_stress_law *law = TUFA_NEW(self, script_stress_law, 1);
  *made = &law->base;
  law->base = (stress_law){self, "the material", .has_own_moduli = given.has_own_moduli,
                           .update = update, .derive = derive};
  law->given_count = given.has_own_moduli ? BULK : GIVEN_COUNT;
  law->fields = create_bundle(self);
  law->results = TUFA_NEW(self, double, TUFA_BATCH * LAW_MAX_RESULTS);
  law->slopes = TUFA_NEW(self, double, TUFA_BATCH * LAW_MAX_RESULTS);
  TUFA_TRY(read_function(given.stress, &law->stress));
  TUFA_TRY(read_function(given.tangent, &law->tangent));
  TUFA_TRY(read_state(law, given.state));
  for (int which = 0; which < law->given_count; which++)
    TUFA_TRY(add_input(law, given_names[which], which < DT ? TUFA_TENSOR_3D : TUFA_SCALAR));
  return bind_constants(law, given.constants);
}
