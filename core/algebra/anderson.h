/* Fixed-point iteration with Anderson acceleration, by KINSOL. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

/* Sets g = G(x), and `done` to end the iteration. */
typedef tufa_status fixed_point_map(void *context, const double *x, double *g, bool *done);

typedef struct anderson anderson;

tufa_status anderson_create(pool *owner, int size, int depth, anderson **made);

/* Room for the first x. */
double *anderson_start(anderson *a);

/* Applies the map until it is done or fails, or until acceleration can do no more. */
tufa_status anderson_iterate(anderson *a, fixed_point_map *map, void *context);
