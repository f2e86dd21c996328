/* The steady state. If Newton's method does not reach it from the initial values, steps of backward
 * Euler lead there, each longer than the last. */
#include <string.h>

#include "equations.h"

enum { MOST_STEPS = 600, STEPS_BETWEEN_TRIES = 4 };
static const double GROWTH = 4, CUT = 8;

/* A failure leaves the means as they were. */
static tufa_status take_step(equations *e, double per_dt) {
  double *means = tufa_write(e->means);
  e->step.per_dt = per_dt;
  TUFA_TRY(solve(e, means, means));
  memcpy(e->step.old_amounts, e->now.amounts, sizeof(double) * e->n * e->mesh->cell_count);
  return TUFA_OK;
}

/* The first step has no scale to go by, but a few cuts or doublings find one. */
static tufa_status approach_in_steps(equations *e) {
  double dt = 1;
  for (int step = 1, taken = 0; step <= MOST_STEPS && dt > 1e-30 && dt < 1e30; step++) {
    tufa_status status = take_step(e, 1 / dt);
    dt *= status == TUFA_OK ? GROWTH : 1 / CUT;
    if (status == TUFA_OK && ++taken % STEPS_BETWEEN_TRIES == 0) {
      status = take_step(e, 0);
      if (status == TUFA_OK)
        return TUFA_OK;
    }
    if (status != TUFA_OK && status != TUFA_RETRY)
      return status;
  }
  return take_step(e, 0);
}

tufa_status steady_solve(equations *e) {
  e->step.per_dt = e->step.memory = 0;
  memcpy(e->step.old_amounts, e->now.amounts, sizeof(double) * e->n * e->mesh->cell_count);
  bounds_begin_steady(e);
  tufa_status status = take_step(e, 0);
  if (status == TUFA_RETRY)
    status = approach_in_steps(e);
  TUFA_TRY(
      tufa_error_within(status, "no steady state was found, or no boundary or source fixes one"));
  TUFA_TRY(bounds_enforce(e));
  /* Once more, to its last digits and with the limits that the steps will have, or they would
   * follow what is left. */
  bounds_admit_means(e);
  TUFA_TRY(take_step(e, 0));
  bounds_admit_means(e);
  for (const unknown *u = e->first; u < e->end; u++)
    tufa_field_set_noise(u->value, u->noise);
  return TUFA_OK;
}
