/* The cells that a well passes through, and the resistance between it and them.
 *
 * The flow leaves the well's cells as if its source filled them, so their mean pressure is that of
 * a filled slab, disc or ball of the same size. The resistance leads on to the true well. */
#include <math.h>
#include <stdlib.h>

#include "flow.h"

static const double ON_FACE = 1e-9; /* in barycentric coordinates */

static bool is_segment(const well *w) { return isnan(w->at[0]); }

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

static double length_of(int dim, const well *w, double *direction) {
  for (int a = 0; a < dim; a++)
    direction[a] = w->to[a] - w->from[a];
  return is_segment(w) ? sqrt(tufa_dot(dim, direction, direction)) : 1;
}

/* `section` is the size of the well's cells across it, in `across` dimensions. */
static tufa_status find_resistance(well *w, int across, double section) {
  if (across == 1) {
    w->resistance = section / 6;
    return TUFA_OK;
  }
  const double equivalent =
      across == 2 ? exp(-0.25) * sqrt(section / M_PI) : cbrt(0.75 * section / M_PI) / 1.2;
  w->resistance = across == 2 ? log(equivalent / w->radius) / (2 * M_PI)
                              : (1 / w->radius - 1 / equivalent) / (4 * M_PI);
  if (w->pressure && isnan(w->radius))
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' has a pressure, so it needs a radius",
                      w->entry.name);
  if (w->pressure && !(w->resistance > 0))
    return TUFA_ERROR(TUFA_INVALID,
                      "the cells at the well '%s' are too small for its radius, which must be "
                      "under %.3g m there; coarsen them, or mesh the well as a boundary",
                      w->entry.name, equivalent);
  return TUFA_OK;
}

tufa_status well_trace(tufa_instance *self, well *w) {
  const tufa_mesh *mesh = tufa_mesh_of(self);
  double direction[3];
  const double length = length_of(mesh->dim, w, direction);
  if (!(length > 0) || (is_segment(w) && mesh->dim == 1))
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' can only be a point: use 'at'", w->entry.name);
  int count = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    count += is_crossed(cross_cell(mesh, w, cell));
  crossing *crossings = TUFA_NEW(self, crossing, count + 1);
  for (int cell = 0, i = 0; cell < mesh->cell_count; cell++)
    i += is_crossed(crossings[i] = cross_cell(mesh, w, cell));

  int *cells = TUFA_NEW(self, int, count);
  w->cells = (tufa_group){w->entry.name, count, cells};
  w->lengths = TUFA_NEW(self, double, count);
  double inside = 0, volume = 0;
  for (int i = 0; i < count; i++) {
    cells[i] = crossings[i].cell;
    w->lengths[i] = length * share_of(mesh, crossings, count, &crossings[i]);
    if (cells[i] < mesh->owned_cell_count) {
      inside += w->lengths[i];
      volume += mesh->volumes[cells[i]];
    }
  }
  if (tufa_sum(mesh, inside) < (1 - 1e-6) * length)
    return TUFA_ERROR(TUFA_INVALID, "%sthe well '%s' lies outside the mesh",
                      is_segment(w) ? "part of " : "", w->entry.name);
  return find_resistance(w, mesh->dim - is_segment(w), tufa_sum(mesh, volume) / length);
}

static double determinant(int dim, const double *k) {
  if (dim < 3)
    return dim == 1 ? k[0] : k[0] * k[3] - k[1] * k[2];
  return k[0] * (k[4] * k[8] - k[5] * k[7]) - k[1] * (k[3] * k[8] - k[5] * k[6]) +
         k[2] * (k[3] * k[7] - k[4] * k[6]);
}

/* The geometric mean of the permeabilities across the well. */
double well_mobility(const flow *f, const well *w, int cell) {
  const int dim = f->mesh->dim;
  const double *k = tufa_cells(f->permeability) + cell * dim * dim;
  double t[3];
  const double length = length_of(dim, w, t);
  const double along = is_segment(w) ? tufa_quadratic(dim, k, t) / (length * length) : 1;
  return pow(determinant(dim, k) / along, 1.0 / (dim - is_segment(w))) /
         tufa_cells(f->viscosity)[cell];
}
