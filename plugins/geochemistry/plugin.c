/* The options and the hooks. Kinetics run as the plugin's stage. Equilibrium is found when the step
 * concludes, after transport, so the outputs always show a water that has reacted. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

static const tufa_option component_options[] = {
    {"signed", offsetof(component, is_signed), TUFA_FLAG, NULL, "true for H⁺ alone"},
    {TUFA_MEMBER(component, transported), TUFA_INPUT, "mol/m³",
     "its total, before this plugin's last release"},
    {0}};

#define FORMATION                                                                                  \
  {TUFA_MEMBER(formation, stoichiometry), TUFA_NUMBERS, "1",                                       \
   "by component, in the order of their names"},                                                   \
  {                                                                                                \
    TUFA_MEMBER(formation, log_k), TUFA_NUMBERS, "1",                                              \
        "six analytic coefficients, for its formation"                                             \
  }

static const tufa_option species_options[] = {
    FORMATION,
    {TUFA_MEMBER(species, charge), TUFA_NUMBER, "1", "charge"},
    {TUFA_MEMBER(species, ion_size), TUFA_NUMBER, "Å", "Debye-Hückel's a", .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(species, salting), TUFA_NUMBER, "L/mol", "Debye-Hückel's b", "0"},
    {TUFA_MEMBER(species, b_dot_size), TUFA_NUMBER, "Å", "its a in the B-dot model",
     .flags = TUFA_OPTIONAL},
    {"like_co2", offsetof(species, is_like_co2), TUFA_FLAG, NULL,
     "in the B-dot model, it is salted out as CO₂ is"},
    {0}};

static const tufa_option phase_options[] = {
    FORMATION,
    {TUFA_MEMBER(phase, molar_volume), TUFA_NUMBER, "m³/mol", "volume", "0", "[0, inf)"},
    {TUFA_MEMBER(phase, initial), TUFA_INPUT, "mol/m³",
     "amount at time 0; without it the phase is only watched", NULL, "[0, inf)",
     TUFA_OPTIONAL | TUFA_ON_DEMAND},
    {TUFA_MEMBER(phase, rate), TUFA_INPUT, "mol/m³/s",
     "rate of dissolution; without it, equilibrium",
     .flags = TUFA_OPTIONAL | TUFA_ON_DEMAND | TUFA_STEP_MEAN},
    {0}};

static const tufa_option rule_options[] = {
    {TUFA_MEMBER(water_rule, total), TUFA_NUMBER, "mol/m³", "its total", .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(water_rule, log_activity), TUFA_NUMBER, "1", "of its master species",
     .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(water_rule, charge), TUFA_FLAG, NULL, "it balances the charge"},
    {TUFA_MEMBER(water_rule, phase), TUFA_TEXT, NULL, "it is set by this phase",
     .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(water_rule, saturation_index), TUFA_NUMBER, "1", "of that phase", "0"},
    {0}};

static const tufa_option water_options[] = {{TUFA_MEMBER(water, temperature), TUFA_NUMBER, "°C",
                                             "at which its rules hold", "25", "[0, 300]"},
                                            {TUFA_MEMBER(water, rules), TUFA_GROUPS, NULL,
                                             "one for each component", .members = rule_options,
                                             sizeof(water_rule)},
                                            {0}};

static const char *const activity_models[] = {"davies", "debye-huckel", "ideal", "b-dot", NULL};

#define OPTION(member) TUFA_MEMBER(chemistry, member)
#define GROUPS(name, member) name, offsetof(chemistry, member), TUFA_GROUPS, NULL

static const tufa_option options[] = {
    {GROUPS("components", component_list), "H⁺ and the elements", .members = component_options,
     sizeof(component)},
    {GROUPS("species", species_list), "aqueous species, the components' own too",
     .members = species_options, sizeof(species)},
    {GROUPS("phases", phase_list), "minerals and gases", .members = phase_options, sizeof(phase)},
    {GROUPS("waters", water_list), "waters for initial and boundary values",
     .members = water_options, sizeof(water)},
    {OPTION(activity), TUFA_CHOICE, NULL, "model of activity", "debye-huckel",
     .choices = activity_models},
    {OPTION(b_dot_temperatures), TUFA_NUMBERS, "°C", "of the B-dot model's table",
     .flags = TUFA_OPTIONAL},
    {OPTION(b_dot_a), TUFA_NUMBERS, "1", "Debye-Hückel's A at each", .flags = TUFA_OPTIONAL},
    {OPTION(b_dot_b), TUFA_NUMBERS, "1/Å", "Debye-Hückel's B at each", .flags = TUFA_OPTIONAL},
    {OPTION(b_dot), TUFA_NUMBERS, "L/mol", "B-dot at each", .flags = TUFA_OPTIONAL},
    {OPTION(b_dot_co2), TUFA_NUMBERS, "1", "Drummond's five coefficients for CO₂",
     .flags = TUFA_OPTIONAL},
    {OPTION(tolerance), TUFA_NUMBER, "1", "relative tolerance of the kinetics", "1e-3", "(0, 0.1]"},
    {OPTION(temperature), TUFA_INPUT, "°C", "temperature", NULL, "[0, 300]"},
    {OPTION(porosity), TUFA_INPUT, "1", "porosity", NULL, "(0, 1]", TUFA_ON_DEMAND},
    {OPTION(pH), TUFA_OUTPUT, "1", "pH", .flags = TUFA_PICTURED},
    {OPTION(ionic_strength), TUFA_OUTPUT, "mol/L", "ionic strength"},
    {OPTION(chemical_porosity), TUFA_OUTPUT, "1",
     "volume that the minerals have lost since time 0"},
    {0}};

static tufa_status add_output(chemistry *k, const char *before, const tufa_entry *of,
                              const char *after, const char *unit, unsigned flags,
                              tufa_field **field) {
  const tufa_option output = {.name = tufa_format(k->instance, "%s%s%s", before, of->name, after),
                              .unit = unit,
                              .flags = flags};
  return tufa_create_output(k->instance, &output, field);
}

static tufa_status check_formation(const chemistry *k, const formation *f) {
  return f->stoichiometry.count == k->n && f->log_k.count == 6
             ? TUFA_OK
             : tufa_blame(
                   &f->entry,
                   TUFA_ERROR(TUFA_INVALID,
                              "'%s' needs a coefficient for each component, and six for log K",
                              f->entry.name));
}

static tufa_status declare_outputs(chemistry *k) {
  for (component *c = k->components; c < k->components + k->n; c++) {
    TUFA_TRY(add_output(k, "", &c->entry, "_release", "mol/m³", TUFA_HIDDEN, &c->release));
    TUFA_TRY(add_output(k, "total(", &c->entry, ")", "mol/m³", 0, &c->total));
    c->trend = tufa_create_state(k->instance, tufa_format(k->instance, "%s_trend", c->entry.name),
                                 TUFA_P0, 1, 1);
  }
  for (species *s = k->species; s < k->species + k->species_count; s++) {
    TUFA_TRY(check_formation(k, &s->made));
    TUFA_TRY(add_output(k, "[", &s->made.entry, "]", "mol/m³", 0, &s->concentration));
    TUFA_TRY(add_output(k, "a(", &s->made.entry, ")", "1", TUFA_HIDDEN, &s->activity));
  }
  for (phase *p = k->phases; p < k->phases + k->phase_count; p++) {
    TUFA_TRY(check_formation(k, &p->made));
    if (p->rate && !p->initial)
      return TUFA_ERROR(TUFA_INVALID, "'%s' has a rate, so it needs an initial amount",
                        p->made.entry.name);
    const unsigned flags = p->rate ? TUFA_EVOLVING : p->initial ? 0 : TUFA_HIDDEN;
    TUFA_TRY(add_output(k, "", &p->made.entry, "", "mol/m³", flags, &p->amount));
    TUFA_TRY(add_output(k, "SI(", &p->made.entry, ")", "1", 0, &p->saturation_index));
    TUFA_TRY(add_output(k, "SR(", &p->made.entry, ")", "1", TUFA_HIDDEN, &p->saturation_ratio));
    if (is_at_equilibrium(p))
      k->unknown_count = k->n + 2 + (int)(p - k->phases);
  }
  return TUFA_OK;
}

static tufa_status declare(tufa_instance *self, void *state) {
  chemistry *k = state;
  k->instance = self;
  k->components = k->component_list.entries;
  k->species = k->species_list.entries;
  k->phases = k->phase_list.entries;
  k->n = k->component_list.count;
  k->species_count = k->species_list.count;
  k->phase_count = k->phase_list.count;
  k->unknown_count = k->n + 1;
  k->last_temperature = NAN;
  if (k->n > MOST_COMPONENTS || k->species_count > MOST_SPECIES || k->phase_count > MOST_PHASES)
    return TUFA_ERROR(TUFA_INVALID, "there may be at most %d components, %d species and %d phases",
                      MOST_COMPONENTS, MOST_SPECIES, MOST_PHASES);
  while (k->proton < k->n && !k->components[k->proton].is_signed)
    k->proton++;
  if (k->proton == k->n)
    return TUFA_ERROR(TUFA_INVALID,
                      "it has no component H⁺; physics.geochemistry writes its options");
  k->guesses = tufa_create_state(self, "guesses", TUFA_P0, k->n + 1, 1);
  k->own_capacity = tufa_create_state(self, "capacity", TUFA_P0, 1, 1);
  k->first_volume = tufa_create_state(self, "first_volume", TUFA_P0, 1, 1);
  TUFA_TRY(activity_check(k));
  TUFA_TRY(declare_outputs(k));
  k->has_rivals = assemblage_has_rivals(k);
  TUFA_TRY(tufa_create_newton(self, k->unknown_count, &k->newton));
  TUFA_TRY(kinetics_declare(k));
  return waters_declare(k);
}

static double mineral_volume(const chemistry *k, int cell) {
  double volume = 0;
  for (const phase *p = k->phases; p < k->phases + k->phase_count; p++)
    volume += p->molar_volume * tufa_level(p->amount, 0)[cell];
  return volume;
}

/* Rates are tried before the first speciation, so they get a neutral, saturated water. */
static tufa_status initialise(tufa_instance *self, void *state) {
  chemistry *k = state;
  const int count = tufa_mesh_of(self)->cell_count;
  for (phase *p = k->phases; p < k->phases + k->phase_count; p++) {
    TUFA_TRY(tufa_field_update(p->initial));
    TUFA_TRY(p->initial ? tufa_field_set_outside(p->amount, p->initial) : TUFA_OK);
    for (int cell = 0; cell < count; cell++) {
      tufa_write(p->amount)[cell] = p->initial ? tufa_cells(p->initial)[cell] : 0;
      tufa_write(p->saturation_ratio)[cell] = 1;
    }
  }
  for (int cell = 0; cell < count; cell++) {
    tufa_write(k->first_volume)[cell] = mineral_volume(k, cell);
    tufa_write(k->pH)[cell] = 7;
    for (int i = 0; i < k->species_count; i++)
      tufa_write(k->species[i].activity)[cell] = tufa_write(k->species[i].concentration)[cell] =
          1e-7;
  }
  return TUFA_OK;
}

static tufa_status prepare(tufa_instance *self, void *state) {
  chemistry *k = state;
  const tufa_mesh *mesh = tufa_mesh_of(self);
  for (component *c = k->components; c < k->components + k->n; c++) {
    c->uptake = tufa_find_uptake(self, c->release);
    c->capacity = tufa_find_capacity(self, c->transported);
  }
  const double *phi = memcpy(tufa_write(k->own_capacity), tufa_cells(k->porosity),
                             mesh->cell_count * sizeof(double));
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (phi[cell] + mineral_volume(k, cell) > 1 + 1e-9)
      return TUFA_ERROR(TUFA_INVALID, "pores and minerals fill %g of the volume of %s",
                        phi[cell] + mineral_volume(k, cell), tufa_name_cell(mesh, cell).text);
  return TUFA_OK;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  chemistry *k = state;
  if (step->share < 1)
    return TUFA_ERROR(TUFA_INVALID, "it cannot be subcycled; CVODE takes substeps of its own");
  TUFA_TRY(kinetics_advance(k, step));
  double *phi_c = tufa_write(k->chemical_porosity);
  for (int cell = 0; cell < tufa_mesh_of(self)->cell_count; cell++)
    phi_c[cell] = tufa_level(k->first_volume, 0)[cell] - mineral_volume(k, cell);
  return TUFA_OK;
}

/* What changed each total over the step, other than this plugin. */
static void find_trends(chemistry *k, const tufa_step *step) {
  for (component *c = k->components; k->kinetic_count && c < k->components + k->n; c++) {
    double *trend = tufa_write(c->trend);
    for (int cell = 0;
         c->uptake && step->dt > 0 && cell < tufa_mesh_of(k->instance)->owned_cell_count; cell++) {
      const double released = tufa_level(c->release, 0)[cell] - tufa_level(c->release, 1)[cell];
      trend[cell] = (tufa_level(c->total, 0)[cell] - tufa_level(c->total, 1)[cell] -
                     released / water_in(k, cell)) /
                    step->dt;
    }
  }
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  TUFA_TRY(cells_equilibrate(state));
  find_trends(state, step);
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "geochemistry",
            .summary = "Speciation, and minerals at equilibrium or with kinetics",
            .state_size = sizeof(chemistry), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .advance = advance, .conclude = conclude,
            .supports_axisymmetry = true);
