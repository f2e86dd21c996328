#include "algebra/sparse.h"

#include <string.h>

#include "base/threads.h"

enum { PIECE = 256 }; /* rows, or rows of blocks, that go to a thread together */

static int end_of_piece(int first, int count) {
  return first + PIECE < count ? first + PIECE : count;
}

static void clear_rows(sparse *A, int first, int end) {
  memset(A->values + A->starts[first], 0, (A->starts[end] - A->starts[first]) * sizeof(double));
}

/* Each thread clears the rows that it will most likely fill, and keeps them in its cache. */
void sparse_clear(sparse *A) {
  if (!threads_are_worthwhile(A->size)) {
    clear_rows(A, 0, A->size);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int first = 0; first < A->size; first += PIECE)
    clear_rows(A, first, end_of_piece(first, A->size));
}

bool sparse_is_in_blocks(const sparse *A, int n) {
  for (int row = 0; n > 1 && A->size % n == 0 && row < A->size; row++) {
    const int first = row - row % n, length = A->starts[row + 1] - A->starts[row];
    const int *own = A->columns + A->starts[row], *leading = A->columns + A->starts[first];
    if (length % n || length != A->starts[first + 1] - A->starts[first])
      return false;
    for (int k = 0; k < length; k++)
      if (own[k] != leading[k - k % n] + k % n)
        return false;
  }
  return A->size % n == 0;
}

static void find_blocks(pool *owner, sparse *A) {
  const int n = A->block = sparse_is_in_blocks(A, 3) ? 3 : sparse_is_in_blocks(A, 2) ? 2 : 1;
  A->block_columns = A->columns;
  if (n == 1)
    return;
  int *next = NEW(owner, int, A->starts[A->size] / (n * n));
  A->block_columns = next;
  for (int row = 0; row < A->size; row += n)
    for (int at = A->starts[row]; at < A->starts[row + 1]; at += n)
      *next++ = A->columns[at];
}

TUFA_KERNEL void list_columns(const int n, const node_graph *g, sparse *A) {
  for (int row = 0; row < A->size; row++)
    for (int k = 0, at = A->starts[row]; at < A->starts[row + 1]; k++, at++) {
      A->columns[at] = n * g->neighbours[g->starts[row / n] + k / n] + k % n;
      if (A->columns[at] == row)
        A->diagonals[row] = at;
    }
}

void sparse_lay_out(pool *owner, const node_graph *g, int components, sparse *A) {
  A->starts = NEW(owner, int, A->size + 1);
  for (int row = 0; row < A->size; row++)
    A->starts[row + 1] = A->starts[row] + components * g->counts[row / components];
  A->columns = NEW(owner, int, A->starts[A->size]);
  A->values = NEW(owner, double, A->starts[A->size]);
  A->diagonals = NEW(owner, int, A->size);
  if (components <= 3)
    TUFA_BY_DIM(components, list_columns, g, A);
  else
    list_columns(components, g, A);
  find_blocks(owner, A);
}

double sparse_pattern_sum(const sparse *A) {
  uint32_t sum = 0;
  for (int at = 0; at < A->starts[A->size]; at++)
    sum = 31 * sum + (uint32_t)A->columns[at];
  return sum;
}

TUFA_KERNEL void multiply_in_blocks(const int n, const sparse *A, int first, int end,
                                    const double *x, double *y) {
  const bool is_large = outgrows_cache(A->starts[A->size] * sizeof(double));
  const int *columns = A->block_columns + A->starts[n * first] / (n * n);
  for (int row = n * first; row < n * end; row += n) {
    const int length = A->starts[row + 1] - A->starts[row];
    const double *values = A->values + A->starts[row];
    double sums[3][3] = {0};
    for (int k = 0; k < n * length; k += 8)
      fetch_early(values + k + 512, is_large);
    for (int k = 0; k < length; k += n, columns++)
      for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
          sums[i][j] += values[i * length + k + j] * x[*columns + j];
    for (int i = 0; i < n; i++) {
      for (int j = 1; j < n; j++)
        sums[i][0] += sums[i][j];
      y[row + i] = A->fixed[row + i] ? 0 : sums[i][0];
    }
  }
}

/* With four sums, so that no addition waits for the one before. */
TUFA_KERNEL void multiply_rows(const sparse *A, int first, int end, const double *x, double *y) {
  const bool is_large = outgrows_cache(A->starts[A->size] * sizeof(double));
  const double *values = A->values;
  const int *columns = A->columns;
  for (int row = first; row < end; row++) {
    const int stop = A->starts[row + 1];
    int at = A->starts[row];
    double sums[4] = {0};
    fetch_early(columns + at + 512, is_large);
    for (; at + 4 <= stop; at += 4) {
      fetch_early(values + at + 512, is_large);
      for (int k = 0; k < 4; k++)
        sums[k] += values[at + k] * x[columns[at + k]];
    }
    for (; at < stop; at++)
      sums[0] += values[at] * x[columns[at]];
    y[row] = A->fixed[row] ? 0 : (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
}

TUFA_VECTORISED static void multiply_range(const sparse *A, int first, int end, const double *x,
                                           double *y) {
  if (A->block == 1)
    multiply_rows(A, first, end, x, y);
  else if (A->block == 2)
    multiply_in_blocks(2, A, first, end, x, y);
  else
    multiply_in_blocks(3, A, first, end, x, y);
}

void sparse_multiply(const sparse *A, const double *x, double *y) {
  const int count = A->size / A->block;
  if (!threads_are_worthwhile(A->size)) {
    multiply_range(A, 0, count, x, y);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int first = 0; first < count; first += PIECE)
    multiply_range(A, first, end_of_piece(first, count), x, y);
}
