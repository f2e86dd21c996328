/* The insides of tufa_equation and tufa_scalar.
 *
 * Write the equation as ∂m/∂t + L c = s for the moments m = ∫ θ c ψ, and let T = (m − m_old)/Δt − s
 * be the mean rate at which transport changed m over a step. BDF is then
 *
 *   Σ b_j T_j + L c = 0,
 *
 * with the weights of tufa_bdf_weights. So a gain s arrives whole, in its own step. L uses the flux
 * Σ b_j q_j, which balances BDF(θ) exactly, and the same sum holds for the flow through each face:
 * that gives the exact amounts for the balance and the limiter. Data that vary in time enter as the
 * same sum of their means over the steps, so each step brings in exactly its own integral. */
#pragma once

#include <tufa/advection.h>
#include <tufa/system.h>

/* θ/Δt, and b_0 times that */
enum { EULER_RATE, BDF_RATE, RATE_COUNT };

struct tufa_equation {
  tufa_instance *instance;
  const tufa_mesh *mesh;
  const tufa_space *space;
  const tufa_rule *face_rule;
  tufa_equation_spec spec;

  /* The coefficients of each step, as stored fields */
  tufa_field *capacity, *flux, *injection, *production;
  double *decay; /* λθ, [cell] */
  const double *diffusion;

  tufa_step step;
  int order;
  double b[TUFA_MAX_HISTORY];
  double *blended_flux, *blended_injection, *blended_production; /* Σ b_j q_j, and likewise */

  tufa_system *system;
  tufa_field *held_rates; /* [cell][RATE_COUNT] what it was assembled from; see held_terms.c */
  uint64_t seen_rates, checksum;
  bool has_new_rates;   /* they are this step's own, with no drift */
  bool is_matrix_plain; /* nothing has been added to it since */
  int cell_stencil, flow_stencil, symmetry_stencil;
  int *face_nodes;      /* [interior face][dim + 4]: the first cell's vertices, the second's far
                           vertex, then the two cells */
  double *face_flow;    /* per unit of each of those nodes */
  double *exit_flow;    /* [boundary face][dim + 2], per unit of each node of its cell */
  double *entry_load;   /* [boundary face][point][dim + 2] right-hand side per unit of data */
  double *trace_bounds; /* [cell] see trace_bound */
  double *conductance;  /* [face] two-point diffusion, for the limiter */

  struct limiter *limiter;
  struct tufa_response *response; /* of the maker of its gains; may be null */
};

/* Flows are mean rates over a step: out through each face, then what each cell loses to
 * production, gains by injection, and gains by sources and decay. */
enum { PRODUCED, INJECTED, GENERATED, CELL_FLOW_COUNT };

/* The terms that one scalar has to itself, as lines in its value. Each array is null until needed.
 */
typedef struct own_terms {
  double *entry, *transfer; /* [boundary face][point] entry − transfer · c comes in there */

  /* [cell] The source is gain − loss · c for the cell's mean, and damps its slopes at the third. */
  double *gain, *loss, *slope_loss;
  double *weighted_gain, *weighted_loss; /* as they enter BDF's equation */

  bool has_losses;     /* on any rank */
  tufa_system *system; /* a copy of the equation's, if that has other scalars too */
} own_terms;

struct tufa_scalar {
  tufa_equation *equation;
  tufa_balance *balance;
  tufa_field *values;
  tufa_field *rate; /* T */
  tufa_field *face_flows, *cell_flows;
  tufa_field *remainder; /* [cell] what the flows brought but the solver's tolerance left out */
  tufa_field *bounds;    /* the least and greatest values that the data allow */
  double *rhs, *old_moments;
  double *supply; /* [cell] the old amount, plus what arrives whole */

  /* Null unless they are attached */
  const tufa_conditions *conditions;
  tufa_field *source;
  double source_scale;
  double *source_used; /* [cell] by the latest step */
  own_terms own;

  /* The rates Σ b_j (mean over step j − mean over this step) of the data. Null while all are 0. */
  double *past_inflow;     /* [boundary face][point] */
  double *past_cell_flows; /* [cell][CELL_FLOW_COUNT] */
};

/* Rounded in one way, so that a rate that has not drifted is the same. */
static inline double bdf_rate(const tufa_equation *e, double theta) {
  return e->b[0] / e->step.dt * theta;
}

/* held_terms.c: collective. Returns whether the matrix must be assembled again. */
bool held_terms_update(tufa_equation *equation);

/* shift.c: adds changes[cell] to the cell means, on one rank. */
void scalar_shift(tufa_scalar *scalar, const double *changes);

/* past_data.c */
tufa_status scalar_recall_data(tufa_scalar *scalar);

/* own_terms.c */

/* At the start, so that a checkpoint finds the system that the scalar will need. */
void own_terms_foresee(tufa_scalar *scalar);

/* Collective. Finds the lines at the present values, after the past data. */
tufa_status own_terms_update(tufa_scalar *scalar);

/* The equation's matrix, with the scalar's losses. */
tufa_system *own_terms_assemble(tufa_scalar *scalar);

/* Adds to a matrix the loss of a cell's mean and that of its slopes, each per volume. */
void eg_add_loss(tufa_equation *e, tufa_system *system, int cell, double of_mean, double of_slopes);

/* The basis of a boundary face's cell, at one of the face's points. */
void eg_basis_on_boundary(const tufa_equation *equation, int point, double *psi);

void equation_assemble_matrix(tufa_equation *equation);

/* The area that point q of a face stands for. */
static inline double eg_point_area(const tufa_equation *e, int face, int q) {
  const int dim = e->mesh->dim;
  return e->mesh->areas[face] * tufa_face_weight(e->mesh, face, e->face_rule->points + dim * q) /
         dim;
}

static inline double eg_cell_mean(const tufa_mesh *mesh, const double *c, int cell) {
  const int corners = mesh->dim + 1;
  double sum = 0;
  for (int i = 0; i < corners; i++) {
    const double weight = mesh->girths ? corners * tufa_cell_share(mesh->dim, mesh, cell, i) : 1;
    sum += weight * c[mesh->cell_vertices[cell * corners + i]];
  }
  return sum / corners + c[mesh->vertex_count + cell];
}

/* Adds the net rate at which the flows fill each cell to gains[cell]. */
void add_net_flows(const tufa_mesh *mesh, const double *face_flows, const double *cell_flows,
                   double *gains);

/* The tolerance for a solve whose values span `range`. */
tufa_tolerance equation_tolerance(const tufa_equation *equation, double range);

/* Collective. The least and the greatest cell mean. */
void eg_range(const tufa_mesh *mesh, const double *c, double *range);
