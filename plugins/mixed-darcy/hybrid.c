/* The hybridised mixed method. It gives the BDM1 solution from a positive definite system for the
 * pressure Λ on the faces, with dim nodes a face.
 *
 * In a cell, q = Σ_j λ_j q_j, and the mass matrix is that of P1 times μ k⁻¹, so its inverse is
 * known in closed form. With d = dim, A_ik = |T| ∇λ_i·(k/μ)∇λ_k, and node (i, j) at vertex j of
 * side i, the nodes of the outflow are
 *
 *   Q_ij = −(d+1)(d+2) Σ_kl (δ_jl − 1/(d+2)) A_ik (Λ_kl − p) − |T| ∇λ_i·(k/μ) ρ g
 *
 * Call that −H (Λ − p) + gravity. Then h = H 1 has h_ij = −(d+1)(d+2) A_ij, and eliminating p from
 * the cell's balance leaves H − h hᵀ/(Σh + capacity).
 *
 * We solve for increments, and add the flux of the increments to the old flux: p is large and k/μ
 * spans many decades, so the sum Λ + δΛ would round away the digits that balance the cells. */
#include <math.h>
#include <string.h>

#include "flow.h"

TUFA_KERNEL double moment_scale(const int dim) { return (dim + 1) * (dim + 2); }

TUFA_KERNEL const double *conduction_in(const int dim, const flow *f, int cell) {
  return f->conduction + (size_t)cell * (dim + 1) * (dim + 1);
}

/* Q −= H (Λ − p), with the cell's own traces, [side][dim] */
TUFA_KERNEL void add_outflow(const int dim, const flow *f, int cell, const double *traces, double p,
                             double *Q) {
  const int n = dim + 1;
  const double *A = conduction_in(dim, f, cell);
  double drop[4][4] = {0}; /* [vertex][side] */
  for (int k = 0; k < n; k++)
    for (int m = 0; m < dim; m++)
      drop[tufa_side_vertex(k, m)][k] = traces[dim * k + m] - p;
  for (int i = 0; i < n; i++) {
    double push[4], sum = 0;
    for (int l = 0; l < n; l++)
      sum += push[l] = tufa_dot(n, A + i * n, drop[l]);
    for (int m = 0; m < dim; m++)
      Q[i * dim + m] -= moment_scale(dim) * push[tufa_side_vertex(i, m)] - n * sum;
  }
}

/* Fills h, and returns 1/(Σh + capacity). */
TUFA_KERNEL double pressure_coupling(const int dim, const flow *f, int cell, double *h) {
  const double *A = conduction_in(dim, f, cell);
  double sum = f->capacity[cell];
  for (int i = 0; i <= dim; i++) {
    sum += moment_scale(dim) * A[i * (dim + 2)];
    for (int m = 0; m < dim; m++)
      h[i * dim + m] = -moment_scale(dim) * A[i * (dim + 1) + tufa_side_vertex(i, m)];
  }
  return 1 / sum;
}

/* The cell values that every cell's kernel reads. */
typedef struct cell_data {
  flow *flow;
  const double *k, *mu, *rho, *g, *p, *traces;
} cell_data;

TUFA_KERNEL void find_present_outflow(const int dim, flow *f, const cell_data *in, int cell) {
  const int n = dim + 1;
  const double *gradients = f->mesh->gradients + (size_t)cell * n * dim;
  const double scale = f->mesh->volumes[cell] / in->mu[cell];
  double *A = f->conduction + (size_t)cell * n * n, *Q = f->outflows + (size_t)cell * n * dim;
  for (int i = 0; i < n; i++) {
    double k_gradient[3];
    tufa_apply(dim, in->k + cell * dim * dim, gradients + i * dim, k_gradient);
    for (int j = 0; j <= i; j++)
      A[i * n + j] = A[j * n + i] = scale * tufa_dot(dim, k_gradient, gradients + j * dim);
    const double sinking =
        in->g ? in->rho[cell] * tufa_dot(dim, k_gradient, in->g + dim * cell) : 0;
    for (int m = 0; m < dim; m++)
      Q[i * dim + m] = -scale * sinking;
  }
  double traces[12];
  for (int a = 0; a < n * dim; a++)
    traces[a] = in->traces[dim * f->mesh->cell_faces[n * cell + a / dim] + a % dim];
  add_outflow(dim, f, cell, traces, in->p[cell], Q);
}

TUFA_KERNEL double cell_shortfall(const int dim, const flow *f, int cell) {
  double shortfall = f->supply[cell];
  for (int a = 0; a < dim * (dim + 1); a++)
    shortfall -= f->outflows[(size_t)cell * dim * (dim + 1) + a];
  return shortfall;
}

/* Returns the largest of the cell's outflows, once its pressure has adjusted. */
TUFA_KERNEL double assemble_cell(const int dim, flow *f, int cell) {
  const int n = dim + 1, size = dim * n;
  const double *A = conduction_in(dim, f, cell), *Q = f->outflows + (size_t)cell * size;
  double h[12], S[144], largest = 0;
  const double per_sum = pressure_coupling(dim, f, cell, h);
  const double rise = cell_shortfall(dim, f, cell) * per_sum;
#pragma GCC unroll 12
  for (int a = 0; a < size; a++) {
    const int i = a / dim, j = tufa_side_vertex(i, a % dim);
#pragma GCC unroll 12
    for (int b = 0; b < size; b++) {
      const int k = b / dim, l = tufa_side_vertex(k, b % dim);
      S[a * size + b] = (moment_scale(dim) * (j == l) - n) * A[i * n + k] - h[a] * h[b] * per_sum;
    }
    f->rhs[dim * f->mesh->cell_faces[n * cell + i] + a % dim] += Q[a] + h[a] * rise;
    largest = tufa_greater(largest, fabs(Q[a] + h[a] * rise));
  }
  tufa_system_add(f->system, f->stencil, cell, S);
  return largest;
}

TUFA_KERNEL double assemble_range(const int dim, const cell_data *in, int first, int end) {
  double flux = 0;
  for (int cell = first; cell < end; cell++) {
    find_present_outflow(dim, in->flow, in, cell);
    flux = tufa_greater(flux, assemble_cell(dim, in->flow, cell));
  }
  return flux;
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
  return tufa_max(mesh, tufa_for_cells(mesh, assemble_cells, &in));
}

void hybrid_shift_diagonal(flow *f, double share) {
  const int dim = f->mesh->dim, size = dim * (dim + 1);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    double S[144] = {0};
    for (int a = 0; a < size; a++)
      S[a * (size + 1)] =
          share * moment_scale(dim) * conduction_in(dim, f, cell)[a / dim * (dim + 2)];
    tufa_system_add(f->system, f->stencil, cell, S);
  }
}

/* Adds to Q what a change x of the traces drives out of a cell that has `shortfall` to pass on, and
 * returns δp. It works from one of the cell's nodes, so that a large, even x cancels exactly. */
TUFA_KERNEL double respond(const int dim, const flow *f, int cell, const double *x,
                           double shortfall, double *Q) {
  const int n = dim + 1, *faces = f->mesh->cell_faces + n * cell;
  const double level = x[dim * faces[0]];
  double h[12], above[12], rise = shortfall - f->capacity[cell] * level;
  const double per_sum = pressure_coupling(dim, f, cell, h);
  for (int a = 0; a < n * dim; a++) {
    above[a] = x[dim * faces[a / dim] + a % dim] - level;
    rise += h[a] * above[a];
  }
  rise *= per_sum;
  add_outflow(dim, f, cell, above, rise, Q);
  return level + rise;
}

static bool is_fixed(const flow *f, int face) {
  const int number = face - f->mesh->interior_face_count;
  return number >= f->mesh->boundary_face_count ||
         (number >= 0 && f->face_kinds[number] == FACE_PRESSURE);
}

static void add_at_faces(const flow *f, int cell, double sign, const double *Q, double *sums) {
  const int dim = f->mesh->dim;
  for (int a = 0; a < dim * (dim + 1); a++) {
    const int face = f->mesh->cell_faces[(dim + 1) * cell + a / dim];
    sums[dim * face + a % dim] += is_fixed(f, face) ? 0 : sign * Q[a];
  }
}

void hybrid_find_residual(const flow *f, double *residual) {
  const int dim = f->mesh->dim;
  start_with_given_flux(f, residual);
  for (int cell = 0; cell < f->mesh->cell_count; cell++)
    add_at_faces(f, cell, 1, f->outflows + (size_t)cell * dim * (dim + 1), residual);
}

void hybrid_multiply(const flow *f, const double *x, double *product) {
  memset(product, 0, sizeof(double) * f->mesh->dim * f->mesh->face_count);
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    double Q[12] = {0};
    TUFA_BY_DIM(f->mesh->dim, respond, f, cell, x, 0, Q);
    add_at_faces(f, cell, -1, Q, product);
  }
}

typedef struct solution {
  flow *flow;
  double *values;
} solution;

TUFA_KERNEL void advance_cell(const int dim, flow *f, int cell, double *p) {
  double *Q = f->outflows + (size_t)cell * (dim + 1) * dim;
  const double rise = respond(dim, f, cell, f->increments, cell_shortfall(dim, f, cell), Q);
  p[cell] += rise;
  f->supply[cell] -= f->capacity[cell] * rise;
}

TUFA_VECTORISED static double advance_cells(void *context, int first, int end) {
  const solution *out = context;
  for (int cell = first; cell < end; cell++)
    TUFA_BY_DIM(out->flow->mesh->dim, advance_cell, out->flow, cell, out->values);
  return 0;
}

void hybrid_advance(flow *f) {
  tufa_for_cells(f->mesh, advance_cells, &(solution){f, tufa_write(f->pressure)});
  double *traces = tufa_write(f->traces);
  for (int a = 0; a < f->mesh->dim * f->mesh->face_count; a++)
    traces[a] += f->increments[a];
}

TUFA_KERNEL double join_boundary(const int dim, const flow *f, int face, const double *own,
                                 double *q) {
  const int number = face - f->mesh->interior_face_count;
  memcpy(q, is_fixed(f, face) ? own : f->given_flux + dim * number, dim * sizeof(double));
  double mismatch = 0;
  for (int m = 0; m < dim; m++)
    mismatch = tufa_greater(mismatch, fabs(own[m] - q[m]));
  return mismatch;
}

/* The two sides agree to the solver's tolerance. The less permeable one rounds least, and so
 * weighs most. */
TUFA_KERNEL double join_sides(const int dim, const flow *f, int face, double *q) {
  const int *cells = f->mesh->face_cells + 2 * face, *sides = f->mesh->face_sides + 2 * face;
  const double *own = f->outflows + ((size_t)cells[0] * (dim + 1) + sides[0]) * dim;
  if (face >= f->mesh->interior_face_count)
    return join_boundary(dim, f, face, own, q);
  const double *other = f->outflows + ((size_t)cells[1] * (dim + 1) + sides[1]) * dim;
  const double a = conduction_in(dim, f, cells[0])[sides[0] * (dim + 2)];
  const double b = conduction_in(dim, f, cells[1])[sides[1] * (dim + 2)];
  double mismatch = 0;
  for (int m = 0; m < dim; m++) {
    q[m] = (b * own[m] - a * other[m]) / (a + b);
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
