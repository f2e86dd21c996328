/* The least and the greatest value that a scalar's data allow. They only ever widen. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "field/field.h"
#include "toolkit/conditions.h"
#include "toolkit/limiter.h"

static void share_bounds(const tufa_mesh *mesh, double *bounds) {
  bounds[0] = tufa_min(mesh, bounds[0]);
  bounds[1] = tufa_max(mesh, bounds[1]);
}

void bounds_start(tufa_scalar *s, const double *initial) {
  double *bounds = tufa_write(s->bounds);
  eg_range(s->equation->mesh, initial, bounds);
  if (!s->conditions)
    return;
  for (int end = 0; end < 2 && s->equation->mesh->cell_count > 0; end++)
    widen(bounds, s->conditions->initial_range[end]);
  share_bounds(s->equation->mesh, bounds);
}

/* A rate of gain − loss · c drives c toward the value at which it stops. */
static void widen_by_rate(double *bounds, double gain, double loss) {
  if (loss > 0)
    widen(bounds, gain / loss);
  else if (gain != 0)
    widen(bounds, gain * INFINITY);
}

static void widen_by_cells(const tufa_scalar *s, const tufa_scalar_data *data, double *bounds) {
  const tufa_equation *e = s->equation;
  const double *old = tufa_level(s->values, 1), *theta = tufa_level(e->capacity, 1);
  const double *injection = tufa_level(e->injection, 0);
  for (int cell = 0; cell < e->mesh->owned_cell_count; cell++) {
    if (s->values->reacted)
      widen(bounds, tufa_level(s->values->reacted, 1)[cell]);
    else if (data->gain && data->gain[cell] != 0)
      widen(bounds, eg_cell_mean(e->mesh, old, cell) + data->gain[cell] / theta[cell]);
    if (data->injected && injection[cell] > 0)
      widen(bounds, data->injected[cell]);
    if (data->source)
      widen_by_rate(bounds, data->source[cell], s->own.loss ? s->own.loss[cell] : 0);
    if (e->decay[cell] > 0)
      widen(bounds, 0);
  }
}

static void widen_by_boundaries(const tufa_scalar *s, const tufa_scalar_data *data,
                                double *bounds) {
  const tufa_equation *e = s->equation;
  const int dim = e->mesh->dim;
  for (int point = 0; point < dim * e->mesh->boundary_face_count; point++) {
    if (e->entry_load[point * (dim + 2) + dim + 1] > 0)
      widen(bounds, data->boundary[point]);
    if (s->own.entry)
      widen_by_rate(bounds, s->own.entry[point], s->own.transfer[point]);
  }
  for (int k = 0; s->conditions && k < s->conditions->spec.boundary.count; k++) {
    const tufa_flux_boundary *all = s->conditions->boundaries;
    for (int end = 0; end < 2 && all[k].fixed && all[k].entry.faces->count; end++)
      widen(bounds, s->conditions->boundary_ranges[k][end]);
  }
}

void bounds_update(tufa_scalar *s, const tufa_scalar_data *data) {
  double *bounds = memcpy(tufa_write(s->bounds), tufa_level(s->bounds, 1), 2 * sizeof(double));
  if (bounds[0] > bounds[1])
    bounds_start(s, tufa_level(s->values, 1));
  widen_by_cells(s, data, bounds);
  widen_by_boundaries(s, data, bounds);
  share_bounds(s->equation->mesh, bounds);
}

/* The capacity that each cell would have if it kept all the water that the flows leave in it. */
static void find_balanced_capacity(const tufa_equation *e, double *capacity) {
  const tufa_mesh *mesh = e->mesh;
  const double *flux = tufa_level(e->flux, 0), *old = tufa_level(e->capacity, 1);
  const double *injection = tufa_level(e->injection, 0), *production = tufa_level(e->production, 0);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    capacity[cell] = old[cell] + e->step.dt * (injection[cell] - production[cell]);
  for (int face = 0; face < mesh->face_count; face++) {
    const int *cells = mesh->face_cells + 2 * face;
    double through = 0;
    for (int k = 0; k < mesh->dim; k++)
      through += e->step.dt * flux[mesh->dim * face + k];
    capacity[cells[0]] -= through / mesh->volumes[cells[0]];
    if (cells[1] >= 0)
      capacity[cells[1]] += through / mesh->volumes[cells[1]];
  }
}

/* A uniform value would be multiplied by the balanced capacity over the real one. */
void bounds_allow_for_imbalance(tufa_scalar *s, double *balanced) {
  const tufa_equation *e = s->equation;
  const double *theta = tufa_level(e->capacity, 0), *means = e->limiter->monotone_means;
  find_balanced_capacity(e, balanced);
  double *bounds = tufa_write(s->bounds);
  for (int cell = 0; cell < e->mesh->owned_cell_count; cell++) {
    const double factor = balanced[cell] / theta[cell];
    if (fabs(factor - 1) < 1e-9)
      continue;
    widen(bounds, means[cell]);
    widen(bounds,
          eg_cell_mean(e->mesh, tufa_level(s->values, 1), cell) * fmin(fmax(factor, 0.5), 2));
  }
  share_bounds(e->mesh, bounds);
}

/* The limiter leaves the slopes alone, since they carry the accuracy. */
void bounds_hold_probe(void *context, int cell, const double *lambda, double *value) {
  const tufa_scalar *s = context;
  const double *bounds = tufa_level(s->bounds, 0);
  if (bounds[0] <= bounds[1])
    *value = tufa_lesser(tufa_greater(*value, bounds[0]), bounds[1]);
}
