/* The weight of the fluid in a well, summed along it. */
#include "wells.h"

static double rise_along(const flow *f, const well *w, int cell, double along) {
  double x[3];
  well_place(f->mesh->dim, w, along, x);
  return buoyancy_rise(f, cell, x);
}

/* The same for p̂. */
static double rise_to_tap(const flow *f, const connection *c) {
  const int dim = f->mesh->dim;
  return buoyancy_mean_rise(f, c->cell) +
         tufa_cells(f->fluid_density)[c->cell] *
             tufa_dot(dim, tufa_cells(f->gravity) + dim * c->cell, c->shift);
}

static int station_at(const well *w, double along) {
  int low = 0, high = w->station_count - 1;
  while (low < high) {
    const int middle = (low + high + 1) / 2;
    if (w->stations[middle] <= along + SAME_STATION)
      low = middle;
    else
      high = middle - 1;
  }
  return low;
}

/* Between two of the flow's regions, the gradient is the mean of those on either side. */
static double rise_over_gap(const well *w, const double *rises, const double *counts, int k) {
  double gradient = 0, sides = 0;
  for (int near = k - 1; near <= k + 1; near += 2)
    if (near > 0 && near < w->station_count && counts[near] > 0) {
      gradient += rises[near] / counts[near] / (w->stations[near] - w->stations[near - 1]);
      sides++;
    }
  return gradient / fmax(sides, 1) * (w->stations[k] - w->stations[k - 1]);
}

/* The well holds the same fluid as the cells around it. */
void well_find_heads(const flow *f, well *w) {
  if (!f->gravity)
    return;
  TUFA_SCRATCH(scratch);
  double *rises = TUFA_POOL_NEW(&scratch, double, 2 * w->station_count);
  double *counts = rises + w->station_count;
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    for (int k = station_at(w, c->enter); k < station_at(w, c->leave); k++) {
      const double rise =
          rise_along(f, w, c->cell, w->stations[k + 1]) - rise_along(f, w, c->cell, w->stations[k]);
      rises[k + 1] += owned(f, c, rise);
      counts[k + 1] += owned(f, c, 1);
    }
  tufa_sum_each(f->mesh, 2 * w->station_count, rises);
  double *heads = TUFA_POOL_NEW(&scratch, double, w->station_count);
  for (int k = 1; k < w->station_count; k++)
    heads[k] =
        heads[k - 1] + (counts[k] > 0 ? rises[k] / counts[k] : rise_over_gap(w, rises, counts, k));
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    const int k = station_at(w, c->enter);
    c->head = heads[k] - rise_along(f, w, c->cell, w->stations[k]) + rise_to_tap(f, c);
  }
}
