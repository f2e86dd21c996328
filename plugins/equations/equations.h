/* Any system of conservation laws, each for one unknown u:
 *
 *   ∂m/∂t + ∇·(F − K∇u) = f
 *
 * by finite volumes on the cells. The gradient along a face comes from values at the vertices,
 * which are interpolated between the cells (a diamond scheme). All unknowns are solved for together
 * by Newton's method. The Jacobian keeps the vertices as unknowns of their own, which makes it as
 * sparse as that of enriched Galerkin.
 *
 * An array marked [cell], [face] or [vertex] has all the unknowns together at each. */
#pragma once

#include "tape.h"

enum { MOST_UNKNOWNS = 15 }; /* each takes two of a law's trials */
enum { LOWER, UPPER };

typedef struct condition {
  tufa_entry entry;
  bool closed, free;
  tufa_field *value, *inflow, *outflow, *flux, *at_least, *at_most;
} condition;

static inline tufa_field *law_of(const condition *c) {
  return c->inflow ? c->inflow : c->outflow ? c->outflow : c->flux;
}

typedef struct unknown {
  tufa_entry entry;
  tufa_field *initial, *storage, *conductivity, *flux, *source;
  const char *unit, *amount_unit, *balance_name;
  tufa_list boundary;

  int index;
  tufa_field *value, *gradient;
  tufa_field *content, *generation, *end_flux, *mean_flux;
  tufa_balance *balance;

  bool *is_fixed;    /* [boundary face] */
  int *fixed_counts; /* [vertex] of the faces with a value that meet there */
  double *weights;   /* [entry of the patches] */
  uint64_t seen_conductivity;
  double limits[2];    /* to which the scheme holds the values that it reconstructs */
  double resolution;   /* the least difference over which a slope is taken */
  double error, noise; /* of the latest solve: by its tolerance, and in all */
  double greatest_speed;
} unknown;

static inline bool is_local(const unknown *u) { return !u->conductivity && !u->flux; }

static inline int batch_size(int first, int count, int most) {
  return count - first < most ? count - first : most;
}

static inline int face_vertex(const tufa_mesh *mesh, int face, int k) {
  const int corner = tufa_side_vertex(mesh->face_sides[2 * face], k);
  return mesh->cell_vertices[(mesh->dim + 1) * mesh->face_cells[2 * face] + corner];
}

/* The cells from which each vertex is interpolated, in the order of the mesh file. */
typedef struct patches {
  int *starts; /* [vertex + 1] */
  int *cells;
} patches;

/* The terms of the equations at some values of the unknowns. */
typedef struct terms {
  const double *means; /* [cell] */
  const double *fixed; /* [face][vertex of it] the values given at boundaries */
  const unknown *flat; /* is taken to have no slopes at all; usually null */
  double *vertices;    /* [vertex] */
  double *flows;       /* [face] out of its first cell */
  double *amounts;     /* [cell] m */
  double *sources;     /* [cell] f */
} terms;

/* How a step weighs the terms. Its mean flows and sources are 1 − memory times those at its end,
 * and `memory` times those of the past: BDF2, or backward Euler if `memory` is 0. */
typedef struct stepping {
  double per_dt; /* 0 for a steady state */
  double memory;
  double *old_amounts; /* [cell] less what is owed */
  double *past_flows, *past_sources;
} stepping;

static inline double mean_over_step(const stepping *step, double at_end, double past) {
  return at_end + step->memory * (past - at_end);
}

typedef struct equations {
  tufa_list unknowns;
  int order;
  bool steady_start;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  int n;
  unknown *first, *end;

  /* Stored */
  tufa_field *means, *amounts;
  tufa_field *owed; /* [cell] by which m exceeds what the flows brought, since no solve is exact */
  tufa_field *mean_flows, *end_flows, *mean_sources, *end_sources;
  tufa_field *fixed;
  tufa_field *bounds; /* see bounds.c */

  patches patches;
  terms now, trial;
  stepping step;
  bool reads_gradients, has_upwinded;

  /* Held, the limiter takes a fixed factor times the rise from a cell's far vertex: see solve.c. */
  enum { LIMITER_FREE, LIMITER_HELD, LIMITER_FOLLOWING } limiter;
  double *limiter_factors; /* [face][side] */

  double *conductances; /* see system.c */
  bool has_linear_faces;

  tufa_system *system;
  tufa_sparse_newton *newton;
  int interior_stencil, boundary_stencil, cell_stencil, patch_stencil, vertex_stencil;
  int interior_width;
  const int *interior_nodes;              /* [interior face][interior_width] */
  double *x, *origin, *sizes, *diagonals; /* [node of EG1] */

  tufa_ode *ode; /* only if each cell is on its own */

  tape tape;
  struct samples *samples;
  struct face *faces;
  struct cell_state *cell_states;
  struct surface *surfaces;
} equations;

/* samples.c: laws at trial values of the unknowns */

enum { MOST_SAMPLES = 3 * TUFA_BATCH };

typedef struct samples {
  int count;
  bool is_on_faces; /* and not cell means */
  int cells[MOST_SAMPLES];
  double lambda[4 * MOST_SAMPLES];
  const double *normals[MOST_SAMPLES];
  number values[MOST_UNKNOWNS][MOST_SAMPLES];
  const number *gradients[MOST_UNKNOWNS][MOST_SAMPLES];
} samples;

/* Fills results[sample] with a scalar law or a vector's normal part, and results[sample][dim] with
 * a tensor times the normal. */
tufa_status sample_law(equations *e, tufa_field *law, tufa_shape shape, number *results);

/* Whether any of the laws passes a test. */
typedef bool law_test(const equations *e, tufa_field *law);
bool any_law(const equations *e, law_test *test);
law_test reads_an_unknown, reads_a_gradient;

/* patches.c */
patches patches_create(tufa_instance *self);

/* The weights with which a plane, fitted to values at points[count][3], takes them at the origin.
 * `extent` is a positive definite scale for the points' second moments. */
void fit_plane(int dim, int count, const double *points, const double *importances,
               const double *extent, double *weights);

/* The centroids of some cells from a vertex, and their extent. */
void place_cells(const tufa_mesh *mesh, int vertex, int count, const int *cells, double *points,
                 double *extent);

/* vertices.c */
tufa_status vertices_weigh(equations *e, unknown *u);

/* Collective. */
void vertices_interpolate(const equations *e, terms *at);

/* cells.c. With a Jacobian to add to, it records on the tape. */
tufa_status cells_evaluate(equations *e, terms *at, bool differentiates);

/* Changes u's means until m has the amounts that are wanted, [cell] of this unknown alone. Each
 * stays between where it was and `goal`, unless that is NAN. */
tufa_status cells_reach_amounts(equations *e, const unknown *u, const double *wanted, double goal,
                                double *means, bool *are_met);

/* The points of a batch of cells, with the values of all the unknowns as trials. */
typedef struct cell_trials {
  tufa_points points;
  tufa_trial trials[MOST_UNKNOWNS];
  double values[MOST_UNKNOWNS][TUFA_BATCH];
} cell_trials;

/* `means` is [cell of the batch]. */
void cell_trials_set(const equations *e, int count, const int *cells, const double *means,
                     cell_trials *at);

/* m, and its slope by u itself. */
tufa_status storage_with_slope(const unknown *u, const cell_trials *at, double *amounts,
                               double *slopes);

/* boundary.c */
tufa_status boundary_check(const unknown *u);
void boundary_prepare(equations *e);
tufa_status boundary_update_values(equations *e);
tufa_status boundary_evaluate(equations *e, terms *at, bool differentiates);

/* system.c */
tufa_status system_create(equations *e);

/* Before each solve: follows the laws that have changed. */
tufa_status system_refresh(equations *e);

/* Collective. Fills the terms for at->means. */
tufa_status system_evaluate(equations *e, terms *at);

/* Each cell's imbalance, and the sum of the sizes of its terms. */
void system_balance(const equations *e, const stepping *step, const terms *at, double *imbalances,
                    double *sizes);

/* Newton's method from the guess in `means`, which a failure leaves alone. e->now gets the terms.
 */
tufa_status system_solve(equations *e, const double *old_means, double *means);

/* solve.c: the same, by any means. It sets each unknown's error. */
tufa_status solve(equations *e, const double *old_means, double *means);

/* bounds.c. All are collective. */

void bounds_start(equations *e);
void bounds_begin_step(equations *e);
void bounds_begin_steady(equations *e);
void bounds_admit_means(equations *e);

/* The greatest memory up to `usual` with which BDF2 carries no unknown beyond its limits. */
double bounds_allow_memory(const equations *e, double usual, double ahead);

/* After a solve: widens the bounds, or brings the means and the mean flows back within them. */
tufa_status bounds_enforce(equations *e);

/* Not collective. */
double bounds_middle(const equations *e, const unknown *u);

/* repair.c: collective. Moves what lies over `error` beyond a bound to the nearest cells with room.
 * e->trial has the terms with u at that bound, and `sign` is +1 for an upper one. */
tufa_status repair(equations *e, const unknown *u, double bound, double sign, double error);

/* step.c, steady.c and local.c */
tufa_status step_advance(equations *e, const tufa_step *step);
tufa_status steady_solve(equations *e);
tufa_status local_prepare(equations *e);
tufa_status local_advance(equations *e, const tufa_step *step);

/* results.c */
tufa_status results_declare(equations *e, unknown *u);

/* Stores e->now as the terms at the end of the step. */
void results_keep_terms(equations *e);

/* The outputs, from the stored fields. */
void results_publish(equations *e);
void results_record_turnover(equations *e, double dt);
void results_conclude(equations *e, const tufa_step *step);
