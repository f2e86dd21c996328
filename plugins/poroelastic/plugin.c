/* The options and the hooks. solid.h has the equations. */
#include <math.h>
#include <string.h>

#include "inelastic.h"

#define SIDE(member) TUFA_MEMBER(solid_boundary, member)
#define ALONG(name, axis) name, offsetof(solid_boundary, displacement_along[axis])

static const tufa_option boundary_options[] = {
    {SIDE(fixed), TUFA_FLAG, NULL, "no displacement"},
    {SIDE(roller), TUFA_FLAG, NULL, "no displacement along the normal"},
    {SIDE(free), TUFA_FLAG, NULL, "no traction, as on every boundary that is not listed"},
    {SIDE(displacement), TUFA_INPUT, "m", "all components", .flags = TUFA_OPTIONAL, TUFA_VECTOR},
    {ALONG("displacement_x", 0), TUFA_INPUT, "m", "one component", .flags = TUFA_OPTIONAL},
    {ALONG("displacement_y", 1), TUFA_INPUT, "m", "one component", .flags = TUFA_OPTIONAL},
    {ALONG("displacement_z", 2), TUFA_INPUT, "m", "one component", .flags = TUFA_OPTIONAL},
    {SIDE(normal_displacement), TUFA_INPUT, "m", "outward", .flags = TUFA_OPTIONAL},
    {SIDE(traction), TUFA_INPUT, "Pa", "total traction", .flags = TUFA_OPTIONAL, TUFA_VECTOR},
    {SIDE(normal_traction), TUFA_INPUT, "Pa", "total, outward: a load that presses is negative",
     .flags = TUFA_OPTIONAL},
    {SIDE(rigid), TUFA_FLAG, NULL, "a frictionless plate, whose mean traction is normal_traction"},
    {0}};

#define OF_PIN (TUFA_OPTIONAL | TUFA_ON_DEMAND)

static const tufa_option pin_options[] = {
    {SIDE(at), TUFA_POINT, "m", "its place"},
    {SIDE(fixed), TUFA_FLAG, NULL, "no displacement"},
    {SIDE(displacement), TUFA_INPUT, "m", "all components", .flags = OF_PIN, TUFA_VECTOR},
    {ALONG("displacement_x", 0), TUFA_INPUT, "m", "one component", .flags = OF_PIN},
    {ALONG("displacement_y", 1), TUFA_INPUT, "m", "one component", .flags = OF_PIN},
    {ALONG("displacement_z", 2), TUFA_INPUT, "m", "one component", .flags = OF_PIN},
    {0}};

static const char *const stiffenings[] = {"unstated", "total", "incremental", NULL};

#define OPTION(member) TUFA_MEMBER(solid, member)

static const tufa_option options[] = {
    {OPTION(bulk_modulus), TUFA_INPUT, "Pa", "drained bulk modulus K", NULL, "(0, inf)",
     TUFA_OPTIONAL},
    {OPTION(youngs_modulus), TUFA_INPUT, "Pa", "drained Young's modulus, in place of K", NULL,
     "(0, inf)", TUFA_OPTIONAL},
    {OPTION(poisson_ratio), TUFA_INPUT, "1", "drained Poisson's ratio, needed with either", NULL,
     "(-1, 0.5)", TUFA_OPTIONAL},
    {OPTION(biot_coefficient), TUFA_INPUT, "1", "Biot's coefficient, needed with a pressure", NULL,
     "[0, 1]", TUFA_OPTIONAL},
    {OPTION(pressure), TUFA_INPUT, "Pa", "pore pressure", .flags = TUFA_OPTIONAL},
    {OPTION(gravity), TUFA_INPUT, "m/s²", "acceleration of gravity", .flags = TUFA_OPTIONAL,
     TUFA_VECTOR},
    {OPTION(solid_density), TUFA_INPUT, "kg/m³", "density of the grains, needed with gravity", NULL,
     "[0, inf)", TUFA_OPTIONAL},
    {OPTION(fluid_density), TUFA_INPUT, "kg/m³", "density of the fluid, for its weight", NULL,
     "[0, inf)", TUFA_OPTIONAL | TUFA_ON_DEMAND},
    {OPTION(porosity), TUFA_INPUT, "1", "porosity, for the weight", NULL, "[0, 1]",
     TUFA_OPTIONAL | TUFA_ON_DEMAND},
    {OPTION(body_force), TUFA_INPUT, "N/m³", "a force besides the weight",
     .flags = TUFA_OPTIONAL | TUFA_ON_DEMAND, TUFA_VECTOR},
    {OPTION(initial_stress), TUFA_INPUT, "Pa", "total in-situ stress, at no displacement",
     .flags = TUFA_OPTIONAL, TUFA_TENSOR_3D},
    {OPTION(free_dilation), TUFA_INPUT, "1", "volumetric strain that needs no stress, as from heat",
     .flags = TUFA_OPTIONAL},
    {OPTION(boundary), TUFA_BOUNDARIES, NULL, "supports and loads", .members = boundary_options,
     sizeof(solid_boundary)},
    {OPTION(pins), TUFA_GROUPS, NULL, "points that are held, by name", .members = pin_options,
     sizeof(solid_boundary)},
    {OPTION(stiffening), TUFA_CHOICE, NULL,
     "the strain that a growing modulus acts on: incremental for cementation", "unstated",
     .choices = stiffenings},
    {OPTION(material), TUFA_MATERIAL, NULL, "a stress law in place of Hooke's",
     .flags = TUFA_OPTIONAL},
    {OPTION(monitor), TUFA_FLAG, NULL, "print the residuals of a material's Newton iterations"},
    {OPTION(displacement), TUFA_OUTPUT, "m", "displacement, with that of the initial equilibrium",
     .flags = TUFA_UNKNOWN | TUFA_PREDICTED | TUFA_INSTANT, TUFA_VECTOR, TUFA_P2},
    {OPTION(dilation), TUFA_OUTPUT, "1", "volumetric strain since the initial equilibrium",
     .flags = TUFA_ITERATED},
    {OPTION(strain), TUFA_OUTPUT, "1", "strain", .shape = TUFA_TENSOR_3D},
    {OPTION(stress), TUFA_OUTPUT, "Pa", "total stress", .shape = TUFA_TENSOR_3D},
    {OPTION(drained_compressibility), TUFA_OUTPUT, "1/Pa", "1/K", .flags = TUFA_HIDDEN},
    {0}};

static tufa_status check_boundary(const solid_boundary *b, int dim) {
  const bool along =
      b->displacement_along[0] || b->displacement_along[1] || b->displacement_along[2];
  const int holds = b->fixed + b->roller + along + !!b->displacement + !!b->normal_displacement;
  const int loads = !!b->traction + !!b->normal_traction;
  const char *fault = NULL;
  for (int a = dim; a < 3; a++)
    if (b->displacement_along[a])
      fault = "has a displacement along an axis that the mesh lacks";
  if (holds > 1 || (b->free && holds + loads))
    fault = "has conditions that contradict each other";
  if ((loads && (b->fixed || b->displacement)) ||
      (b->normal_traction && (b->roller || b->normal_displacement)))
    fault = "has a traction along a direction in which it is held";
  if (b->rigid && (holds || b->traction || !b->normal_traction))
    fault = "is a rigid plate, so it needs a normal_traction and nothing else";
  if (!b->entry.faces && !holds)
    fault = "needs 'fixed' or a displacement";
  const char *kind = b->entry.faces ? "boundary" : "pin";
  return fault ? tufa_blame(&b->entry,
                            TUFA_ERROR(TUFA_INVALID, "the %s '%s' %s", kind, b->entry.name, fault))
               : TUFA_OK;
}

/* The flow needs the free dilation too, and finds one that the model defines by its name. */
static tufa_status offer_free_dilation(tufa_instance *self, solid *s) {
  const tufa_option output = {"solid_free_dilation", .unit = "1",
                              .flags = TUFA_HIDDEN | TUFA_ADDED};
  return s->free_dilation ? tufa_create_output(self, &output, &s->offered_dilation) : TUFA_OK;
}

static tufa_status declare(tufa_instance *self, void *state) {
  solid *s = state;
  s->instance = self;
  s->mesh = tufa_mesh_of(self);
  s->space = tufa_space_of(s->mesh, TUFA_P2);
  s->rule = tufa_rule_of(s->mesh->dim, s->mesh->girths ? 4 : 2);
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    TUFA_TRY(check_boundary(b, s->mesh->dim));
  for (const solid_boundary *pin = first_of(&s->pins); pin < end_of(&s->pins); pin++)
    TUFA_TRY(check_boundary(pin, s->mesh->dim));
  if (s->mesh->dim == 3)
    s->initial_bulges = tufa_create_optional_state(self, "initial_bulges", TUFA_P0, 1, 1);
  TUFA_TRY(cementation_declare(self, s));
  plates_declare(self, s);
  s->initial_volumetric_strain =
      tufa_create_state(self, "initial_volumetric_strain", TUFA_P0, 1, 1);
  s->initial_pressure = tufa_create_state(self, "initial_pressure", TUFA_P0, 1, 1);
  s->lame = TUFA_NEW(self, double, s->mesh->cell_count);
  s->shear = TUFA_NEW(self, double, s->mesh->cell_count);
  if (s->material)
    TUFA_TRY(inelastic_declare(s));
  TUFA_TRY(derived_declare(s));
  return offer_free_dilation(self, s);
}

static tufa_status connect(tufa_instance *self, void *state) { return derived_connect(state); }

static tufa_status initialise(tufa_instance *self, void *state) {
  derived_bind(state);
  return moduli_initialise(state);
}

static tufa_status check_companions(const solid *s) {
  if (s->pressure && !s->biot_coefficient)
    return TUFA_ERROR(TUFA_INVALID, "with a pore pressure, define 'biot_coefficient'");
  if (s->gravity && !s->solid_density)
    return TUFA_ERROR(TUFA_INVALID, "with gravity, define 'solid_density'");
  if (s->gravity && (s->pressure || s->fluid_density) && !(s->porosity && s->fluid_density))
    return TUFA_ERROR(TUFA_INVALID, "with gravity and a fluid, define '%s' for the fluid's weight",
                      s->porosity ? "fluid_density" : "porosity");
  return TUFA_OK;
}

static tufa_status prepare(tufa_instance *self, void *state) {
  solid *s = state;
  TUFA_TRY(check_companions(s));
  tufa_mark_passive(self, s->gravity ? NULL : s->porosity);
  tufa_mark_passive(self, s->gravity ? NULL : s->fluid_density);
  const int dim = s->mesh->dim, size = dim * s->space->node_count;
  s->applied = TUFA_NEW(self, double, size);
  if (s->initial_stress)
    s->initial_stress_rises = TUFA_NEW(self, double, (size_t)9 * (dim + 1) * s->mesh->cell_count);
  if (s->initial_stress && s->pressure)
    s->initial_pressure_gradient =
        tufa_create_optional_state(self, "initial_pressure_gradient", TUFA_P0, dim, 1);
  s->rhs = TUFA_NEW(self, double, size);
  s->unknowns = TUFA_NEW(self, double, size);
  s->seen_loads = TUFA_NEW(self, uint64_t, 2 * s->boundary.count + 2);
  s->forces = TUFA_NEW(self, double, size);
  find_mean_slopes(s);
  TUFA_TRY(supports_create(self, s));
  s->system = supports_create_system(s, tufa_field_name(s->displacement), TUFA_POSITIVE_DEFINITE);
  TUFA_TRY(plates_prepare(s));
  if (s->material)
    inelastic_prepare(s);
  overlaps_find(s);
  tufa_field_set_reconstruction(s->strain, strain_at, s);
  tufa_field_set_reconstruction(s->stress, stress_at, s);
  return check_no_rigid_motion(s);
}

/* A step's change may be a tiny share of the initial equilibrium's displacement. */
static tufa_tolerance choose_tolerance(solid *s) {
  const double *u = tufa_level(s->displacement, 0), *old = tufa_level(s->displacement, 1);
  double size = 0, change = 0;
  for (int i = 0; i < s->mesh->dim * s->space->node_count; i++) {
    size = tufa_greater(size, fabs(u[i]));
    change = tufa_greater(change, fabs(u[i] - old[i]));
  }
  size = tufa_max(s->mesh, size);
  change = tufa_max(s->mesh, change);
  const double allowed = fmin(1e-10 * size, 1e-7 * change);
  s->allowed_share = size > 0 ? allowed / size : 0;
  return (tufa_tolerance){INFINITY, allowed};
}

static tufa_status solve(solid *s, bool has_new_matrix) {
  const size_t bytes = unknown_count(s) * sizeof(double);
  supports_rotate(s, true, memcpy(s->unknowns, tufa_level(s->displacement, 0), bytes));
  plates_locate(s);
  if (has_new_matrix)
    TUFA_TRY(plates_find_responses(s));
  TUFA_TRY(supports_impose(s, s->unknowns));
  TUFA_TRY(tufa_system_solve(s->system, s->rhs, s->unknowns, choose_tolerance(s)));
  plates_balance(s);
  supports_rotate(s, false, memcpy(tufa_write(s->displacement), s->unknowns, bytes));
  return TUFA_OK;
}

static tufa_status advance_linear(solid *s, const tufa_step *step, bool has_new_moduli) {
  if (has_new_moduli || s->free_dilation || s->set_strains)
    cementation_update(s, step);
  TUFA_TRY(assemble_rhs(s));
  const bool has_new_matrix = tufa_max(s->mesh, has_new_moduli || s->spring_count) > 0;
  if (has_new_matrix) {
    assemble_stiffness(s);
    springs_add_stiffness(s);
  }
  return solve(s, has_new_matrix);
}

/* `step` is null at time 0. */
static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  solid *s = state;
  const bool has_new_moduli = moduli_have_changed(s) || cementation_is_under_way(s);
  if (has_new_moduli)
    moduli_convert(s);
  TUFA_TRY(s->material ? inelastic_advance(s, step) : advance_linear(s, step, has_new_moduli));
  recover_stress(s);
  if (step && s->set_strains)
    cementation_finish_step(s);
  if (s->offered_dilation)
    memcpy(tufa_write(s->offered_dilation), tufa_cells(s->free_dilation),
           s->mesh->cell_count * sizeof(double));
  return s->initial_bulges && s->pressure ? bubbles_add_dilation(s, !step) : TUFA_OK;
}

static tufa_status note_initial_pressure(solid *s) {
  const size_t bytes = s->mesh->cell_count * sizeof(double);
  tufa_field *gradient = tufa_field_gradient(s->pressure);
  TUFA_TRY(tufa_field_update(gradient));
  memcpy(tufa_write(s->initial_pressure), tufa_cells(s->pressure), bytes);
  memcpy(tufa_write(s->initial_pressure_gradient), tufa_cells(gradient), s->mesh->dim * bytes);
  return TUFA_OK;
}

static tufa_status equilibrate(tufa_instance *self, void *state) {
  solid *s = state;
  const int count = s->mesh->cell_count;
  if (s->initial_pressure_gradient)
    TUFA_TRY(note_initial_pressure(s));
  TUFA_TRY(advance(self, state, NULL));
  /* This state is the origin of the dilation. */
  double *dilation = tufa_write(s->dilation), *origin = tufa_write(s->initial_volumetric_strain);
  for (int cell = 0; cell < count; cell++) {
    origin[cell] += dilation[cell];
    dilation[cell] = 0;
  }
  return TUFA_OK;
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  solid *s = state;
  if (s->material) {
    compliance_renew(s);
    TUFA_TRY(check_softening(s, step));
  }
  check_results(s, step);
  return overlaps_check(s);
}

TUFA_PLUGIN(.name = "poroelastic",
            .summary = "Porous solid, elastic or of any material, with displacement in P2",
            .state_size = sizeof(solid), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .equilibrate = equilibrate,
            .advance = advance, .conclude = conclude, .is_implicit = true,
            .supports_axisymmetry = true, .connect = connect);
