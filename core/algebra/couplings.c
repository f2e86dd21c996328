#include "algebra/couplings.h"

#include <math.h>

couplings couplings_of(const sparse *A, const unknowns *of) {
  const int block = unknowns_in_block(of);
  return (couplings){A, of, block, A->size / block, NULL};
}

static double largest_diagonal(const sparse *A) {
  double largest = 0;
  for (int row = 0; row < A->size; row++)
    largest = tufa_greater(largest, fabs(A->values[A->diagonals[row]]));
  return largest;
}

/* Roughly the second singular value: the norm of the 2 x 2 minors over that of the entries. A
 * square of rank one ties one combination of each node's unknowns, and leaves the nodes free to
 * differ. */
TUFA_KERNEL double strength_of(const int b, const double *square) {
  if (b == 1)
    return fabs(square[0]);
  double minors = 0;
  for (int i = 0; i < b; i++)
    for (int k = 0; k < i; k++)
      for (int j = 0; j < b; j++)
        for (int l = 0; l < j; l++) {
          const double minor =
              square[b * i + j] * square[b * k + l] - square[b * i + l] * square[b * k + j];
          minors += minor * minor;
        }
  return minors > 0 ? sqrt(minors / tufa_dot(b * b, square, square)) : 0;
}

/* The scale brings any units within the range of a float. */
TUFA_KERNEL void measure(const int b, const couplings *c, double scale) {
  float *next = c->strengths;
  for (int node = 0; node < c->node_count; node++)
    for (int k = 0; k < coupling_count(b, c->A, node); k++) {
      double square[9];
      read_coupling(b, c->A, node, k, square);
      for (int i = 0; i < b * b; i++)
        square[i] *= scale;
      *next++ = (float)strength_of(b, square);
    }
}

void couplings_measure(pool *owner, couplings *c) {
  c->strengths = NEW(owner, float, first_coupling(c->block, c->A, c->node_count));
  TUFA_BY_DIM(c->block, measure, c, 1 / largest_diagonal(c->A));
}

TUFA_KERNEL int find_coupling(const int b, const sparse *A, int node, int other) {
  int k = 0;
  while (coupled_node(b, A, node, k) != other)
    k++;
  return first_coupling(b, A, node) + k;
}

float strength_between(const couplings *c, int node, int other) {
  return c->strengths[TUFA_BY_DIM(c->block, find_coupling, c->A, node, other)];
}
