/* Without `fluid_dilation`, the grains' expansion counts as new pore space, and the water has none.
 * This estimates the pressure that the first of those leaves out. */
#include <math.h>

#include "flow.h"

static const double NOTICEABLE =
    0.05; /* of the largest change of pressure, or what drives the flow */

/* A slab of width L with the source s rises by s L²/8 over its mobility. */
static const double SLAB = 1.0 / 8;

static double miscounted_in(const flow *f, int cell) {
  const double grains =
      tufa_cells(f->biot_coefficient)[cell] - tufa_cells(f->initial_porosity)[cell];
  return fabs(grains *
              (tufa_cells(f->free_dilation)[cell] - tufa_level(f->first_free_dilation, 0)[cell]));
}

static double mobility_in(const flow *f, int cell) {
  const int dim = f->mesh->dim;
  double trace = 0;
  for (int a = 0; a < dim; a++)
    trace += tufa_cells(f->permeability)[dim * (dim * cell + a) + a];
  return trace / dim / tufa_cells(f->viscosity)[cell];
}

/* Where the water can leave, the error is the less of the undrained one and the steady one. */
static double missing_pressure(const flow *f, double time, int *worst) {
  const tufa_mesh *mesh = f->mesh;
  enum { AMOUNT, AREA, STORAGE, SUM_COUNT };
  double sums[SUM_COUNT] = {0}, peak = 0, largest = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    const double girth = mesh->girths ? tufa_girth_sum(mesh, cell) / (mesh->dim + 1) : 1;
    sums[AMOUNT] += mesh->volumes[cell] * miscounted_in(f, cell);
    sums[AREA] += mesh->volumes[cell] / girth * miscounted_in(f, cell);
    sums[STORAGE] += mesh->volumes[cell] * f->storativity[cell];
    peak = tufa_greater(peak, miscounted_in(f, cell));
  }
  tufa_sum_each(mesh, SUM_COUNT, sums);
  peak = tufa_max(mesh, peak);
  const double width = peak > 0 ? pow(sums[AREA] / peak, 1.0 / mesh->dim) : 0;
  const double trapped =
      bodies_are_sealed(f) && sums[STORAGE] > 0 ? sums[AMOUNT] / sums[STORAGE] : 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    const double escaping = mobility_in(f, cell) * time / (SLAB * width * width + 1e-100);
    const double local = miscounted_in(f, cell) / (f->storativity[cell] + escaping);
    *worst = local >= largest ? cell : *worst;
    largest = tufa_greater(largest, local);
  }
  return tufa_greater(largest, trapped);
}

void expansion_check(flow *f, const tufa_step *step) {
  if (f->fluid_dilation || !f->free_dilation || !f->dilation || f->porosity_stores)
    return;
  const tufa_mesh *mesh = f->mesh;
  for (int cell = 0; step->dt == 0 && cell < mesh->cell_count; cell++)
    tufa_write(f->first_free_dilation)[cell] = tufa_cells(f->free_dilation)[cell];
  if (step->dt == 0)
    return;
  double change = f->driving_pressure;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    change = tufa_greater(
        change, fabs(tufa_level(f->pressure, 0)[cell] - tufa_level(f->initial_pressure, 0)[cell]));
  change = tufa_max(mesh, change);
  int worst = -1;
  const double missing = missing_pressure(f, step->time, &worst);
  if (worst >= 0 && missing > NOTICEABLE * change + tufa_field_noise(f->pressure))
    tufa_warn(f->instance,
              "the grains' expansion counts as new pore space and the water has none, which puts "
              "the pressure off by some %.1g Pa in %s at t = %.6g s; define fluid_dilation, as by "
              "laws.expansion.water(), and remove any source that stands in for it",
              missing, tufa_name_cell(mesh, worst).text, step->time);
}
