/* One solute: its fields, its uptake of what reactions release, and its step. */
#include <string.h>

#include "transport.h"

tufa_status solute_declare(transport *t, solute *s) {
  const char *name = s->entry.name;
  const tufa_option output = {.name = name,
                              .unit = "mol/m³",
                              .flags = TUFA_UNKNOWN | TUFA_PICTURED,
                              .element = TUFA_EG1,
                              .history = 2};
  TUFA_TRY(tufa_create_output(t->instance, &output, &s->concentration));
  TUFA_TRY(tufa_create_balance(t->instance, strcmp(name, "concentration") ? name : "solute",
                               "solute", "mol", &s->balance));
  return tufa_create_capacity(t->instance, s->concentration, "1", &s->capacity);
}

/* A release that is a law has no maker that would look for its uptake. */
tufa_status solute_claim_release(transport *t, solute *s) {
  const tufa_option of_network = {tufa_format(t->instance, "%s_from_reactions", s->entry.name)};
  if (!s->solute_release)
    s->solute_release = tufa_find_input(t->instance, &of_network);
  if (!s->solute_release)
    return TUFA_OK;
  if (!tufa_has_releaser(s->solute_release)) {
    s->uptake = tufa_create_state(t->instance, tufa_format(t->instance, "%s_uptake", s->entry.name),
                                  TUFA_P0, 1, 1);
    return TUFA_OK;
  }
  const char *release = tufa_field_name(s->solute_release);
  if (tufa_create_uptake(t->instance, s->solute_release, "mol/m³", &s->uptake) != TUFA_OK)
    return TUFA_ERROR(TUFA_INVALID,
                      "two solutes take up '%s'; give the one that does not react "
                      "the option solute_release = 0",
                      release);
  return TUFA_OK;
}

const double *solute_capacity(transport *t, const solute *s) {
  const double *theta = tufa_cells(t->fluid_content ? t->fluid_content : t->porosity);
  const double *sorbed = tufa_cells(s->sorption);
  double *capacity = tufa_write(s->capacity);
  for (int cell = 0; cell < t->mesh->cell_count; cell++)
    capacity[cell] = theta[cell] + (sorbed ? sorbed[cell] : 0);
  return capacity;
}

tufa_status solute_prepare(transport *t, solute *s) {
  const int count = t->mesh->cell_count;
  s->gain = TUFA_NEW(t->instance, double, count);
  if (s->solute_release)
    memcpy(tufa_write(s->uptake), tufa_cells(s->solute_release), count * sizeof(double));
  const tufa_conditions_spec spec = {s->entry.name, s->boundary, s->wells, s->initial,
                                     s->injected_concentration};
  return tufa_create_flux_conditions(t->instance, &spec, 1, &s->conditions);
}

static const double *take_up_release(const transport *t, solute *s, double share) {
  if (!s->solute_release)
    return NULL;
  const double *released = tufa_cells(s->solute_release), *taken = tufa_level(s->uptake, 1);
  double *uptake = tufa_write(s->uptake);
  for (int cell = 0; cell < t->mesh->cell_count; cell++) {
    s->gain[cell] = share * (released[cell] - taken[cell]);
    uptake[cell] = taken[cell] + s->gain[cell];
  }
  return s->gain;
}

tufa_status solute_advance(transport *t, solute *s, const tufa_coefficients *coefficients,
                           const tufa_step *step) {
  tufa_scalar_data data = {.source = tufa_cells(s->solute_source),
                           .gain = take_up_release(t, s, step->share)};
  TUFA_TRY(tufa_conditions_update(s->conditions, coefficients, step->dt, &data));
  return tufa_scalar_advance(s->scalar, &data);
}

/* A scalar whose data have either sign is no concentration. Others may undershoot a little. */
static void check_not_overdrawn(const transport *t, const solute *s) {
  const double *c = tufa_cells(s->concentration), *source = tufa_cells(s->solute_source);
  double least, greatest;
  tufa_conditions_range(s->conditions, &least, &greatest);
  for (int cell = 0; cell < t->mesh->owned_cell_count; cell++)
    greatest = tufa_greater(greatest, c[cell]);
  const double noticeable = -0.01 * tufa_max(t->mesh, greatest);
  for (int cell = 0; least >= 0 && cell < t->mesh->owned_cell_count; cell++)
    if (source[cell] < 0 && c[cell] < noticeable)
      tufa_warn(t->instance,
                "a sink has taken more '%s' than there was, and leaves %.3g mol/m³ in %s; let "
                "solute_source fall to 0 with it, or shorten the steps",
                s->entry.name, c[cell], tufa_name_cell(t->mesh, cell).text);
}

tufa_status solute_conclude(transport *t, solute *s, const tufa_step *step) {
  TUFA_TRY(tufa_scalar_conclude(s->scalar, step));
  if (s->solute_source && step->dt > 0)
    check_not_overdrawn(t, s);
  return TUFA_OK;
}
