/* The options and the hooks. flow.h has the equations. */
#include <math.h>
#include <string.h>

#include "cell.h"
#include "wells.h"

/* The solver's error may move the fluid content of a cell by this much in a step. */
static const double CONTENT_TOLERANCE = 1e-8;

#define OPTIONAL_RATE (TUFA_OPTIONAL | TUFA_STEP_MEAN)
#define SIDE(member) TUFA_MEMBER(flow_boundary, member)

static const tufa_option boundary_options[] = {
    {SIDE(pressure), TUFA_INPUT, "Pa", "pressure; with a transfer_coefficient, that outside",
     .flags = TUFA_OPTIONAL},
    {SIDE(transfer_coefficient), TUFA_INPUT, "m/s/Pa", "outflow per pressure above that outside",
     NULL, "[0, inf)", TUFA_OPTIONAL},
    {SIDE(drain_pressure), TUFA_INPUT, "Pa", "pressure outside, where water only leaves",
     .flags = TUFA_OPTIONAL},
    {SIDE(seepage_pressure), TUFA_INPUT, "Pa", "greatest pressure, at which water leaves freely",
     .flags = TUFA_OPTIONAL},
    {SIDE(inflow), TUFA_INPUT, "m/s", "normal flux into the domain", .flags = OPTIONAL_RATE},
    {SIDE(outflow), TUFA_INPUT, "m/s", "normal flux out of the domain", .flags = OPTIONAL_RATE},
    {SIDE(closed), TUFA_FLAG, NULL, "no flux, as on every boundary that is not listed"},
    {0}};

static const tufa_option pin_options[] = {
    {TUFA_MEMBER(pin, at), TUFA_POINT, "m", "its place"},
    {TUFA_MEMBER(pin, pressure), TUFA_INPUT, "Pa", "the pressure there", .flags = TUFA_ON_DEMAND},
    {0}};

static const char *const flux_spaces[] = {"bdm1", "rt0", "rt0-unlumped", NULL};

#define OPTION(member) TUFA_MEMBER(flow, member)

static const tufa_option options[] = {
    {OPTION(initial), TUFA_INPUT, "Pa", "initial pressure", .flags = TUFA_UNNAMED | TUFA_ON_DEMAND},
    {OPTION(steady_start), TUFA_FLAG, NULL, "start from the steady flow of the data at time 0"},
    {OPTION(flux_space), TUFA_CHOICE, NULL,
     "element of the flux; rt0, which is lumped, is cheaper and less accurate", "bdm1",
     .choices = flux_spaces},
    {OPTION(initial_porosity), TUFA_INPUT, "1", "porosity at time 0", NULL, "(0, 1]"},
    {OPTION(permeability), TUFA_INPUT, "m²", "permeability", NULL, "(0, inf)",
     .shape = TUFA_TENSOR},
    {OPTION(viscosity), TUFA_INPUT, "Pa·s", "viscosity of the fluid", NULL, "(0, inf)"},
    {OPTION(fluid_compressibility), TUFA_INPUT, "1/Pa", "compressibility of the fluid", "0",
     "[0, inf)"},
    {OPTION(biot_coefficient), TUFA_INPUT, "1", "Biot's coefficient, needed with a solid", NULL,
     "[0, 1]", TUFA_OPTIONAL},
    {OPTION(drained_compressibility), TUFA_INPUT, "1/Pa", "1/K; without it the rock is rigid", NULL,
     "[0, inf)", TUFA_OPTIONAL},
    {OPTION(tangent_compressibility), TUFA_INPUT, "1/Pa", "of rock that yields; it steadies sweeps",
     NULL, "[0, inf)", TUFA_OPTIONAL},
    {OPTION(dilation), TUFA_INPUT, "1", "volumetric strain since time 0", .flags = TUFA_OPTIONAL},
    {OPTION(fluid_dilation), TUFA_INPUT, "1", "the water's volumetric strain at constant pressure",
     .flags = TUFA_OPTIONAL},
    {OPTION(free_dilation), TUFA_INPUT, "1", "the same for the grains, with a fluid_dilation",
     .flags = TUFA_OPTIONAL | TUFA_ON_DEMAND},
    {OPTION(chemical_porosity), TUFA_INPUT, "1", "porosity gained by reactions",
     .flags = TUFA_OPTIONAL},
    {OPTION(porosity), TUFA_INPUT, "1", "porosity; only checked, unless it stores", NULL, "(0, 1]",
     TUFA_OPTIONAL | TUFA_ON_DEMAND},
    {OPTION(porosity_stores), TUFA_FLAG, NULL, "take the pore space from the field porosity"},
    {OPTION(gravity), TUFA_INPUT, "m/s²", "acceleration of gravity", .flags = TUFA_OPTIONAL,
     TUFA_VECTOR},
    {OPTION(fluid_density), TUFA_INPUT, "kg/m³", "density of the fluid, needed with gravity", NULL,
     "[0, inf)", TUFA_OPTIONAL},
    {OPTION(fluid_source), TUFA_INPUT, "1/s",
     "fluid added per volume of rock; negative to remove it", .flags = OPTIONAL_RATE},
    {OPTION(boundary), TUFA_BOUNDARIES, NULL, "pressures and fluxes", .flags = TUFA_DISJOINT,
     .members = boundary_options, sizeof(flow_boundary)},
    {OPTION(wells), TUFA_GROUPS, NULL, "wells, by name", .members = well_options, sizeof(well)},
    {OPTION(pins), TUFA_GROUPS, NULL, "points that set the level of closed bodies, by name",
     .members = pin_options, sizeof(pin)},
    {OPTION(flux), TUFA_OUTPUT, "m/s", "Darcy flux", .flags = TUFA_UNKNOWN | TUFA_INSTANT,
     TUFA_VECTOR, TUFA_BDM1},
    {OPTION(pressure), TUFA_OUTPUT, "Pa", "pore pressure", .flags = TUFA_UNKNOWN | TUFA_ITERATED},
    {OPTION(initial_pressure), TUFA_OUTPUT, "Pa", "pressure at time 0", .flags = TUFA_HIDDEN},
    {OPTION(fluid_content), TUFA_OUTPUT, "1", "the fluid per volume that the flux balances",
     .flags = TUFA_HIDDEN},
    {OPTION(fluid_injection), TUFA_OUTPUT, "1/s", "what wells and sources add",
     .flags = TUFA_HIDDEN},
    {OPTION(fluid_production), TUFA_OUTPUT, "1/s", "what they remove", .flags = TUFA_HIDDEN},
    {OPTION(mass_residual), TUFA_OUTPUT, "1/s", "each cell's imbalance at the final state"},
    {0}};

static tufa_status choose_element(flow *f) {
  f->is_rt0 = f->flux_space != BDM1;
  if (f->is_rt0 && f->mesh->girths)
    return TUFA_ERROR(TUFA_INVALID,
                      "an axisymmetric model has no flux_space \"rt0\"; leave that option out");
  f->space = tufa_space_of(f->mesh, f->is_rt0 ? TUFA_FACE0 : TUFA_TRACE1);
  f->per_face = f->is_rt0 ? 1 : f->mesh->dim;
  f->is_lumped = f->flux_space == LUMPED_RT0;
  return TUFA_OK;
}

static tufa_status declare(tufa_instance *self, void *state) {
  flow *f = state;
  f->instance = self;
  f->mesh = tufa_mesh_of(self);
  TUFA_TRY(choose_element(f));
  f->traces = tufa_create_state(self, "traces", f->space->element, 1, 1);
  f->books = tufa_create_optional_state(self, "books", TUFA_P0, BOOK_COUNT, 1);
  f->initial_rises =
      tufa_create_optional_state(self, "initial_rises", TUFA_P0, f->mesh->dim + 1, 1);
  f->has_solved = tufa_create_optional_state(self, "has_solved", TUFA_UNIFORM, 1, 1);
  lag_declare(f);
  f->first_free_dilation = tufa_create_optional_state(self, "first_free_dilation", TUFA_P0, 1, 1);
  bounds_declare(f);
  TUFA_TRY(boundary_check(f));
  /* A second flow in one model has its own name for the fluid content, and so for its reports. */
  const char *content = tufa_field_name(f->fluid_content);
  TUFA_TRY(tufa_create_balance(self, strcmp(content, "fluid_content") ? content : "fluid", "fluid",
                               "m³", &f->balance));
  const tufa_report_spec residual = {tufa_format(self, "max_%s", tufa_field_name(f->mass_residual)),
                                     "1/s", TUFA_PEAK_OF_OUTPUTS, "max_mass_residual"};
  TUFA_TRY(tufa_create_report(self, &residual, &f->residual_report));
  return wells_declare(self, f);
}

static tufa_status initialise(tufa_instance *self, void *state) {
  flow *f = state;
  const tufa_mesh *mesh = f->mesh;
  const size_t bytes = mesh->cell_count * sizeof(double);
  TUFA_TRY(tufa_field_update(f->initial));
  const double *p = memcpy(tufa_write(f->pressure), tufa_cells(f->initial), bytes);
  memcpy(tufa_write(f->initial_pressure), p, bytes);
  double *traces = tufa_write(f->traces);
  for (int a = 0; a < f->space->node_count; a++)
    traces[a] = p[mesh->face_cells[2 * (a / f->per_face)]];
  TUFA_TRY(tufa_field_update(f->initial_porosity));
  memcpy(tufa_write(f->fluid_content), tufa_cells(f->initial_porosity), bytes);
  TUFA_TRY(tufa_field_set_outside(f->pressure, f->initial));
  TUFA_TRY(tufa_field_set_outside(f->initial_pressure, f->initial));
  TUFA_TRY(tufa_field_set_outside(f->fluid_content, f->initial_porosity));
  return point_values_initialise(f);
}

static void allocate(tufa_instance *self, flow *f) {
  const size_t dim = f->mesh->dim, cells = f->mesh->cell_count;
  f->capacity = TUFA_NEW(self, double, cells);
  f->supply = TUFA_NEW(self, double, cells);
  f->gained = TUFA_NEW(self, double, cells);
  f->content = TUFA_NEW(self, double, cells);
  f->storativity = TUFA_NEW(self, double, cells);
  f->solid_pressure = TUFA_NEW(self, double, f->dilation ? cells : 0);
  f->conduction = TUFA_NEW(self, double, cells * conduction_size(f->mesh->dim));
  f->resistances = TUFA_NEW(self, double, f->flux_space == UNLUMPED_RT0 ? cells : 0);
  f->assembled_capacity = TUFA_NEW(self, double, cells);
  f->assembled_storage = TUFA_NEW(self, double, f->is_lumped ? cells : 0);
  f->is_matrix_stale = true;
  if (f->mesh->girths)
    f->ring_conduction = TUFA_NEW(self, double, cells * dim * (dim + 1) * dim * (dim + 1));
  f->outflows = TUFA_NEW(self, double, cells * f->space->nodes_per_cell);
  f->rhs = TUFA_NEW(self, double, f->space->node_count);
  f->increments = TUFA_NEW(self, double, f->space->node_count);
  f->cells = tufa_cell_points(self);
  if (f->fluid_source)
    f->source = linear_law_create(self, f->cells.count);
  f->system =
      tufa_create_system(self, tufa_field_name(f->pressure), f->space, 1, TUFA_POSITIVE_DEFINITE);
  f->stencil = tufa_system_couple_cells(f->system);
}

/* Sources that have nowhere else to go will move the pressure until a well meets its limit, or a
 * drain opens that has not just been shut. */
static tufa_status set_balances(flow *f, const tufa_step *step, bool may_open_drains) {
  TUFA_TRY(storage_set_balances(f, step));
  const tufa_status status = bodies_anchor(f);
  if (status == TUFA_OK)
    return status;
  const bool has_new_drains = may_open_drains && boundary_open_drains(f);
  if (!wells_reach_limits(f) && !has_new_drains)
    return status;
  TUFA_TRY(storage_set_balances(f, step));
  return bodies_anchor(f);
}

static tufa_status set_up_solve(flow *f, const tufa_step *step, double per_dt) {
  f->per_dt = per_dt;
  buoyancy_update(f);
  TUFA_TRY(boundary_update(f));
  TUFA_TRY(wells_begin_solve(f));
  return set_balances(f, step, true);
}

/* The solid offers a free dilation that the script gave to it alone. */
static void find_free_dilation(tufa_instance *self, flow *f) {
  const tufa_option of_solid = {"solid_free_dilation", .flags = TUFA_ON_DEMAND};
  tufa_field *offered = f->free_dilation ? NULL : tufa_find_input(self, &of_solid);
  f->free_dilation = offered ? offered : f->free_dilation;
  tufa_mark_passive(self, f->fluid_dilation ? NULL : f->free_dilation);
}

static tufa_status prepare(tufa_instance *self, void *state) {
  flow *f = state;
  if (f->gravity && !f->fluid_density)
    return TUFA_ERROR(TUFA_INVALID, "with gravity, define 'fluid_density'");
  if ((f->dilation || f->drained_compressibility) && !f->biot_coefficient)
    return TUFA_ERROR(TUFA_INVALID, "with a solid that deforms, define 'biot_coefficient'");
  if (f->porosity_stores && !f->porosity)
    return TUFA_ERROR(TUFA_INVALID, "with porosity_stores, define 'porosity'");
  tufa_mark_passive(self, f->initial);
  tufa_mark_passive(self, f->porosity_stores ? NULL : f->porosity);
  tufa_mark_passive(self, f->gravity ? NULL : f->fluid_density);
  allocate(self, f);
  boundary_prepare(self, f);
  find_free_dilation(self, f);
  TUFA_TRY(wells_find_resistances(f));
  TUFA_TRY(bodies_prepare(self, f));
  /* A dry run, so that sources with nowhere to go are named before any solve. */
  TUFA_TRY(storage_update(f));
  memcpy(tufa_write(f->fluid_content), f->content, f->mesh->cell_count * sizeof(double));
  return set_up_solve(f, NULL, f->steady_start ? 0 : 1);
}

/* Again and again, until just those drains are open that let water out, and each well has the
 * control that binds it. */
static tufa_status solve_with_switches(flow *f, const tufa_step *step) {
  enum { MOST_SWITCHES = 100 };
  for (int switches = 0; switches < MOST_SWITCHES; switches++) {
    TUFA_TRY(solve_for_flow(f, CONTENT_TOLERANCE * f->mesh->least_volume * f->per_dt));
    if (f->mesh->girths)
      rings_continue_traces(f);
    TUFA_TRY(bodies_set_levels(f));
    const bool has_new_drains = boundary_switch_drains(f), has_new_controls = wells_switch(f);
    if (!has_new_drains && !has_new_controls)
      return TUFA_OK;
    TUFA_TRY(set_balances(f, step, false));
  }
  return TUFA_ERROR(TUFA_RETRY, "its drains, seepage faces or wells keep opening and shutting");
}

/* With no step, for the steady flow. */
static tufa_status solve(flow *f, const tufa_step *step) {
  TUFA_TRY(set_up_solve(f, step, step ? 1 / step->dt : 0));
  TUFA_TRY(solve_with_switches(f, step));
  *tufa_write(f->has_solved) = true;
  storage_record_sources(f, step);
  return TUFA_OK;
}

static tufa_status equilibrate(tufa_instance *self, void *state) {
  flow *f = state;
  const size_t bytes = f->mesh->cell_count * sizeof(double);
  if (!f->steady_start)
    return TUFA_OK;
  TUFA_TRY(solve(f, NULL));
  memcpy(tufa_write(f->initial_pressure), tufa_level(f->pressure, 0), bytes);
  point_values_note_steady_start(f);
  TUFA_TRY(storage_update(f));
  memcpy(tufa_write(f->fluid_content), f->content, bytes);
  return TUFA_OK;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  flow *f = state;
  if (f->dilation)
    memcpy(f->solid_pressure, tufa_level(f->pressure, 0), f->mesh->cell_count * sizeof(double));
  TUFA_TRY(solve(f, step));
  storage_advance(f, step);
  return TUFA_OK;
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  flow *f = state;
  TUFA_TRY(tufa_field_update(f->porosity));
  TUFA_TRY(storage_conclude(f, step));
  expansion_check(f, step);
  lag_check(f, step);
  bounds_check(f, step);
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "mixed-darcy",
            .summary = "Darcy flow, with flux in BDM1 or RT0 and pressure in P0",
            .state_size = sizeof(flow), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .equilibrate = equilibrate,
            .advance = advance, .conclude = conclude, .is_implicit = true,
            .supports_axisymmetry = true);
