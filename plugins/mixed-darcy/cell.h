/* What the two elements, bdm1.h and rt0.h, have in common. */
#pragma once

#include "flow.h"

/* The cell values that Darcy's law reads. */
typedef struct cell_data {
  flow *flow;
  const double *k, *mu, *rho, *g, *traces;
  double *p;
} cell_data;

/* The conduction A_ik = |T| ∇λ_i·(k/μ)∇λ_k. It is symmetric and its rows sum to 0, so only the
 * entries below its diagonal are kept. */
TUFA_KERNEL size_t conduction_size(const int dim) { return dim * (dim + 1) / 2; }

/* For i ≠ k */
TUFA_KERNEL double conduction_across(const int dim, const flow *f, int cell, int i, int k) {
  const int place = i > k ? i * (i - 1) / 2 + k : k * (k - 1) / 2 + i;
  return f->conduction[cell * conduction_size(dim) + place];
}

/* A_ii */
TUFA_KERNEL double conduction_through(const int dim, const flow *f, int cell, int side) {
  double sum = 0;
  for (int m = 0; m < dim; m++)
    sum -= conduction_across(dim, f, cell, side, tufa_side_vertex(side, m));
  return sum;
}

TUFA_KERNEL double conduction_between(const int dim, const flow *f, int cell, int i, int k) {
  return i == k ? conduction_through(dim, f, cell, i) : conduction_across(dim, f, cell, i, k);
}

TUFA_KERNEL void read_conduction(const int dim, const flow *f, int cell, double A[4][4]) {
#pragma GCC unroll 4
  for (int i = 0; i <= dim; i++)
#pragma GCC unroll 4
    for (int k = 0; k <= dim; k++)
      A[i][k] = conduction_between(dim, f, cell, i, k);
}

/* Returns whether A has changed. */
TUFA_KERNEL bool update_conduction(const int dim, const cell_data *in, int cell) {
  const flow *f = in->flow;
  const double *gradients = f->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  const double scale = f->mesh->volumes[cell] / in->mu[cell];
  double *A = f->conduction + cell * conduction_size(dim);
  bool has_changed = false;
  for (int i = 1; i <= dim; i++) {
    double k_gradient[3];
    tufa_apply(dim, in->k + (size_t)cell * dim * dim, gradients + i * dim, k_gradient);
    for (int k = 0; k < i; k++)
      has_changed |= replace(A++, scale * tufa_dot(dim, k_gradient, gradients + k * dim));
  }
  return has_changed;
}

/* From the centroid to a vertex. */
TUFA_KERNEL void find_offset(const int dim, const tufa_mesh *mesh, int cell, int vertex,
                             double *offset) {
  for (int a = 0; a < dim; a++)
    offset[a] = tufa_cell_vertex(mesh, cell, vertex)[a] - mesh->centroids[dim * cell + a];
}

/* How much heavier the water is at that offset than at the centroid. */
TUFA_KERNEL double density_rise(const int dim, const flow *f, int cell, const double *offset) {
  return f->density_slopes ? tufa_dot(dim, f->density_slopes + dim * cell, offset) : 0;
}
