#include "algebra/line_search.h"

#include <float.h>
#include <kinsol/kinsol.h>
#include <string.h>

#include "algebra/sundials.h"

enum { MOST_TRIALS = 14 }; /* each at most half as long as the last */

struct line_search {
  int size;
  newton_callbacks callbacks;
  SUNContext sundials;
  void *kinsol;
  N_Vector x, ones, weights;
  SUNMatrix no_matrix;
  SUNLinearSolver solver;
  double *first_residual, *best_x;
  double first_norm, least_norm;
  int trials, last_trial;
  tufa_status status;
};

static void release(void *resource) {
  line_search *s = resource;
  KINFree(&s->kinsol);
  SUNLinSolFreeEmpty(s->solver);
  SUNMatFreeEmpty(s->no_matrix);
  N_VDestroy(s->x);
  N_VDestroy(s->ones);
  N_VDestroy(s->weights);
  SUNContext_Free(&s->sundials);
}

/* Once a shortened step has gained, KINSOL may go on to look for a longer one, even into a kink. It
 * gets one more trial. */
static void note_trial(line_search *s, N_Vector x, N_Vector F) {
  const double norm = N_VWL2Norm(F, s->weights);
  if (s->trials == 0) {
    memcpy(s->first_residual, N_VGetArrayPointer(F), s->size * sizeof(double));
    s->first_norm = s->least_norm = norm;
  } else if (norm < s->least_norm) {
    memcpy(s->best_x, N_VGetArrayPointer(x), s->size * sizeof(double));
    s->last_trial = s->least_norm == s->first_norm ? s->trials + 1 : s->last_trial;
    s->least_norm = norm;
  }
}

/* KINSOL gives up if a residual fails during its search, so a failure is shown as a rise. */
static int find_residual(N_Vector x, N_Vector F, void *data) {
  line_search *s = data;
  double *values = N_VGetArrayPointer(F);
  if (s->trials > s->last_trial)
    return -1;
  if (s->size == 0)
    N_VConst(0, F);
  s->status = s->callbacks.residual(s->callbacks.context, N_VGetArrayPointer(x), values);
  if (s->status == TUFA_OK)
    note_trial(s, x, F);
  else if (s->status == TUFA_RETRY && s->trials > 0) {
    for (int i = 0; i < s->size; i++)
      values[i] = 2 * s->first_residual[i];
    s->status = TUFA_OK;
  }
  s->trials++;
  return s->status == TUFA_OK ? 0 : -1;
}

/* To KINSOL, the caller's solver is a direct one whose matrix never changes. */

static int solve(SUNLinearSolver solver, SUNMatrix A, N_Vector step, N_Vector b, sunrealtype tol) {
  line_search *s = solver->content;
  if (s->size == 0)
    N_VConst(0, step);
  s->status =
      s->callbacks.solve(s->callbacks.context, N_VGetArrayPointer(b), N_VGetArrayPointer(step));
  return s->status == TUFA_OK ? 0 : -1;
}

static SUNLinearSolver_Type type_of_solver(SUNLinearSolver solver) {
  return SUNLINEARSOLVER_DIRECT;
}
static SUNMatrix_ID type_of_matrix(SUNMatrix A) { return SUNMATRIX_CUSTOM; }
static int clear_matrix(SUNMatrix A) { return 0; }

static int fill_matrix(N_Vector x, N_Vector F, SUNMatrix J, void *data, N_Vector spare,
                       N_Vector other) {
  return 0;
}

static bool create_parts(line_search *s) {
  s->sundials = sundials_context();
  s->x = sundials_vector_over_ranks(s->size, s->sundials);
  s->solver = SUNLinSolNewEmpty(s->sundials);
  s->no_matrix = SUNMatNewEmpty(s->sundials);
  s->kinsol = KINCreate(s->sundials);
  if (!s->x || !s->solver || !s->no_matrix || !s->kinsol)
    return false;
  s->solver->content = s;
  s->solver->ops->gettype = type_of_solver;
  s->solver->ops->solve = solve;
  s->no_matrix->ops->getid = type_of_matrix;
  s->no_matrix->ops->zero = clear_matrix;
  s->ones = N_VClone(s->x);
  s->weights = N_VClone(s->x);
  return s->ones && s->weights;
}

tufa_status line_search_create(pool *owner, int size, newton_callbacks callbacks,
                               line_search **made) {
  line_search *s = *made = NEW(owner, line_search, 1);
  *s = (line_search){size, callbacks};
  s->first_residual = NEW(owner, double, size);
  s->best_x = NEW(owner, double, size);
  pool_defer(owner, release, s);
  if (!create_parts(s) || KINInit(s->kinsol, find_residual, s->x) || KINSetUserData(s->kinsol, s) ||
      KINSetLinearSolver(s->kinsol, s->solver, s->no_matrix) ||
      KINSetJacFn(s->kinsol, fill_matrix) || KINSetNumMaxIters(s->kinsol, 1) ||
      KINSetNoResMon(s->kinsol, SUNTRUE) || KINSetFuncNormTol(s->kinsol, 1e-300) ||
      KINSetScaledStepTol(s->kinsol, 1e-300) || KINSetMaxNewtonStep(s->kinsol, 1e150))
    return TUFA_ERROR(TUFA_FAILED, "KINSOL could not be set up");
  SUNDIALS_SILENCE(KIN, s->kinsol);
  N_VConst(1, s->ones);
  N_VConst(1, s->weights);
  return TUFA_OK;
}

tufa_status line_search_step(line_search *s, const double *weights, double *x, bool *has_moved) {
  memcpy(N_VGetArrayPointer(s->x), x, s->size * sizeof(double));
  double *positive = N_VGetArrayPointer(s->weights); /* KINSOL refuses a weight of 0 */
  for (int i = 0; i < s->size; i++)
    positive[i] = weights[i] > 0 ? weights[i] : DBL_MIN;
  s->trials = 0;
  s->last_trial = MOST_TRIALS;
  s->first_norm = s->least_norm = 0;
  s->status = TUFA_OK;
  KINSol(s->kinsol, s->x, KIN_LINESEARCH, s->ones, s->weights);
  *has_moved = s->least_norm < s->first_norm;
  if (*has_moved)
    memcpy(x, s->best_x, s->size * sizeof(double));
  return s->status;
}
