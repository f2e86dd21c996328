/* Uniform refinement. A child's corner "ij" is the midpoint of its parent's corners i and j. */
#include <math.h>
#include <string.h>

#include "base/tuple_map.h"
#include "mesh/mesh.h"

/* The four inner tetrahedra share the diagonal from 01 to 23. */
static const char *const children[4][8] = {{"00"},
                                           {"00 01", "01 11"},
                                           {"00 01 02", "01 11 12", "02 12 22", "01 12 02"},
                                           {"00 01 02 03", "01 11 12 13", "02 12 22 23",
                                            "03 13 23 33", "01 23 02 03", "01 23 03 13",
                                            "01 23 13 12", "01 23 12 02"}};

typedef struct refiner {
  const draft *coarse;
  tuple_map edges;
} refiner;

static void split(refiner *r, int dim, const int *corners, int *out) {
  for (int child = 0; child < 1 << dim; child++)
    for (int k = 0; k <= dim; k++) {
      const char *pair = children[dim][child] + 3 * k;
      const int ends[2] = {corners[pair[0] - '0'], corners[pair[1] - '0']};
      *out++ =
          ends[0] == ends[1] ? ends[0] : r->coarse->vertex_count + tuple_map_add(&r->edges, ends);
    }
}

/* Cutting along the shortest diagonal keeps the cells from flattening level by level. */
static void put_shortest_diagonal_first(const draft *coarse, int *corners) {
  static const int pairings[3][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2}};
  int given[4];
  memcpy(given, corners, sizeof given);
  double shortest = INFINITY;
  for (int p = 0; p < 3; p++) {
    double diagonal[3] = {0};
    for (int i = 0; i < 4; i++)
      for (int a = 0; a < 3; a++)
        diagonal[a] += (i < 2 ? 1 : -1) * coarse->vertices[3 * given[pairings[p][i]] + a];
    const double length = tufa_dot(3, diagonal, diagonal);
    for (int i = 0; length < shortest && i < 4; i++)
      corners[i] = given[pairings[p][i]];
    shortest = fmin(shortest, length);
  }
}

static void refine_groups(pool *owner, refiner *r, draft *fine) {
  const int dim = fine->dim;
  for (int g = 0; g < r->coarse->regions.count; g++) {
    const draft_group *from = &r->coarse->regions.items[g];
    draft_group *to = draft_group_named(owner, &fine->regions, from->name);
    for (int i = 0; i < from->members.count << dim; i++)
      *APPEND(owner, to->members) = (from->members.items[i >> dim] << dim) + i % (1 << dim);
  }
  for (int g = 0; g < r->coarse->boundaries.count; g++) {
    const draft_group *from = &r->coarse->boundaries.items[g];
    draft_group *to = draft_group_named(owner, &fine->boundaries, from->name);
    for (int i = 0; i < from->members.count; i += dim) {
      int faces[4 * 3] = {0};
      split(r, dim - 1, from->members.items + i, faces);
      for (int k = 0; k < dim << (dim - 1); k++)
        *APPEND(owner, to->members) = faces[k];
    }
  }
}

static draft draft_refine(pool *owner, const draft *coarse) {
  const int dim = coarse->dim, corners = dim + 1;
  refiner r = {coarse, tuple_map_create(owner, 2, (size_t)coarse->cell_count * dim * corners / 2)};
  draft fine = {.dim = dim, .cell_count = coarse->cell_count << dim};
  fine.cells = NEW(owner, int, fine.cell_count * corners);
  for (int cell = 0; cell < coarse->cell_count; cell++) {
    int parent[4] = {0};
    memcpy(parent, coarse->cells + cell * corners, corners * sizeof(int));
    if (dim == 3)
      put_shortest_diagonal_first(coarse, parent);
    split(&r, dim, parent, fine.cells + (cell << dim) * corners);
  }
  refine_groups(owner, &r, &fine);
  for (const cell_data *d = coarse->data.items; d < coarse->data.items + coarse->data.count; d++) {
    const size_t n = d->components;
    double *values = NEW(owner, double, n * fine.cell_count);
    for (int cell = 0; cell < fine.cell_count; cell++)
      memcpy(values + n * cell, d->values + n * (cell >> dim), n * sizeof(double));
    *APPEND(owner, fine.data) = (cell_data){d->name, d->components, values};
  }

  fine.vertex_count = coarse->vertex_count + r.edges.count;
  fine.vertices = NEW(owner, double, fine.vertex_count * dim);
  memcpy(fine.vertices, coarse->vertices, sizeof(double) * coarse->vertex_count * dim);
  for (int edge = 0; edge < r.edges.count; edge++)
    for (int a = 0; a < dim; a++)
      fine.vertices[(coarse->vertex_count + edge) * dim + a] =
          (coarse->vertices[r.edges.tuples[2 * edge] * dim + a] +
           coarse->vertices[r.edges.tuples[2 * edge + 1] * dim + a]) /
          2;
  return fine;
}

tufa_status mesh_refine(const mesh *coarse, mesh **made) {
  SCRATCH_POOL(scratch);
  const draft from = mesh_to_draft(&scratch, coarse), fine = draft_refine(&scratch, &from);
  return mesh_build(&fine, made);
}
