/* One cell of RT0. Λ and the outflow Q have one node a face.
 *
 * The flux is a constant plus a multiple of x − the centroid, and Darcy's law splits likewise. With
 * d = dim, Λ̄ the mean of the traces, and r_j the way from the centroid to vertex j,
 *
 *   Q_i = −d² Σ_k A_ik Λ_k − d |T| ∇λ_i·(k/μ) ρ g + ΣQ/(d+1)
 *   p − Λ̄ = R ΣQ − gravity's share,   R = Σ_j r_j·(μ k⁻¹) r_j / (d² (d+1)(d+2) |T|)
 *
 * The balance, ΣQ + capacity δp = supply, then gives δp = (R imbalance + δΛ̄)/(1 + R capacity).
 *
 * So all that a cell stores passes through R, which its widest direction sets. That makes a flat
 * cell far too slow, and at short steps it couples the faces with the wrong sign. The lumped form
 * (Younes, Ackerer and Lehmann) has R = 0, and each face stores its share at its own pressure.
 *
 * Those shares are equal in a well-shaped cell. The narrow faces of a flat one would fill as slowly
 * as through R, so they get less. Λ̄ is the mean with the same shares, which keeps S symmetric. */
#pragma once

#include <string.h>

#include "cell.h"

/* A face has its full share if it conducts at least this much of what the best one does. */
static const double WELL_CONNECTED = 0.1;

/* Unequal shares move p a little off the centroid, so only a cell that needs them gets them. */
TUFA_KERNEL void find_shares(const int dim, const flow *f, int cell, double *shares) {
  const bool may_differ =
      f->is_lumped && (f->storativity[cell] > 0 || f->fluid_source || f->has_well[cell]);
  double best = 0, total = 0;
  for (int side = 0; side <= dim; side++) {
    shares[side] = may_differ ? conduction_through(dim, f, cell, side) : 1;
    best = tufa_greater(best, shares[side]);
  }
  for (int side = 0; side <= dim; side++)
    total += shares[side] = tufa_lesser(shares[side] / (WELL_CONNECTED * best), 1);
  for (int side = 0; side <= dim; side++)
    shares[side] /= total;
}

/* R */
TUFA_KERNEL double rt0_find_resistance(const int dim, const tufa_mesh *mesh, int cell,
                                       const double *k, double mu) {
  double sum = 0;
  for (int j = 0; j <= dim; j++) {
    double factors[9], r[3], per_k[3];
    find_offset(dim, mesh, cell, j, r);
    memcpy(factors, k, sizeof(double) * dim * dim);
    tufa_solve_definite(dim, factors, memcpy(per_k, r, sizeof(double) * dim));
    sum += tufa_dot(dim, r, per_k);
  }
  return mu * sum / (dim * dim * (dim + 1) * (dim + 2) * mesh->volumes[cell]);
}

static inline double resistance_in(const flow *f, int cell) {
  return f->is_lumped ? 0 : f->resistances[cell];
}

/* The part of the capacity that lies on the faces. */
static inline double face_capacity(const flow *f, int cell) {
  return f->is_lumped ? stored_capacity(f, cell) : 0;
}

/* Adds to Q the flow between the faces. It sums to 0. */
TUFA_KERNEL void add_through_flow(const int dim, const flow *f, int cell, const double *traces,
                                  double *Q) {
  for (int i = 0; i <= dim; i++)
    for (int k = 0; k < i; k++) {
      const double from_i_to_k =
          dim * dim * conduction_between(dim, f, cell, i, k) * (traces[k] - traces[i]);
      Q[i] -= from_i_to_k;
      Q[k] += from_i_to_k;
    }
}

/* The same for what the faces store, as their pressures rise unevenly. */
TUFA_KERNEL void add_face_storage(const int dim, const flow *f, int cell, const double *shares,
                                  const double *rises, double *Q) {
  const double capacity = face_capacity(f, cell), mean = tufa_dot(dim + 1, shares, rises);
  for (int side = 0; side <= dim; side++)
    Q[side] -= capacity * shares[side] * (rises[side] - mean);
}

/* Since the start of the step, but for a constant. Until the first solve the old traces are a mere
 * guess, and the initial pressure's slope stands in for them. */
TUFA_KERNEL void find_rises_in_step(const int dim, const flow *f, int cell, const double *traces,
                                    double *rises) {
  const bool has_old_traces = *tufa_level(f->has_solved, 1);
  const double *old = tufa_level(has_old_traces ? f->traces : f->initial_rises, 1);
  for (int side = 0; side <= dim; side++)
    rises[side] = has_old_traces ? traces[side] - old[trace_node(f, cell, side)]
                                 : traces[side] - traces[0] + old[(dim + 1) * cell + side] / dim;
}

/* Sets Q to what gravity drives, and returns how far p lies above Λ̄ in water at rest. */
TUFA_KERNEL double rt0_weigh(const int dim, const cell_data *in, int cell, const double *shares,
                             double *Q) {
  const flow *f = in->flow;
  const double *g = in->g + dim * cell;
  const double *gradients = f->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  const double scale = dim * f->mesh->volumes[cell] * in->rho[cell] / in->mu[cell];
  double kg[3], r[3], sum = 0;
  tufa_apply(dim, in->k + (size_t)cell * dim * dim, g, kg);
  for (int i = 0; i <= dim; i++) {
    Q[i] = -scale * tufa_dot(dim, gradients + i * dim, kg);
    find_offset(dim, f->mesh, cell, i, r);
    const double of_slope = density_rise(dim, f, cell, r) / ((dim + 1) * (dim + 2));
    sum += (in->rho[cell] * (shares[i] - 1.0 / (dim + 1)) - of_slope) * tufa_dot(dim, g, r);
  }
  return sum / dim;
}

/* Q for the present p and these traces. In the lumped form p has no say, and is set to fit them. */
TUFA_KERNEL void rt0_find_outflow(const int dim, const cell_data *in, int cell,
                                  const double *traces, double *Q) {
  flow *f = in->flow;
  double drops[4], rises[4], shares[4];
  find_shares(dim, f, cell, shares);
  for (int side = 0; side <= dim; side++) {
    Q[side] = 0;
    drops[side] = in->p[cell] - traces[side];
  }
  const double at_rest = in->g ? rt0_weigh(dim, in, cell, shares, Q) : 0;
  const double drop = tufa_dot(dim + 1, shares, drops) - at_rest;
  add_through_flow(dim, f, cell, traces, Q);
  if (f->is_lumped) {
    in->p[cell] -= drop;
    f->supply[cell] += f->capacity[cell] * drop;
    find_rises_in_step(dim, f, cell, traces, rises);
    add_face_storage(dim, f, cell, shares, rises, Q);
    return;
  }
  f->resistances[cell] =
      rt0_find_resistance(dim, f->mesh, cell, in->k + (size_t)cell * dim * dim, in->mu[cell]);
  for (int side = 0; side <= dim; side++)
    Q[side] += drop / ((dim + 1) * f->resistances[cell]);
}

/* Of what a source adds, the share that leaves the cell. */
static inline double share_passed_on(const flow *f, int cell) {
  return 1 / (1 + resistance_in(f, cell) * f->capacity[cell]);
}

TUFA_KERNEL double rt0_spread_source(const int dim, const flow *f, int cell, double *shares) {
  const double passed_on = share_passed_on(f, cell);
  find_shares(dim, f, cell, shares);
  for (int side = 0; side <= dim; side++)
    shares[side] *= passed_on;
  return resistance_in(f, cell) * passed_on;
}

TUFA_KERNEL void rt0_condense(const int dim, const flow *f, int cell, double *S) {
  const int n = dim + 1;
  const double of_faces = face_capacity(f, cell);
  const double of_mean = f->capacity[cell] * share_passed_on(f, cell) - of_faces;
  double shares[4];
  find_shares(dim, f, cell, shares);
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++) {
      const double stored = of_mean * (shares[i] * shares[k]) + (i == k) * of_faces * shares[i];
      S[i * n + k] = dim * dim * conduction_between(dim, f, cell, i, k) + stored;
    }
}

/* Adds to Q what the change `rises` of the traces drives out, and returns δp. */
TUFA_KERNEL double rt0_respond(const int dim, const flow *f, int cell, const double *rises,
                               double imbalance, double *Q) {
  double shares[4];
  find_shares(dim, f, cell, shares);
  const double mean = tufa_dot(dim + 1, shares, rises), passed_on = share_passed_on(f, cell);
  add_through_flow(dim, f, cell, rises, Q);
  add_face_storage(dim, f, cell, shares, rises, Q);
  for (int side = 0; side <= dim; side++)
    Q[side] += (imbalance - f->capacity[cell] * mean) * passed_on * shares[side];
  return (resistance_in(f, cell) * imbalance + mean) * passed_on;
}
