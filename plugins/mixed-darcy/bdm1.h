/* One cell of BDM1. Λ and the outflow Q have dim nodes a face. Node (i, j) is at vertex j of side
 * i, and arrays run over a = dim · i + (which of the side's vertices j is).
 *
 * Darcy's law. In a cell q = Σ_j λ_j q_j, so its mass matrix is that of P1 times μ k⁻¹, whose
 * inverse is known in closed form. With d = dim,
 *
 *   Q_ij = −Σ_kl ((d+1)(d+2) δ_jl − (d+1)) A_ik (Λ_kl − p) − |T| ∇λ_i·(k/μ) ρ_j g
 *
 * Call that Q = −H (Λ − p) + gravity. A rise of p alone drives out h = H 1, with h_ij = −(d+1)(d+2)
 * A_ij.
 *
 * The balance, ΣQ + capacity δp = supply, then gives
 *
 *   δp = (imbalance + h·δΛ)/(Σh + capacity),   imbalance = supply − ΣQ
 *
 * and the cell's part of the matrix is the Schur complement S = H − h hᵀ/(Σh + capacity). */
#pragma once

#include "cell.h"

/* (d+1)(d+2), from the inverse of P1's mass matrix. */
TUFA_KERNEL double moment_scale(const int dim) { return (dim + 1) * (dim + 2); }

/* H by rows, in an axisymmetric model alone. */
TUFA_KERNEL const double *ring_conduction_in(const int dim, const flow *f, int cell) {
  const size_t size = dim * (dim + 1);
  return dim < 3 && f->ring_conduction ? f->ring_conduction + cell * size * size : NULL;
}

/* Q −= H (Λ − p), with the cell's own traces, [side][dim] */
TUFA_KERNEL void bdm1_add_outflow(const int dim, const flow *f, int cell, const double *traces,
                                  double p, double *Q) {
  const int n = dim + 1;
  const double *H = ring_conduction_in(dim, f, cell);
  if (H) {
    for (int i = 0; i < dim * n * dim * n; i++)
      Q[i / (dim * n)] -= H[i] * (traces[i % (dim * n)] - p);
    return;
  }
  double A[4][4];
  read_conduction(dim, f, cell, A);
  double drop[4][4] = {0}; /* [vertex][side] Λ − p; a side does not hold its opposite vertex */
  for (int side = 0; side < n; side++)
    for (int m = 0; m < dim; m++)
      drop[tufa_side_vertex(side, m)][side] = traces[dim * side + m] - p;
  for (int side = 0; side < n; side++) {
    double A_drop[4], sum = 0;
    for (int vertex = 0; vertex < n; vertex++) {
      A_drop[vertex] = tufa_dot(n, A[side], drop[vertex]);
      sum += A_drop[vertex];
    }
    for (int m = 0; m < dim; m++)
      Q[side * dim + m] -= moment_scale(dim) * A_drop[tufa_side_vertex(side, m)] - n * sum;
  }
}

/* Fills h, and returns 1/(Σh + capacity). The rows of A sum to 0, so a side's h sums to its A_ii.
 */
TUFA_KERNEL double pressure_coupling(const int dim, const flow *f, int cell, double *h) {
  const double *H = ring_conduction_in(dim, f, cell);
  double pivot = f->capacity[cell];
  if (H) {
    for (int a = 0, size = dim * (dim + 1); a < size; a++) {
      h[a] = 0;
      for (int b = 0; b < size; b++)
        h[a] += H[a * size + b];
      pivot += h[a];
    }
    return 1 / pivot;
  }
  double A[4][4];
  read_conduction(dim, f, cell, A);
  for (int side = 0; side <= dim; side++) {
    pivot += moment_scale(dim) * A[side][side];
    for (int m = 0; m < dim; m++)
      h[side * dim + m] = -moment_scale(dim) * A[side][tufa_side_vertex(side, m)];
  }
  return 1 / pivot;
}

TUFA_KERNEL double bdm1_spread_source(const int dim, const flow *f, int cell, double *shares) {
  const double per_pivot = pressure_coupling(dim, f, cell, shares);
  for (int a = 0; a < dim * (dim + 1); a++)
    shares[a] *= per_pivot;
  return per_pivot;
}

/* k/μ times ρ g, at each vertex */
TUFA_KERNEL void find_pull(const int dim, const cell_data *in, int cell, double pull[4][3]) {
  double kg[3], offset[3];
  tufa_apply(dim, in->k + (size_t)cell * dim * dim, in->g + dim * cell, kg);
  for (int j = 0; j <= dim; j++) {
    find_offset(dim, in->flow->mesh, cell, j, offset);
    const double rho = in->rho[cell] + density_rise(dim, in->flow, cell, offset);
    for (int a = 0; a < dim; a++)
      pull[j][a] = rho / in->mu[cell] * kg[a];
  }
}

/* Q for the present p and these traces. */
TUFA_KERNEL void bdm1_find_outflow(const int dim, const cell_data *in, int cell,
                                   const double *traces, double *Q) {
  const flow *f = in->flow;
  const double *gradients = f->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  double pull[4][3] = {0};
  if (in->g)
    find_pull(dim, in, cell, pull);
  for (int i = 0; i <= dim; i++)
    for (int m = 0; m < dim; m++)
      Q[i * dim + m] = -f->mesh->volumes[cell] *
                       tufa_dot(dim, gradients + i * dim, pull[tufa_side_vertex(i, m)]);
  if (ring_conduction_in(dim, f, cell))
    ring_conduct(f, cell, Q);
  bdm1_add_outflow(dim, f, cell, traces, in->p[cell], Q);
}

TUFA_KERNEL void bdm1_condense(const int dim, const flow *f, int cell, double *S) {
  const int n = dim + 1, size = dim * n;
  double A[4][4], h[MOST_NODES];
  read_conduction(dim, f, cell, A);
  const double per_pivot = pressure_coupling(dim, f, cell, h);
#pragma GCC unroll 12
  for (int a = 0; a < size; a++) {
    const int i = a / dim, j = tufa_side_vertex(i, a % dim);
#pragma GCC unroll 12
    for (int b = 0; b < size; b++) {
      const int k = b / dim, l = tufa_side_vertex(k, b % dim);
      const double H = (moment_scale(dim) * (j == l) - n) * A[i][k];
      S[a * size + b] = H - h[a] * h[b] * per_pivot;
    }
  }
  const double *of_ring = ring_conduction_in(dim, f, cell);
  for (int i = 0; of_ring && i < size * size; i++)
    S[i] = of_ring[i] - h[i / size] * h[i % size] * per_pivot;
  for (int a = 0; of_ring && a < size; a++)
    if (S[a * size + a] == 0) /* a node on the axis is fixed, but solvers want its diagonal */
      S[a * size + a] = A[a / dim][a / dim];
}

/* Adds to Q what the change `rises` of the traces drives out, and returns δp. */
TUFA_KERNEL double bdm1_respond(const int dim, const flow *f, int cell, const double *rises,
                                double imbalance, double *Q) {
  double h[MOST_NODES];
  const double per_pivot = pressure_coupling(dim, f, cell, h);
  const double delta_p = (imbalance + tufa_dot(dim * (dim + 1), h, rises)) * per_pivot;
  bdm1_add_outflow(dim, f, cell, rises, delta_p, Q);
  return delta_p;
}
