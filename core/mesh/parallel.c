/* Reductions over the ranks that share a mesh. */
#include <tufa/parallel.h>

#include "base/ranks.h"

double tufa_sum(const tufa_mesh *mesh, double own) {
  tufa_sum_each(mesh, 1, &own);
  return own;
}

double tufa_min(const tufa_mesh *mesh, double own) { return -tufa_max(mesh, -own); }

double tufa_max(const tufa_mesh *mesh, double own) {
  ranks_reduce(TUFA_REDUCE_MAX, 1, &own);
  return own;
}

void tufa_sum_each(const tufa_mesh *mesh, int count, double *values) {
  ranks_reduce(TUFA_REDUCE_SUM, count, values);
}

double tufa_integral(const tufa_mesh *mesh, const double *cell_values) {
  double sum = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    sum += mesh->volumes[cell] * cell_values[cell];
  return tufa_sum(mesh, sum);
}
