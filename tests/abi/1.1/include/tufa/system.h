/* Sparse linear systems: declare the pattern once, then assemble and solve with no allocation. */
#ifndef TUFA_SYSTEM_H
#define TUFA_SYSTEM_H

#include <tufa/plugin.h>

TUFA_BEGIN_C

typedef struct tufa_system tufa_system;

typedef enum tufa_matrix_kind { TUFA_GENERAL, TUFA_POSITIVE_DEFINITE } tufa_matrix_kind;

/* Unknown `components * node + i` is component i at a node of the space. */
TUFA_API tufa_system *tufa_create_system(tufa_instance *self, const char *name,
                                         const tufa_space *space, int components,
                                         tufa_matrix_kind kind);

/* A family of dense blocks of the matrix. Block b joins the nodes rows[b][row_count] to the nodes
 * columns[b][column_count]. The arrays must live as long as the instance. */
typedef struct tufa_stencil {
  int block_count;
  int row_count, column_count;
  const int *rows, *columns;
} tufa_stencil;

/* Both return a number for tufa_system_add, and must come before the first tufa_system_clear. */
TUFA_API int tufa_system_couple(tufa_system *system, const tufa_stencil *stencil);
TUFA_API int tufa_system_couple_cells(tufa_system *system);

/* Before the first solve. A fixed unknown keeps the value that it has on entry to each solve. */
TUFA_API void tufa_system_fix(tufa_system *system, int unknown);

/* Says that a node's components lie along the rows of `axes` (3 x 3, kept by the caller) and not
 * along x, y and z. Multigrid needs this to know the rigid-body motions. */
TUFA_API void tufa_system_set_axes(tufa_system *system, int node, const double *axes);

/* For finite volumes in EG1's nodes: the cells hold the unknowns, and the rows of the vertices only
 * interpolate between cells. Multigrid needs to know. */
TUFA_API void tufa_system_set_cell_centred(tufa_system *system);

TUFA_API void tufa_system_clear(tufa_system *system);

/* Adds a block, stored by rows, with the components of each node together. */
TUFA_API void tufa_system_add(tufa_system *system, int stencil, int block, const double *values);

/* Tells of a term scale · w wᵀ that the true matrix has besides, and that would join too many
 * unknowns to be assembled. w is the sum of weights[i] in rows[i]. Every rank must give the same
 * terms, with the entries that it has, after each tufa_system_clear.
 *
 * It is a hint. Multigrid solves with the term, and the other solvers without. So the caller must
 * check the result against the true matrix and refine it, which the hint only makes rarer. */
TUFA_API void tufa_system_hint_outer(tufa_system *system, double scale, int count, const int *rows,
                                     const double *weights);

/* product = A x in the rows that this rank owns, the fixed ones too, which gives their reactions.
 */
TUFA_API void tufa_system_multiply(const tufa_system *system, const double *x, double *product);

/* A solve may end once every row's residual r passes both tests. INFINITY turns one off. */
typedef struct tufa_tolerance {
  double residual; /* |r| */
  double solution; /* |r| over the row's diagonal entry */
} tufa_tolerance;

/* Solves A x = b, starting from x. A factorisation of an earlier A serves as a preconditioner
 * until its iterations cost more than a new one. It succeeds only if the residual meets the
 * tolerance, or is down to rounding. Before it returns TUFA_RETRY it has tried double precision, a
 * new factorisation or hierarchy, and a direct solver. */
TUFA_API tufa_status tufa_system_solve(tufa_system *system, const double *b, double *x,
                                       tufa_tolerance tolerance);

TUFA_END_C

#endif
