/* Newton's method, by KINSOL: for small dense systems, and for sparse ones on the whole mesh. */
#ifndef TUFA_NEWTON_H
#define TUFA_NEWTON_H

#include <tufa/system.h>

TUFA_BEGIN_C

typedef struct tufa_newton tufa_newton;

typedef struct tufa_newton_problem {
  /* Fills F(x), and its Jacobian by columns: jacobian[size * j + i] = ∂F_i/∂x_j. */
  void (*equations)(void *context, const double *x, double *F, double *jacobian);
  void *context;
  double tolerance;    /* on the largest |F| */
  double longest_step; /* in the 2-norm */
  bool searches_line;
} tufa_newton_problem;

TUFA_API tufa_status tufa_create_newton(tufa_instance *self, int size, tufa_newton **newton);

/* From the guess in x. On success, the last call of `equations` was at the solution. Returns
 * TUFA_RETRY if it does not converge. */
TUFA_API tufa_status tufa_newton_solve(tufa_newton *newton, const tufa_newton_problem *problem,
                                       double *x);

/* F(x) = 0 for the unknowns of a tufa_system, which holds the Jacobian. So it serves any number of
 * components and ranks, with the solver that the script has chosen. Components may differ in size
 * by any factor. Fixed unknowns keep their values. */
typedef struct tufa_sparse_newton tufa_sparse_newton;

typedef struct tufa_sparse_problem {
  /* Fills the owned rows of F. With TUFA_RETRY, as from a law, the line search steps back. */
  tufa_status (*residual)(void *context, const double *x, double *F);
  /* Adds the Jacobian to the system, which is clear. The last residual was at the same x. */
  tufa_status (*jacobian)(void *context, const double *x);
  void *context;

  /* It ends once each component is within this share of its largest distance from `origin`, or
   * within rounding. A null origin is the guess. */
  double tolerance;
  const double *origin;

  /* May be null. `residual` fills it with the sum of the sizes of each row's terms. A row is known
   * only to their rounding, and must also end within the tolerance of its component's largest. */
  const double *terms;

  /* A Jacobian is kept, also for later solves, while each iteration gains a digit. */
  bool has_changed;   /* so that the last solve's is of no use */
  bool always_renews; /* for quadratic convergence */
  bool is_linear;     /* one iteration should do, so its linear solve is to the full tolerance */

  /* May be null. Called with the size of F in units of the unknowns, first at the guess. */
  void (*monitor)(void *context, int iteration, double residual);
} tufa_sparse_problem;

TUFA_API tufa_status tufa_create_sparse_newton(tufa_instance *self, tufa_system *system,
                                               tufa_sparse_newton **newton);

/* Collective. From the guess in x, with a line search. On success, the last residual was at the
 * solution. Returns TUFA_RETRY, with the worst cell, if it does not converge. */
TUFA_API tufa_status tufa_sparse_newton_solve(tufa_sparse_newton *newton,
                                              const tufa_sparse_problem *problem, double *x);

/* How far a component of the last solution may be from the exact one. */
TUFA_API double tufa_sparse_newton_error(const tufa_sparse_newton *newton, int component);

TUFA_END_C

#endif
