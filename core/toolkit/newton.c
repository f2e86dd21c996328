#include <kinsol/kinsol.h>
#include <math.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <tufa/newton.h>

#include "algebra/sundials.h"
#include "model/model.h"

struct tufa_newton {
  int size;
  SUNContext sundials;
  void *kinsol;
  N_Vector x, ones;
  SUNMatrix matrix;
  SUNLinearSolver linear_solver;
  const tufa_newton_problem *problem;
  double *at, *F, *jacobian; /* of the last evaluation */
};

static void release(void *resource) {
  tufa_newton *n = resource;
  KINFree(&n->kinsol);
  SUNLinSolFree(n->linear_solver);
  SUNMatDestroy(n->matrix);
  N_VDestroy(n->x);
  N_VDestroy(n->ones);
  SUNContext_Free(&n->sundials);
}

/* Returns the largest |F|. */
static double evaluate(tufa_newton *n, const double *x, bool is_new_problem) {
  if (is_new_problem || memcmp(x, n->at, n->size * sizeof(double)) != 0)
    n->problem->equations(n->problem->context, memcpy(n->at, x, n->size * sizeof(double)), n->F,
                          n->jacobian);
  double largest = 0;
  for (int i = 0; i < n->size; i++)
    largest = isfinite(n->F[i]) ? tufa_greater(largest, fabs(n->F[i])) : INFINITY;
  return largest;
}

static int find_residual(N_Vector x, N_Vector F, void *data) {
  tufa_newton *n = data;
  const double largest = evaluate(n, N_VGetArrayPointer(x), false);
  memcpy(N_VGetArrayPointer(F), n->F, n->size * sizeof(double));
  return !isfinite(largest);
}

static int find_jacobian(N_Vector x, N_Vector F, SUNMatrix J, void *data, N_Vector spare,
                         N_Vector other) {
  tufa_newton *n = data;
  evaluate(n, N_VGetArrayPointer(x), false);
  memcpy(SUNDenseMatrix_Data(J), n->jacobian, sizeof(double) * n->size * n->size);
  return 0;
}

tufa_status tufa_create_newton(tufa_instance *self, int size, tufa_newton **made) {
  tufa_newton *n = *made = TUFA_NEW(self, tufa_newton, 1);
  *n = (tufa_newton){.size = size,
                     .sundials = sundials_context(),
                     .at = TUFA_NEW(self, double, size),
                                    .F = TUFA_NEW(self, double, size),
                                                  .jacobian = TUFA_NEW(self, double, size * size)};
  pool_defer(&self->model->memory, release, n);
  n->x = N_VNew_Serial(size, n->sundials);
  n->ones = N_VNew_Serial(size, n->sundials);
  n->matrix = SUNDenseMatrix(size, size, n->sundials);
  n->kinsol = KINCreate(n->sundials);
  if (!n->x || !n->ones || !n->matrix || !n->kinsol)
    return TUFA_ERROR(TUFA_FAILED, "KINSOL could not be created");
  N_VConst(1, n->ones);
  n->linear_solver = SUNLinSol_Dense(n->x, n->matrix, n->sundials);
  if (KINInit(n->kinsol, find_residual, n->x) || KINSetUserData(n->kinsol, n) ||
      KINSetLinearSolver(n->kinsol, n->linear_solver, n->matrix) ||
      KINSetJacFn(n->kinsol, find_jacobian) || KINSetMaxSetupCalls(n->kinsol, 1) ||
      KINSetScaledStepTol(n->kinsol, 1e-300))
    return TUFA_ERROR(TUFA_FAILED, "KINSOL could not be set up");
  SUNDIALS_SILENCE(KIN, n->kinsol);
  return TUFA_OK;
}

tufa_status tufa_newton_solve(tufa_newton *n, const tufa_newton_problem *problem, double *x) {
  /* KINSOL gives up after five steps of the longest length, so it is started again. */
  enum { MOST_STARTS = 8 };
  n->problem = problem;
  double left = evaluate(n, x, true);
  for (int start = 0; left > problem->tolerance && isfinite(left) && start < MOST_STARTS; start++) {
    memcpy(N_VGetArrayPointer(n->x), x, n->size * sizeof(double));
    KINSetFuncNormTol(n->kinsol, problem->tolerance);
    KINSetMaxNewtonStep(n->kinsol, problem->longest_step);
    const int flag = KINSol(n->kinsol, n->x, problem->searches_line ? KIN_LINESEARCH : KIN_NONE,
                            n->ones, n->ones);
    left = evaluate(n, memcpy(x, N_VGetArrayPointer(n->x), n->size * sizeof(double)), false);
    if (flag != KIN_MXNEWT_5X_EXCEEDED)
      break;
  }
  return left <= problem->tolerance
             ? TUFA_OK
             : TUFA_ERROR(TUFA_RETRY, "KINSOL left a residual of %.2g", left);
}
