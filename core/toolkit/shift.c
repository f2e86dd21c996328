/* A change to a scalar between two steps, from outside its equation. */
#include "model/model.h"
#include "toolkit/conditions.h"
#include "toolkit/equation.h"

/* Each vertex moves with the cells around it, so that the slopes suit the new means. */
static void shift_vertices(const tufa_mesh *mesh, const double *changes, double *c) {
  SCRATCH_POOL(scratch);
  double *sums = NEW(&scratch, double, mesh->vertex_count);
  double *volumes = NEW(&scratch, double, mesh->vertex_count);
  for (int i = 0; i < mesh->cell_count * (mesh->dim + 1); i++) {
    const int cell = i / (mesh->dim + 1);
    sums[mesh->cell_vertices[i]] += mesh->volumes[cell] * changes[cell];
    volumes[mesh->cell_vertices[i]] += mesh->volumes[cell];
  }
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    c[vertex] += sums[vertex] / volumes[vertex];
}

void scalar_shift(tufa_scalar *s, const double *changes) {
  SCRATCH_POOL(scratch);
  const tufa_mesh *mesh = s->equation->mesh;
  const double *theta = tufa_level(s->equation->capacity, 0);
  double *c = tufa_write(s->values), *bounds = tufa_write(s->bounds);
  double *means = NEW(&scratch, double, mesh->cell_count), added = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    means[cell] = eg_cell_mean(mesh, c, cell) + changes[cell];
  shift_vertices(mesh, changes, c);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    c[mesh->vertex_count + cell] += means[cell] - eg_cell_mean(mesh, c, cell);
    added += theta[cell] * mesh->volumes[cell] * changes[cell];
    widen(bounds, means[cell]);
  }
  balance_add_generated(s->balance, added);
}
