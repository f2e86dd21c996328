/* Where a sharp front crosses many cells in one step, the limiter's kinks can defeat Newton's
 * method. The limiter is then held, which leaves a monotone scheme, and follows the solution from
 * one solve to the next. Each of those conserves all, and the last is taken once they differ by
 * little. */
#include <math.h>
#include <string.h>

#include "equations.h"

enum { MOST_ROUNDS = 40 };
static const double SETTLED = 1, NEAR_ENOUGH = 2e3; /* in an unknown's resolutions */

/* Sets each unknown's error to its largest change, and returns the worst of those. */
static double measure_change(equations *e, const double *before, const double *means) {
  double worst = 0;
  for (unknown *u = e->first; u < e->end; u++) {
    double change = 0;
    for (int i = u->index; i < e->n * e->mesh->owned_cell_count; i += e->n)
      change = tufa_greater(change, fabs(means[i] - before[i]));
    u->noise = u->error + tufa_max(e->mesh, change);
    worst = tufa_greater(worst, u->noise / u->resolution);
  }
  return worst;
}

static tufa_status solve_once(equations *e, const double *old_means, double *means) {
  TUFA_TRY(system_solve(e, old_means, means));
  for (unknown *u = e->first; u < e->end; u++)
    u->noise = u->error = tufa_sparse_newton_error(e->newton, u->index);
  return TUFA_OK;
}

static tufa_status solve_with_held_limiter(equations *e, const double *old_means, double *means) {
  TUFA_SCRATCH(scratch);
  const size_t size = (size_t)e->n * e->mesh->cell_count,
               factors = 2 * (size_t)e->n * e->mesh->face_count;
  double *before = TUFA_POOL_NEW(&scratch, double, size), change = INFINITY;
  if (!e->limiter_factors)
    e->limiter_factors = TUFA_NEW(e->instance, double, factors);
  memset(e->limiter_factors, 0, factors * sizeof(double));
  for (int round = 0; round < MOST_ROUNDS && change > SETTLED; round++) {
    e->limiter = LIMITER_FOLLOWING;
    if (round > 0)
      TUFA_TRY(system_evaluate(e, &e->now));
    e->limiter = LIMITER_HELD;
    memcpy(before, means, size * sizeof(double));
    TUFA_TRY(solve_once(e, old_means, means));
    change = measure_change(e, before, means);
  }
  return change <= NEAR_ENOUGH ? TUFA_OK
                               : TUFA_ERROR(TUFA_RETRY, "its limiter does not settle at a front");
}

tufa_status solve(equations *e, const double *old_means, double *means) {
  TUFA_SCRATCH(scratch);
  e->limiter = LIMITER_FREE;
  e->has_upwinded = false;
  tufa_status status = solve_once(e, old_means, means);
  if (status != TUFA_RETRY || tufa_max(e->mesh, e->has_upwinded) == 0)
    return status;
  const size_t size = (size_t)e->n * e->mesh->cell_count;
  double *tried = memcpy(TUFA_POOL_NEW(&scratch, double, size), means, size * sizeof(double));
  status = solve_with_held_limiter(e, old_means, tried);
  if (status == TUFA_OK)
    memcpy(means, tried, size * sizeof(double));
  e->now.means = means;
  return status;
}
