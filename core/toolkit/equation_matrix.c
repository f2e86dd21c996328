/* The matrix of enriched Galerkin (Sun and Liu): an interior penalty method on continuous P1 plus
 * one constant a cell. For c and ψ in that space, and with ε the `symmetry`, the form is
 *
 *   Σ_cells ∫ (b_0 θ/Δt + λθ + w_out) c ψ + (D∇c − q c)·∇ψ
 *   + Σ_faces ∫ (q·n c_upwind − {D∇c}·n + σ [c]) [ψ] + ε {D∇ψ}·n [c]
 *
 * A face's normal n points from its first cell (+) to its second (−), and [c] = c⁺ − c⁻. Averages
 * are weighted by diffusivity (Ern, Stephansen and Zunino): with d± = n·D±n, {} gives the + side
 * the weight d⁻/(d⁺ + d⁻), and σ = (β/h) 2d⁺d⁻/(d⁺ + d⁻), where h = (|T⁺| + |T⁻|)/(2|e|).
 *
 * Only the constants jump. So the bracket before [ψ] is the whole flow through a face, and it
 * enters only the rows of the two cells' constants, with opposite signs: each cell balances
 * exactly. That flow is also kept, as a linear function of the nodes, for the balance and the
 * limiter.
 *
 * A cell's nodes are its vertices, whose basis functions are the barycentric coordinates λ_i, and
 * then its constant. Side i lies opposite vertex i. Integrals over a cell are exact, and faces
 * have a rule of `dim` points. */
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

/* The constant of the discrete trace inequality, on which the stability of SIPG rests:
 * Λ such that Σ_sides (n·D g)² / (n·D n) ≤ Λ g·D g for every g. It is the largest eigenvalue of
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

/* advection[i][j] = −∫ λ_j q·∇λ_i. The flux is linear in the cell, so its values at the vertices
 * are enough. ∇λ_i is normal to side i, so off vertex i they are BDM1's own nodes, and at vertex i
 * they follow from Σ ∇λ_i = 0. */
TUFA_KERNEL void cell_advection(const int dim, const tufa_equation *e, int cell,
                                double advection[4][4]) {
  double outflow[4][4] = {0}; /* [i][vertex] −|T| ∇λ_i·q */
  for (int side = 0; side <= dim; side++) {
    const int face = e->mesh->cell_faces[(dim + 1) * cell + side];
    const double sign = tufa_side_sign(e->mesh, cell, face);
    for (int k = 0; k < dim; k++) {
      const int vertex = tufa_side_vertex(side, k);
      outflow[side][vertex] = sign * e->blended_flux[dim * face + k];
      outflow[vertex][vertex] -= outflow[side][vertex];
    }
  }
  for (int i = 0; i <= dim; i++) {
    double sum = 0;
    for (int vertex = 0; vertex <= dim; vertex++)
      sum += outflow[i][vertex];
    for (int j = 0; j <= dim; j++)
      advection[i][j] = (sum + outflow[i][j]) * (1.0 / ((dim + 1) * (dim + 2)));
  }
}

/* The nodes give a flux whose divergence is even over the plane cell. That of a ring is even over
 * its volume, which is what keeps a uniform c uniform. */
static void spread_divergence(const tufa_equation *e, int cell, double advection[4][4]) {
  const tufa_mesh *mesh = e->mesh;
  const int dim = mesh->dim;
  double outflow = 0;
  for (int a = 0; a < dim * (dim + 1); a++) {
    const int face = mesh->cell_faces[(dim + 1) * cell + a / dim];
    outflow += tufa_side_sign(mesh, cell, face) * e->blended_flux[dim * face + a % dim];
  }
  for (int i = 0; i <= dim; i++)
    for (int j = 0; j <= dim; j++)
      advection[i][j] += outflow * (tufa_cell_share(dim, mesh, cell, i) - 1.0 / (dim + 1)) *
                         tufa_cell_share(dim, mesh, cell, j);
}

/* The constant has no gradient. As a test function it sees only storage, and as a trial function it
 * is Σ λ_j, so it is advected by the sum of their columns. */
TUFA_KERNEL void assemble_cell(const int dim, tufa_equation *e, int cell, double storage) {
  const int n = dim + 2, constant = dim + 1;
  const double volume = e->mesh->volumes[cell];
  const double *gradients = e->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  const double mass = volume * (storage + e->decay[cell] + e->blended_production[cell]);
  double stiffness[4][4], advection[4][4], A[5 * 5];
  cell_advection(dim, e, cell, advection);
  if (e->mesh->girths)
    spread_divergence(e, cell, advection);
  for (int i = 0; i <= dim; i++) {
    double D_gradient[3], advection_of_constant = 0;
    tufa_apply(dim, diffusion_in(dim, e, cell), gradients + i * dim, D_gradient);
    for (int j = 0; j <= dim; j++) {
      const double overlap = tufa_cell_overlap(dim, e->mesh, cell, i, j);
      stiffness[i][j] = volume * tufa_dot(dim, D_gradient, gradients + j * dim);
      A[i * n + j] = mass * overlap + stiffness[i][j] + advection[i][j];
      advection_of_constant += advection[i][j];
    }
    A[constant * n + i] = mass * tufa_cell_share(dim, e->mesh, cell, i);
    A[i * n + constant] = A[constant * n + i] + advection_of_constant;
  }
  A[constant * n + constant] = mass;
  if (isnan(e->spec.penalty))
    e->trace_bounds[cell] = trace_bound(dim, stiffness);
  tufa_system_add(e->system, e->cell_stencil, cell, A);
}

/* One cell's view of a face. */
typedef struct face_side {
  int cell, side;
  double d;                /* n·D n */
  double gradient_flow[4]; /* |e| n·D∇λ_i */
  double per_size;         /* |e| / |T| */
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
    s.gradient_flow[i] =
        mesh->areas[face] *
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

/* An interior face. Its nodes are the first cell's vertices, the second cell's far vertex, and then
 * the two constants. */
typedef struct interior_face {
  int number;
  double area;
  face_side plus, minus;
  double weight; /* of the + side in an average */
} interior_face;

/* σ. Unless the script has fixed β, it is raised to what the cells' shapes need. */
TUFA_KERNEL double penalty_of(const tufa_equation *e, const interior_face *f) {
  const bool is_automatic = isnan(e->spec.penalty);
  const double beta = is_automatic ? USUAL_PENALTY : e->spec.penalty;
  const double volumes = e->mesh->volumes[f->plus.cell] + e->mesh->volumes[f->minus.cell];
  const double sigma = beta * 4 * f->weight * f->plus.d * f->area / volumes;
  if (!is_automatic)
    return sigma;
  const double needed =
      penalty_needed(e, &f->plus, f->weight) + penalty_needed(e, &f->minus, 1 - f->weight);
  return tufa_greater(sigma, needed);
}

/* |e| {D∇λ}·n for each vertex. Those on the face belong to both cells. */
TUFA_KERNEL void average_gradient_flow(const int dim, const interior_face *f, double *average) {
  const face_side *plus = &f->plus, *minus = &f->minus;
  const int far_vertex = dim + 1;
  for (int i = 0; i <= dim; i++)
    average[i] = f->weight * plus->gradient_flow[i];
  average[far_vertex] = (1 - f->weight) * minus->gradient_flow[minus->side];
  for (int k = 0; k < dim; k++)
    average[tufa_side_vertex(plus->side, k)] +=
        (1 - f->weight) * minus->gradient_flow[tufa_side_vertex(minus->side, k)];
}

/* ∫ q·n c_upwind − {D∇c}·n + σ [c], per unit of each node. Only the constants have an upwind side.
 */
TUFA_KERNEL void find_face_flow(const int dim, const tufa_equation *e, const interior_face *f,
                                const double *average, double *flow) {
  const int plus_constant = dim + 2, minus_constant = dim + 3;
  const double sigma = penalty_of(e, f);
  for (int i = 0; i < plus_constant; i++)
    flow[i] = -average[i];
  flow[plus_constant] = sigma * f->area;
  flow[minus_constant] = -sigma * f->area;
  for (int q = 0; q < dim; q++) {
    const double *point = e->face_rule->points + q * dim;
    const double carried = flow_at(dim, e, f->number, point);
    for (int k = 0; k < dim; k++)
      flow[tufa_side_vertex(f->plus.side, k)] += carried * point[k];
    flow[plus_constant] += tufa_greater(carried, 0);
    flow[minus_constant] += tufa_lesser(carried, 0);
  }
}

/* For the limiter: the two cells' conductances in series. A centroid lies 1/(dim + 1) of the
 * height, dim |T| / |e|, from the face. */
TUFA_KERNEL double two_point_conductance(const int dim, const interior_face *f) {
  const double w = f->weight, distances = w / f->plus.per_size + (1 - w) / f->minus.per_size;
  return w * f->plus.d * f->area * (dim + 1) / dim / distances;
}

TUFA_KERNEL void assemble_interior_face(const int dim, tufa_equation *e, int face) {
  const int vertices = dim + 2, n = dim + 4;
  interior_face f = {face, e->mesh->areas[face], side_of(dim, e, face, 0),
                     side_of(dim, e, face, 1)};
  const double both_d = f.plus.d + f.minus.d;
  f.weight = both_d > 0 ? f.minus.d / both_d : 0.5;
  double average[5], *flow = e->face_flow + n * face;
  average_gradient_flow(dim, &f, average);
  find_face_flow(dim, e, &f, average, flow);

  double balances[2 * 7]; /* [constant][node]: the flow leaves one cell and enters the other */
  for (int i = 0; i < n; i++) {
    balances[i] = flow[i];
    balances[n + i] = -flow[i];
  }
  tufa_system_add(e->system, e->flow_stencil, face, balances);

  double symmetry[5 * 2]; /* [vertex][constant]: ε {D∇ψ}·n [c] */
  for (int i = 0; i < vertices; i++) {
    symmetry[2 * i] = e->spec.symmetry * average[i];
    symmetry[2 * i + 1] = -symmetry[2 * i];
  }
  tufa_system_add(e->system, e->symmetry_stencil, face, symmetry);
  if (e->limiter)
    e->conductance[face] = two_point_conductance(dim, &f);
}

/* Water that leaves carries c, and water that enters brings the data g. Where c is fixed, Nitsche's
 * method adds (σψ + ε D∇ψ·n)(c − g) − ψ D∇c·n. The terms in g are kept as `entry_load`. */
TUFA_KERNEL void assemble_boundary_face(const int dim, tufa_equation *e, int number) {
  const int face = e->mesh->interior_face_count + number, n = dim + 2, constant = dim + 1;
  const face_side s = side_of(dim, e, face, 0);
  const double area = e->mesh->areas[face];
  const bool is_fixed = e->spec.fixed && e->spec.fixed[number];
  /* Twice the bound for any cell, since this face's terms are shared with no neighbour. */
  const double sigma = 2 * (dim + 1) * s.per_size * s.d;
  double A[5 * 5] = {0}, gradient_flow[5] = {0};
  memcpy(gradient_flow, s.gradient_flow, (dim + 1) * sizeof(double));
  for (int q = 0; q < dim; q++) {
    const double *point = e->face_rule->points + q * dim;
    const double nitsche_weight = is_fixed ? tufa_face_weight(e->mesh, face, point) / dim : 0;
    const double carried = flow_at(dim, e, face, point);
    const double leaving = tufa_greater(carried, 0), entering = -tufa_lesser(carried, 0);
    double psi[5] = {0}, *load = e->entry_load + (number * dim + q) * n;
    psi[constant] = 1;
    for (int k = 0; k < dim; k++)
      psi[tufa_side_vertex(s.side, k)] = point[k];
    for (int i = 0; i < n; i++) {
      const double nitsche =
          nitsche_weight * (sigma * area * psi[i] + e->spec.symmetry * gradient_flow[i]);
      load[i] = nitsche + entering * psi[i];
      for (int j = 0; j < n; j++)
        A[i * n + j] +=
            (nitsche + leaving * psi[i]) * psi[j] - nitsche_weight * psi[i] * gradient_flow[j];
    }
  }
  memcpy(e->exit_flow + number * n, A + constant * n, n * sizeof(double));
  tufa_system_add(e->system, e->cell_stencil, s.cell, A);
  e->conductance[face] = is_fixed ? s.d * area * (dim + 1) / dim * s.per_size : 0;
}

TUFA_VECTORISED static double assemble_cells(void *context, int first, int end) {
  tufa_equation *e = context;
  const double *rates = tufa_level(e->held_rates, 0);
  for (int cell = first; cell < end; cell++)
    TUFA_BY_DIM(e->mesh->dim, assemble_cell, e, cell, rates[RATE_COUNT * cell + BDF_RATE]);
  return 0;
}

TUFA_VECTORISED static double assemble_faces(void *context, int first, int end) {
  tufa_equation *e = context;
  const int dim = e->mesh->dim, interior = e->mesh->interior_face_count;
  for (int face = first; face < end; face++)
    if (face < interior)
      TUFA_BY_DIM(dim, assemble_interior_face, e, face);
    else if (face - interior < e->mesh->boundary_face_count)
      TUFA_BY_DIM(dim, assemble_boundary_face, e, face - interior);
  return 0;
}

void equation_assemble_matrix(tufa_equation *e) {
  tufa_system_clear(e->system);
  tufa_for_cells(e->mesh, assemble_cells, e);
  tufa_for_faces(e->mesh, assemble_faces, e);
}
