/* Sums over the whole model. Every process must make these calls in the same order. */
#ifndef TUFA_PARALLEL_H
#define TUFA_PARALLEL_H

#include <tufa/space.h>

TUFA_API double tufa_sum(const tufa_mesh *mesh, double own);
TUFA_API double tufa_min(const tufa_mesh *mesh, double own);
TUFA_API double tufa_max(const tufa_mesh *mesh, double own);

/* Replaces each of `values` by its sum. */
TUFA_API void tufa_sum_each(const tufa_mesh *mesh, int count, double *values);

/* The integral over the domain of one value a cell. */
TUFA_API double tufa_integral(const tufa_mesh *mesh, const double *cell_values);

/* Gives the ghost nodes their owners' values. The core does this for every stored field after each
 * hook, and a solve does it for its solution. */
TUFA_API void tufa_share(const tufa_space *space, int components, double *values);

#endif
