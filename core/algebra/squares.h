/* Arithmetic on square blocks of side b, from 1 to 3, stored by rows.
 *
 * The b values of a node are one vector of the processor, a `quad`, and arrays of them are padded
 * with zeros to suit. A square's rows are not padded, so a load takes in whatever follows, and an
 * array of squares needs SQUARES_PADDING finite numbers after its end. */
#pragma once

#include <stdint.h>
#include <tufa/kernel.h>

enum { SQUARES_PADDING = 4 };

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));
typedef int64_t quad_mask __attribute__((vector_size(4 * sizeof(double))));

/* The numbers from one node to the next. */
TUFA_KERNEL int padded(const int b) { return b == 1 ? 1 : 4; }

/* The sums that make up Σ A x, before each row's are added together. */
typedef struct row_sums {
  quad rows[3];
  double single; /* if b is 1 */
} row_sums;

TUFA_KERNEL void row_sums_add(const int b, row_sums *sums, const double *A, const double *x) {
  if (b == 1)
    sums->single += *A * *x;
  for (int i = 0; b > 1 && i < b; i++)
    sums->rows[i] += *(const quad *)(A + b * i) * *(const quad *)x;
}

/* y = from + sign · the sums */
TUFA_KERNEL void row_sums_finish(const int b, const row_sums *sums, const double sign,
                                 const double *from, double *y) {
  if (b == 1) {
    *y = *from + sign * sums->single;
    return;
  }
  const quad *r = sums->rows, none = {0};
  const quad first = __builtin_shufflevector(r[0], r[1], 0, 4, 2, 6) +
                     __builtin_shufflevector(r[0], r[1], 1, 5, 3, 7);
  const quad last = __builtin_shufflevector(r[2], none, 0, 4, 2, 6) +
                    __builtin_shufflevector(r[2], none, 1, 5, 3, 7);
  const quad total = __builtin_shufflevector(first, last, 0, 1, 6, 7) +
                     __builtin_shufflevector(first, last, 2, 3, 4, 5);
  *(quad *)y = *(const quad *)from + sign * total;
}

/* y = from + sign · Aᵀ x */
TUFA_KERNEL void square_add_transposed(const int b, const double sign, const double *A,
                                       const double *x, const double *from, double *y) {
  if (b == 1) {
    *y = *from + sign * *A * *x;
    return;
  }
  const quad own = *(const quad *)x;
  quad sum = *(const quad *)A * own[0];
  for (int i = 1; i < b; i++)
    sum += *(const quad *)(A + b * i) * own[i];
  const quad_mask is_used = {-1, -1, b > 2 ? -1 : 0, 0};
  *(quad *)y = *(const quad *)from + sign * (quad)((quad_mask)sum & is_used);
}

/* y = a + sign · c, for one node */
TUFA_KERNEL void node_add(const int b, const double *a, const double sign, const double *c,
                          double *y) {
  if (b == 1)
    *y = *a + sign * *c;
  else
    *(quad *)y = *(const quad *)a + sign * *(const quad *)c;
}

TUFA_KERNEL void node_copy(const int b, const double *from, double *to) {
  if (b == 1)
    *to = *from;
  else
    *(quad *)to = *(const quad *)from;
}

/* C += sign · A Bᵀ */
TUFA_KERNEL void square_add_product(const int b, const double sign, const double *A,
                                    const double *B, double *C) {
  for (int i = 0; i < b; i++)
    for (int j = 0; j < b; j++)
      C[b * i + j] += sign * tufa_dot(b, A + b * i, B + b * j);
}

/* In place, by Gauss and Jordan. A must be positive definite. */
TUFA_KERNEL void square_invert(const int b, double *A) {
#pragma GCC unroll 3
  for (int k = 0; k < b; k++) {
    const double per_pivot = 1 / A[b * k + k];
    A[b * k + k] = 1;
    for (int j = 0; j < b; j++)
      A[b * k + j] *= per_pivot;
    for (int i = 0; i < b; i++) {
      if (i == k)
        continue;
      const double factor = A[b * i + k];
      A[b * i + k] = 0;
      for (int j = 0; j < b; j++)
        A[b * i + j] -= factor * A[b * k + j];
    }
  }
}
