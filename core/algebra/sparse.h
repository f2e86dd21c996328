/* Square sparse matrices by rows, with ascending columns. */
#pragma once

#include <stdbool.h>
#include <tufa/kernel.h>

#include "base/pool.h"

typedef struct sparse {
  int size;
  int *starts; /* [size + 1] */
  int *columns;
  int *diagonals; /* [row] the position of its diagonal entry */
  double *values;
  bool *fixed;              /* rows and columns that solvers treat as those of the identity */
  int block;                /* the entries come in squares of this side: 1, 2 or 3 */
  const int *block_columns; /* the first column of each square */
} sparse;

/* Asks for data that a loop will soon read. If its array is too large to stay in the cache, it
 * passes the cache by, and leaves that to the vectors. */
TUFA_KERNEL void fetch_early(const void *address, bool is_large) {
  is_large ? __builtin_prefetch(address, 0, 0) : __builtin_prefetch(address);
}

static inline bool outgrows_cache(size_t bytes) { return bytes > (size_t)12 << 20; }

/* Sets `block` and `block_columns`, once the pattern is complete. */
void sparse_find_blocks(pool *owner, sparse *A);

void sparse_clear(sparse *A);

/* y = A x, with 0 in the fixed rows. */
void sparse_multiply(const sparse *A, const double *x, double *y);

/* The entry that a solver sees at position `at`, which lies in `row`. */
static inline double sparse_constrained(const sparse *A, int row, int at) {
  const int column = A->columns[at];
  return A->fixed[row] || A->fixed[column] ? row == column : A->values[at];
}

double vector_dot(int size, const double *a, const double *b);

/* y += a x */
void vector_add(int size, double a, const double *x, double *y);
