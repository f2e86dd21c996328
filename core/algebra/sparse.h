/* Square sparse matrices by rows, with ascending columns. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef struct sparse {
  int size;
  int *starts; /* [size + 1] */
  int *columns;
  int *diagonals; /* [row] the position of its diagonal entry */
  double *values;
  bool *fixed; /* rows and columns that solvers treat as those of the identity */
  int block;   /* the entries come in squares of this side: 1, 2 or 3 */
} sparse;

/* Sets `block`, once the pattern is complete. */
void sparse_find_blocks(sparse *A);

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
