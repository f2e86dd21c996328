/* The fluid that each cell holds, and the balance that the flux must meet. */
#include <math.h>
#include <string.h>

#include "flow.h"

tufa_status storage_update(flow *f) {
  tufa_field *const needed[] = {f->initial_porosity, f->fluid_compressibility,
                                f->biot_coefficient, f->drained_compressibility,
                                f->dilation,         f->chemical_porosity};
  for (size_t i = 0; i < sizeof needed / sizeof(tufa_field *); i++)
    TUFA_TRY(tufa_field_update(needed[i]));
  const double *phi0 = tufa_cells(f->initial_porosity), *c_f = tufa_cells(f->fluid_compressibility);
  const double *alpha = tufa_cells(f->biot_coefficient), *dilation = tufa_cells(f->dilation);
  const double *per_K = tufa_cells(f->drained_compressibility);
  const double *phi_c = tufa_cells(f->chemical_porosity);
  const double *p = tufa_level(f->pressure, 0), *p0 = tufa_level(f->initial_pressure, 0);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    const double a = alpha ? alpha[cell] : 0, skeleton = per_K ? per_K[cell] : 0;
    const double per_M = phi0[cell] * c_f[cell] + (a - phi0[cell]) * (1 - a) * skeleton;
    if (per_M < 0)
      return TUFA_ERROR(TUFA_INVALID,
                        "biot_coefficient %g is under the porosity %g in %s, which "
                        "makes the storage negative",
                        a, phi0[cell], tufa_name_cell(f->mesh, cell).text);
    f->content[cell] = phi0[cell] + per_M * (p[cell] - p0[cell]) +
                       (dilation ? a * dilation[cell] : 0) + (phi_c ? phi_c[cell] : 0);
    f->storativity[cell] = per_M + (dilation ? a * a * skeleton : 0);
  }
  return TUFA_OK;
}

tufa_status storage_set_balances(flow *f, const double *old_content, double per_dt) {
  TUFA_TRY(storage_update(f));
  const double *source = tufa_cells(f->fluid_source);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    const double volume = f->mesh->volumes[cell];
    f->capacity[cell] = volume * f->storativity[cell] * per_dt;
    f->supply[cell] =
        volume * ((source ? source[cell] : 0) - (f->content[cell] - old_content[cell]) * per_dt);
  }
  return wells_add_to_balances(f);
}

void storage_record_sources(flow *f) {
  if (!f->fluid_source && !f->wells.count)
    return;
  const double *source = tufa_cells(f->fluid_source);
  double *injection = tufa_write(f->fluid_injection), *production = tufa_write(f->fluid_production);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    injection[cell] = source ? tufa_greater(source[cell], 0) : 0;
    production[cell] = source ? tufa_greater(-source[cell], 0) : 0;
  }
  wells_record(f);
}

void storage_advance(flow *f, double dt) {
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
  const double *old = tufa_level(f->fluid_content, 1);
  double *theta = tufa_write(f->fluid_content);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    theta[cell] =
        old[cell] + dt * (injection[cell] - production[cell] - outflow[cell] / mesh->volumes[cell]);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    turnover.inflow += dt * mesh->volumes[cell] * injection[cell];
    turnover.outflow += dt * mesh->volumes[cell] * production[cell];
  }
  tufa_balance_record(f->balance, &turnover);
}

tufa_status storage_conclude(flow *f, const tufa_step *step) {
  TUFA_TRY(storage_update(f));
  const double *balanced = tufa_level(f->fluid_content, 0);
  double *residual = tufa_write(f->mass_residual), largest = 0;
  for (int cell = 0; step->dt > 0 && cell < f->mesh->cell_count; cell++)
    residual[cell] = (f->content[cell] - balanced[cell]) / step->dt;
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++)
    largest = tufa_greater(largest, fabs(residual[cell]));
  *tufa_write(f->residual_report) = tufa_max(f->mesh, largest);
  tufa_balance_close(f->balance, step, f->content);
  return TUFA_OK;
}
