/* The hooks. Equilibrium is found when the step concludes, so the outputs always show a water that
 * has reacted. */
#include <math.h>
#include <string.h>

#include "batch.h"

static void add_minerals(chemistry *k, reaction_kind kind) {
  for (int p = 0; p < k->system.phase_count; p++) {
    const phase *it = &k->system.phases[p];
    if (kind == KINETIC ? it->rate != NULL : is_at_equilibrium(it))
      k->reactions[k->reaction_count++] =
          (reaction){kind, p, it->made.stoichiometry.entries, k->amounts[p]};
  }
}

static bool is_sorbed(const aqueous *a, int j) {
  for (const species *sp = a->species; sp < a->species + a->species_count; sp++)
    if (sp->site >= 0 && coefficient(&sp->made, j) != 0)
      return true;
  return false;
}

static tufa_status add_sorption(chemistry *k, int j) {
  double *itself = TUFA_NEW(k->instance, double, k->system.n);
  itself[j] = 1;
  reaction *r = &k->reactions[k->reaction_count++];
  *r = (reaction){SORPTION, j, itself};
  const char *name = tufa_format(k->instance, "sorbed(%s)", k->system.components[j].entry.name);
  return tufa_create_output(k->instance, &(tufa_option){.name = name, .unit = "mol/m³"}, &r->store);
}

static tufa_status declare_reactions(chemistry *k) {
  add_minerals(k, KINETIC);
  k->kinetic_count = k->reaction_count;
  add_minerals(k, AT_EQUILIBRIUM);
  for (int j = 0; j < k->system.n; j++)
    TUFA_TRY(is_sorbed(&k->system, j) ? add_sorption(k, j) : TUFA_OK);
  k->batch = k->reaction_count ? batch_create(k) : NULL;
  coupling_declare(k);
  return kinetics_declare(k);
}

static tufa_status declare(tufa_instance *self, void *state) {
  chemistry *k = state;
  k->instance = self;
  k->mesh = tufa_mesh_of(self);
  TUFA_TRY(system_declare(self, &k->system));
  k->guesses = tufa_create_state(self, "guesses", TUFA_P0, k->system.n + 1, 1);
  k->media = tufa_create_optional_state(self, "media", TUFA_P0, cells_medium_size(k), 1);
  k->own_capacity = tufa_create_state(self, "capacity", TUFA_P0, 1, 1);
  k->first_volume = tufa_create_state(self, "first_volume", TUFA_P0, 1, 1);
  k->unseen_porosity = tufa_create_optional_state(self, "unseen_porosity", TUFA_P0, 1, 1);
  TUFA_TRY(readings_declare(k));
  TUFA_TRY(declare_reactions(k));
  return waters_declare(k);
}

static double mineral_volume(const chemistry *k, int cell) {
  double volume = 0;
  for (int p = 0; p < k->system.phase_count; p++)
    volume += k->system.phases[p].molar_volume * tufa_level(k->amounts[p], 0)[cell];
  return volume;
}

static tufa_status initialise_minerals(chemistry *k) {
  for (int p = 0; p < k->system.phase_count; p++) {
    tufa_field *initial = k->system.phases[p].initial;
    if (!initial)
      continue;
    TUFA_TRY(tufa_field_update(initial));
    TUFA_TRY(tufa_field_set_outside(k->amounts[p], initial));
    memcpy(tufa_write(k->amounts[p]), tufa_cells(initial), k->mesh->cell_count * sizeof(double));
  }
  for (int cell = 0; cell < k->mesh->cell_count; cell++)
    tufa_write(k->first_volume)[cell] = mineral_volume(k, cell);
  return TUFA_OK;
}

/* Rates are tried before the first speciation, so they get a neutral, saturated water. */
static void initialise_readings(const chemistry *k) {
  static const double neutral[TOTAL] = {
      [PH] = 7,          [WATER_ACTIVITY] = 1,   [WATER_MASS] = 1000,
      [ACTIVITY] = 1e-7, [CONCENTRATION] = 1e-7, [SATURATION_RATIO] = 1};
  for (const reading *r = k->readings; r < k->readings + k->reading_count; r++) {
    double *values = tufa_write(r->field);
    for (int cell = 0; cell < k->mesh->cell_count; cell++)
      values[cell] = neutral[r->kind];
  }
}

/* A field that has yet to be solved for may be NaN, and then gives the fallback. */
static tufa_status find_mean(const chemistry *k, tufa_field *field, double fallback, double *mean) {
  *mean = fallback;
  if (!field)
    return TUFA_OK;
  TUFA_TRY(tufa_field_update(field));
  double volume = 0;
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
    volume += k->mesh->volumes[cell];
  const double found = tufa_integral(k->mesh, tufa_cells(field)) / tufa_sum(k->mesh, volume);
  *mean = isfinite(found) ? found : fallback;
  return TUFA_OK;
}

static tufa_status initialise(tufa_instance *self, void *state) {
  chemistry *k = state;
  TUFA_TRY(initialise_minerals(k));
  initialise_readings(k);
  if (!k->pressure)
    k->pressure = tufa_find_input(self, &(tufa_option){"pressure", .flags = TUFA_ON_DEMAND});
  double celsius, pascals;
  TUFA_TRY(find_mean(k, k->temperature, 25, &celsius));
  TUFA_TRY(find_mean(k, k->pressure, ATMOSPHERE, &pascals));
  volumes_set_reference(&k->system, celsius, pascals);
  return waters_solve(k);
}

static tufa_status prepare(tufa_instance *self, void *state) {
  chemistry *k = state;
  for (int j = 0; j < k->system.n; j++) {
    k->ledgers[j].uptake = tufa_find_uptake(self, k->ledgers[j].release);
    k->ledgers[j].capacity = tufa_find_capacity(self, k->system.components[j].transported);
  }
  const double *phi = memcpy(tufa_write(k->own_capacity), tufa_cells(k->porosity),
                             k->mesh->cell_count * sizeof(double));
  for (int cell = 0; cell < k->mesh->cell_count; cell++)
    if (phi[cell] + mineral_volume(k, cell) > 1 + 1e-9)
      return TUFA_ERROR(TUFA_INVALID, "pores and minerals fill %g of the volume of %s",
                        phi[cell] + mineral_volume(k, cell), tufa_name_cell(k->mesh, cell).text);
  return TUFA_OK;
}

static tufa_status equilibrate(tufa_instance *self, void *state) {
  chemistry *k = state;
  coupling_connect(k);
  if (k->system.site_count == 0)
    return TUFA_OK;
  TUFA_TRY(cells_update(k));
  return cells_equilibrate(k, TO_LOAD_SORBENTS);
}

static void find_chemical_porosity(const chemistry *k) {
  double *phi_c = tufa_write(k->chemical_porosity);
  for (int cell = 0; cell < k->mesh->cell_count; cell++)
    phi_c[cell] = tufa_level(k->first_volume, 0)[cell] - mineral_volume(k, cell);
}

/* The flow sees the guess for this step, and what earlier guesses missed. In a much shorter step
 * all of that at once would be a spike of pressure. */
static void show_chemical_porosity(const chemistry *k, double make_up) {
  const double *unseen = tufa_level(k->unseen_porosity, 1);
  find_chemical_porosity(k);
  double *phi_c = tufa_write(k->chemical_porosity);
  for (int cell = 0; cell < k->mesh->cell_count; cell++)
    phi_c[cell] -= (1 - make_up) * unseen[cell];
}

static void settle_chemical_porosity(const chemistry *k) {
  double *unseen = tufa_write(k->unseen_porosity);
  memcpy(unseen, tufa_level(k->chemical_porosity, 0), k->mesh->cell_count * sizeof(double));
  find_chemical_porosity(k);
  for (int cell = 0; cell < k->mesh->cell_count; cell++)
    unseen[cell] = tufa_level(k->chemical_porosity, 0)[cell] - unseen[cell];
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  if (step->share < 1)
    return TUFA_ERROR(TUFA_INVALID, "it cannot be subcycled; CVODE takes substeps of its own");
  TUFA_TRY(coupling_advance(state, step));
  show_chemical_porosity(state, step->make_up);
  return TUFA_OK;
}

static tufa_status revise(tufa_instance *self, void *state, const tufa_step *step) {
  return coupling_revise(state, step);
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  TUFA_TRY(coupling_conclude(state, step));
  if (step->dt > 0)
    settle_chemical_porosity(state);
  limits_check_cells(state);
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "geochemistry",
            .summary = "Speciation, sorption, and minerals at equilibrium or with kinetics",
            .state_size = sizeof(chemistry), .options = chemistry_options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .equilibrate = equilibrate,
            .advance = advance, .revise = revise, .conclude = conclude,
            .supports_axisymmetry = true);
