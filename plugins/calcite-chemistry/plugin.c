/* One mineral that dissolves into one solute, cell by cell. With ξ the amount dissolved per volume
 * of rock:
 *
 *   dξ/dt = R(c) A_s(φ),   φ_c = ξ/(ρ_s ω),   release = y ξ
 *
 * "explicit" holds R at a concentration extrapolated to the end of the step, and advances ξ by RK4.
 * "cvode" lets c follow the release through the step, so it is stable at any step. It starts from
 * c as transport is expected to change it, judging by recent steps. Otherwise transport would undo
 * a fast reaction's equilibrium, by an amount that grows with Δt. (A steady inflow within the ODE
 * would be more exact, but would hold c at a jump of R, where no integrator gets on.) */
#include <math.h>
#include <string.h>
#include <tufa/tufa.h>

enum { EXPLICIT, CVODE };
static const char *const integrators[] = {"explicit", "cvode", NULL};

/* In a water at equilibrium, the rate's own error moves about this much in a step. */
static const double NEGLIGIBLE_POROSITY = 1e-10;

/* The mean error in c, over the largest c, that splitting may cause without a warning. */
static const double WORST_SPLIT_ERROR = 0.01;

typedef struct calcite {
  tufa_field *rate, *surface_area, *concentration, *porosity;
  double mineral_density, moles_per_mass, solute_yield;
  double least_porosity, greatest_porosity, tolerance;
  int integrator;
  tufa_field *chemical_porosity, *solute_release;

  tufa_instance *instance;
  tufa_field *uptake, *capacity; /* from the transport, if there is one */
  tufa_field *own_capacity;      /* if there is none: the porosity at time 0 */
  tufa_field *start_concentration;
  tufa_field *trend; /* of c by transport, per second */
  double *new_phi_c, *new_release, *end_concentration;
  double last_dt;
  tufa_ode *ode;
} calcite;

#define OPTION(member) TUFA_MEMBER(calcite, member)

static const tufa_option options[] = {
    {OPTION(rate), TUFA_INPUT, "mol/m²/s", "rate of dissolution R; negative for precipitation",
     .flags = TUFA_ON_DEMAND | TUFA_UNNAMED | TUFA_STEP_MEAN},
    {OPTION(surface_area), TUFA_INPUT, "1/m", "reactive surface per volume of rock", NULL,
     "[0, inf)", TUFA_ON_DEMAND},
    {OPTION(concentration), TUFA_INPUT, "mol/m³", "the solute"},
    {OPTION(porosity), TUFA_INPUT, "1", "porosity", NULL, "(0, 1]", TUFA_ON_DEMAND},
    {OPTION(integrator), TUFA_CHOICE, NULL, "time integration", "cvode", .choices = integrators},
    {OPTION(tolerance), TUFA_NUMBER, "1", "relative tolerance of CVODE", "1e-5", "(0, 0.1]"},
    {OPTION(solute_yield), TUFA_NUMBER, "1", "moles gained by the water for each that dissolves",
     "1", "[0, inf)"},
    {OPTION(mineral_density), TUFA_NUMBER, "kg/m³", "density ρ_s", "2500", "(0, inf)"},
    {OPTION(moles_per_mass), TUFA_NUMBER, "mol/kg", "ω", "10", "(0, inf)"},
    {OPTION(least_porosity), TUFA_NUMBER, "1", "precipitation stops here", "0.001", "(0, 1)"},
    {OPTION(greatest_porosity), TUFA_NUMBER, "1", "dissolution stops here", "0.999", "(0, 1)"},
    {OPTION(chemical_porosity), TUFA_OUTPUT, "1", "porosity gained since time 0",
     .flags = TUFA_EVOLVING},
    {OPTION(solute_release), TUFA_OUTPUT, "mol/m³", "solute given to the water since time 0",
     .flags = TUFA_HIDDEN, .history = 2},
    {0}};

/* Some cells, at the start of the step. The unknown is the change of ξ since then. */
typedef struct batch {
  calcite *chemistry;
  int count, cells[TUFA_BATCH];
  const double *phi_c, *capacity, *c;
  double expected[TUFA_BATCH];                /* c from which the reaction starts */
  double least[TUFA_BATCH], most[TUFA_BATCH]; /* that keep the porosity within its limits */
} batch;

static double moles_per_volume(const calcite *k) { return k->mineral_density * k->moles_per_mass; }

static double within_limits(const batch *b, int i, double xi) {
  return tufa_lesser(tufa_greater(xi, b->least[i]), b->most[i]);
}

/* A law at the concentrations c, once ξ has changed by `xi`. */
static tufa_status evaluate(const batch *b, tufa_field *law, const double *c, const double *xi,
                            double *values) {
  const calcite *k = b->chemistry;
  const double volume_per_mole = 1 / moles_per_volume(k);
  double phi_c[TUFA_BATCH];
  for (int i = 0; i < b->count; i++)
    phi_c[i] = b->phi_c[i] + within_limits(b, i, xi[i]) * volume_per_mole;
  const tufa_trial trials[] = {{k->concentration, c}, {k->chemical_porosity, phi_c}};
  return tufa_evaluate(law, &(tufa_points){b->count, b->cells, NULL, 2, trials}, values);
}

static const double no_change[TUFA_BATCH];

static tufa_status find_limits(batch *b) {
  const calcite *k = b->chemistry;
  double phi[TUFA_BATCH];
  TUFA_TRY(evaluate(b, k->porosity, b->c, no_change, phi));
  for (int i = 0; i < b->count; i++) {
    b->least[i] = tufa_lesser(k->least_porosity - phi[i], 0) * moles_per_volume(k);
    b->most[i] = tufa_greater(k->greatest_porosity - phi[i], 0) * moles_per_volume(k);
  }
  return TUFA_OK;
}

static tufa_status integrate_explicitly(const batch *b, const tufa_step *step, double *xi) {
  static const double reach[] = {0, 0.5, 0.5, 1}, weight[] = {1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0};
  const calcite *k = b->chemistry;
  const double *c_before = tufa_level(k->start_concentration, 1) + b->cells[0];
  const double ahead = step->past_count ? step->dt / step->past_dt[0] : 0;
  double c[TUFA_BATCH], R[TUFA_BATCH], area[TUFA_BATCH] = {0}, trial[TUFA_BATCH];
  for (int i = 0; i < b->count; i++)
    c[i] = b->c[i] + ahead * (b->c[i] - c_before[i]);
  TUFA_TRY(evaluate(b, k->rate, c, no_change, R));
  for (int stage = 0; stage < 4; stage++) {
    for (int i = 0; i < b->count; i++)
      trial[i] = reach[stage] * step->dt * R[i] * area[i];
    TUFA_TRY(evaluate(b, k->surface_area, c, trial, area));
    for (int i = 0; i < b->count; i++)
      xi[i] += weight[stage] * step->dt * R[i] * area[i];
  }
  return TUFA_OK;
}

static tufa_status reaction_rates(void *context, int count, const int *which, double t,
                                  const double *xi, double *rates) {
  const batch *b = context;
  const calcite *k = b->chemistry;
  const double volume_per_mole = 1 / moles_per_volume(k);
  int cells[TUFA_BATCH];
  double c[TUFA_BATCH], phi_c[TUFA_BATCH], area[TUFA_BATCH];
  for (int i = 0; i < count; i++) {
    const int at = which[i];
    cells[i] = b->cells[at];
    phi_c[i] = b->phi_c[at] + within_limits(b, at, xi[i]) * volume_per_mole;
    /* The guess may run ahead of the reaction, but the laws need not cope with what it takes. */
    c[i] = tufa_greater(b->expected[at] + k->solute_yield * xi[i] / b->capacity[at],
                        tufa_lesser(b->c[at], 0));
  }
  const tufa_trial trials[] = {{k->concentration, c}, {k->chemical_porosity, phi_c}};
  const tufa_points points = {count, cells, NULL, 2, trials};
  TUFA_TRY(tufa_evaluate(k->rate, &points, rates));
  TUFA_TRY(tufa_evaluate(k->surface_area, &points, area));
  for (int i = 0; i < count; i++)
    rates[i] *= area[i];
  return TUFA_OK;
}

/* The last step's weight in the trend. With all of it, the trend feeds flows that swing between
 * steps; with little, the water overshoots its equilibrium while the trend catches up. */
static const double SMOOTHING = 0.5;

/* The step over the time in which the reaction answers a change from c to `other`. */
static tufa_status count_relaxations(const batch *b, double dt, const double *other, double *z) {
  const calcite *k = b->chemistry;
  double R[TUFA_BATCH], R_other[TUFA_BATCH], area[TUFA_BATCH];
  TUFA_TRY(evaluate(b, k->rate, b->c, no_change, R));
  TUFA_TRY(evaluate(b, k->rate, other, no_change, R_other));
  TUFA_TRY(evaluate(b, k->surface_area, b->c, no_change, area));
  for (int i = 0; i < b->count; i++) {
    const double slope = other[i] != b->c[i] ? fabs((R_other[i] - R[i]) / (other[i] - b->c[i])) : 0;
    z[i] = dt * slope * area[i] * k->solute_yield / b->capacity[i];
  }
  return TUFA_OK;
}

/* How much of a step's transport to put before the reaction. With the fitted share, a linear rate
 * dissolves just what it would while the transport acted steadily. A step of several reaction times
 * takes it all, since any that came after could carry the water past its equilibrium. */
static double share_before(double z) {
  const double fitted = tufa_fitted_share(z);
  const double stiffness = fmin(fmax((z - 1) / 2, 0), 1);
  return fitted + stiffness * (1 - fitted);
}

static tufa_status expect_transport(batch *b, const tufa_step *step) {
  const calcite *k = b->chemistry;
  const int first = b->cells[0];
  const double *c_before = tufa_level(k->start_concentration, 1) + first;
  const double *released = tufa_level(k->solute_release, 1) + first;
  const double *released_before = tufa_level(k->solute_release, 2) + first;
  const double *old_trend = tufa_level(k->trend, 1) + first;
  double *trend = tufa_write(k->trend) + first;
  const bool has_trend = k->uptake && step->past_count && step->share == 1;
  double carried[TUFA_BATCH] = {0}, z[TUFA_BATCH] = {0};
  for (int i = 0; i < b->count; i++) {
    const double moved =
        b->c[i] - c_before[i] - (released[i] - released_before[i]) / b->capacity[i];
    trend[i] = has_trend ? old_trend[i] + SMOOTHING * (moved / step->past_dt[0] - old_trend[i]) : 0;
    carried[i] = tufa_greater(b->c[i] + step->dt * trend[i], tufa_lesser(b->c[i], 0));
  }
  /* A script that limits its own steps keeps the plain split, which its stored runs were made with,
   * and gets a warning where that matters. The rate's slope is a secant over the whole change,
   * since the tangent of a law with jumps would flicker. */
  const bool is_fitted = has_trend && step->is_controlled;
  if (is_fitted)
    TUFA_TRY(count_relaxations(b, step->dt, carried, z));
  for (int i = 0; i < b->count; i++)
    b->expected[i] = b->c[i] + step->dt * trend[i] * (is_fitted ? share_before(z[i]) : 1);
  return TUFA_OK;
}

/* The tolerance is on the concentration, or on a thousandth of the rock if that is stricter. */
static tufa_status integrate_stiffly(batch *b, const tufa_step *step, double typical_c,
                                     double *xi) {
  const calcite *k = b->chemistry;
  const double rock = 1e-3 * moles_per_volume(k);
  double absolute[TUFA_BATCH];
  for (int i = 0; i < b->count; i++) {
    const double water = b->capacity[i] * typical_c / k->solute_yield;
    absolute[i] = k->tolerance * (water > 0 && water < rock ? water : typical_c > 0 ? rock : 1e-9);
  }
  TUFA_TRY(expect_transport(b, step));
  const tufa_ode_problem problem = {b->count,     reaction_rates, b,   step->dt,
                                    k->tolerance, absolute,       true};
  return tufa_ode_integrate(k->ode, &problem, xi);
}

static void record(const batch *b, const double *xi) {
  calcite *k = b->chemistry;
  const double *released = tufa_level(k->solute_release, 1);
  for (int i = 0; i < b->count; i++) {
    const int cell = b->cells[i];
    const double dissolved = within_limits(b, i, xi[i]);
    if (dissolved != xi[i])
      tufa_warn(k->instance,
                "the reaction stops where the porosity reaches %g or %g, first in %s; let "
                "surface_area fall to 0 before that, or change least_porosity or greatest_porosity",
                k->least_porosity, k->greatest_porosity,
                tufa_name_cell(tufa_mesh_of(k->instance), cell).text);
    k->new_phi_c[cell] = b->phi_c[i] + dissolved / moles_per_volume(k);
    k->new_release[cell] = released[cell] + k->solute_yield * dissolved;
  }
}

static const double *capacity_of(const calcite *k) {
  return tufa_cells(k->capacity ? k->capacity : k->own_capacity);
}

/* Adds what had been released at that level but is not yet taken up. Returns the largest. */
static double find_concentration(calcite *k, int level, double *c) {
  const tufa_mesh *mesh = tufa_mesh_of(k->instance);
  const double *given = tufa_cells(k->concentration);
  const double *released = tufa_level(k->solute_release, level);
  const double *taken = tufa_cells(k->uptake), *capacity = capacity_of(k);
  double largest = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    c[cell] = given[cell] + (released[cell] - (taken ? taken[cell] : 0)) / capacity[cell];
    largest = tufa_greater(largest, fabs(c[cell]));
  }
  return tufa_max(mesh, largest);
}

static batch batch_from(calcite *k, int first, int end, int level, const double *c) {
  batch b = {.chemistry = k,
             .phi_c = tufa_level(k->chemical_porosity, level) + first,
             .capacity = capacity_of(k) + first,
             .c = c + first};
  for (; b.count < TUFA_BATCH && first + b.count < end; b.count++)
    b.cells[b.count] = first + b.count;
  return b;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  calcite *k = state;
  const int cell_count = tufa_mesh_of(self)->cell_count;
  double *c = tufa_write(k->start_concentration);
  const double typical_c = find_concentration(k, 1, c);
  k->last_dt = step->dt;
  for (int first = 0; first < cell_count; first += TUFA_BATCH) {
    batch b = batch_from(k, first, cell_count, 1, c);
    double xi[TUFA_BATCH] = {0};
    TUFA_TRY(find_limits(&b));
    TUFA_TRY(k->integrator == CVODE ? integrate_stiffly(&b, step, typical_c, xi)
                                    : integrate_explicitly(&b, step, xi));
    record(&b, xi);
  }
  /* Only now, so that the laws that read these are not recomputed after every batch. */
  memcpy(tufa_write(k->chemical_porosity), k->new_phi_c, cell_count * sizeof(double));
  memcpy(tufa_write(k->solute_release), k->new_release, cell_count * sizeof(double));
  return TUFA_OK;
}

/* What dissolved should lie between what the rates at the step's start and end would give. Adds the
 * volume integral of the error in c that the excess amounts to, once the reaction has answered it.
 */
static tufa_status add_split_error(const batch *b, double typical_c, double *error) {
  const calcite *k = b->chemistry;
  const int first = b->cells[0];
  const double *volumes = tufa_mesh_of(k->instance)->volumes + first;
  const double *phi_c_before = tufa_level(k->chemical_porosity, 1) + first;
  const double *c_start = tufa_level(k->start_concentration, 0) + first;
  double R_start[TUFA_BATCH], R_end[TUFA_BATCH], area[TUFA_BATCH], z[TUFA_BATCH];
  TUFA_TRY(evaluate(b, k->rate, c_start, no_change, R_start));
  TUFA_TRY(evaluate(b, k->rate, b->c, no_change, R_end));
  TUFA_TRY(evaluate(b, k->surface_area, b->c, no_change, area));
  double c_nudged[TUFA_BATCH] = {0};
  for (int i = 0; i < b->count; i++)
    c_nudged[i] = b->c[i] + 1e-3 * typical_c;
  TUFA_TRY(count_relaxations(b, k->last_dt, c_nudged, z));
  for (int i = 0; i < b->count; i++) {
    const double xi = (b->phi_c[i] - phi_c_before[i]) * moles_per_volume(k);
    const double per_rate = k->last_dt * area[i], c_per_xi = k->solute_yield / b->capacity[i];
    const double under = per_rate * fmin(R_start[i], R_end[i]) - xi;
    const double over = xi - per_rate * fmax(R_start[i], R_end[i]);
    if (area[i] > 0)
      *error += volumes[i] * c_per_xi * fmax(fmax(under, over), 0) / (1 + z[i]);
  }
  return TUFA_OK;
}

/* Reaction and transport take turns. Water that crosses many cells in a step, and reacts as fast,
 * settles on a steady state that is wrong, in which no error in time can be seen. */
static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  calcite *k = state;
  const tufa_mesh *mesh = tufa_mesh_of(self);
  if (step->dt == 0 || !k->uptake || k->integrator != CVODE)
    return TUFA_OK;
  TUFA_TRY(tufa_field_update(k->concentration));
  TUFA_TRY(tufa_field_update(k->uptake));
  const double typical_c = find_concentration(k, 0, k->end_concentration);
  double error = 0, volume = 0;
  for (int first = 0; typical_c > 0 && first < mesh->owned_cell_count; first += TUFA_BATCH) {
    const batch b = batch_from(k, first, mesh->owned_cell_count, 0, k->end_concentration);
    TUFA_TRY(add_split_error(&b, typical_c, &error));
  }
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    volume += mesh->volumes[cell];
  const double mean_error = tufa_sum(mesh, error) / tufa_sum(mesh, volume);
  if (mean_error > WORST_SPLIT_ERROR * typical_c)
    tufa_warn(self,
              "a step of %.3g s is too long for the reaction and the transport to take turns: the "
              "concentration is off by %.2g%% or more on average; shorten the steps",
              k->last_dt, 100 * mean_error / typical_c);
  return TUFA_OK;
}

static tufa_status declare(tufa_instance *self, void *state) {
  calcite *k = state;
  if (k->least_porosity >= k->greatest_porosity)
    return TUFA_ERROR(TUFA_INVALID, "least_porosity must be under greatest_porosity");
  k->instance = self;
  tufa_field_set_noise(k->chemical_porosity, NEGLIGIBLE_POROSITY);
  k->own_capacity = tufa_create_state(self, "capacity", TUFA_P0, 1, 1);
  k->start_concentration = tufa_create_state(self, "start_concentration", TUFA_P0, 1, 1);
  k->trend = tufa_create_state(self, "trend", TUFA_P0, 1, 1);
  k->new_phi_c = TUFA_NEW(self, double, tufa_mesh_of(self)->cell_count);
  k->new_release = TUFA_NEW(self, double, tufa_mesh_of(self)->cell_count);
  k->end_concentration = TUFA_NEW(self, double, tufa_mesh_of(self)->cell_count);
  return k->integrator == CVODE ? tufa_create_ode(self, 1, &k->ode) : TUFA_OK;
}

/* With no transport, each cell is a closed batch. */
static tufa_status prepare(tufa_instance *self, void *state) {
  calcite *k = state;
  k->uptake = tufa_find_uptake(self, k->solute_release);
  k->capacity = tufa_find_capacity(self, k->concentration);
  if (k->capacity && !k->uptake && k->solute_yield > 0)
    return TUFA_ERROR(TUFA_INVALID,
                      "nothing takes up what the reaction releases; give the solute "
                      "'%s' the option solute_release = \"%s\"",
                      tufa_field_name(k->concentration), tufa_field_name(k->solute_release));
  memcpy(tufa_write(k->own_capacity), tufa_cells(k->porosity),
         tufa_mesh_of(self)->cell_count * sizeof(double));
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "calcite-chemistry", .summary = "Dissolution and precipitation of calcite",
            .state_size = sizeof(calcite), .options = options, .declare = declare,
            .prepare = prepare, .advance = advance, .conclude = conclude,
            .supports_axisymmetry = true);
