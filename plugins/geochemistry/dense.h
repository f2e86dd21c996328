/* Gaussian elimination with partial pivoting, for matrices stored by columns. They have about five
 * rows, where a library's calls and divisions would cost more than the arithmetic. */
#pragma once

#include <math.h>
#include <stdbool.h>

static inline void dense_swap(double *a, double *b) {
  const double kept = *a;
  *a = *b;
  *b = kept;
}

/* Leaves the inverses of the pivots on the diagonal. Returns false if A is singular. */
static inline bool dense_factorise(int n, double *A, int *pivots) {
  for (int k = 0; k < n; k++) {
    double *column = A + n * k;
    int pivot = k;
    for (int i = k + 1; i < n; i++)
      pivot = fabs(column[i]) > fabs(column[pivot]) ? i : pivot;
    if (column[pivot] == 0)
      return false;
    pivots[k] = pivot;
    for (int j = k; pivot != k && j < n; j++)
      dense_swap(A + n * j + k, A + n * j + pivot);
    column[k] = 1 / column[k];
    for (double *later = column + n; later < A + n * n; later += n) {
      const double times = later[k] * column[k];
      for (int i = k + 1; i < n; i++)
        later[i] -= times * column[i];
    }
  }
  return true;
}

static inline void dense_solve(int n, const double *factors, const int *pivots, double *b) {
  for (int k = 0; k < n; k++) {
    const double *column = factors + n * k;
    dense_swap(b + k, b + pivots[k]);
    const double times = b[k] * column[k];
    for (int i = k + 1; i < n; i++)
      b[i] -= times * column[i];
  }
  for (int k = n - 1; k >= 0; k--) {
    const double *column = factors + n * k;
    const double x = b[k] *= column[k];
    for (int i = 0; i < k; i++)
      b[i] -= x * column[i];
  }
}
