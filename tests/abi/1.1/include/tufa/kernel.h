/* Small tools for element kernels that serve every dimension with one code path. */
#ifndef TUFA_KERNEL_H
#define TUFA_KERNEL_H

#include <stdint.h> /* for __GLIBC__ */

/* A kernel takes `const int dim` first. TUFA_BY_DIM compiles it once for each dimension, so its
 * inner loops have fixed bounds and unroll. */
#define TUFA_KERNEL static inline __attribute__((always_inline))
#define TUFA_BY_DIM(dim, kernel, ...)                                                              \
  ((dim) == 2   ? kernel(2, __VA_ARGS__)                                                           \
   : (dim) == 3 ? kernel(3, __VA_ARGS__)                                                           \
                : kernel(1, __VA_ARGS__))

/* Compiles a function for AVX2 too, and picks the version when the program starts. Put it on the
 * function that the kernels are inlined into. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define TUFA_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define TUFA_VECTORISED
#endif

/* Unlike fmin and fmax these compile to one instruction. Neither argument may be NaN. */
TUFA_KERNEL double tufa_lesser(double a, double b) { return a < b ? a : b; }
TUFA_KERNEL double tufa_greater(double a, double b) { return a > b ? a : b; }

TUFA_KERNEL double tufa_dot(const int dim, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < dim; i++)
    sum += a[i] * b[i];
  return sum;
}

/* y = A x, for a square A stored by rows. */
TUFA_KERNEL void tufa_apply(const int dim, const double *A, const double *x, double *y) {
  for (int i = 0; i < dim; i++)
    y[i] = tufa_dot(dim, A + i * dim, x);
}

/* x·A x */
TUFA_KERNEL double tufa_quadratic(const int dim, const double *A, const double *x) {
  double Ax[3];
  tufa_apply(dim, A, x, Ax);
  return tufa_dot(dim, x, Ax);
}

/* Replaces b by A⁻¹ b, for a small positive definite A by rows, which it overwrites. */
static inline void tufa_solve_definite(int size, double *A, double *b) {
  for (int k = 0; k < size; k++)
    for (int i = k + 1; i < size; i++) {
      const double factor = A[i * size + k] / A[k * size + k];
      for (int j = k + 1; j < size; j++)
        A[i * size + j] -= factor * A[k * size + j];
      b[i] -= factor * b[k];
    }
  for (int i = size - 1; i >= 0; i--) {
    for (int j = i + 1; j < size; j++)
      b[i] -= A[i * size + j] * b[j];
    b[i] /= A[i * size + i];
  }
}

#endif
