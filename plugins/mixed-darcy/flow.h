/* Darcy flow, with the flux q in BDM1 or RT0 and the pressure p in P0, by backward Euler:
 *
 *   μ k⁻¹ q + ∇p = ρ g,   ∂θ/∂t + ∇·q = w_in − w_out
 *   θ = φ_0 + (p − p_0)/M + α ε + φ_c − φ_0 ε_w − (α − φ_0) ε_f
 *   1/M = φ_0 c_f + (α − φ_0)(1 − α)/K
 *
 * The free dilations of the water and the grains, ε_w and ε_f, count only if the first is given.
 *
 * ε is the dilation from the sweep before, and the fixed-stress term (α²/K)(p − p_sweep before)/Δt
 * stands in for its change. The fluid content that we publish is the one that the fluxes balance,
 * and it is also our own old level, so what a sweep leaves over is made up in later steps. */
#pragma once

#include <tufa/tufa.h>

/* A law at some points, as a line in the pressure about the one that it was evaluated at. A solve
 * with these lines is a step of Newton's method. */
typedef struct linear_law {
  double *values, *slopes, *pressures; /* [point] */
} linear_law;

static inline double linear_law_at(const linear_law *law, int point, double p) {
  return law->values[point] + law->slopes[point] * (p - law->pressures[point]);
}

/* Its arrays run over the points of the faces' rule. */
typedef struct flow_boundary {
  tufa_entry entry;
  bool closed;
  tufa_field *pressure, *inflow, *outflow;
  tufa_field *transfer_coefficient, *drain_pressure, *seepage_pressure;
  tufa_points points;
  linear_law given;           /* the inflow or the outflow */
  double *outside, *transfer; /* the pressure beyond the face, and the coefficient */
  bool *is_shut;              /* a drain or seepage face lets nothing out there */
  uint64_t seen_outside, seen_given;
} flow_boundary;

/* A point of known pressure, in a body whose level nothing else sets. */
typedef struct pin {
  tufa_entry entry;
  double at[3];
  tufa_field *pressure;
  int cell, body; /* the cell is −1 on ranks that do not own it */
  double lambda[4];
} pin;

typedef enum face_kind { FACE_CLOSED, FACE_FLUX, FACE_PRESSURE } face_kind;

enum { BDM1, LUMPED_RT0, UNLUMPED_RT0 }; /* as the option flux_space numbers them */

enum { MOST_NODES = 4 * 3 }; /* of the traces of one cell */

/* What a cell's fluid content lacks of the sum of its flows, by rounding; and what its definition
 * exceeds that sum by, since no solve is exact. */
enum { ROUNDED_OFF, REMAINDER, BOOK_COUNT };

/* The sizes of one solve's problem, over all ranks. Conductances are flows per pressure. */
typedef struct flow_scales {
  double least_conductance, greatest_conductance;
  double greatest_drop;     /* of the pressure that drives a cell's flow */
  double greatest_mobility; /* flux per pressure, across a cell */
  double greatest_flow;     /* through a face */
  double pressure_range, pressure_size;
} flow_scales;

typedef struct flow {
  tufa_field *permeability, *viscosity, *initial_porosity, *fluid_compressibility;
  tufa_field *tangent_compressibility, *lag;
  tufa_field *biot_coefficient, *drained_compressibility, *dilation, *chemical_porosity, *porosity;
  tufa_field *gravity, *fluid_density, *fluid_source, *initial, *fluid_dilation, *free_dilation;
  bool steady_start, porosity_stores;
  int flux_space;
  tufa_list boundary, wells, pins;
  tufa_field *flux, *pressure, *initial_pressure, *fluid_content, *mass_residual;
  tufa_field *fluid_injection, *fluid_production;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  const tufa_space *space; /* of the traces */
  int per_face;            /* its nodes */
  bool is_rt0, is_lumped;
  tufa_field *traces;              /* the pressure on the faces */
  tufa_field *books;               /* [cell][BOOK_COUNT] */
  tufa_field *initial_rises;       /* [cell][vertex] of the pressure at time 0, over its mean */
  tufa_field *first_free_dilation; /* at time 0 */
  tufa_field *has_solved;          /* 0 while the traces are a mere guess */
  tufa_balance *balance;
  tufa_field *residual_report;

  /* The matrix, and what it was assembled from besides `conduction` and `leakance` */
  tufa_system *system;
  int stencil;
  bool is_matrix_stale;
  double shift, *assembled_capacity, *assembled_storage;

  face_kind *face_kinds; /* [boundary face] */
  double *given_flux;    /* [boundary face][per_face] */
  double *leakance;      /* [boundary face][per_face]² its rise with the traces; null while 0 */
  tufa_points cells;     /* all */
  bool *has_well;        /* [cell] */
  linear_law source;     /* [cell] */
  long conclusions;      /* so far; it only spaces out a check */

  /* Each cell's balance is: outflow + capacity δp = supply. */
  double *capacity, *supply;
  double driving_pressure; /* the range that drives the flow, as of the latest solve */
  double per_dt;           /* 0 for steady flow */
  double *gained;  /* θ − φ_0 by its definition, apart so that a tiny change keeps its digits */
  double *content; /* θ by its definition */
  double *storativity;     /* 1/M, with the fixed-stress term */
  double *solid_pressure;  /* that which the dilation is in equilibrium with */
  double *conduction;      /* see cell.h */
  double *resistances;     /* [cell] see rt0.h */
  double *ring_conduction; /* [cell][node][node] H, in an axisymmetric model */
  double *density_slopes;  /* [cell][dim] null while they are all 0 */
  struct vertex_fit *fits; /* [vertex] see buoyancy.c */
  uint64_t seen_density;
  double *outflows; /* [cell][side][per_face] out of the cell */
  double *rhs, *increments;
  struct refinement *refinement; /* room, made when it is first needed */

  /* Bodies that a well joins count as the first of them. */
  int *leaders;  /* [body] */
  bool *is_open; /* [body] a boundary sets its pressure */
  bool has_closed_body;
  double *tallies; /* sums over each body */

  tufa_field *overshoots; /* see bounds.c */
} flow;

/* solve.c: one solve, which updates the pressure, the traces and the flux. No cell's balance is
 * left out by more than `imbalance`. */
tufa_status solve_for_flow(flow *f, double imbalance);

/* hybrid.c: its parts, in their order */

/* Finds the cells' conduction, and their outflows at the present traces. */
void hybrid_conduct(flow *f);

/* Fills `rhs`, and returns the largest flow before the solve. */
double hybrid_load(flow *f);

/* Fills the matrix, unless it would be the same. Its diagonal is raised by the share `shift`. */
void hybrid_assemble(flow *f, double shift);

/* Adds `increments` to the traces, and their effect to the pressure and the cells' outflows. */
void hybrid_advance(flow *f);

/* What the cells' outflows leave over at each node of the traces: the true residual. */
void hybrid_find_residual(const flow *f, double *residual);

/* The matrix times `x`, exact to the rounding of x's differences, which the stored matrix is not.
 */
void hybrid_multiply(const flow *f, const double *x, double *product);

/* Returns whether that has changed it. An array that stays 0 is never written, and takes no memory.
 */
static inline bool replace(double *kept, double value) {
  if (*kept == value)
    return false;
  *kept = value;
  return true;
}

/* Q, [side][per_face] */
static inline double *outflows_of(const flow *f, int cell) {
  return f->outflows + (size_t)cell * f->space->nodes_per_cell;
}

/* The number of the cell's node a among all the traces. */
static inline int trace_node(const flow *f, int cell, int a) {
  return f->space->cell_nodes[(size_t)cell * f->space->nodes_per_cell + a];
}

/* The trace on a face as dim nodes, whichever the element. */
static inline void read_trace(const flow *f, int face, double *nodes) {
  const double *own = tufa_level(f->traces, 0) + f->per_face * face;
  for (int m = 0; m < f->mesh->dim; m++)
    nodes[m] = own[m % f->per_face];
}

/* `size` is that of a cell's Q. */
TUFA_KERNEL double imbalance_with(const int size, const flow *f, int cell) {
  double imbalance = f->supply[cell];
  for (int a = 0; a < size; a++)
    imbalance -= f->outflows[(size_t)cell * size + a];
  return imbalance;
}

/* α²/K, which stands in for the solid's answer to the pressure until it has been solved. */
static inline double fixed_stress_term(const flow *f, int cell) {
  if (!f->dilation || !f->drained_compressibility)
    return 0;
  const double alpha = tufa_cells(f->biot_coefficient)[cell];
  const double *tangent = tufa_cells(f->tangent_compressibility);
  const double *per_K =
      tangent && tangent[cell] > 0 ? tangent : tufa_cells(f->drained_compressibility);
  return alpha * alpha * per_K[cell];
}

/* The part of `capacity` that is storage, and not the slope of a source. */
static inline double stored_capacity(const flow *f, int cell) {
  return f->mesh->volumes[cell] * tufa_greater(f->storativity[cell], 0) * f->per_dt;
}

/* After hybrid_conduct. Warns of cells that the element does not suit. */
void hybrid_check_shapes(const flow *f);

/* The resistance between a source and its cell's faces, if the element leaves it out. */
double hybrid_missing_resistance(const flow *f, int cell);

/* What a source in a cell drives out through each node, per unit of it, while the traces stay.
 * Returns how far it raises the cell's pressure. */
double hybrid_spread_source(const flow *f, int cell, double *shares);

/* Whether Λ is given there: on a boundary with a pressure, or at the outer edge of a rank's halo.
 */
bool hybrid_is_fixed(const flow *f, int face);

/* join.c: collective */

/* Joins the cells' outflows into the flux, and returns the most that two sides differ by. */
double join_outflows(flow *f);

/* How far the flux as it stands may leave the cells out of balance. */
typedef struct imbalances {
  double each, gross, net;
} imbalances;

bool flux_balances(const flow *f, imbalances allowed);

/* Whether it is that near to the cells' outflows, and to what the boundaries give. */
bool flux_is_near_outflows(const flow *f, double distance);

/* rings.c: the same cell in an axisymmetric model */

/* Finds H, and sets Q to what gravity drives. */
void ring_conduct(const flow *f, int cell, double *Q);

/* No flow settles the traces on the axis, so they are continued from the faces that meet it. */
void rings_continue_traces(flow *f);

/* Moves weights of a cell's nodes from those on the axis to the ones that they follow. */
void ring_fold_weights(const tufa_mesh *mesh, int cell, double *weights);

/* buoyancy.c */

/* Collective. Finds `density_slopes`. */
void buoyancy_update(flow *f);

/* How far water at rest in a cell is above its pressure at the centroid: at x, and on average. */
double buoyancy_rise(const flow *f, int cell, const double *x);
double buoyancy_mean_rise(const flow *f, int cell);

/* bounds.c: collective. Warns of pressures that lie beyond what the data allow. */
void bounds_declare(flow *f);
void bounds_check(flow *f, const tufa_step *step);

/* point_values.c: the pressure at a point, for probes */
double point_values_pressure(const flow *f, int cell, const double *lambda);
tufa_status point_values_initialise(flow *f);
void point_values_note_steady_start(flow *f);

/* linear_law.c */
linear_law linear_law_create(tufa_instance *self, int count);

/* At the points' one trial of the pressure, or else at that of their cells. Only slopes of the
 * given sign are kept: those that steady the solve. */
tufa_status linear_law_update(const flow *f, tufa_field *law, const tufa_points *points,
                              double sign, linear_law *line);

/* Adds weights[cell] times the law's slope to slopes[cell]. Null weights are 1. */
tufa_status add_pressure_slopes(const flow *f, tufa_field *law, const double *weights,
                                double *slopes);

/* storage.c */

/* Finds `content` and `storativity` for the present pressure. */
tufa_status storage_update(flow *f);

/* Finds `capacity` and `supply`. `step` is null before the first. */
tufa_status storage_set_balances(flow *f, const tufa_step *step);

/* The change of pressure that the rounding of the fluid content's parts amounts to. `drainage` is
 * the least flow out of each cell that a unit of pressure drives, if all drain at once. */
double storage_pressure_noise(const flow *f, double drainage);

/* After a solve: the fields of injection and production, then the fluid content. */
void storage_record_sources(flow *f, const tufa_step *step);
void storage_advance(flow *f, const tufa_step *step);
tufa_status storage_conclude(flow *f, const tufa_step *step);

/* boundary.c */
tufa_status boundary_check(const flow *f);
void boundary_prepare(tufa_instance *self, flow *f);

/* Reads the data at the present traces, and opens the drains that those call for. */
tufa_status boundary_update(flow *f);

/* Collective. Each returns whether it has changed any drain. The second is for after a solve. */
bool boundary_open_drains(flow *f);
bool boundary_switch_drains(flow *f);

/* Adds to flux[boundary face][per_face] what a change of the traces drives out. */
void boundary_add_leak(const flow *f, const double *delta_traces, double *flux);

/* closed_bodies.c: in a body that is closed and incompressible, only differences of pressure are
 * determined. Its sources must cancel, and it keeps its mean pressure or that of a pin. */
tufa_status bodies_prepare(tufa_instance *self, flow *f);
tufa_status bodies_anchor(flow *f);
tufa_status bodies_set_levels(flow *f);

/* Whether only wells with a rate let water in or out. */
bool bodies_are_sealed(const flow *f);

/* expansion.c: collective. Warns if the water's own expansion is missing, and matters. */
void expansion_check(flow *f, const tufa_step *step);

/* lag.c: collective. Warns where the flow and the solid are not iterated, and that matters. */
void lag_declare(flow *f);
void lag_check(flow *f, const tufa_step *step);
