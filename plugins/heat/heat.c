/* Heat in rock and water at one temperature T, in EG1:
 *
 *   ∂(C T)/∂t + ∇·(c_w q T − (λ + c_w D)∇T) + c_w w_out T = c_w w_in T_in + source
 *   C = θ c_w + (1 − θ_0) c_s
 *
 * c_w and c_s are heat capacities per volume, and D is dispersion. Divided by c_w, this is the
 * equation of <tufa/advection.h>. The plugin needs only an installed Tufa to build. */
#include <math.h>
#include <string.h>
#include <tufa/tufa.h>

typedef struct heat {
  tufa_field *initial, *thermal_conductivity, *solid_heat_capacity, *heat_source;
  tufa_field *flux, *fluid_content, *porosity, *fluid_injection, *fluid_production;
  tufa_field *injected_temperature, *longitudinal_dispersivity, *transverse_dispersivity;
  double fluid_heat_capacity, stabilisation;
  int order;
  bool limiter;
  tufa_list boundary, wells;
  tufa_field *temperature;

  const tufa_mesh *mesh;
  tufa_field *solid_fraction; /* 1 − θ_0 */
  tufa_balance *balance;
  tufa_conditions *conditions;
  tufa_equation *equation;
  tufa_scalar *scalar;
  double *flux_nodes, *capacity, *diffusion, *source;
} heat;

#define OPTIONAL_RATE (TUFA_OPTIONAL | TUFA_STEP_MEAN)

#define SIDE(name, member) name, offsetof(tufa_flux_boundary, member), TUFA_INPUT

static const tufa_option boundary_options[] = {
    {SIDE("inflow", inflow), "°C", "temperature of the water that enters", .flags = OPTIONAL_RATE},
    {SIDE("temperature", fixed), "°C",
     "fixed temperature; with a transfer_coefficient, that outside", .flags = TUFA_OPTIONAL},
    {SIDE("heat_flux", flux), "W/m²", "into the domain, besides what the water carries",
     .flags = OPTIONAL_RATE},
    {SIDE("transfer_coefficient", transfer), "W/m²/K", "heat flux per degree below that outside",
     NULL, "[0, inf)", TUFA_OPTIONAL},
    {0}};

static const tufa_option well_options[] = {
    {"temperature", offsetof(tufa_scalar_well, value), TUFA_INPUT, "°C",
     "temperature of the water that it injects", .flags = TUFA_ON_DEMAND | TUFA_STEP_MEAN},
    {0}};

#define OPTION(member) TUFA_MEMBER(heat, member)

static const tufa_option options[] = {
    {OPTION(initial), TUFA_INPUT, "°C", "initial temperature", NULL, "(-273.15, inf)",
     TUFA_UNNAMED | TUFA_ON_DEMAND},
    {OPTION(thermal_conductivity), TUFA_INPUT, "W/m/K", "conductivity of the wet rock", NULL,
     "[0, inf)", .shape = TUFA_TENSOR},
    {OPTION(solid_heat_capacity), TUFA_INPUT, "J/m³/K", "heat capacity of the grains", NULL,
     "[0, inf)"},
    {OPTION(fluid_heat_capacity), TUFA_NUMBER, "J/m³/K", "heat capacity of the water", "4.18e6",
     "(0, inf)"},
    {OPTION(heat_source), TUFA_INPUT, "W/m³", "heat added per volume", .flags = OPTIONAL_RATE},
    {OPTION(flux), TUFA_INPUT, "m/s", "flux of the water", "0",
     .flags = TUFA_ON_DEMAND | TUFA_STEP_MEAN, TUFA_VECTOR},
    {OPTION(fluid_content), TUFA_INPUT, "1", "water per volume, from the flow", NULL, "(0, inf)",
     TUFA_OPTIONAL},
    {OPTION(porosity), TUFA_INPUT, "1", "water per volume, if there is no flow", NULL, "(0, 1]",
     TUFA_OPTIONAL},
    {OPTION(fluid_injection), TUFA_INPUT, "1/s", "water added per volume", .flags = OPTIONAL_RATE},
    {OPTION(fluid_production), TUFA_INPUT, "1/s", "water removed per volume",
     .flags = OPTIONAL_RATE},
    {OPTION(injected_temperature), TUFA_INPUT, "°C", "temperature of the water's sources",
     .flags = OPTIONAL_RATE},
    {OPTION(longitudinal_dispersivity), TUFA_INPUT, "m", "thermal dispersivity along the flow",
     NULL, "[0, inf)", TUFA_OPTIONAL},
    {OPTION(transverse_dispersivity), TUFA_INPUT, "m", "the same across it", NULL, "[0, inf)",
     TUFA_OPTIONAL},
    {OPTION(stabilisation), TUFA_NUMBER, "1", "γ of the added diffusion γ h |q|", "0", "[0, inf)"},
    {OPTION(order), TUFA_INTEGER, "1", "order of the time stepping", "2", "[1, 4]"},
    {OPTION(limiter), TUFA_FLAG, NULL, "keep temperatures within the range of the data", "true"},
    {OPTION(boundary), TUFA_BOUNDARIES, NULL, "temperatures and fluxes; others are insulated",
     .flags = TUFA_DISJOINT, .members = boundary_options, sizeof(tufa_flux_boundary)},
    {OPTION(wells), TUFA_GROUPS, NULL, "temperatures at the flow's wells", .members = well_options,
     sizeof(tufa_scalar_well)},
    {OPTION(temperature), TUFA_OUTPUT, "°C", "temperature", .flags = TUFA_UNKNOWN | TUFA_PICTURED,
     .element = TUFA_EG1, .history = 2},
    {0}};

static tufa_status declare(tufa_instance *self, void *state) {
  heat *h = state;
  h->mesh = tufa_mesh_of(self);
  h->solid_fraction = tufa_create_state(self, "solid_fraction", TUFA_P0, 1, 1);
  TUFA_TRY(tufa_create_balance(self, "heat", "heat", "J", &h->balance));
  tufa_balance_set_scale(h->balance, h->fluid_heat_capacity);
  return TUFA_OK;
}

static tufa_status connect(tufa_instance *self, void *state) {
  const heat *h = state;
  return tufa_report_at_wells(self, h->temperature);
}

static tufa_status initialise(tufa_instance *self, void *state) {
  const heat *h = state;
  return tufa_project_onto_eg(self, h->initial, h->temperature);
}

static tufa_status prepare(tufa_instance *self, void *state) {
  heat *h = state;
  if (!h->fluid_content && !h->porosity)
    return TUFA_ERROR(TUFA_INVALID, "with no flow plugin, define 'porosity'");
  tufa_mark_passive(self, h->fluid_content ? h->porosity : NULL);
  const size_t dim = h->mesh->dim, cells = h->mesh->cell_count;
  h->flux_nodes = TUFA_NEW(self, double, dim * h->mesh->face_count);
  h->diffusion = TUFA_NEW(self, double, dim * dim * cells);
  h->capacity = TUFA_NEW(self, double, cells);
  h->source = TUFA_NEW(self, double, cells);

  const char *name = tufa_field_name(h->temperature);
  const tufa_conditions_spec given = {name, h->boundary, h->wells, h->initial,
                                      h->injected_temperature};
  TUFA_TRY(tufa_create_flux_conditions(self, &given, 1 / h->fluid_heat_capacity, &h->conditions));
  const tufa_equation_spec method = {.name = name,
                                     .order = h->order,
                                     .symmetry = -1,
                                     .penalty = NAN,
                                     .limited = h->limiter,
                                     .fixed = tufa_conditions_fixed(h->conditions)};
  h->equation = tufa_create_equation(self, &method);
  h->scalar = tufa_create_scalar(h->equation, h->temperature, h->balance);
  tufa_scalar_attach(h->scalar, h->conditions, h->heat_source, 1 / h->fluid_heat_capacity);
  return TUFA_OK;
}

static const double *water_content(const heat *h) {
  return tufa_cells(h->fluid_content ? h->fluid_content : h->porosity);
}

/* C / c_w */
static const double *find_capacity(const heat *h) {
  const double *theta = water_content(h), *solid = tufa_level(h->solid_fraction, 0);
  const double *c_s = tufa_cells(h->solid_heat_capacity);
  for (int cell = 0; cell < h->mesh->cell_count; cell++)
    h->capacity[cell] = theta[cell] + solid[cell] * c_s[cell] / h->fluid_heat_capacity;
  return h->capacity;
}

static tufa_status equilibrate(tufa_instance *self, void *state) {
  const heat *h = state;
  double *solid = tufa_write(h->solid_fraction);
  for (int cell = 0; cell < h->mesh->cell_count; cell++)
    solid[cell] = 1 - water_content(h)[cell];
  tufa_equation_start(h->equation, find_capacity(h));
  return TUFA_OK;
}

/* λ/c_w + D */
static const double *find_diffusion(tufa_instance *self, const heat *h) {
  const tufa_dispersivity dispersivity = {h->stabilisation,
                                          tufa_cells(h->longitudinal_dispersivity),
                                          tufa_cells(h->transverse_dispersivity)};
  tufa_set_crossing_time(self,
                         h->mesh->least_diameter /
                             tufa_dispersion(h->mesh, h->flux_nodes, &dispersivity, h->diffusion));
  const double *lambda = tufa_cells(h->thermal_conductivity);
  for (int i = 0; i < h->mesh->dim * h->mesh->dim * h->mesh->cell_count; i++)
    h->diffusion[i] += lambda[i] / h->fluid_heat_capacity;
  return h->diffusion;
}

static const double *find_source(const heat *h) {
  const double *given = tufa_cells(h->heat_source);
  for (int cell = 0; given && cell < h->mesh->cell_count; cell++)
    h->source[cell] = given[cell] / h->fluid_heat_capacity;
  return given ? h->source : NULL;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  const heat *h = state;
  TUFA_TRY(tufa_project_onto_bdm(h->flux, h->flux_nodes));
  const tufa_coefficients coefficients = {.capacity = find_capacity(h),
                                          .flux = h->flux_nodes,
                                          .diffusion = find_diffusion(self, h),
                                          .injection = tufa_cells(h->fluid_injection),
                                          .production = tufa_cells(h->fluid_production)};
  tufa_equation_assemble(h->equation, step, &coefficients);
  tufa_scalar_data data = {.source = find_source(h)};
  TUFA_TRY(tufa_conditions_update(h->conditions, &coefficients, step->dt, &data));
  return tufa_scalar_advance(h->scalar, &data);
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  const heat *h = state;
  TUFA_TRY(tufa_scalar_conclude(h->scalar, step));
  const double *T = tufa_cells(h->temperature);
  for (int cell = 0; cell < h->mesh->owned_cell_count; cell++)
    if (T[cell] <= -273.15)
      tufa_warn(self,
                "the temperature is %.5g °C in %s at t = %.6g s, below absolute zero; check "
                "heat_source and the boundaries",
                T[cell], tufa_name_cell(h->mesh, cell).text, step->time);
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "heat", .summary = "Conduction and advection of heat, by enriched Galerkin",
            .state_size = sizeof(heat), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .equilibrate = equilibrate,
            .advance = advance, .conclude = conclude, .is_implicit = true, .connect = connect,
            .supports_axisymmetry = true);
