/* The enriched Galerkin form, for c and ψ in P1 + P0 and ε the `symmetry`:
 *
 *   Σ_cells ∫ (b_0 θ/Δt + λθ + w_out) c ψ + (D∇c − q c)·∇ψ
 *   + Σ_faces ∫ (q·n c_upwind − {D∇c}·n + σ [c]) [ψ] + ε {D∇ψ}·n [c]
 *
 * With d± = n·D±n, the average {} weighs the + side by d⁻/(d⁺ + d⁻), and the penalty is
 * σ = (β/h) 2d⁺d⁻/(d⁺ + d⁻), where h = (|T⁺| + |T⁻|)/(2|e|). */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "toolkit/equation.h"

static const double USUAL_PENALTY = 1.1;
static const double PENALTY_MARGIN = 1.1; /* over the least σ that is sure to be stable */

static const double no_diffusion[9];

TUFA_KERNEL const double *diffusion_in(const int dim, const tufa_equation *e, int cell) {
  return e->diffusion ? e->diffusion + cell * dim * dim : no_diffusion;
}

/* Λ such that Σ_sides (n·D g)² / (n·D n) ≤ Λ g·D g for every g. It is the largest eigenvalue of
 * the cosines between the sides, bounded through their sum of squares (exactly so in 2D). It is 1.5
 * in an equilateral triangle, and nears 3 in a sliver. */
TUFA_KERNEL double trace_bound(const int dim, double stiffness[4][4]) {
  double squares = dim + 1;
  for (int i = 0; i <= dim; i++)
    for (int j = 0; j < i; j++) {
      const double scale = stiffness[i][i] * stiffness[j][j];
      squares += scale > 0 ? 2 * stiffness[i][j] * stiffness[i][j] / scale : 2;
    }
  const double mean = (dim + 1.0) / dim;
  return mean + sqrt((dim - 1.0) / dim * tufa_greater(squares - dim * mean * mean, 0));
}

/* advection[i][j] = −∫ λ_j q·∇λ_i. Only q at vertex l through side i is needed: the BDM1 node. */
TUFA_KERNEL void cell_advection(const int dim, const tufa_equation *e, int cell,
                                double advection[4][4]) {
  double out[4][4] = {0}; /* −|T| ∇λ_i·q(vertex l) */
  for (int i = 0; i <= dim; i++) {
    const int face = e->mesh->cell_faces[(dim + 1) * cell + i];
    const double sign = tufa_side_sign(e->mesh, cell, face);
    for (int k = 0; k < dim; k++) {
      const int l = tufa_side_vertex(i, k);
      out[i][l] = sign * e->blended_flux[dim * face + k];
      out[l][l] -= out[i][l];
    }
  }
  for (int i = 0; i <= dim; i++) {
    double sum = 0;
    for (int l = 0; l <= dim; l++)
      sum += out[i][l];
    for (int j = 0; j <= dim; j++)
      advection[i][j] = (sum + out[i][j]) * (1.0 / ((dim + 1) * (dim + 2)));
  }
}

TUFA_KERNEL void assemble_cell(const int dim, tufa_equation *e, int cell, double theta) {
  const int n = dim + 2, own = dim + 1; /* the cell's own node comes last */
  const double volume = e->mesh->volumes[cell];
  const double *g = e->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  const double mass =
      volume * (e->b[0] / e->step.dt * theta + e->decay[cell] + e->blended_production[cell]);
  double stiffness[4][4], advection[4][4], A[25];
  cell_advection(dim, e, cell, advection);
  for (int i = 0; i <= dim; i++) {
    double Dg[3], carried = 0;
    tufa_apply(dim, diffusion_in(dim, e, cell), g + i * dim, Dg);
    for (int j = 0; j <= dim; j++) {
      stiffness[i][j] = volume * tufa_dot(dim, Dg, g + j * dim);
      A[i * n + j] =
          mass * ((1.0 + (i == j)) / ((dim + 1) * (dim + 2))) + stiffness[i][j] + advection[i][j];
      carried += advection[i][j];
    }
    A[own * n + i] = mass * (1.0 / (dim + 1));
    A[i * n + own] = A[own * n + i] + carried;
  }
  A[own * n + own] = mass;
  if (isnan(e->spec.penalty))
    e->trace_bounds[cell] = trace_bound(dim, stiffness);
  tufa_system_add(e->system, e->cell_stencil, cell, A);
}

/* One cell's view of a face. */
typedef struct face_side {
  int cell, side;
  double d;        /* n·D n */
  double flow[4];  /* |e| n·D∇λ_i */
  double per_size; /* |e| / |T| */
} face_side;

TUFA_KERNEL face_side side_of(const int dim, const tufa_equation *e, int face, int which) {
  const tufa_mesh *mesh = e->mesh;
  face_side s = {mesh->face_cells[2 * face + which], mesh->face_sides[2 * face + which]};
  const double *normal = mesh->normals + dim * face;
  double Dn[3];
  tufa_apply(dim, diffusion_in(dim, e, s.cell), normal, Dn);
  s.d = tufa_dot(dim, normal, Dn);
  s.per_size = mesh->areas[face] / mesh->volumes[s.cell];
  for (int i = 0; i <= dim; i++)
    s.flow[i] = mesh->areas[face] *
                tufa_dot(dim, Dn, mesh->gradients + ((size_t)s.cell * (dim + 1) + i) * dim);
  return s;
}

/* The least σ that makes up for a side's share of the face terms in SIPG. */
TUFA_KERNEL double penalty_needed(const tufa_equation *e, const face_side *s, double weight) {
  return PENALTY_MARGIN * e->trace_bounds[s->cell] * s->per_size * weight * weight * s->d;
}

/* The flow q·n |e| w at a quadrature point of a face. */
TUFA_KERNEL double flow_at(const int dim, const tufa_equation *e, int face, const double *point) {
  return tufa_dot(dim, e->blended_flux + dim * face, point);
}

TUFA_KERNEL void assemble_interior_face(const int dim, tufa_equation *e, const tufa_rule *rule,
                                        int face) {
  const int far = dim + 1, first = dim + 2, second = dim + 3, n = dim + 4;
  const face_side p = side_of(dim, e, face, 0), m = side_of(dim, e, face, 1);
  const double area = e->mesh->areas[face], w = p.d + m.d > 0 ? m.d / (p.d + m.d) : 0.5;
  const double beta = isnan(e->spec.penalty) ? USUAL_PENALTY : e->spec.penalty;
  double sigma = beta * 4 * w * p.d * area / (e->mesh->volumes[p.cell] + e->mesh->volumes[m.cell]);
  if (isnan(e->spec.penalty))
    sigma = tufa_greater(sigma, penalty_needed(e, &p, w) + penalty_needed(e, &m, 1 - w));

  double average[5], *flow = e->face_flow + n * face; /* average is |e| {D∇ψ}·n */
  for (int i = 0; i <= dim; i++)
    average[i] = w * p.flow[i];
  average[far] = (1 - w) * m.flow[m.side];
  for (int k = 0; k < dim; k++)
    average[tufa_side_vertex(p.side, k)] += (1 - w) * m.flow[tufa_side_vertex(m.side, k)];
  double symmetric[10], both[14];
  for (int i = 0; i <= far; i++) {
    flow[i] = -average[i];
    symmetric[2 * i] = e->spec.symmetry * average[i];
    symmetric[2 * i + 1] = -symmetric[2 * i];
  }
  flow[first] = sigma * area;
  flow[second] = -sigma * area;
  for (int q = 0; q < dim; q++) {
    const double *point = rule->points + q * dim, u = flow_at(dim, e, face, point);
    for (int k = 0; k < dim; k++)
      flow[tufa_side_vertex(p.side, k)] += u * point[k];
    flow[first] += tufa_greater(u, 0);
    flow[second] += tufa_lesser(u, 0);
  }
  for (int i = 0; i < n; i++) {
    both[i] = flow[i];
    both[n + i] = -flow[i];
  }
  tufa_system_add(e->system, e->flow_stencil, face, both);
  tufa_system_add(e->system, e->symmetry_stencil, face, symmetric);
  /* A centroid lies 1/(dim + 1) of the height, dim |T| / |e|, from the face. */
  if (e->limiter)
    e->conductance[face] =
        w * p.d * area * (dim + 1) / dim / (w / p.per_size + (1 - w) / m.per_size);
}

/* Where the flux enters it brings the data g. Where c is fixed, Nitsche's terms hold it to g. */
TUFA_KERNEL void assemble_boundary_face(const int dim, tufa_equation *e, const tufa_rule *rule,
                                        int number) {
  const int face = e->mesh->interior_face_count + number, n = dim + 2;
  const face_side s = side_of(dim, e, face, 0);
  const double area = e->mesh->areas[face];
  const double fixed = e->spec.fixed && e->spec.fixed[number];
  /* Twice the bound for any cell, since this face's terms are shared with no neighbour. */
  const double sigma = 2 * (dim + 1) * s.per_size * s.d;
  double A[25] = {0}, normal_flow[5] = {0};
  memcpy(normal_flow, s.flow, (dim + 1) * sizeof(double));
  for (int q = 0; q < dim; q++) {
    const double *point = rule->points + q * dim, u = flow_at(dim, e, face, point);
    double psi[5] = {0}, *load = e->entry_load + (number * dim + q) * n;
    psi[dim + 1] = 1;
    for (int k = 0; k < dim; k++)
      psi[tufa_side_vertex(s.side, k)] = point[k];
    for (int i = 0; i < n; i++) {
      const double held = fixed / dim * (sigma * area * psi[i] + e->spec.symmetry * normal_flow[i]);
      load[i] = held - tufa_lesser(u, 0) * psi[i];
      for (int j = 0; j < n; j++)
        A[i * n + j] +=
            (held + tufa_greater(u, 0) * psi[i]) * psi[j] - fixed / dim * psi[i] * normal_flow[j];
    }
  }
  memcpy(e->exit_flow + number * n, A + (dim + 1) * n, n * sizeof(double));
  tufa_system_add(e->system, e->cell_stencil, s.cell, A);
  e->conductance[face] = fixed * s.d * area * (dim + 1) / dim * s.per_size;
}

TUFA_VECTORISED static double assemble_cells(void *context, int first, int end) {
  tufa_equation *e = context;
  const double *theta = tufa_level(e->capacity, 0);
  for (int cell = first; cell < end; cell++)
    TUFA_BY_DIM(e->mesh->dim, assemble_cell, e, cell, theta[cell]);
  return 0;
}

TUFA_VECTORISED static double assemble_faces(void *context, int first, int end) {
  tufa_equation *e = context;
  const int dim = e->mesh->dim, interior = e->mesh->interior_face_count;
  for (int face = first; face < end; face++)
    if (face < interior)
      TUFA_BY_DIM(dim, assemble_interior_face, e, e->face_rule, face);
    else if (face - interior < e->mesh->boundary_face_count)
      TUFA_BY_DIM(dim, assemble_boundary_face, e, e->face_rule, face - interior);
  return 0;
}

void equation_assemble_matrix(tufa_equation *e) {
  tufa_system_clear(e->system);
  tufa_for_cells(e->mesh, assemble_cells, e);
  tufa_for_faces(e->mesh, assemble_faces, e);
}
