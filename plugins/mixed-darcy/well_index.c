/* The resistance between a well and each of its cells. near_field.h has the idea. */
#include <stdlib.h>
#include <string.h>

#include "near_field.h"
#include "walls.h"
#include "wells.h"

static const double ALIGNED = 0.05;     /* a wall runs along a well within this angle */
static const double SAME_WALL = 0.95;   /* the cosine of normals that belong to one curved wall */
static const double WITHIN_REACH = 1.6; /* of a wall, in widths of the source */
static const double USUAL_DROP = 0.37;  /* ln 10 / 2π */
enum { DIRECTIONS = 1440 };

/* One connection's view of the mesh. */
typedef struct view {
  const flow *flow;
  const well *well;
  const connection *own;
  int across;         /* dimensions */
  double along[3];    /* the well's direction; 0 for a point */
  double origin[3];   /* on the well */
  double axes[3][3];  /* rows that give the stretched coordinates */
  double spans[3][3]; /* rows that give the way back */
  near_field rock;
} view;

static double determinant(int dim, const double *k) {
  if (dim < 3)
    return dim == 1 ? k[0] : k[0] * k[3] - k[1] * k[2];
  return k[0] * (k[4] * k[8] - k[5] * k[7]) - k[1] * (k[3] * k[8] - k[5] * k[6]) +
         k[2] * (k[3] * k[7] - k[4] * k[6]);
}

static bool is_on_axis(const flow *f, const well *w) {
  const double first = is_segment(w) ? w->from[0] : w->at[0],
               last = is_segment(w) ? w->to[0] : first;
  return f->mesh->girths && fmax(first, last) < 1e-6 * f->mesh->least_diameter;
}

static spreading spreading_of(const flow *f, const well *w) {
  double along[3];
  well_direction(f->mesh->dim, w, along);
  const int across = f->mesh->dim - is_segment(w);
  if (f->mesh->girths && across == 1 && fabs(along[0]) < 1e-6)
    return FROM_SLEEVE;
  return is_on_axis(f, w) ? FROM_POLE
         : across == 1    ? FROM_SHEET
         : across == 2    ? FROM_LINE
                          : FROM_POINT;
}

/* The geometric mean of the permeabilities across the well. */
double well_mobility(const flow *f, const well *w, int cell) {
  const int dim = f->mesh->dim;
  double k[9], along[3], per_k[3];
  memcpy(k, tufa_cells(f->permeability) + cell * dim * dim, sizeof(double) * dim * dim);
  const double viscosity = tufa_cells(f->viscosity)[cell], whole = determinant(dim, k);
  if (spreading_of(f, w) == FROM_POLE)
    return cbrt(k[0] * whole) / viscosity;
  if (!is_segment(w))
    return pow(whole, 1.0 / dim) / viscosity;
  well_direction(dim, w, along);
  tufa_solve_definite(dim, k, memcpy(per_k, along, sizeof along));
  return pow(whole * tufa_dot(dim, along, per_k), 1.0 / (dim - 1)) / viscosity;
}

/* Coordinates */

/* Gram-Schmidt in the product a·k b, from the axes of the mesh with the well's direction removed.
 */
static void find_axes(view *v) {
  const int dim = v->flow->mesh->dim, cell = v->own->cell;
  const double *k = tufa_cells(v->flow->permeability) + cell * dim * dim;
  const double mean = well_mobility(v->flow, v->well, cell) * tufa_cells(v->flow->viscosity)[cell];
  int steepest = 0;
  for (int a = 1; a < dim; a++)
    steepest = fabs(v->along[a]) > fabs(v->along[steepest]) ? a : steepest;
  for (int i = 0; i < v->across; i++) {
    const int from = i + (v->across < dim && i >= steepest);
    double *axis = v->axes[i];
    for (int a = 0; a < dim; a++)
      axis[a] = (a == from) - v->along[from] * v->along[a];
    for (int j = 0; j < i; j++) {
      const double overlap = tufa_dot(dim, axis, v->spans[j]);
      for (int a = 0; a < dim; a++)
        axis[a] -= overlap * v->axes[j][a];
    }
    const double length = sqrt(tufa_quadratic(dim, k, axis) / mean);
    for (int a = 0; a < dim; a++)
      axis[a] /= length;
    tufa_apply(dim, k, axis, v->spans[i]);
    for (int a = 0; a < dim; a++)
      v->spans[i][a] /= mean;
  }
}

static void stretch(const view *v, const double *x, double *y) {
  for (int i = 0; i < 3; i++) {
    y[i] = 0;
    for (int a = 0; a < v->flow->mesh->dim; a++)
      y[i] += v->axes[i][a] * (x[a] - v->origin[a]);
  }
}

/* Direction i of many that are spread evenly over the stretched coordinates. */
static void even_direction(int across, int i, double *u) {
  const double angle = 2 * M_PI * (across == 2 ? (i + 0.5) / DIRECTIONS : even_sequence(i, 2));
  const double height = across == 2 ? 0 : 2 * (i + 0.5) / DIRECTIONS - 1;
  const double width = sqrt(1 - height * height);
  u[0] = across == 1 ? 1 - 2 * (i % 2) : width * cos(angle);
  u[1] = across == 1 ? 0 : width * sin(angle);
  u[2] = across == 3 ? height : 0;
}

/* Stretched, the well is an ellipse or an ellipsoid. This is the round one of the same potential.
 */
static double stretched_radius(const view *v) {
  const spreading kind = v->rock.kind;
  if (kind == FROM_SHEET)
    return 0;
  const double radius = isnan(v->well->radius) ? 0 : v->well->radius;
  if (kind == FROM_SLEEVE)
    return fmax(radius, v->origin[0]);
  double axes[3][3], sum = 0;
  memcpy(axes, v->axes, sizeof axes);
  axes[2][2] = kind == FROM_POLE ? axes[0][0] : axes[2][2];
  for (int i = 0; i < DIRECTIONS; i++) {
    double u[3], reach[3] = {0};
    even_direction(kind == FROM_LINE ? 2 : 3, i, u);
    for (int k = 0; k < 9; k++)
      reach[k % 3] += u[k / 3] * axes[k / 3][k % 3];
    const double width = sqrt(tufa_dot(3, reach, reach));
    sum += kind == FROM_LINE ? log(width) : 1 / width;
  }
  return radius * (kind == FROM_LINE ? exp(sum / DIRECTIONS) : DIRECTIONS / sum);
}

/* Sources */

static bool has_vertex(const tufa_mesh *mesh, int cell, int vertex) {
  for (int i = 0; i <= mesh->dim; i++)
    if (mesh->cell_vertices[(mesh->dim + 1) * cell + i] == vertex)
      return true;
  return false;
}

static bool touches(const tufa_mesh *mesh, int cell, int other) {
  for (int i = 0; i <= mesh->dim; i++)
    if (has_vertex(mesh, cell, mesh->cell_vertices[(mesh->dim + 1) * other + i]))
      return true;
  return false;
}

static void find_extent(const view *v, int cell, double *extent) {
  extent[0] = INFINITY;
  extent[1] = -INFINITY;
  for (int i = 0; i <= v->flow->mesh->dim; i++) {
    const double at =
        tufa_dot(v->flow->mesh->dim, v->along, tufa_cell_vertex(v->flow->mesh, cell, i));
    extent[0] = fmin(extent[0], at);
    extent[1] = fmax(extent[1], at);
  }
}

static int nearest_first(const void *a, const void *b) {
  const double difference = tufa_dot(3, a, a) - tufa_dot(3, b, b);
  return (difference > 0) - (difference < 0);
}

/* A cell counts with the part of its rate that lies level with the connection's own cell. */
static void add_source(view *v, const connection *c) {
  const tufa_mesh *mesh = v->flow->mesh;
  double own[2], its[2];
  find_extent(v, v->own->cell, own);
  find_extent(v, c->cell, its);
  const double level = fmin(own[1], its[1]) - fmax(own[0], its[0]);
  const double weight = c->length * (is_segment(v->well) ? level / (its[1] - its[0]) : 1);
  if (weight < 1e-6 * c->length || v->rock.source_count == MOST_SOURCES)
    return;
  simplex *added = &v->rock.sources[v->rock.source_count++];
  added->weight = weight;
  for (int i = 0; i <= mesh->dim; i++)
    stretch(v, tufa_cell_vertex(mesh, c->cell, i), added->corners[i]);
  /* The cell is sampled by its corners, whose order must not be the mesh's numbering. */
  qsort(added->corners, mesh->dim + 1, sizeof added->corners[0], nearest_first);
}

static void find_sources(view *v) {
  add_source(v, v->own);
  for (const connection *c = v->well->connections; c < end_of_connections(v->well); c++)
    if (c != v->own &&
        ((c->is_aligned && v->own->is_aligned) || touches(v->flow->mesh, v->own->cell, c->cell)))
      add_source(v, c);
  double total = 0;
  for (int i = 0; i < v->rock.source_count; i++)
    total += v->rock.sources[i].weight;
  for (int i = 0; i < v->rock.source_count; i++)
    v->rock.sources[i].weight /= total;
}

/* Walls */

static wall wall_of(const view *v, const wall_face *face) {
  const tufa_mesh *mesh = v->flow->mesh;
  const double *on_face = face->centre, *normal = face->normal;
  wall made = {0};
  for (int i = 0; i < v->across; i++)
    made.normal[i] = tufa_dot(mesh->dim, v->spans[i], normal);
  const double length = sqrt(tufa_dot(3, made.normal, made.normal));
  for (int a = 0; a < mesh->dim; a++) {
    made.distance += normal[a] * (on_face[a] - v->origin[a]) / length;
    made.normal[a] /= length;
  }
  return made;
}

/* Round a corner that points into the rock, a wall is no mirror. */
static bool is_mirror(const view *v, const wall *w) {
  for (int i = 0; i < v->rock.source_count; i++) {
    double beyond = 0;
    for (int k = 0; k < v->rock.corner_count; k++)
      beyond += tufa_dot(3, w->normal, v->rock.sources[i].corners[k]) - w->distance;
    if (beyond >= 0)
      return false;
  }
  return true;
}

/* Of one curved wall, the nearest face counts. */
static void add_wall(near_field *rock, wall added) {
  wall *w = rock->walls;
  while (w < rock->walls + rock->wall_count && tufa_dot(3, w->normal, added.normal) < SAME_WALL)
    w++;
  const bool is_new = w == rock->walls + rock->wall_count;
  if (is_new ? rock->wall_count < MOST_WALLS : added.distance < w->distance)
    *w = added;
  rock->wall_count += is_new && rock->wall_count < MOST_WALLS;
}

static bool leads_into(const view *v, int cell, const double *u) {
  const tufa_mesh *mesh = v->flow->mesh;
  double x[3], lambda[4];
  for (int a = 0; a < mesh->dim; a++) {
    x[a] = v->origin[a];
    for (int i = 0; i < v->across; i++)
      x[a] += 1e-5 * mesh->diameters[v->own->cell] * u[i] * v->spans[i][a];
  }
  tufa_barycentric(mesh, cell, x, lambda);
  for (int i = 0; i <= mesh->dim; i++)
    if (lambda[i] < -1e-9)
      return false;
  return true;
}

/* The foot of the perpendicular from the well must lie on the face, or near it. */
static bool is_beside(const view *v, const wall_face *face) {
  const int dim = v->flow->mesh->dim;
  double offset[3];
  for (int a = 0; a < dim; a++)
    offset[a] = face->centre[a] - v->origin[a];
  const double ahead = tufa_dot(dim, offset, face->normal);
  const double aside = sqrt(fmax(tufa_dot(dim, offset, offset) - ahead * ahead, 0));
  const double slant =
      v->rock.kind == FROM_POLE ? face->normal[0] : tufa_dot(dim, face->normal, v->along);
  return fabs(slant) < ALIGNED && aside <= 1.01 * face->reach + 1e-6 * fabs(ahead);
}

/* Returns whether the well lies on any. A sheet's flow does not converge, so it feels no others. */
static bool find_walls(view *v, const wall_faces *faces) {
  const double width = near_field_width(&v->rock);
  bool lies_on_wall = false;
  for (const wall_face *face = faces->items; face < faces->items + faces->count; face++) {
    if (!is_beside(v, face))
      continue;
    const wall found = wall_of(v, face);
    const bool is_at_well = fabs(found.distance) < 1e-8 * width;
    const bool is_felt = v->rock.kind != FROM_SHEET && found.distance < WITHIN_REACH * width;
    lies_on_wall = lies_on_wall || is_at_well;
    if ((is_at_well || is_felt) && is_mirror(v, &found))
      add_wall(&v->rock, found);
  }
  return lies_on_wall;
}

static bool is_open(const view *v, const double *u) {
  const double level = v->own->middle;
  for (const connection *c = v->well->connections; c < end_of_connections(v->well); c++)
    if (c->enter < level + SAME_STATION && level < c->leave + SAME_STATION &&
        leads_into(v, c->cell, u))
      return true;
  return false;
}

static double open_share(const view *v) {
  int open = 0;
  for (int i = 0; i < DIRECTIONS; i++) {
    double u[3];
    even_direction(v->across, i, u);
    open += is_open(v, u);
  }
  return open ? (double)open / DIRECTIONS : 1;
}

/* The resistances */

/* In 1D the mean distance is known exactly. At the end of the mesh all the water goes one way. */
static double resistance_in_line(const flow *f, const well *w, bool lies_on_wall) {
  double length = 0;
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    length += f->mesh->volumes[c->cell];
  return length / (lies_on_wall ? 3 : 6);
}

/* With no radius it serves only a warning, and the well is taken to be a tenth as wide as its
 * cells. */
static double resistance_of(view *v, const wall_faces *walls) {
  near_field *rock = &v->rock;
  const bool lies_on_wall = rock->kind != FROM_SLEEVE && find_walls(v, walls);
  if (rock->kind == FROM_SHEET && v->flow->mesh->dim == 1)
    return resistance_in_line(v->flow, v->well, lies_on_wall);
  rock->open_share = !lies_on_wall ? 1 : rock->kind == FROM_POLE ? 0.5 : open_share(v);
  rock->radius = stretched_radius(v);
  double on_well, in_cell;
  if (rock->radius == 0 && rock->kind != FROM_SHEET) {
    rock->radius = 1;
    near_field_potentials(rock, &on_well, &in_cell);
    const bool is_logarithmic = rock->kind == FROM_LINE || rock->kind == FROM_SLEEVE;
    return is_logarithmic ? USUAL_DROP / rock->open_share : 9 * in_cell;
  }
  near_field_potentials(rock, &on_well, &in_cell);
  const bool is_ring = v->flow->mesh->girths && !rock->is_ring;
  return (on_well - in_cell) / (is_ring ? 2 * M_PI * v->origin[0] : 1);
}

static void look_from(const flow *f, const well *w, const connection *c, view *v) {
  const int dim = f->mesh->dim;
  *v = (view){f, w, c, dim - is_segment(w)};
  well_direction(dim, w, v->along);
  well_place(dim, w, c->middle, v->origin);
  v->rock.kind = spreading_of(f, w);
  v->rock.corner_count = dim + 1;
  v->rock.is_ring = v->rock.kind == FROM_SLEEVE || v->rock.kind == FROM_POLE;
  find_axes(v);
  v->rock.axis_at = -v->origin[0] * v->axes[0][0];
  find_sources(v);
}

static tufa_status check_radius(const well *w, double mean_resistance) {
  const bool needs_pressure = w->pressure || w->min_pressure || w->max_pressure;
  if (needs_pressure && !w->has_pressure)
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' has a pressure, so it needs a radius",
                      w->entry.name);
  if (needs_pressure && !(mean_resistance > 0))
    return TUFA_ERROR(TUFA_INVALID,
                      "the cells at the well '%s' are too small for its radius of %.3g m; coarsen "
                      "them, or mesh the well as a boundary",
                      w->entry.name, w->radius);
  return TUFA_OK;
}

static tufa_status find_resistances(const flow *f, well *w, const wall_faces *walls) {
  TUFA_SCRATCH(scratch);
  view *v = TUFA_POOL_NEW(&scratch, view, 1);
  enum { LENGTH, RESISTANCE, OVERLAP, SUM_COUNT };
  double sums[SUM_COUNT] = {0};
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    look_from(f, w, c, v);
    const double resistance = resistance_of(v, walls);
    c->resistance = fmax(resistance, 0);
    sums[LENGTH] += owned(f, c, c->length);
    sums[RESISTANCE] += owned(f, c, c->length * resistance);
    sums[OVERLAP] += owned(f, c, c->length * (c->resistance - resistance));
  }
  tufa_sum_each(f->mesh, SUM_COUNT, sums);
  well_share(f->mesh, w);
  w->overlap = sums[OVERLAP] / sums[LENGTH];
  return check_radius(w, sums[RESISTANCE]);
}

tufa_status wells_find_resistances(const flow *f) {
  TUFA_SCRATCH(scratch);
  const wall_faces walls = f->wells.count ? walls_gather(&scratch, f) : (wall_faces){0};
  for (well *w = first_well(f); w < end_of_wells(f); w++)
    TUFA_TRY(tufa_blame(&w->entry, find_resistances(f, w, &walls)));
  return TUFA_OK;
}

bool well_has_pressure(const flow *f, const well *w) {
  const spreading kind = spreading_of(f, w);
  return !isnan(w->radius) || kind == FROM_SHEET || (kind == FROM_SLEEVE && !is_on_axis(f, w));
}
