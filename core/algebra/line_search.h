/* One iteration of Newton's method, with KINSOL's line search. The caller keeps the Jacobian, and
 * decides when to renew it and when to stop. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef struct newton_callbacks {
  /* Both are collective, and must fail on all ranks alike. F is 0 in rows of other ranks. */
  tufa_status (*residual)(void *context, const double *x, double *F);
  tufa_status (*solve)(void *context, const double *b, double *step);
  void *context;
} newton_callbacks;

typedef struct line_search line_search;

tufa_status line_search_create(pool *owner, int size, newton_callbacks callbacks,
                               line_search **made);

/* Moves x so that the 2-norm of weights · F falls. If it cannot, x stays and `has_moved` is false.
 */
tufa_status line_search_step(line_search *search, const double *weights, double *x,
                             bool *has_moved);
