#include "algebra/residual.h"

#include <float.h>
#include <math.h>

#include "base/ranks.h"

residual residual_create(pool *owner, const sparse *A) {
  residual res = {.A = A, .components = 1};
  res.r = NEW(owner, double, A->size);
  res.diagonal = NEW(owner, double, A->size);
  res.weights = NEW(owner, double, A->size);
  return res;
}

double residual_read_diagonal(const residual *res) {
  double trace = 0;
  for (int i = 0; i < res->A->size; i++) {
    const double size = fabs(res->A->values[res->A->diagonals[i]]);
    trace += size;
    if (res->diagonal)
      res->diagonal[i] = size;
  }
  return trace;
}

void residual_find(const residual *res, const double *b, const double *x) {
  const sparse *A = res->A;
  int first = 0;
  while (first < A->size && x[first] == 0)
    first++;
  if (first < A->size)
    sparse_multiply(A, x, res->r);
  for (int i = 0; i < A->size; i++)
    res->r[i] = A->fixed[i] ? 0 : b[i] - (first < A->size ? res->r[i] : 0);
  for (int i = 0; res->owned && i < A->size; i++)
    if (!res->owned[i / res->components])
      res->r[i] = 0;
  outers_add_product(res->outers, -1, x, res->r);
}

TUFA_VECTORISED double residual_excess(const residual *res) {
  const double *r = res->r, *weights = res->weights;
  double largest = 0, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
  for (int i = 0; i < res->A->size; i++) {
    largest = tufa_greater(largest, fabs(r[i]) * weights[i]);
    sum += r[i];
  }
  double found[] = {isfinite(sum) ? largest : 0, !isfinite(sum)};
  ranks_reduce(TUFA_REDUCE_MAX, 2, found);
  return found[1] ? NAN : found[0];
}

TUFA_VECTORISED static double largest_of(int size, const double *x) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (int i = 0; i < size; i++)
    largest = tufa_greater(largest, fabs(x[i]));
  ranks_reduce(TUFA_REDUCE_MAX, 1, &largest);
  return largest;
}

bool residual_will_do(const residual *res, double excess, const double *b, const double *x) {
  if (excess <= 1)
    return true;
  const sparse *A = res->A;
  const double size = largest_of(A->size, x);
  bool fails = false;
  for (int i = 0; i < A->size && !fails; i++) {
    if (fabs(res->r[i]) * res->weights[i] <= 1)
      continue;
    double terms = fabs(b[i]);
    for (int at = A->starts[i]; at < A->starts[i + 1]; at++)
      terms += size * fabs(A->values[at]);
    fails = !(fabs(res->r[i]) <= 64 * DBL_EPSILON * terms);
  }
  return !ranks_any(fails);
}

TUFA_VECTORISED double residual_weigh(const residual *res, tufa_tolerance tolerance,
                                      const double *x) {
  const sparse *A = res->A;
  const double rounding = 8 * DBL_EPSILON * largest_of(A->size, x);
  for (int i = 0; i < A->size; i++) {
    const double diagonal = res->diagonal ? res->diagonal[i] : fabs(A->values[A->diagonals[i]]);
    const double allowed = tufa_lesser(tolerance.solution * diagonal, tolerance.residual);
    res->weights[i] = 1 / tufa_greater(tufa_greater(allowed, rounding * diagonal), 1e-150);
  }
  const double first = residual_excess(res), most = 1e12;
  for (int i = 0; first > most && i < A->size; i++)
    res->weights[i] *= most / first;
  return first > most ? most : first;
}
