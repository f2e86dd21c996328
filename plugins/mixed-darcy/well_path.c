/* The cells of a well, and each one's share of it.
 *
 * A cell gets the part of the well that lies in it. But the simplices of a prism are wedges, and a
 * source in one of them is uneven along the well, which in a long prism adds a great resistance. So
 * cells that lie along the well share each level of it by their cross-sections, even those that it
 * only touches, and a prism is then filled evenly. */
#include "wells.h"

static const double ON_FACE = 1e-9; /* in barycentric coordinates */

/* A cell's extent along the well, over its longest chord that way. */
static const double WHOLLY_ALONG = 1.1, NOT_ALONG = 1.3;

/* Places on the well run from 0 to 1. */
typedef struct crossing {
  int cell;
  double enter, leave; /* of the part in the cell */
  double levels[4];    /* of its vertices */
  double alignment;    /* 1 if it lies along the well, down to 0 */
  double chord;
} crossing;

typedef TUFA_ARRAY(crossing) crossings;

double well_direction(int dim, const well *w, double *direction) {
  for (int a = 0; a < dim; a++)
    direction[a] = is_segment(w) ? w->to[a] - w->from[a] : 0;
  const double length = is_segment(w) ? sqrt(tufa_dot(dim, direction, direction)) : 1;
  for (int a = 0; a < dim; a++)
    direction[a] /= length;
  return length;
}

void well_place(int dim, const well *w, double along, double *x) {
  for (int a = 0; a < dim; a++)
    x[a] = is_segment(w) ? w->from[a] + along * (w->to[a] - w->from[a]) : w->at[a];
}

static double level_of(int dim, const well *w, const double *x) {
  double direction[3], level = 0;
  const double length = well_direction(dim, w, direction);
  for (int a = 0; is_segment(w) && a < dim; a++)
    level += direction[a] * (x[a] - w->from[a]) / length;
  return level;
}

/* Crossings */

static crossing cross_cell(const tufa_mesh *mesh, const well *w, int cell) {
  double first[4], last[4], steepness = 0;
  tufa_barycentric(mesh, cell, is_segment(w) ? w->from : w->at, first);
  tufa_barycentric(mesh, cell, is_segment(w) ? w->to : w->at, last);
  crossing c = {cell, 0, 1};
  for (int i = 0; i <= mesh->dim; i++) {
    const bool starts_out = first[i] < -ON_FACE, ends_out = last[i] < -ON_FACE;
    if (starts_out)
      c.enter = fmax(c.enter, ends_out ? INFINITY : first[i] / (first[i] - last[i]));
    else if (ends_out)
      c.leave = fmin(c.leave, first[i] / (first[i] - last[i]));
    steepness += fabs(last[i] - first[i]);
  }
  c.chord = steepness > 0 ? 2 / steepness : 1;
  return c;
}

static bool is_crossed(const crossing *c) { return c->leave - c->enter > SAME_STATION; }
static bool is_touched(const crossing *c) { return c->leave - c->enter > -SAME_STATION; }

static double lowest(int dim, const crossing *c) {
  double level = INFINITY;
  for (int i = 0; i <= dim; i++)
    level = fmin(level, c->levels[i]);
  return level;
}

static double highest(int dim, const crossing *c) {
  double level = -INFINITY;
  for (int i = 0; i <= dim; i++)
    level = fmax(level, c->levels[i]);
  return level;
}

static void find_alignment(const tufa_mesh *mesh, const well *w, crossing *c) {
  for (int i = 0; i <= mesh->dim; i++)
    c->levels[i] = level_of(mesh->dim, w, tufa_cell_vertex(mesh, c->cell, i));
  const double low = lowest(mesh->dim, c), high = highest(mesh->dim, c);
  const double along = (NOT_ALONG - (high - low) / c->chord) / (NOT_ALONG - WHOLLY_ALONG);
  const bool is_level_with_it = fmin(high, 1) - fmax(low, 0) > 1e-6 * (high - low);
  c->alignment = is_segment(w) && is_level_with_it ? fmin(fmax(along, 0), 1) : 0;
}

static bool is_near_another(const flow *f, const well *w, int cell) {
  for (const well *other = first_well(f); other < end_of_wells(f); other++) {
    const crossing c = cross_cell(f->mesh, other, cell);
    if (other != w && is_touched(&c))
      return true;
  }
  return false;
}

static crossings find_crossings(tufa_pool *pool, const flow *f, const well *w) {
  crossings found = {0};
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    crossing c = cross_cell(f->mesh, w, cell);
    if (!is_touched(&c))
      continue;
    find_alignment(f->mesh, w, &c);
    if (is_crossed(&c) || (c.alignment > 0 && !is_near_another(f, w, cell)))
      *TUFA_APPEND(pool, found) = c;
  }
  return found;
}

/* Shares */

/* The B-spline with these ascending knots and an integral of 1, by de Boor's recurrence. */
static double spline(int count, const double *knots, double x) {
  const double width = knots[count - 1] - knots[0];
  if (x < knots[0] || x >= knots[count - 1])
    return 0;
  if (count == 2)
    return 1 / width;
  const double blend = (x - knots[0]) * spline(count - 1, knots, x) +
                       (knots[count - 1] - x) * spline(count - 1, knots + 1, x);
  return (count - 1) * blend / ((count - 2) * width);
}

/* Of a cell's volume, per unit of level. That of λ_j is a B-spline with the level of vertex j as a
 * double knot (Curry and Schoenberg). */
static double section_at(const tufa_mesh *mesh, const crossing *c, double level) {
  const int corners = mesh->dim + 1;
  double sum = 0;
  for (int j = 0; j < corners; j++) {
    double knots[5] = {c->levels[j]};
    for (int i = 0; i < corners; i++) {
      int at = i + 1;
      for (; at > 0 && knots[at - 1] > c->levels[i]; at--)
        knots[at] = knots[at - 1];
      knots[at] = c->levels[i];
    }
    const double weight =
        mesh->girths ? tufa_girth(mesh, c->cell, j) / tufa_girth_sum(mesh, c->cell) : 1.0 / corners;
    sum += weight * spline(corners + 1, knots, level);
  }
  return sum;
}

/* A cell's claim on one level of the well. */
static double claim_at(const tufa_mesh *mesh, const crossing *c, double level) {
  const double inside = c->enter < level && level < c->leave ? 1 / c->chord : 0;
  const bool is_level =
      c->alignment > 0 && lowest(mesh->dim, c) < level && level < highest(mesh->dim, c);
  const double beside = is_level ? section_at(mesh, c, level) : 0;
  return mesh->volumes[c->cell] * (c->alignment * beside + (1 - c->alignment) * inside);
}

/* The next place at which any claim is not smooth. */
static double next_kink(int dim, const crossings *all, double after) {
  double next = 1;
  for (const crossing *c = all->items; c < all->items + all->count; c++)
    for (int i = 0; i < (c->alignment > 0 ? dim + 3 : 2); i++) {
      const double kink = i == 0 ? c->enter : i == 1 ? c->leave : c->levels[i - 2];
      next = kink > after + SAME_STATION ? fmin(next, kink) : next;
    }
  return next;
}

/* Gives out a piece of the well about one level. */
static void share_level(const tufa_mesh *mesh, const crossings *all, double level, double piece,
                        connection *connections) {
  double total = 0;
  for (int i = 0; i < all->count; i++)
    total += connections[i].drive = claim_at(mesh, &all->items[i], level);
  for (int i = 0; total > 0 && i < all->count; i++) {
    connections[i].length += piece * connections[i].drive / total;
    connections[i].middle += level * piece * connections[i].drive / total;
  }
}

static void share_out(const tufa_mesh *mesh, const crossings *all, double length,
                      connection *connections) {
  const tufa_rule *rule = tufa_rule_of(1, 3);
  double to = 0;
  while (to < 1) {
    const double from = to;
    to = next_kink(mesh->dim, all, from);
    for (int q = 0; q < rule->count; q++)
      share_level(mesh, all, from + (to - from) * rule->points[2 * q],
                  length * (to - from) * rule->weights[q], connections);
  }
  for (connection *c = connections; c < connections + all->count; c++)
    c->middle = c->length > 0 ? c->middle / c->length : c->enter;
}

void well_share(const tufa_mesh *mesh, const well *w) {
  enum { LENGTH, MIDDLE, RESISTANCE, COUNT };
  if (tufa_max(mesh, mesh->cell_count - mesh->owned_cell_count) == 0)
    return;
  TUFA_SCRATCH(scratch);
  double *all = TUFA_POOL_NEW(&scratch, double, (size_t)COUNT * mesh->cell_count);
  for (const connection *c = w->connections; c < end_of_connections(w); c++) {
    all[COUNT * c->cell + LENGTH] = c->length;
    all[COUNT * c->cell + MIDDLE] = c->middle;
    all[COUNT * c->cell + RESISTANCE] = c->resistance;
  }
  tufa_share(tufa_space_of(mesh, TUFA_P0), COUNT, all);
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    c->length = all[COUNT * c->cell + LENGTH];
    c->middle = all[COUNT * c->cell + MIDDLE];
    c->resistance = all[COUNT * c->cell + RESISTANCE];
  }
}

/* The traces give a cell's mean gradient, by Gauss's theorem. */
static void find_dipole(const flow *f, const well *w, connection *c) {
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim;
  double direction[3];
  const double length = well_direction(dim, w, direction);
  const double ahead = length * (c->middle - level_of(dim, w, mesh->centroids + dim * c->cell));
  for (int a = 0; a < dim; a++)
    c->shift[a] = ahead * direction[a];
  const double *gradients = mesh->gradients + (size_t)c->cell * (dim + 1) * dim;
  for (int a = 0; a < f->space->nodes_per_cell; a++) {
    const int side = a / f->per_face;
    c->dipole[a] = -tufa_dot(dim, c->shift, gradients + side * dim) * ((double)dim / f->per_face);
  }
  if (mesh->girths)
    ring_fold_weights(mesh, c->cell, c->dipole);
}

/* The whole path */

/* Sets `is_inside` to whether the well is in a cell from `after` on. */
static double next_station(const tufa_mesh *mesh, const well *w, double after, bool *is_inside) {
  double next = INFINITY, inside = 0;
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    if (c->leave > after + SAME_STATION) {
      const bool is_ahead = c->enter > after + SAME_STATION;
      next = fmin(next, is_ahead ? c->enter : c->leave);
      inside += !is_ahead;
    }
  *is_inside = tufa_max(mesh, inside) > 0;
  return tufa_min(mesh, next);
}

/* Returns the share of the well that lies in the mesh. */
static double find_stations(const flow *f, well *w) {
  w->stations = TUFA_NEW(f->instance, double, 2 * (size_t)tufa_sum(f->mesh, w->cells.count) + 2);
  double at = 0, covered = 0;
  while (isfinite(at)) {
    bool is_inside = false;
    const double next = next_station(f->mesh, w, w->stations[w->station_count++] = at, &is_inside);
    covered += is_inside ? next - at : 0;
    at = next;
  }
  return covered;
}

static void connect_cells(const flow *f, well *w, double length) {
  TUFA_SCRATCH(scratch);
  const crossings all = find_crossings(&scratch, f, w);
  int *cells = TUFA_NEW(f->instance, int, all.count);
  w->cells = (tufa_group){w->entry.name, all.count, cells};
  w->connections = TUFA_NEW(f->instance, connection, all.count);
  for (int i = 0; i < all.count; i++) {
    const crossing *c = &all.items[i];
    cells[i] = c->cell;
    w->connections[i] = (connection){c->cell, c->enter, c->leave, c->alignment > 0};
  }
  share_out(f->mesh, &all, length, w->connections);
  well_share(f->mesh, w);
  for (connection *c = w->connections; c < end_of_connections(w); c++)
    find_dipole(f, w, c);
}

tufa_status well_trace(const flow *f, well *w) {
  double direction[3];
  const double length = well_direction(f->mesh->dim, w, direction);
  if (!(length > 0) || (is_segment(w) && f->mesh->dim == 1))
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' can only be a point: use 'at'", w->entry.name);
  connect_cells(f, w, length);
  const double covered = find_stations(f, w);
  if (f->mesh->is_confined && covered == 0)
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' lies outside the flow's regions", w->entry.name);
  if (!f->mesh->is_confined && covered < 1 - 1e-6)
    return TUFA_ERROR(TUFA_INVALID, "%sthe well '%s' lies outside the mesh",
                      is_segment(w) ? "part of " : "", w->entry.name);
  return TUFA_OK;
}
