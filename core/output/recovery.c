/* Values at the vertices from cell means, for smooth pictures.
 *
 * The mean of the cells around a vertex is off by half a cell at a boundary, where a borehole has
 * its greatest stress. So each pass adds the mean of what the cells still miss. */
#include <math.h>
#include <stdint.h>
#include <tufa/kernel.h>
#include <tufa/output.h>

#include "base/pool.h"

enum { PASSES = 12 };

/* A field is continuous if few cells are missed by much of its range. */
static const double MUCH = 0.05, FEW = 0.005;

typedef struct bounds {
  double lower, upper;
} bounds;

static void include(bounds *b, bounds other) {
  b->lower = tufa_lesser(b->lower, other.lower);
  b->upper = tufa_greater(b->upper, other.upper);
}

static uint64_t scrambled(uint64_t bits) {
  bits = (bits + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9;
  return bits ^ bits >> 32;
}

/* Not 0 for a vertex on the boundary. An inner face comes twice, so its hash cancels. */
static const uint64_t *mark_boundary(pool *owner, const tufa_mesh *mesh) {
  const int corners = mesh->dim + 1;
  uint64_t *marks = NEW(owner, uint64_t, mesh->vertex_count);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int *vertices = mesh->cell_vertices + (size_t)corners * cell;
    uint64_t of_cell = 0, of_faces = 0, opposite[4];
    for (int i = 0; i < corners; i++)
      of_cell += scrambled(vertices[i]);
    for (int i = 0; i < corners; i++)
      of_faces ^= opposite[i] = scrambled(of_cell - scrambled(vertices[i]));
    for (int i = 0; i < corners; i++)
      marks[vertices[i]] ^= of_faces ^ opposite[i];
  }
  return marks;
}

/* For each vertex, over its cells. */
static bounds *gather_bounds(pool *owner, const tufa_mesh *mesh, const bounds *of_cells) {
  bounds *gathered = NEW(owner, bounds, mesh->vertex_count);
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    gathered[vertex] = (bounds){INFINITY, -INFINITY};
  for (int i = 0; i < mesh->cell_count * (mesh->dim + 1); i++)
    include(&gathered[mesh->cell_vertices[i]], of_cells[i / (mesh->dim + 1)]);
  return gathered;
}

/* On the boundary a value may go on beyond those of its cells, but it keeps their sign. */
static const bounds *find_limits(pool *owner, const tufa_mesh *mesh, const double *means) {
  bounds *of_cells = NEW(owner, bounds, mesh->cell_count);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    of_cells[cell] = (bounds){means[cell], means[cell]};
  bounds *limits = gather_bounds(owner, mesh, of_cells);
  for (int i = 0; i < mesh->cell_count * (mesh->dim + 1); i++)
    include(&of_cells[i / (mesh->dim + 1)], limits[mesh->cell_vertices[i]]);
  const bounds *wider = gather_bounds(owner, mesh, of_cells);
  const uint64_t *on_boundary = mark_boundary(owner, mesh);
  for (int v = 0; v < mesh->vertex_count; v++) {
    const double room = on_boundary[v] ? (wider[v].upper - wider[v].lower) / 2 : 0;
    limits[v] = (bounds){tufa_greater(limits[v].lower - room, wider[v].lower >= 0 ? 0 : -INFINITY),
                         tufa_lesser(limits[v].upper + room, wider[v].upper <= 0 ? 0 : INFINITY)};
  }
  return limits;
}

static double miss_in(const tufa_mesh *mesh, const double *values, int cell, double mean) {
  double sum = 0;
  for (int i = 0; i <= mesh->dim; i++)
    sum += values[mesh->cell_vertices[(size_t)(mesh->dim + 1) * cell + i]];
  return mean - sum / (mesh->dim + 1);
}

static void add_misses(const tufa_mesh *mesh, const double *means, const bounds *limits,
                       double *values) {
  SCRATCH_POOL(scratch);
  double *sums = NEW(&scratch, double, mesh->vertex_count);
  int *counts = NEW(&scratch, int, mesh->vertex_count);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double miss = miss_in(mesh, values, cell, means[cell]);
    for (int i = 0; i <= mesh->dim; i++) {
      const int vertex = mesh->cell_vertices[(size_t)(mesh->dim + 1) * cell + i];
      sums[vertex] += miss;
      counts[vertex]++;
    }
  }
  for (int v = 0; v < mesh->vertex_count; v++)
    if (counts[v])
      values[v] = tufa_lesser(tufa_greater(values[v] + sums[v] / counts[v], limits[v].lower),
                              limits[v].upper);
}

static bool stand_for(const tufa_mesh *mesh, const double *values, const double *means) {
  bounds all = {INFINITY, -INFINITY};
  for (int cell = 0; cell < mesh->cell_count; cell++)
    include(&all, (bounds){means[cell], means[cell]});
  int missed = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    missed += fabs(miss_in(mesh, values, cell, means[cell])) > MUCH * (all.upper - all.lower);
  return missed <= FEW * mesh->cell_count;
}

double *tufa_recover(tufa_pool *owner, const tufa_mesh *mesh, const double *means,
                     bool *is_continuous) {
  SCRATCH_POOL(scratch);
  const bounds *limits = find_limits(&scratch, mesh, means);
  double *values = NEW(owner, double, mesh->vertex_count);
  for (int pass = 0; pass < PASSES; pass++)
    add_misses(mesh, means, limits, values);
  if (is_continuous)
    *is_continuous = stand_for(mesh, values, means);
  return values;
}
