/* A group of points is one CVODE system with a block-diagonal Jacobian, held as a band. */
#include <cvode/cvode.h>
#include <math.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>
#include <tufa/ode.h>

#include "algebra/sundials.h"
#include "base/profile.h"
#include "model/model.h"
#include "toolkit/exponential.h"

static const double LEAST_TOLERANCE = 1e-150; /* or the weight of what decays for ever overflows */
static const double NUDGE = 0.04;             /* of the tolerance */
enum { MOST_STEPS = 20000 };
enum { GROUP = 16 }; /* points. They share their steps, so the hardest sets the cost of all. */

struct tufa_ode {
  int width; /* unknowns at a point */
  double tightening;
  SUNContext sundials;
  void *cvode;
  N_Vector y;
  SUNMatrix jacobian;
  SUNLinearSolver linear_solver;
  const tufa_ode_problem *problem;
  int count;
  const int *which;
  tufa_status status; /* of the last call for rates */
};

static void release(void *resource) {
  tufa_ode *ode = resource;
  CVodeFree(&ode->cvode);
  SUNLinSolFree(ode->linear_solver);
  SUNMatDestroy(ode->jacobian);
  N_VDestroy(ode->y);
  SUNContext_Free(&ode->sundials);
}

/* The unused end of a short group stays at 0. */
static int find_rates(sunrealtype t, N_Vector y, N_Vector rates, void *data) {
  tufa_ode *ode = data;
  N_VConst(0, rates);
  ode->status = ode->problem->rates(ode->problem->context, ode->count, ode->which, t,
                                    N_VGetArrayPointer(y), N_VGetArrayPointer(rates));
  return ode->status == TUFA_OK ? 0 : ode->status == TUFA_RETRY ? 1 : -1;
}

/* CVODE's norm is a root mean square, in which one active point among many quiet ones would hide.
 * The factor makes it the root of the sum over points. */
static int find_weights(N_Vector y, N_Vector weights, void *data) {
  const tufa_ode *ode = data;
  const tufa_ode_problem *problem = ode->problem;
  const double *values = N_VGetArrayPointer(y), factor = sqrt(GROUP);
  double *weight = N_VGetArrayPointer(weights);
  N_VConst(1, weights);
  for (int i = 0; i < ode->count * ode->width; i++) {
    const int place = ode->which[i / ode->width] * ode->width + i % ode->width;
    const double tolerance =
        problem->relative_tolerance * fabs(values[i]) + problem->absolute_tolerance[place];
    weight[i] = factor / fmax(tolerance, LEAST_TOLERANCE);
  }
  return 0;
}

/* CVODE's own differences vanish where y is 0, and would then be all noise, if the rates come from
 * an iteration. These are a share of the tolerance, and one evaluation serves all points. */
static int find_jacobian(sunrealtype t, N_Vector y, N_Vector rates, SUNMatrix J, void *data,
                         N_Vector nudged, N_Vector new_rates, N_Vector weights) {
  tufa_ode *ode = data;
  const int width = ode->width, size = ode->count * width;
  const double *at = N_VGetArrayPointer(y), *f = N_VGetArrayPointer(rates);
  const double *new_f = N_VGetArrayPointer(new_rates), *weight = N_VGetArrayPointer(weights);
  double *moved = N_VGetArrayPointer(nudged);
  find_weights(y, weights, ode);
  for (int unknown = 0; unknown < width; unknown++) {
    N_VScale(1, y, nudged);
    for (int j = unknown; j < size; j += width)
      moved[j] += NUDGE / weight[j] + 1e-8 * fabs(at[j]);
    const int flag = find_rates(t, nudged, new_rates, ode);
    if (flag != 0)
      return flag;
    for (int i = 0; i < size; i++) {
      const int j = i - i % width + unknown;
      SM_ELEMENT_B(J, i, j) = (new_f[i] - f[i]) / (moved[j] - at[j]);
    }
  }
  return 0;
}

tufa_status tufa_create_ode(tufa_instance *self, int width, tufa_ode **made) {
  tufa_ode *ode = *made = TUFA_NEW(self, tufa_ode, 1);
  pool_defer(&self->model->memory, release, ode);
  ode->width = width;
  ode->tightening = model_tightening(self->model);
  ode->sundials = sundials_context();
  ode->y = N_VNew_Serial(GROUP * width, ode->sundials);
  ode->jacobian = SUNBandMatrix(GROUP * width, width - 1, width - 1, ode->sundials);
  ode->cvode = CVodeCreate(CV_BDF, ode->sundials);
  if (!ode->y || !ode->jacobian || !ode->cvode)
    return TUFA_ERROR(TUFA_FAILED, "CVODE could not be created");
  N_VConst(0, ode->y);
  ode->linear_solver = SUNLinSol_Band(ode->y, ode->jacobian, ode->sundials);
  if (CVodeInit(ode->cvode, find_rates, 0, ode->y) || CVodeSetUserData(ode->cvode, ode) ||
      CVodeWFtolerances(ode->cvode, find_weights) || CVodeSetMaxNumSteps(ode->cvode, MOST_STEPS) ||
      CVodeSetMaxErrTestFails(ode->cvode, 30) || CVodeSetMaxConvFails(ode->cvode, 30) ||
      CVodeSetLinearSolver(ode->cvode, ode->linear_solver, ode->jacobian) ||
      CVodeSetJacFn(ode->cvode, find_jacobian))
    return TUFA_ERROR(TUFA_FAILED, "CVODE could not be set up");
  SUNDIALS_SILENCE(CVode, ode->cvode);
  return TUFA_OK;
}

static tufa_status integrate_group(tufa_ode *ode, double *y) {
  PROFILE(NULL, "CVODE");
  const double duration = ode->problem->duration;
  const size_t bytes = sizeof(double) * ode->width;
  double *packed = N_VGetArrayPointer(ode->y);
  ode->status = TUFA_OK;
  N_VConst(0, ode->y);
  for (int i = 0; i < ode->count; i++)
    memcpy(packed + i * ode->width, y + ode->which[i] * ode->width, bytes);
  CVodeReInit(ode->cvode, 0, ode->y);
  CVodeSetStopTime(ode->cvode, duration);
  sunrealtype reached;
  const int flag = CVode(ode->cvode, duration, ode->y, &reached, CV_NORMAL);
  if (flag < 0) {
    TUFA_TRY(ode->status);
    return TUFA_ERROR(TUFA_RETRY, "CVODE stopped with flag %d after %g of %g s", flag, reached,
                      duration);
  }
  for (int i = 0; i < ode->count; i++)
    memcpy(y + ode->which[i] * ode->width, packed + i * ode->width, bytes);
  return TUFA_OK;
}

static const tufa_ode_problem *tightened(pool *owner, const tufa_ode *ode,
                                         const tufa_ode_problem *given) {
  const int size = given->point_count * ode->width;
  double *absolute = NEW(owner, double, size);
  for (int i = 0; i < size; i++)
    absolute[i] = ode->tightening * given->absolute_tolerance[i];
  tufa_ode_problem *problem = pool_copy(owner, given, 1, sizeof *given);
  problem->relative_tolerance *= ode->tightening;
  problem->absolute_tolerance = absolute;
  return problem;
}

tufa_status tufa_ode_integrate(tufa_ode *ode, const tufa_ode_problem *given, double *y) {
  SCRATCH_POOL(scratch);
  const tufa_ode_problem *problem = ode->tightening < 1 ? tightened(&scratch, ode, given) : given;
  int left[TUFA_BATCH], count = problem->point_count;
  for (int i = 0; i < count; i++)
    left[i] = i;
  if (ode->width == 1)
    TUFA_TRY(try_exponential_step(problem, y, left, &count));
  ode->problem = problem;
  for (int first = 0; first < count; first += GROUP) {
    ode->which = left + first;
    ode->count = count - first < GROUP ? count - first : GROUP;
    TUFA_TRY(integrate_group(ode, y));
  }
  return TUFA_OK;
}

double tufa_fitted_share(double z) { return z < 1e-4 ? 0.5 : -1 / expm1(-z) - 1 / z; }
