#include "algebra/sparse.h"

#include <tufa/kernel.h>

void sparse_multiply(const sparse *A, const double *x, double *y) {
#pragma omp parallel for schedule(static) if (A->size > 4096)
  for (int row = 0; row < A->size; row++) {
    double sum = 0;
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++)
      sum += A->values[at] * x[A->columns[at]];
    y[row] = A->fixed[row] ? 0 : sum;
  }
}

TUFA_VECTORISED double vector_dot(int size, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < size; i++)
    sum += a[i] * b[i];
  return sum;
}

TUFA_VECTORISED void vector_add(int size, double a, const double *x, double *y) {
  for (int i = 0; i < size; i++)
    y[i] += a * x[i];
}
