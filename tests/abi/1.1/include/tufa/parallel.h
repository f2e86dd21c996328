/* Threads and ranks. Every rank must make the sums and the exchanges in the same order. */
#ifndef TUFA_PARALLEL_H
#define TUFA_PARALLEL_H

#include <tufa/space.h>

TUFA_BEGIN_C

/* Work on the cells or faces from `first` to before `end`. It may read and write arrays and call
 * tufa_system_add, but not evaluate fields or report errors. */
typedef double tufa_task(void *context, int first, int end);

/* Run a task over all cells or faces, on the run's threads, and return the largest of its results.
 * The cells of ranges that run at once share no vertex, so they can add to the same arrays. The
 * order of those sums depends on the number of threads alone. */
TUFA_API double tufa_for_cells(const tufa_mesh *mesh, tufa_task *task, void *context);
TUFA_API double tufa_for_faces(const tufa_mesh *mesh, tufa_task *task, void *context);

/* The same over the numbers from 0 to before `count`, for work of a microsecond or more on each, in
 * which none writes what another reads. */
TUFA_API double tufa_for_range(int count, tufa_task *task, void *context);

TUFA_API double tufa_sum(const tufa_mesh *mesh, double own);
TUFA_API double tufa_min(const tufa_mesh *mesh, double own);
TUFA_API double tufa_max(const tufa_mesh *mesh, double own);

/* Replaces each of `values` by its sum. */
TUFA_API void tufa_sum_each(const tufa_mesh *mesh, int count, double *values);

/* The integral over the domain of one value a cell. */
TUFA_API double tufa_integral(const tufa_mesh *mesh, const double *cell_values);

/* The cell that holds the point x, or −1 if another rank owns it. It fails outside the mesh. */
TUFA_API tufa_status tufa_locate(const tufa_mesh *mesh, const double *x, int *cell, double *lambda);

/* Gives the ghost nodes their owners' values. The core does this for every stored field after each
 * hook, and a solve does it for its solution. */
TUFA_API void tufa_share(const tufa_space *space, int components, double *values);

TUFA_END_C

#endif
