/* Small dense nonlinear systems, by KINSOL. */
#ifndef TUFA_NEWTON_H
#define TUFA_NEWTON_H

#include <tufa/plugin.h>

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

TUFA_END_C

#endif
