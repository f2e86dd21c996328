#include "algebra/anderson.h"

#include <kinsol/kinsol.h>
#include <limits.h>
#include <math.h>

#include "algebra/sundials.h"

struct anderson {
  SUNContext sundials;
  void *kinsol;
  N_Vector x, ones;
  fixed_point_map *map;
  void *context;
  tufa_status status;
  bool done;
};

static void release(void *resource) {
  anderson *a = resource;
  KINFree(&a->kinsol);
  N_VDestroy(a->x);
  N_VDestroy(a->ones);
  SUNContext_Free(&a->sundials);
}

/* The map, not KINSOL, decides when to stop, so the last state is always one that it produced.
 * Any return but 0 ends the iteration. */
static int apply_map(N_Vector x, N_Vector g, void *data) {
  anderson *a = data;
  const double *mixed = N_VGetArrayPointer(x);
  if (!isfinite(N_VDotProd(x, x)))
    return -1;
  N_VGetArrayPointer(g)[0] = 0; /* in case that is the spare entry */
  a->status = a->map(a->context, mixed, N_VGetArrayPointer(g), &a->done);
  return a->status == TUFA_OK && !a->done ? 0 : -1;
}

tufa_status anderson_create(pool *owner, int size, int depth, anderson **made) {
  anderson *a = *made = NEW(owner, anderson, 1);
  pool_defer(owner, release, a);
  a->sundials = sundials_context();
  a->x = sundials_vector_over_ranks(size, a->sundials);
  a->ones = a->x ? N_VClone(a->x) : NULL;
  a->kinsol = KINCreate(a->sundials);
  if (!a->x || !a->ones || KINSetMAA(a->kinsol, depth) || KINInit(a->kinsol, apply_map, a->x) ||
      KINSetUserData(a->kinsol, a) || KINSetNumMaxIters(a->kinsol, INT_MAX) ||
      KINSetFuncNormTol(a->kinsol, 1e-300))
    return TUFA_ERROR(TUFA_FAILED, "KINSOL could not be set up");
  SUNDIALS_SILENCE(KIN, a->kinsol);
  N_VConst(1, a->ones);
  return TUFA_OK;
}

double *anderson_start(anderson *a) { return N_VGetArrayPointer(a->x); }

tufa_status anderson_iterate(anderson *a, fixed_point_map *map, void *context) {
  a->map = map;
  a->context = context;
  a->status = TUFA_OK;
  a->done = false;
  KINSol(a->kinsol, a->x, KIN_FP, a->ones, a->ones);
  return a->status;
}
