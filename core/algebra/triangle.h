/* A sparse triangular factor, laid out for fast solves.
 *
 * A step spends more time in triangular solves than in anything else, and the libraries' layouts
 * suit factorisation: KLU has an index for every entry, and CHOLMOD makes two BLAS calls for each
 * supernode, most of which are a few columns wide. This copy solves about three times as fast. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

/* A column of a lower triangle: ascending rows, from the diagonal down. */
typedef struct column {
  int count;
  int *rows;
  double *values;
} column;

typedef struct triangle triangle;

triangle *triangle_create(pool *owner, int size);

/* Single precision halves the traffic, and is plenty for a preconditioner. The pattern must be that
 * of the last call, unless triangle_forget has freed it since. */
void triangle_pack(triangle *t, const column *columns, bool in_single_precision);
void triangle_forget(triangle *t);

/* Solve L x = b and Lᵀ x = b, in place. x needs room for twice the size. */
void triangle_solve(const triangle *t, double *x);
void triangle_solve_transposed(const triangle *t, double *x);
