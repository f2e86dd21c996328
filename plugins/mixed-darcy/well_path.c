/* The cells that a well passes through, and the weight of the fluid along it. */
#include "wells.h"

static const double ON_FACE = 1e-9; /* in barycentric coordinates */

/* The part [enter, leave] of the way from `from` to `to` that lies in a cell. */
typedef struct crossing {
  int cell;
  double enter, leave;
} crossing;

static crossing cross_cell(const tufa_mesh *mesh, const well *w, int cell) {
  double first[4], last[4];
  tufa_barycentric(mesh, cell, is_segment(w) ? w->from : w->at, first);
  tufa_barycentric(mesh, cell, is_segment(w) ? w->to : w->at, last);
  crossing c = {cell, 0, 1};
  for (int i = 0; i <= mesh->dim; i++) {
    const bool starts_out = first[i] < -ON_FACE, ends_out = last[i] < -ON_FACE;
    if (starts_out)
      c.enter = fmax(c.enter, ends_out ? 1 : first[i] / (first[i] - last[i]));
    else if (ends_out)
      c.leave = fmin(c.leave, first[i] / (first[i] - last[i]));
  }
  return c;
}

static bool is_crossed(crossing c) { return c.leave - c.enter > ON_FACE; }

/* Where a well runs along a face or an edge, the cells around it share it by their volumes. */
static double share_of(const tufa_mesh *mesh, const crossing *all, int count, const crossing *own) {
  double share = 0, from = own->enter;
  while (from < own->leave - ON_FACE) {
    double to = own->leave, volume = 0;
    for (const crossing *c = all; c < all + count; c++) {
      const bool is_ahead = c->enter > from + ON_FACE;
      if (is_ahead || c->leave > from + ON_FACE)
        to = fmin(to, is_ahead ? c->enter : c->leave);
      if (!is_ahead && c->leave > from + ON_FACE)
        volume += mesh->volumes[c->cell];
    }
    share += (to - from) * mesh->volumes[own->cell] / volume;
    from = to;
  }
  return share;
}

double well_direction(int dim, const well *w, double *direction) {
  for (int a = 0; a < dim; a++)
    direction[a] = is_segment(w) ? w->to[a] - w->from[a] : 0;
  const double length = is_segment(w) ? sqrt(tufa_dot(dim, direction, direction)) : 1;
  for (int a = 0; a < dim; a++)
    direction[a] /= length;
  return length;
}

static void place_on(int dim, const well *w, double along, double *x) {
  for (int a = 0; a < dim; a++)
    x[a] = is_segment(w) ? w->from[a] + along * (w->to[a] - w->from[a]) : w->at[a];
}

/* The traces give a cell's mean gradient, by Gauss's theorem. */
static void find_dipole(const tufa_mesh *mesh, const well *w, connection *c) {
  const int dim = mesh->dim;
  double direction[3], middle[3], ahead = 0;
  well_direction(dim, w, direction);
  place_on(dim, w, (c->enter + c->leave) / 2, middle);
  for (int a = 0; a < dim; a++)
    ahead += direction[a] * (middle[a] - mesh->centroids[dim * c->cell + a]);
  for (int a = 0; a < dim; a++)
    c->shift[a] = ahead * direction[a];
  const double *gradients = mesh->gradients + (size_t)c->cell * (dim + 1) * dim;
  for (int a = 0; a < dim * (dim + 1); a++)
    c->dipole[a] = -tufa_dot(dim, c->shift, gradients + a / dim * dim);
  if (mesh->girths)
    ring_fold_weights(mesh, c->cell, c->dipole);
}

static double next_station(const tufa_mesh *mesh, const well *w, double after) {
  double next = INFINITY;
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    if (c->leave > after + ON_FACE)
      next = fmin(next, c->enter > after + ON_FACE ? c->enter : c->leave);
  return tufa_min(mesh, next);
}

static void find_stations(tufa_instance *self, well *w) {
  const tufa_mesh *mesh = tufa_mesh_of(self);
  w->stations = TUFA_NEW(self, double, 2 * (size_t)tufa_sum(mesh, w->cells.count) + 2);
  double at = 0;
  while (isfinite(at)) {
    w->stations[w->station_count++] = at;
    at = next_station(mesh, w, at);
  }
}

void well_share(const tufa_mesh *mesh, const well *w) {
  if (tufa_max(mesh, mesh->cell_count - mesh->owned_cell_count) == 0)
    return;
  TUFA_SCRATCH(scratch);
  double *pairs = TUFA_POOL_NEW(&scratch, double, (size_t)2 * mesh->cell_count);
  for (const connection *c = w->connections; c < end_of_connections(w); c++) {
    pairs[2 * c->cell] = c->length;
    pairs[2 * c->cell + 1] = c->resistance;
  }
  tufa_share(tufa_space_of(mesh, TUFA_P0), 2, pairs);
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    c->length = pairs[2 * c->cell];
    c->resistance = pairs[2 * c->cell + 1];
  }
}

tufa_status well_trace(tufa_instance *self, well *w) {
  TUFA_SCRATCH(scratch);
  const tufa_mesh *mesh = tufa_mesh_of(self);
  double direction[3];
  const double length = well_direction(mesh->dim, w, direction);
  if (!(length > 0) || (is_segment(w) && mesh->dim == 1))
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' can only be a point: use 'at'", w->entry.name);
  int count = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    count += is_crossed(cross_cell(mesh, w, cell));
  crossing *crossings = TUFA_POOL_NEW(&scratch, crossing, count + 1);
  for (int cell = 0, i = 0; cell < mesh->cell_count; cell++)
    i += is_crossed(crossings[i] = cross_cell(mesh, w, cell));

  int *cells = TUFA_NEW(self, int, count);
  w->cells = (tufa_group){w->entry.name, count, cells};
  w->connections = TUFA_NEW(self, connection, count);
  double inside = 0;
  for (int i = 0; i < count; i++) {
    const crossing *c = &crossings[i];
    cells[i] = c->cell;
    w->connections[i] =
        (connection){c->cell, c->enter, c->leave, length * share_of(mesh, crossings, count, c)};
    find_dipole(mesh, w, &w->connections[i]);
    inside += c->cell < mesh->owned_cell_count ? w->connections[i].length : 0;
  }
  inside = tufa_sum(mesh, inside);
  if (mesh->is_confined && inside == 0)
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' lies outside the flow's regions", w->entry.name);
  if (!mesh->is_confined && inside < (1 - 1e-6) * length)
    return TUFA_ERROR(TUFA_INVALID, "%sthe well '%s' lies outside the mesh",
                      is_segment(w) ? "part of " : "", w->entry.name);
  well_share(mesh, w);
  find_stations(self, w);
  return TUFA_OK;
}

/* Heads */

static double rise_along(const flow *f, const well *w, int cell, double along) {
  double x[3];
  place_on(f->mesh->dim, w, along, x);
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
    if (w->stations[middle] <= along + ON_FACE)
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
