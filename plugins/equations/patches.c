/* The cells from which a vertex is interpolated: those around it and, on a boundary, as many rings
 * of their neighbours as a plane needs to be fixed by them. */
#include <string.h>

#include "equations.h"

/* The greatest sum of squared weights that will do. A line through two cells has 2.5. */
static const double STEADY_FIT = 2.6;

/* Of the extent. It makes a plane level along a direction in which the points do not spread. */
static const double RIDGE = 1e-14;

static void add_moments(int dim, double weight, const double *x, double *moments) {
  for (int i = 0; i < dim * dim; i++)
    moments[i] += weight * x[i / dim] * x[i % dim];
}

void fit_plane(int dim, int count, const double *points, const double *importances,
               const double *extent, double *weights) {
  double total = 0, centre[3] = {0}, moments[9] = {0}, offset[3], lever[3];
  for (int i = 0; i < count; i++)
    total += weights[i] = importances ? importances[i] : 1;
  for (int i = 0; i < count; i++)
    for (int a = 0; a < dim; a++)
      centre[a] += weights[i] / total * points[3 * i + a];
  for (int i = 0; i < dim * dim; i++)
    moments[i] = RIDGE * extent[i];
  for (int i = 0; i < count; i++) {
    for (int a = 0; a < dim; a++)
      offset[a] = points[3 * i + a] - centre[a];
    add_moments(dim, weights[i], offset, moments);
  }
  tufa_solve_definite(dim, moments, memcpy(lever, centre, sizeof centre));
  double sum = 0;
  for (int i = 0; i < count; i++) {
    for (int a = 0; a < dim; a++)
      offset[a] = points[3 * i + a] - centre[a];
    sum += weights[i] *= 1 / total - tufa_dot(dim, offset, lever);
  }
  for (int i = 0; i < count; i++)
    weights[i] /= sum; /* which is 1 but for rounding */
}

void place_cells(const tufa_mesh *mesh, int vertex, int count, const int *cells, double *points,
                 double *extent) {
  const int dim = mesh->dim;
  const double *origin = mesh->vertices + dim * vertex;
  memset(extent, 0, 9 * sizeof(double));
  for (int i = 0; i < count; i++) {
    for (int a = 0; a < dim; a++)
      points[3 * i + a] = mesh->centroids[dim * cells[i] + a] - origin[a];
    for (int corner = 0; corner <= dim; corner++) {
      double offset[3];
      for (int a = 0; a < dim; a++)
        offset[a] = tufa_cell_vertex(mesh, cells[i], corner)[a] - origin[a];
      add_moments(dim, 1, offset, extent);
    }
  }
}

typedef TUFA_ARRAY(int) int_array;

/* Points that do not span the space give a level plane, which misses the vertex's place. */
static bool fixes_a_plane(const tufa_mesh *mesh, int vertex, int count, const int *cells) {
  TUFA_SCRATCH(scratch);
  const int dim = mesh->dim;
  double *points = TUFA_POOL_NEW(&scratch, double, 3 * count), extent[9];
  double *weights = TUFA_POOL_NEW(&scratch, double, count), miss[3] = {0}, squares = 0;
  place_cells(mesh, vertex, count, cells, points, extent);
  fit_plane(dim, count, points, NULL, extent, weights);
  for (int i = 0; i < count; i++) {
    squares += weights[i] * weights[i];
    for (int a = 0; a < dim; a++)
      miss[a] += weights[i] * points[3 * i + a];
  }
  double scaled_miss[3];
  tufa_solve_definite(dim, extent, memcpy(scaled_miss, miss, sizeof miss));
  return squares <= STEADY_FIT && tufa_dot(dim, miss, scaled_miss) < 1e-16;
}

/* Keeps the patch that starts at `first` in the file's order, so that all ranks have the same. */
static void add_cell(tufa_pool *pool, const tufa_mesh *mesh, int_array *all, int first, int cell) {
  for (int i = first; i < all->count; i++)
    if (all->items[i] == cell)
      return;
  int *at = TUFA_APPEND(pool, *all);
  for (; at > all->items + first && mesh->cell_origins[at[-1]] > mesh->cell_origins[cell]; at--)
    *at = at[-1];
  *at = cell;
}

static void add_ring(tufa_pool *pool, const tufa_mesh *mesh, int_array *all, int first) {
  TUFA_SCRATCH(scratch);
  const int count = all->count - first, sides = mesh->dim + 1;
  int *inner = TUFA_POOL_NEW(&scratch, int, count);
  for (int i = 0; i < count; i++)
    inner[i] = all->items[first + i];
  for (int i = 0; i < count * sides; i++) {
    const int *pair = mesh->face_cells + 2 * mesh->cell_faces[sides * inner[i / sides] + i % sides];
    if (pair[1] >= 0)
      add_cell(pool, mesh, all, first, pair[pair[0] == inner[i / sides]]);
  }
}

/* After `dim` rings a cell still shares a vertex with the first ones, and so lies in the halo. */
patches patches_create(tufa_instance *self) {
  TUFA_SCRATCH(scratch);
  const tufa_mesh *mesh = tufa_mesh_of(self);
  const int corners = mesh->dim + 1;
  /* The uses of each vertex in cell_vertices, as linked lists that count from 1 */
  int *latest = TUFA_POOL_NEW(&scratch, int, mesh->vertex_count);
  int *earlier = TUFA_POOL_NEW(&scratch, int, corners * mesh->cell_count);
  for (int use = 0; use < corners * mesh->cell_count; use++) {
    earlier[use] = latest[mesh->cell_vertices[use]];
    latest[mesh->cell_vertices[use]] = use + 1;
  }
  patches made = {TUFA_NEW(self, int, mesh->vertex_count + 1)};
  int_array all = {0};
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
    const int first = made.starts[vertex] = all.count;
    for (int use = latest[vertex]; use; use = earlier[use - 1])
      add_cell(&scratch, mesh, &all, first, (use - 1) / corners);
    for (int ring = 0; ring < mesh->dim; ring++)
      if (!fixes_a_plane(mesh, vertex, all.count - first, all.items + first))
        add_ring(&scratch, mesh, &all, first);
  }
  made.starts[mesh->vertex_count] = all.count;
  made.cells = TUFA_NEW(self, int, all.count);
  for (int i = 0; i < all.count; i++)
    made.cells[i] = all.items[i];
  return made;
}
