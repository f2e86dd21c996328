/* The hybridised mixed method (Arnold and Brezzi). It gives the BDM1 solution from a positive
 * definite system, where the mixed method itself is a saddle point.
 *
 * Each cell gets a flux of its own, and a new unknown on the faces, the trace Λ of the pressure,
 * makes the two sides of a face agree. Given Λ, a cell's flux and pressure follow from its own
 * Darcy law and balance. Eliminating them (static condensation) leaves a system for Λ alone.
 *
 * Λ and the outflow Q have dim nodes a face. Within a cell, node (i, j) is at vertex j of side i,
 * and arrays run over a = dim · i + (which of the side's vertices j is).
 *
 * Darcy's law. In a cell q = Σ_j λ_j q_j, so its mass matrix is that of P1 times μ k⁻¹, whose
 * inverse is known in closed form. With d = dim, and the conduction A_ik = |T| ∇λ_i·(k/μ)∇λ_k,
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
 * and the cell's part of the matrix is the Schur complement S = H − h hᵀ/(Σh + capacity).
 *
 * We solve for increments, and add their flux to the old flux. p is large and k/μ spans many
 * decades, so the sum Λ + δΛ would round away the digits that balance the cells. */
#include <math.h>
#include <string.h>

#include "wells.h"

/* One cell */

/* (d+1)(d+2), from the inverse of P1's mass matrix. */
TUFA_KERNEL double moment_scale(const int dim) { return (dim + 1) * (dim + 2); }

/* A, by rows */
TUFA_KERNEL double *conduction_in(const int dim, const flow *f, int cell) {
  return f->conduction + (size_t)cell * (dim + 1) * (dim + 1);
}

/* A_ii */
TUFA_KERNEL double conduction_through(const int dim, const flow *f, int cell, int side) {
  return conduction_in(dim, f, cell)[side * (dim + 1) + side];
}

/* H by rows, in an axisymmetric model alone. */
TUFA_KERNEL const double *ring_conduction_in(const int dim, const flow *f, int cell) {
  const size_t size = dim * (dim + 1);
  return dim < 3 && f->ring_conduction ? f->ring_conduction + cell * size * size : NULL;
}

/* Q −= H (Λ − p), with the cell's own traces, [side][dim] */
TUFA_KERNEL void add_outflow(const int dim, const flow *f, int cell, const double *traces, double p,
                             double *Q) {
  const int n = dim + 1;
  const double *A = conduction_in(dim, f, cell), *H = ring_conduction_in(dim, f, cell);
  if (H) {
    for (int i = 0; i < dim * n * dim * n; i++)
      Q[i / (dim * n)] -= H[i] * (traces[i % (dim * n)] - p);
    return;
  }
  double drop[4][4] = {0}; /* [vertex][side] Λ − p; a side does not hold its opposite vertex */
  for (int side = 0; side < n; side++)
    for (int m = 0; m < dim; m++)
      drop[tufa_side_vertex(side, m)][side] = traces[dim * side + m] - p;
  for (int side = 0; side < n; side++) {
    double A_drop[4], sum = 0;
    for (int vertex = 0; vertex < n; vertex++) {
      A_drop[vertex] = tufa_dot(n, A + side * n, drop[vertex]);
      sum += A_drop[vertex];
    }
    for (int m = 0; m < dim; m++)
      Q[side * dim + m] -= moment_scale(dim) * A_drop[tufa_side_vertex(side, m)] - n * sum;
  }
}

/* Fills h, and returns 1/(Σh + capacity). The rows of A sum to 0, so a side's h sums to its A_ii.
 */
TUFA_KERNEL double pressure_coupling(const int dim, const flow *f, int cell, double *h) {
  const double *A = conduction_in(dim, f, cell), *H = ring_conduction_in(dim, f, cell);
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
  for (int side = 0; side <= dim; side++) {
    pivot += moment_scale(dim) * conduction_through(dim, f, cell, side);
    for (int m = 0; m < dim; m++)
      h[side * dim + m] = -moment_scale(dim) * A[side * (dim + 1) + tufa_side_vertex(side, m)];
  }
  return 1 / pivot;
}

double hybrid_spread_source(const flow *f, int cell, double *shares) {
  const double per_pivot = TUFA_BY_DIM(f->mesh->dim, pressure_coupling, f, cell, shares);
  for (int a = 0; a < f->mesh->dim * (f->mesh->dim + 1); a++)
    shares[a] *= per_pivot;
  return per_pivot;
}

/* Assembly */

/* The cell values that every cell's kernel reads. */
typedef struct cell_data {
  flow *flow;
  const double *k, *mu, *rho, *g, *p, *traces;
} cell_data;

/* k/μ times ρ g, at each vertex */
TUFA_KERNEL void find_pull(const int dim, const flow *f, const cell_data *in, int cell,
                           double pull[4][3]) {
  double kg[3];
  tufa_apply(dim, in->k + cell * dim * dim, in->g + dim * cell, kg);
  for (int j = 0; j <= dim; j++) {
    double rho = in->rho[cell];
    for (int a = 0; f->density_slopes && a < dim; a++)
      rho += f->density_slopes[dim * cell + a] *
             (tufa_cell_vertex(f->mesh, cell, j)[a] - f->mesh->centroids[dim * cell + a]);
    for (int a = 0; a < dim; a++)
      pull[j][a] = rho / in->mu[cell] * kg[a];
  }
}

/* Finds A, and Q for the present Λ and p. */
TUFA_KERNEL void find_present_outflow(const int dim, flow *f, const cell_data *in, int cell) {
  const int n = dim + 1;
  const double *gradients = f->mesh->gradients + (size_t)cell * n * dim;
  const double scale = f->mesh->volumes[cell] / in->mu[cell];
  double *A = conduction_in(dim, f, cell), *Q = outflows_of(dim, f, cell), pull[4][3] = {0};
  if (in->g)
    find_pull(dim, f, in, cell, pull);
  for (int i = 0; i < n; i++) {
    double k_gradient[3];
    tufa_apply(dim, in->k + cell * dim * dim, gradients + i * dim, k_gradient);
    for (int j = 0; j <= i; j++)
      A[i * n + j] = A[j * n + i] = scale * tufa_dot(dim, k_gradient, gradients + j * dim);
    for (int m = 0; m < dim; m++)
      Q[i * dim + m] = -f->mesh->volumes[cell] *
                       tufa_dot(dim, gradients + i * dim, pull[tufa_side_vertex(i, m)]);
  }
  if (ring_conduction_in(dim, f, cell))
    ring_conduct(f, cell, Q);
  double traces[MOST_NODES];
  for (int a = 0; a < n * dim; a++)
    traces[a] = in->traces[trace_node(dim, f, cell, a)];
  add_outflow(dim, f, cell, traces, in->p[cell], Q);
}

/* Adds S to the matrix. The right-hand side gets the outflows as they are once p alone has restored
 * the balance, and the largest of those is returned. */
TUFA_KERNEL double assemble_cell(const int dim, flow *f, int cell) {
  const int n = dim + 1, size = dim * n;
  const double *A = conduction_in(dim, f, cell), *Q = outflows_of(dim, f, cell);
  double h[MOST_NODES], S[MOST_NODES * MOST_NODES], largest = 0;
  const double per_pivot = pressure_coupling(dim, f, cell, h);
  const double delta_p = imbalance_of(dim, f, cell) * per_pivot;
#pragma GCC unroll 12
  for (int a = 0; a < size; a++) {
    const int i = a / dim, j = tufa_side_vertex(i, a % dim);
#pragma GCC unroll 12
    for (int b = 0; b < size; b++) {
      const int k = b / dim, l = tufa_side_vertex(k, b % dim);
      const double H = (moment_scale(dim) * (j == l) - n) * A[i * n + k];
      S[a * size + b] = H - h[a] * h[b] * per_pivot;
    }
    const double balanced_outflow = Q[a] + h[a] * delta_p;
    f->rhs[trace_node(dim, f, cell, a)] += balanced_outflow;
    largest = tufa_greater(largest, fabs(balanced_outflow));
  }
  const double *of_ring = ring_conduction_in(dim, f, cell);
  for (int i = 0; of_ring && i < size * size; i++)
    S[i] = of_ring[i] - h[i / size] * h[i % size] * per_pivot;
  for (int a = 0; of_ring && a < size; a++)
    if (S[a * size + a] == 0) /* a node on the axis is fixed, but solvers want its diagonal */
      S[a * size + a] = conduction_through(dim, f, cell, a / dim);
  tufa_system_add(f->system, f->stencil, cell, S);
  return largest;
}

TUFA_KERNEL double assemble_range(const int dim, const cell_data *in, int first, int end) {
  double largest = 0;
  for (int cell = first; cell < end; cell++) {
    find_present_outflow(dim, in->flow, in, cell);
    largest = tufa_greater(largest, assemble_cell(dim, in->flow, cell));
  }
  return largest;
}

TUFA_VECTORISED static double assemble_cells(void *context, int first, int end) {
  const cell_data *in = context;
  return TUFA_BY_DIM(in->flow->mesh->dim, assemble_range, in, first, end);
}

static void start_with_given_flux(const flow *f, double *residual) {
  const tufa_mesh *mesh = f->mesh;
  memset(residual, 0, sizeof(double) * mesh->dim * mesh->face_count);
  for (int a = 0; a < mesh->dim * mesh->boundary_face_count; a++)
    residual[mesh->dim * mesh->interior_face_count + a] = -f->given_flux[a];
}

static void assemble_leakance(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim, size = dim * (dim + 1);
  for (int number = 0; f->leakance && number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, first = dim * mesh->face_sides[2 * face];
    double S[MOST_NODES * MOST_NODES] = {0};
    for (int i = 0; i < dim * dim; i++)
      S[(first + i / dim) * size + first + i % dim] = f->leakance[dim * dim * number + i];
    tufa_system_add(f->system, f->stencil, mesh->face_cells[2 * face], S);
  }
}

double hybrid_assemble(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  cell_data in = {f,
                  tufa_cells(f->permeability),
                  tufa_cells(f->viscosity),
                  tufa_cells(f->fluid_density),
                  tufa_cells(f->gravity),
                  tufa_level(f->pressure, 0),
                  tufa_level(f->traces, 0)};
  start_with_given_flux(f, f->rhs);
  tufa_system_clear(f->system);
  assemble_leakance(f);
  const double largest = tufa_for_cells(mesh, assemble_cells, &in);
  return tufa_max(mesh, tufa_greater(largest, wells_assemble(f)));
}

void hybrid_shift_diagonal(flow *f, double share) {
  const int dim = f->mesh->dim, size = dim * (dim + 1);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    double S[MOST_NODES * MOST_NODES] = {0};
    for (int a = 0; a < size; a++)
      S[a * size + a] = share * moment_scale(dim) * conduction_through(dim, f, cell, a / dim);
    tufa_system_add(f->system, f->stencil, cell, S);
  }
}

/* Back substitution, and the operator without its matrix */

/* Adds to Q what the change `delta_traces` drives out of a cell with that imbalance, and returns
 * δp. Both are measured from one of the cell's nodes, so that a large, even change cancels exactly.
 */
TUFA_KERNEL double respond(const int dim, const flow *f, int cell, const double *delta_traces,
                           double imbalance, double *Q) {
  const double datum = delta_traces[trace_node(dim, f, cell, 0)];
  double h[MOST_NODES], above_datum[MOST_NODES];
  const double per_pivot = pressure_coupling(dim, f, cell, h);
  double gain = imbalance - f->capacity[cell] * datum;
  for (int a = 0; a < (dim + 1) * dim; a++) {
    above_datum[a] = delta_traces[trace_node(dim, f, cell, a)] - datum;
    gain += h[a] * above_datum[a];
  }
  const double delta_p_above_datum = gain * per_pivot;
  add_outflow(dim, f, cell, above_datum, delta_p_above_datum, Q);
  return datum + delta_p_above_datum;
}

bool hybrid_is_fixed(const flow *f, int face) {
  const int number = face - f->mesh->interior_face_count;
  if (number < 0)
    return false;
  const bool is_on_halo = number >= f->mesh->boundary_face_count;
  return is_on_halo || f->face_kinds[number] == FACE_PRESSURE;
}

static void add_at_faces(const flow *f, int cell, double sign, const double *Q, double *sums) {
  const int dim = f->mesh->dim;
  for (int a = 0; a < dim * (dim + 1); a++) {
    const int face = f->mesh->cell_faces[(dim + 1) * cell + a / dim];
    sums[dim * face + a % dim] += hybrid_is_fixed(f, face) ? 0 : sign * Q[a];
  }
}

void hybrid_find_residual(const flow *f, double *residual) {
  const int dim = f->mesh->dim;
  start_with_given_flux(f, residual);
  for (int cell = 0; cell < f->mesh->cell_count; cell++)
    add_at_faces(f, cell, 1, outflows_of(dim, f, cell), residual);
}

void hybrid_multiply(const flow *f, const double *x, double *product) {
  memset(product, 0, sizeof(double) * f->mesh->dim * f->mesh->face_count);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    double Q[MOST_NODES] = {0};
    TUFA_BY_DIM(f->mesh->dim, respond, f, cell, x, 0, Q);
    add_at_faces(f, cell, -1, Q, product);
  }
  wells_multiply(f, x, product);
  boundary_add_leak(f, x, product + f->mesh->dim * f->mesh->interior_face_count);
}

typedef struct solution {
  flow *flow;
  double *values;
} solution;

TUFA_KERNEL void advance_cell(const int dim, flow *f, int cell, double *p) {
  const double imbalance = imbalance_of(dim, f, cell);
  const double delta_p = respond(dim, f, cell, f->increments, imbalance, outflows_of(dim, f, cell));
  p[cell] += delta_p;
  f->supply[cell] -= f->capacity[cell] * delta_p; /* so that a further pass starts from here */
}

TUFA_VECTORISED static double advance_cells(void *context, int first, int end) {
  const solution *out = context;
  for (int cell = first; cell < end; cell++)
    TUFA_BY_DIM(out->flow->mesh->dim, advance_cell, out->flow, cell, out->values);
  return 0;
}

void hybrid_advance(flow *f) {
  wells_advance(f);
  tufa_for_cells(f->mesh, advance_cells, &(solution){f, tufa_write(f->pressure)});
  double *traces = tufa_write(f->traces);
  for (int a = 0; a < f->mesh->dim * f->mesh->face_count; a++)
    traces[a] += f->increments[a];
  boundary_add_leak(f, f->increments, f->given_flux);
}

/* From the cells' outflows to one flux */

TUFA_KERNEL double join_boundary(const int dim, const flow *f, int face, const double *own,
                                 double *q) {
  const int number = face - f->mesh->interior_face_count;
  memcpy(q, hybrid_is_fixed(f, face) ? own : f->given_flux + dim * number, dim * sizeof(double));
  double mismatch = 0;
  for (int m = 0; m < dim; m++)
    mismatch = tufa_greater(mismatch, fabs(own[m] - q[m]));
  return mismatch;
}

/* The two sides agree to the solver's tolerance. The less permeable one rounds least, and so
 * weighs most. */
TUFA_KERNEL double join_sides(const int dim, const flow *f, int face, double *q) {
  const int *cells = f->mesh->face_cells + 2 * face, *sides = f->mesh->face_sides + 2 * face;
  const double *own = outflows_of(dim, f, cells[0]) + sides[0] * dim;
  if (face >= f->mesh->interior_face_count)
    return join_boundary(dim, f, face, own, q);
  const double *other = outflows_of(dim, f, cells[1]) + sides[1] * dim;
  const double own_weight = conduction_through(dim, f, cells[1], sides[1]);
  const double other_weight = conduction_through(dim, f, cells[0], sides[0]);
  double mismatch = 0;
  for (int m = 0; m < dim; m++) {
    q[m] = (own_weight * own[m] - other_weight * other[m]) / (own_weight + other_weight);
    mismatch = tufa_greater(mismatch, fabs(own[m] + other[m]));
  }
  return mismatch;
}

TUFA_VECTORISED static double join_faces(void *context, int first, int end) {
  const solution *out = context;
  const int dim = out->flow->mesh->dim;
  double mismatch = 0;
  for (int face = first; face < end; face++)
    mismatch = tufa_greater(
        mismatch, TUFA_BY_DIM(dim, join_sides, out->flow, face, out->values + dim * face));
  return mismatch;
}

double hybrid_join(flow *f) {
  return tufa_max(f->mesh,
                  tufa_for_faces(f->mesh, join_faces, &(solution){f, tufa_write(f->flux)}));
}
