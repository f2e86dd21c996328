/* The fluid that each cell holds, and the balance that the flux must meet. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "wells.h"

/* What the water gains of the pores as it and the grains expand. Rock that cannot deform has them
 * expand with its grains. A porosity that stores has the grains' part in its own law. */
static double expansion_in(const flow *f, int cell) {
  if (!f->fluid_dilation)
    return 0;
  const double phi0 = tufa_cells(f->initial_porosity)[cell];
  const double alpha = f->dilation ? tufa_cells(f->biot_coefficient)[cell] : 0;
  const double of_grains =
      f->free_dilation && !f->porosity_stores ? tufa_cells(f->free_dilation)[cell] : 0;
  return phi0 * tufa_cells(f->fluid_dilation)[cell] + (alpha - phi0) * of_grains;
}

/* θ = φ + φ_0 c_f (p − p_0) − φ_0 ε_w. With a solid, the fixed-stress term still steadies the
 * sweeps. */
static tufa_status store_in_porosity(flow *f) {
  TUFA_TRY(tufa_field_update(f->porosity));
  const double *phi0 = tufa_cells(f->initial_porosity), *c_f = tufa_cells(f->fluid_compressibility);
  const double *phi = tufa_cells(f->porosity);
  const double *p = tufa_level(f->pressure, 0), *p0 = tufa_level(f->initial_pressure, 0);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    const double of_fluid = phi0[cell] * c_f[cell];
    f->gained[cell] =
        of_fluid * (p[cell] - p0[cell]) + (phi[cell] - phi0[cell]) - expansion_in(f, cell);
    f->content[cell] = phi0[cell] + f->gained[cell];
    f->storativity[cell] = of_fluid + fixed_stress_term(f, cell);
  }
  return TUFA_OK;
}

tufa_status storage_update(flow *f) {
  tufa_field *const needed[] = {f->initial_porosity, f->fluid_compressibility,
                                f->biot_coefficient, f->drained_compressibility,
                                f->dilation,         f->chemical_porosity,
                                f->fluid_dilation,   f->free_dilation};
  for (size_t i = 0; i < sizeof needed / sizeof(tufa_field *); i++)
    TUFA_TRY(tufa_field_update(needed[i]));
  const double *phi0 = tufa_cells(f->initial_porosity), *c_f = tufa_cells(f->fluid_compressibility);
  const double *alpha = tufa_cells(f->biot_coefficient), *dilation = tufa_cells(f->dilation);
  const double *per_K = tufa_cells(f->drained_compressibility);
  const double *phi_c = tufa_cells(f->chemical_porosity);
  const double *p = tufa_level(f->pressure, 0), *p0 = tufa_level(f->initial_pressure, 0);
  if (f->porosity_stores)
    return store_in_porosity(f);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    const double a = alpha ? alpha[cell] : 0, skeleton = per_K ? per_K[cell] : 0;
    const double per_M = phi0[cell] * c_f[cell] + (a - phi0[cell]) * (1 - a) * skeleton;
    if (per_M < 0)
      return TUFA_ERROR(TUFA_INVALID,
                        "biot_coefficient %g is under the porosity %g in %s, which "
                        "makes the storage negative",
                        a, phi0[cell], tufa_name_cell(f->mesh, cell).text);
    const double of_pores = (dilation ? a * dilation[cell] : 0) + (phi_c ? phi_c[cell] : 0);
    replace(&f->gained[cell], per_M * (p[cell] - p0[cell]) + of_pores - expansion_in(f, cell));
    f->content[cell] = phi0[cell] + f->gained[cell];
    replace(&f->storativity[cell], per_M + fixed_stress_term(f, cell));
  }
  return TUFA_OK;
}

/* Adds the pore space that laws of the pressure open, per unit of it. */
static tufa_status add_slopes_of_pores(const flow *f, double *slopes) {
  if (f->porosity_stores)
    return add_pressure_slopes(f, f->porosity, NULL, slopes);
  TUFA_TRY(add_pressure_slopes(f, f->dilation, tufa_cells(f->biot_coefficient), slopes));
  return add_pressure_slopes(f, f->chemical_porosity, NULL, slopes);
}

/* By how much the content by definition exceeds the balanced one, at a level of that. */
static double excess_over(const flow *f, const double *phi0, const double *balanced,
                          const double *books, int cell) {
  const double rounded_off = books[BOOK_COUNT * cell + ROUNDED_OFF];
  return (phi0[cell] - balanced[cell]) + f->gained[cell] - rounded_off;
}

/* After a well or a drain has switched, a solve starts from a pressure that the solid has not seen.
 */
static double expected_of_solid(const flow *f, int cell) {
  if (!f->dilation)
    return 0;
  return fixed_stress_term(f, cell) * (tufa_level(f->pressure, 0)[cell] - f->solid_pressure[cell]);
}

tufa_status storage_set_balances(flow *f, const tufa_step *step) {
  TUFA_TRY(storage_update(f));
  TUFA_TRY(add_slopes_of_pores(f, f->storativity));
  if (f->fluid_source)
    TUFA_TRY(linear_law_update(f, f->fluid_source, &f->cells, -1, &f->source));
  const double *source = f->source.values, *phi0 = tufa_cells(f->initial_porosity);
  const double *old = tufa_level(f->fluid_content, 1), *books = tufa_level(f->books, 1);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    double to_fill = 0;
    if (step) {
      const double deferred = (1 - step->make_up) * books[BOOK_COUNT * cell + REMAINDER];
      to_fill = excess_over(f, phi0, old, books, cell) + expected_of_solid(f, cell) - deferred;
    }
    const double volume = f->mesh->volumes[cell];
    f->capacity[cell] = stored_capacity(f, cell);
    f->capacity[cell] -= source ? volume * f->source.slopes[cell] : 0;
    f->supply[cell] = volume * ((source ? source[cell] : 0) - to_fill * f->per_dt);
  }
  return wells_add_to_balances(f);
}

/* A cell that stores nothing must drain what a reaction at rest gives it by rounding. */
double storage_pressure_noise(const flow *f, double drainage) {
  const double of_dilation = tufa_field_noise(f->dilation);
  const double *phi0 = tufa_cells(f->initial_porosity);
  double noise = 0;
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    const bool has_rounded_pores = f->chemical_porosity || f->porosity_stores;
    const double of_reaction = has_rounded_pores ? DBL_EPSILON * phi0[cell] : 0;
    const double of_content = of_dilation + of_reaction + 1e-12 * fabs(expansion_in(f, cell)) +
                              16 * DBL_EPSILON * fabs(f->gained[cell]);
    const double drained = f->per_dt > 0 ? drainage / (f->per_dt * f->mesh->volumes[cell]) : 0;
    const double per_pressure = f->storativity[cell] > 0 ? f->storativity[cell] : drained;
    if (per_pressure > 0 && of_content > noise * per_pressure)
      noise = of_content / per_pressure;
  }
  return tufa_max(f->mesh, noise);
}

void storage_record_sources(flow *f, const tufa_step *step) {
  if (!f->fluid_source && !f->wells.count)
    return;
  const double *p = tufa_level(f->pressure, 0);
  double *injection = tufa_write(f->fluid_injection), *production = tufa_write(f->fluid_production);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    const double source = f->fluid_source ? linear_law_at(&f->source, cell, p[cell]) : 0;
    injection[cell] = tufa_greater(source, 0);
    production[cell] = tufa_greater(-source, 0);
  }
  wells_record(f, step);
}

/* A compensated sum, since a step may add less than the content's last digit. */
static void add_to_content(flow *f, const tufa_step *step, const double *outflow) {
  const double *injection = tufa_level(f->fluid_injection, 0);
  const double *production = tufa_level(f->fluid_production, 0);
  const double *old = tufa_level(f->fluid_content, 1), *before = tufa_level(f->books, 1);
  double *theta = tufa_write(f->fluid_content), *books = tufa_write(f->books);
  for (int cell = 0; cell < f->mesh->cell_count;
       cell++, before += BOOK_COUNT, books += BOOK_COUNT) {
    const double rate = injection[cell] - production[cell] - outflow[cell] / f->mesh->volumes[cell];
    const double added = step->dt * rate + before[ROUNDED_OFF];
    theta[cell] = old[cell] + added;
    books[ROUNDED_OFF] = added - (theta[cell] - old[cell]);
    books[REMAINDER] = (1 - step->make_up) * before[REMAINDER];
  }
}

void storage_advance(flow *f, const tufa_step *step) {
  const double dt = step->dt;
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim;
  const double *injection = tufa_level(f->fluid_injection, 0), *q = tufa_level(f->flux, 0);
  const double *production = tufa_level(f->fluid_production, 0);
  double *outflow = memset(f->supply, 0, mesh->cell_count * sizeof(double));
  tufa_turnover turnover = {0};
  for (int face = 0; face < mesh->face_count; face++) {
    const int *cells = mesh->face_cells + 2 * face;
    double through = 0;
    for (int m = 0; m < dim; m++)
      through += q[dim * face + m];
    outflow[cells[0]] += through;
    if (cells[1] >= 0)
      outflow[cells[1]] -= through;
    else if (cells[0] < mesh->owned_cell_count)
      tufa_turnover_add(&turnover, dt * through);
  }
  add_to_content(f, step, outflow);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    turnover.inflow += dt * mesh->volumes[cell] * injection[cell];
    turnover.outflow += dt * mesh->volumes[cell] * production[cell];
  }
  tufa_balance_record(f->balance, &turnover);
}

/* Linear storage knows neither limit. A little over 1 is water compressed in an open channel. */
static void check_content(const flow *f, double time) {
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    if (f->content[cell] <= 0)
      tufa_warn(f->instance,
                "more water has been taken than there was: the fluid content is %.3g in %s at "
                "t = %.6g s, at a pressure of %.3g Pa; lower the rates, or open a boundary",
                f->content[cell], tufa_name_cell(f->mesh, cell).text, time,
                tufa_level(f->pressure, 0)[cell]);
    if (f->content[cell] > 1.1)
      tufa_warn(f->instance,
                "the rock holds more than its volume of water: the fluid content is %.3g in %s at "
                "t = %.6g s, at a pressure of %.3g Pa; lower the rates, or open a boundary",
                f->content[cell], tufa_name_cell(f->mesh, cell).text, time,
                tufa_level(f->pressure, 0)[cell]);
  }
}

/* The script may have counted the rock's storage elsewhere, so this can only be a warning. */
static tufa_status check_porosity_law(const flow *f) {
  if (!f->porosity || f->porosity_stores || !tufa_field_reads(f->porosity, f->pressure))
    return TUFA_OK;
  TUFA_SCRATCH(scratch);
  double *of_law = TUFA_POOL_NEW(&scratch, double, f->cells.count);
  double *own = TUFA_POOL_NEW(&scratch, double, f->cells.count);
  TUFA_TRY(add_pressure_slopes(f, f->porosity, NULL, of_law));
  TUFA_TRY(add_slopes_of_pores(f, own));
  const double *alpha = tufa_cells(f->biot_coefficient), *phi0 = tufa_cells(f->initial_porosity);
  const double *per_K = tufa_cells(f->drained_compressibility);
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    const double stored = f->storativity[cell] + own[cell];
    own[cell] += per_K ? (alpha[cell] - phi0[cell]) * (1 - alpha[cell]) * per_K[cell] : 0;
    if (of_law[cell] - own[cell] > 0.01 * stored)
      tufa_warn(f->instance,
                "the porosity rises by %.3g per Pa in %s, but the flow stores only %.3g in the "
                "pores; give it porosity_stores = true or, if the law is not meant to store "
                "fluid, porosity = \"initial_porosity\"",
                of_law[cell], tufa_name_cell(f->mesh, cell).text, own[cell]);
  }
  return TUFA_OK;
}

tufa_status storage_conclude(flow *f, const tufa_step *step) {
  TUFA_TRY(storage_update(f));
  const bool is_power_of_two = (f->conclusions & (f->conclusions + 1)) == 0;
  f->conclusions++;
  if (is_power_of_two)
    TUFA_TRY(check_porosity_law(f));
  check_content(f, step->time);
  const double *balanced = tufa_level(f->fluid_content, 0), *phi0 = tufa_cells(f->initial_porosity);
  double *residual = tufa_write(f->mass_residual), *books = tufa_write(f->books), largest = 0;
  for (int cell = 0; step->dt > 0 && cell < f->mesh->cell_count; cell++) {
    double *remainder = &books[BOOK_COUNT * cell + REMAINDER];
    const double excess = excess_over(f, phi0, balanced, books, cell);
    residual[cell] = (excess - *remainder) / step->dt;
    *remainder = excess;
  }
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++)
    largest = tufa_greater(largest, fabs(residual[cell]));
  *tufa_write(f->residual_report) = tufa_max(f->mesh, largest);
  tufa_balance_close(f->balance, step, f->content);
  return TUFA_OK;
}
