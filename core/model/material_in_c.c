/* A stress law from a shared object.
 *
 * Its numbers are read as inputs of the plugin, so they may be any fields. Before a solve, each
 * cell gets a struct of constants with the values that they have there. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/inputs.h"
#include "base/options.h"
#include "base/shared_object.h"
#include "model/field_options.h"
#include "model/material.h"

typedef struct c_stress_law {
  stress_law base;
  tufa_material_law descriptor;
  int option_count;
  size_t stride;       /* of the constants, rounded up for any alignment */
  char *given;         /* constants, with those that are no fields filled in, and then `fields` */
  tufa_field **fields; /* [option], null if it is none */
  char *constants;     /* [cell] */
} c_stress_law;

static bool takes_field(const tufa_option *option) {
  return option->type == TUFA_NUMBER || option->type == TUFA_POINT;
}

/* A range holds only in the law's own cells. */
static tufa_status read_constant(const c_stress_law *law, const tufa_option *option,
                                 const tufa_field *field) {
  const tufa_mesh *view = tufa_mesh_of(law->base.instance);
  const int count = field ? field->components : 1;
  const range allowed = range_parse(option->range);
  for (int i = 0; i < law->base.cells.count; i++) {
    const int cell = law->base.cells.items[i];
    double *into = (double *)(law->constants + law->stride * cell + option->offset);
    for (int k = 0; k < count; k++) {
      into[k] = field ? tufa_cells(field)[count * cell + k] : NAN;
      if (field && !range_holds(&allowed, into[k]))
        return TUFA_ERROR(TUFA_RETRY, "%s must lie in %s, but is %.10g in %s", option->name,
                          option->range, into[k], tufa_name_cell(view, cell).text);
    }
  }
  return TUFA_OK;
}

static tufa_status read_constants(stress_law *base) {
  c_stress_law *law = (c_stress_law *)base;
  for (int i = 0; i < base->cells.count; i++)
    memcpy(law->constants + law->stride * base->cells.items[i], law->given, law->stride);
  for (int i = 0; i < law->option_count; i++) {
    TUFA_TRY(tufa_field_update(law->fields[i]));
    if (takes_field(&law->descriptor.options[i]))
      TUFA_TRY(read_constant(law, &law->descriptor.options[i], law->fields[i]));
  }
  return TUFA_OK;
}

static tufa_status update(stress_law *base, stress_batch *batch) {
  const c_stress_law *law = (c_stress_law *)base;
  const tufa_material_increment *all = &batch->increment;
  memcpy(all->stress, all->old_stress, sizeof(double) * 9 * batch->count);
  memcpy(batch->state, batch->old_state, sizeof(double) * batch->state_stride * batch->count);
  for (int p = 0; p < batch->count; p++) {
    const int cell = batch->cells[p];
    const tufa_material_point point = {
        .dt = all->dt,
        .bulk_modulus = all->bulk_moduli[cell],
        .shear_modulus = all->shear_moduli[cell],
        .strain_increment = all->strain_increment + 9 * p,
        .strain = all->strain + 9 * p,
        .initial_stress = all->initial_stress + 9 * p,
        .stress = all->stress + 9 * p,
        .state = batch->state + batch->state_stride * p,
        .tangent = law->descriptor.has_tangent ? all->tangent + 81 * p : NULL};
    batch->failed_point = p;
    TUFA_TRY(law->descriptor.update(law->constants + law->stride * cell, &point));
  }
  return TUFA_OK;
}

static tufa_status derive(stress_law *base, stress_batch *batch, bool *is_found) {
  *is_found = ((c_stress_law *)base)->descriptor.has_tangent;
  return TUFA_OK;
}

static tufa_status load(pool *owner, const char *library, const char *name, c_stress_law *law) {
  const char *path, *symbol = pool_format(owner, "tufa_material_law_%s", name);
  TUFA_TRY(shared_object_named(owner, ROLE_LAWS, library, &path));
  TUFA_TRY(descriptor_load(owner, path, symbol, &law->descriptor, sizeof law->descriptor));
  note_input_file(path);
  if (!law->descriptor.update)
    return TUFA_ERROR(TUFA_INVALID, "it has no function");
  for (const tufa_option *option = law->descriptor.options; option && option->name; option++) {
    if (option->type >= TUFA_INPUT)
      return TUFA_ERROR(TUFA_INVALID, "its option '%s' is not a constant", option->name);
    law->option_count++;
  }
  return TUFA_OK;
}

/* The law's options, with each number turned into an input that fills its place in `fields`. */
static const tufa_option *options_as_inputs(pool *owner, const c_stress_law *law) {
  tufa_option *options = NEW(owner, tufa_option, law->option_count + 1);
  for (int i = 0; i < law->option_count; i++) {
    options[i] = law->descriptor.options[i];
    if (!takes_field(&options[i]))
      continue;
    options[i].shape = options[i].type == TUFA_POINT ? TUFA_VECTOR : TUFA_SCALAR;
    options[i].type = TUFA_INPUT;
    options[i].offset = law->stride + i * sizeof(tufa_field *);
    options[i].range = NULL;
  }
  return options;
}

static tufa_status set_up(tufa_instance *self, const value *v, c_stress_law *law) {
  pool *owner = &self->model->memory;
  TUFA_TRY(load(owner, v->items[0].text, v->items[1].text, law));
  const size_t unit = sizeof(max_align_t);
  law->stride = (law->descriptor.constants_size / unit + 1) * unit;
  law->given = pool_allocate(owner, 1, law->stride + law->option_count * sizeof(tufa_field *));
  law->fields = (tufa_field **)(law->given + law->stride);
  law->constants = pool_allocate(owner, tufa_mesh_of(self)->cell_count, law->stride);
  law->base.state = law->descriptor.state;
  law->base.has_own_moduli = law->descriptor.has_own_moduli;
  option_reader reader = instance_option_reader(self);
  reader.takes_items = true;
  return options_read(&reader, options_as_inputs(owner, law), v, law->given);
}

/* The items are its library and its name. */
tufa_status stress_law_in_c(tufa_instance *self, const value *v, stress_law **made) {
  c_stress_law *law = TUFA_NEW(self, c_stress_law, 1);
  law->base = (stress_law){.name = tufa_format(self, "the material '%s'", v->items[1].text),
                           .is_pure = true,
                           .read_constants = read_constants,
                           .update = update,
                           .derive = derive};
  *made = &law->base;
  return error_within(set_up(self, v, law), "%s", v->items[1].text);
}
