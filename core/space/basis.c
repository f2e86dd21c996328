/* Scalar bases, in barycentric coordinates λ. P2 has λ_i (2λ_i − 1) and 4 λ_i λ_j. */
#include <string.h>
#include <tufa/space.h>

/* How many nodes of a cell lie at its vertices. */
static int vertex_nodes(const tufa_space *space) {
  return space->nodes_per_cell == 1 ? 0 : space->mesh->dim + 1;
}

void tufa_basis(const tufa_space *space, const double *lambda, double *values) {
  const int corners = vertex_nodes(space);
  const bool quadratic = space->element == TUFA_P2;
  int node = 0;
  for (; node < corners; node++)
    values[node] = quadratic ? lambda[node] * (2 * lambda[node] - 1) : lambda[node];
  for (int i = 0; quadratic && i < corners; i++)
    for (int j = i + 1; j < corners; j++)
      values[node++] = 4 * lambda[i] * lambda[j];
  if (node < space->nodes_per_cell)
    values[node] = 1;
}

void tufa_basis_gradients(const tufa_space *space, int cell, const double *lambda,
                          double *gradients) {
  const int dim = space->mesh->dim, corners = vertex_nodes(space);
  const bool quadratic = space->element == TUFA_P2;
  const double *g = space->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  memset(gradients, 0, sizeof(double) * space->nodes_per_cell * dim);
  for (int i = 0; i < corners; i++)
    for (int a = 0; a < dim; a++)
      *gradients++ = (quadratic ? 4 * lambda[i] - 1 : 1) * g[i * dim + a];
  for (int i = 0; quadratic && i < corners; i++)
    for (int j = i + 1; j < corners; j++)
      for (int a = 0; a < dim; a++)
        *gradients++ = 4 * (lambda[i] * g[j * dim + a] + lambda[j] * g[i * dim + a]);
}

void tufa_node_position(const tufa_space *space, int node, double *lambda) {
  const int corners = space->mesh->dim + 1;
  for (int i = 0; i < corners; i++)
    lambda[i] = i == node;
  int edge = corners;
  for (int i = 0; i < corners; i++)
    for (int j = i + 1; j < corners; j++)
      if (edge++ == node)
        lambda[i] = lambda[j] = 0.5;
}
