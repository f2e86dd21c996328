/* A matrix seen as a graph of nodes, each with `block` unknowns, and how strongly they are joined.
 * Multigrid learns from this alone where cells are thin and where coefficients jump. */
#pragma once

#include "algebra/subspaces.h"

typedef struct couplings {
  const sparse *A;
  const unknowns *of;
  int block, node_count;
  float *strengths; /* [coupling] null until measured */
} couplings;

couplings couplings_of(const sparse *A, const unknowns *of);
void couplings_measure(pool *owner, couplings *c);

/* The two nodes must be coupled. */
float strength_between(const couplings *c, int node, int other);

/* The number of a node's first coupling. The next node's first ends them. */
TUFA_KERNEL int first_coupling(const int b, const sparse *A, int node) {
  return A->starts[b * node] / (b * b);
}

TUFA_KERNEL int coupling_count(const int b, const sparse *A, int node) {
  return (A->starts[b * node + 1] - A->starts[b * node]) / b;
}

/* The other node of its k-th coupling. Each node has one with itself. */
TUFA_KERNEL int coupled_node(const int b, const sparse *A, int node, int k) {
  if (b > 1 && A->block == b)
    return A->block_columns[first_coupling(b, A, node) + k] / b;
  return A->columns[A->starts[b * node] + b * k] / b;
}

/* The entries of that coupling by rows, with 0 for those of fixed unknowns. */
TUFA_KERNEL void read_coupling(const int b, const sparse *A, int node, int k, double *square) {
  const int first_column = A->columns[A->starts[b * node] + b * k];
  for (int i = 0; i < b; i++) {
    const double *row = A->values + A->starts[b * node + i] + b * k;
    for (int j = 0; j < b; j++)
      square[b * i + j] = A->fixed[b * node + i] || A->fixed[first_column + j] ? 0 : row[j];
  }
}

static inline bool is_own_node(const couplings *c, int node) {
  return c->of->space->owned[node * c->block / c->of->components];
}
