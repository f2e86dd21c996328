/* The options and the hooks. transport.h has the equations. */
#include <math.h>
#include <string.h>

#include "transport.h"

#define OPTIONAL_RATE (TUFA_OPTIONAL | TUFA_STEP_MEAN)

static const double USUAL_STABILISATION = 0.25;
static const double HARDLY_MOVED = 0.01; /* of a cell, at the present speed since time 0 */

#define SIDE(name, member) name, offsetof(tufa_flux_boundary, member), TUFA_INPUT

static const tufa_option boundary_options[] = {
    {SIDE("inflow", inflow), "mol/m³", "concentration of the water that enters",
     .flags = OPTIONAL_RATE},
    {SIDE("concentration", fixed), "mol/m³",
     "fixed concentration; with a transfer_coefficient, that outside", .flags = TUFA_OPTIONAL},
    {SIDE("solute_flux", flux), "mol/m²/s", "into the domain, besides what the water carries",
     .flags = OPTIONAL_RATE},
    {SIDE("transfer_coefficient", transfer), "m/s",
     "solute flux per concentration below that outside", NULL, "[0, inf)", TUFA_OPTIONAL},
    {0}};

static const tufa_option well_options[] = {
    {"concentration", offsetof(tufa_scalar_well, value), TUFA_INPUT, "mol/m³",
     "concentration of the water that it injects", .flags = TUFA_ON_DEMAND | TUFA_STEP_MEAN},
    {0}};

#define SOLUTE(member) TUFA_MEMBER(solute, member)

// clang-format off
#define SOLUTE_OPTIONS                                                                             \
  {SOLUTE(initial), TUFA_INPUT, "mol/m³", "initial concentration",                                 \
   .flags = TUFA_OPTIONAL | TUFA_UNNAMED | TUFA_ON_DEMAND},                                        \
  {SOLUTE(effective_diffusion), TUFA_INPUT, "m²/s", "diffusion per area of rock, D_e", NULL,       \
   "[0, inf)", TUFA_OPTIONAL, TUFA_TENSOR},                                                        \
  {SOLUTE(sorption), TUFA_INPUT, "1", "linear sorption, ρ_b K_d", NULL, "[0, inf)", TUFA_OPTIONAL},\
  {SOLUTE(decay_rate), TUFA_INPUT, "1/s", "first-order decay, dissolved and sorbed", NULL,         \
   "[0, inf)", TUFA_OPTIONAL},                                                                     \
  {SOLUTE(solute_source), TUFA_INPUT, "mol/m³/s", "solute added per volume of rock",               \
   .flags = OPTIONAL_RATE},                                                                        \
  {SOLUTE(solute_release), TUFA_INPUT, "mol/m³", "all that reactions have given the water so far", \
   .flags = TUFA_OPTIONAL},                                                                        \
  {SOLUTE(injected_concentration), TUFA_INPUT, "mol/m³", "concentration of the fluid's sources",   \
   .flags = OPTIONAL_RATE},                                                                        \
  {SOLUTE(boundary), TUFA_BOUNDARIES, NULL, "concentrations at boundaries", .flags = TUFA_DISJOINT,\
   .members = boundary_options, sizeof(tufa_flux_boundary)},                                       \
  {SOLUTE(wells), TUFA_GROUPS, NULL, "concentrations at the flow's wells, by name",                \
   .members = well_options, sizeof(tufa_scalar_well)}
// clang-format on

static const tufa_option solute_options[] = {SOLUTE_OPTIONS, {0}};

static const char *const schemes[] = {"sipg", "iipg", "nipg", NULL};

#define OPTION(member) TUFA_MEMBER(transport, member)

static const tufa_option options[] = {
    SOLUTE_OPTIONS,
    {OPTION(concentration), TUFA_TEXT, NULL, "name of the field of a lone solute", "concentration"},
    {OPTION(solutes), TUFA_GROUPS, NULL, "several solutes, by the names of their fields",
     .members = solute_options, sizeof(solute)},
    {OPTION(flux), TUFA_INPUT, "m/s", "Darcy flux", .flags = TUFA_ON_DEMAND | TUFA_STEP_MEAN,
     TUFA_VECTOR},
    {OPTION(fluid_content), TUFA_INPUT, "1", "the fluid per volume that the flux balances", NULL,
     "(0, inf)", TUFA_OPTIONAL},
    {OPTION(porosity), TUFA_INPUT, "1", "porosity, if there is no fluid_content", NULL, "(0, 1]",
     TUFA_OPTIONAL},
    {OPTION(fluid_injection), TUFA_INPUT, "1/s", "fluid added per volume", NULL, "[0, inf)",
     OPTIONAL_RATE},
    {OPTION(fluid_production), TUFA_INPUT, "1/s", "fluid removed per volume", NULL, "[0, inf)",
     OPTIONAL_RATE},
    {OPTION(longitudinal_dispersivity), TUFA_INPUT, "m", "dispersivity along the flow", "0",
     "[0, inf)"},
    {OPTION(transverse_dispersivity), TUFA_INPUT, "m", "dispersivity across it", "0", "[0, inf)"},
    {OPTION(stabilisation), TUFA_NUMBER, "1",
     "γ of the added diffusion γ h |q|; by default 0 with a dispersivity, else 0.25 less what D_e "
     "gives",
     NULL, "[0, inf)", TUFA_OPTIONAL},
    {OPTION(order), TUFA_INTEGER, "1", "order of BDF", "2", "[1, 4]"},
    {OPTION(scheme), TUFA_CHOICE, NULL, "interior penalty method", "sipg", .choices = schemes},
    {OPTION(penalty), TUFA_NUMBER, "1", "β; by default 1.1, raised where a cell's shape needs it",
     NULL, "(0, inf)", TUFA_OPTIONAL},
    {OPTION(limiter), TUFA_FLAG, NULL, "keep cell means and probes within the range of the data",
     "true"},
    {0}};

static solute *first_solute(const transport *t) { return t->solutes.entries; }
static solute *end_of_solutes(const transport *t) { return first_solute(t) + t->solutes.count; }

static tufa_status declare(tufa_instance *self, void *state) {
  transport *t = state;
  t->instance = self;
  t->mesh = tufa_mesh_of(self);
  if (t->solutes.count == 0) {
    t->shared.entry.name = t->concentration;
    t->solutes = (tufa_list){1, &t->shared};
  } else if (t->shared.boundary.count || t->shared.wells.count || t->shared.solute_release) {
    return TUFA_ERROR(TUFA_INVALID,
                      "with 'solutes', each solute has its own boundary, wells and solute_release");
  }
  for (solute *s = first_solute(t); s < end_of_solutes(t); s++)
    TUFA_TRY(tufa_blame(&s->entry, solute_declare(t, s)));
  return TUFA_OK;
}

static tufa_status connect(tufa_instance *self, void *state) {
  const transport *t = state;
  for (const solute *s = first_solute(t); s < end_of_solutes(t); s++)
    TUFA_TRY(tufa_report_at_wells(self, s->concentration));
  return TUFA_OK;
}

static void inherit(tufa_field **own, tufa_field *shared) { *own = *own ? *own : shared; }

static tufa_status initialise(tufa_instance *self, void *state) {
  transport *t = state;
  for (solute *s = first_solute(t); s < end_of_solutes(t); s++) {
    inherit(&s->initial, t->shared.initial);
    inherit(&s->effective_diffusion, t->shared.effective_diffusion);
    inherit(&s->sorption, t->shared.sorption);
    inherit(&s->decay_rate, t->shared.decay_rate);
    inherit(&s->solute_source, t->shared.solute_source);
    inherit(&s->injected_concentration, t->shared.injected_concentration);
    if (!s->initial)
      return tufa_blame(&s->entry, TUFA_ERROR(TUFA_INVALID,
                                              "the option 'initial' is missing: the "
                                              "initial value of '%s'",
                                              s->entry.name));
    TUFA_TRY(solute_claim_release(t, s));
    TUFA_TRY(tufa_project_onto_eg(self, s->initial, s->concentration));
  }
  return TUFA_OK;
}

static bool have_same_equation(const transport *t, const solute *a, const solute *b) {
  return tufa_field_same(a->effective_diffusion, b->effective_diffusion) &&
         tufa_field_same(a->sorption, b->sorption) &&
         tufa_field_same(a->decay_rate, b->decay_rate) &&
         tufa_max(t->mesh,
                  memcmp(tufa_conditions_fixed(a->conditions), tufa_conditions_fixed(b->conditions),
                         t->mesh->boundary_face_count) != 0) == 0;
}

static void find_equation(transport *t, solute *s) {
  s->leader = first_solute(t);
  while (s->leader != s && !have_same_equation(t, s->leader, s))
    s->leader++;
  const tufa_equation_spec spec = {s->entry.name, t->order,   t->scheme - 1,
                                   t->penalty,    t->limiter, tufa_conditions_fixed(s->conditions)};
  s->equation = s->leader == s ? tufa_create_equation(t->instance, &spec) : s->leader->equation;
  s->scalar = tufa_create_scalar(s->equation, s->concentration, s->balance);
  tufa_scalar_attach(s->scalar, s->conditions, s->solute_source, 1);
}

static void choose_stabilisation(transport *t) {
  if (!isnan(t->stabilisation))
    return;
  t->tops_up_diffusion = tufa_field_is_fallback(t->longitudinal_dispersivity) &&
                         tufa_field_is_fallback(t->transverse_dispersivity);
  t->stabilisation = t->tops_up_diffusion ? USUAL_STABILISATION : 0;
}

static tufa_status prepare(tufa_instance *self, void *state) {
  transport *t = state;
  if (!t->fluid_content && !t->porosity)
    return TUFA_ERROR(TUFA_INVALID, "with no flow plugin, define 'porosity'");
  tufa_mark_passive(self, t->fluid_content ? t->porosity : NULL);
  choose_stabilisation(t);
  const size_t dim = t->mesh->dim;
  t->flux_nodes = TUFA_NEW(self, double, dim * t->mesh->face_count);
  t->dispersion = TUFA_NEW(self, double, dim * dim * t->mesh->cell_count);
  t->diffusion = TUFA_NEW(self, double, dim * dim * t->mesh->cell_count);
  for (solute *s = first_solute(t); s < end_of_solutes(t); s++) {
    TUFA_TRY(solute_prepare(t, s));
    find_equation(t, s);
  }
  return TUFA_OK;
}

static tufa_status equilibrate(tufa_instance *self, void *state) {
  transport *t = state;
  for (solute *s = first_solute(t); s < end_of_solutes(t); s++)
    tufa_equation_start(s->equation, solute_capacity(t, s));
  return TUFA_OK;
}

/* Added diffusion would let the least ripple of flux mix a layered water, and so feed that ripple.
 * Water that has hardly moved has no front to steady, so there it fades. */
static void fade_in_still_water(transport *t, double time) {
  const int size = t->mesh->dim * t->mesh->dim;
  const double *theta = tufa_cells(t->fluid_content ? t->fluid_content : t->porosity);
  for (int cell = 0; cell < t->mesh->cell_count; cell++) {
    double *D = t->dispersion + size * cell;
    const double h = t->mesh->diameters[cell],
                 still = USUAL_STABILISATION * h * h * theta[cell] * HARDLY_MOVED;
    const double share = D[0] * time < still ? D[0] * time / still : 1;
    for (int i = 0; share < 1 && i < size; i++)
      D[i] *= share;
  }
}

static const double *total_diffusion(transport *t, const solute *s) {
  if (!s->effective_diffusion)
    return t->dispersion;
  const int dim = t->mesh->dim, size = dim * dim;
  for (int cell = 0; cell < t->mesh->cell_count; cell++) {
    const double *molecular = tufa_cells(s->effective_diffusion) + size * cell;
    const double *dispersion = t->dispersion + size * cell;
    double *D = t->diffusion + size * cell, mean = 0;
    for (int i = 0; i < size; i++)
      D[i] = dispersion[i] + molecular[i];
    for (int a = 0; t->tops_up_diffusion && a < dim; a++)
      mean += molecular[a * (dim + 1)] / dim;
    for (int a = 0; t->tops_up_diffusion && a < dim; a++)
      D[a * (dim + 1)] = molecular[a * (dim + 1)] + tufa_greater(dispersion[0] - mean, 0);
  }
  return t->diffusion;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  transport *t = state;
  if (tufa_field_changed(t->flux, &t->seen_flux))
    TUFA_TRY(tufa_project_onto_bdm(t->flux, t->flux_nodes));
  const tufa_dispersivity dispersivity = {t->stabilisation,
                                          tufa_cells(t->longitudinal_dispersivity),
                                          tufa_cells(t->transverse_dispersivity)};
  const double fastest = tufa_dispersion(t->mesh, t->flux_nodes, &dispersivity, t->dispersion);
  if (t->tops_up_diffusion)
    fade_in_still_water(t, step->time);
  tufa_set_crossing_time(self, t->mesh->least_diameter / fastest);
  for (solute *s = first_solute(t); s < end_of_solutes(t); s++) {
    const tufa_coefficients coefficients = {.capacity = solute_capacity(t, s),
                                            .flux = t->flux_nodes,
                                            .diffusion =
                                                s->leader == s ? total_diffusion(t, s) : NULL,
                                            .decay = tufa_cells(s->decay_rate),
                                            .injection = tufa_cells(t->fluid_injection),
                                            .production = tufa_cells(t->fluid_production)};
    if (s->leader == s)
      tufa_equation_assemble(s->equation, step, &coefficients);
    TUFA_TRY(solute_advance(t, s, &coefficients, step));
  }
  return TUFA_OK;
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  transport *t = state;
  for (solute *s = first_solute(t); s < end_of_solutes(t); s++)
    TUFA_TRY(solute_conclude(t, s, step));
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "eg-transport", .summary = "Transport of solutes, by enriched Galerkin",
            .state_size = sizeof(transport), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .equilibrate = equilibrate,
            .advance = advance, .conclude = conclude, .is_implicit = true, .connect = connect,
            .supports_axisymmetry = true);
