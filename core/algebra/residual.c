#include "algebra/residual.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/ranks.h"
#include "base/threads.h"

residual residual_create(pool *owner, const sparse *A) {
  residual res = {.A = A, .components = 1};
  res.r = NEW(owner, double, A->size);
  res.diagonal = NEW(owner, double, A->size);
  res.weights = NEW(owner, double, A->size);
  return res;
}

/* The operands of the tasks below. */
typedef struct operands {
  const residual *res;
  const double *vector;
  tufa_tolerance tolerance;
  double rounding;
} operands;

static double read_diagonal(const void *context, int first, int end) {
  const residual *res = context;
  double trace = 0;
  for (int i = first; i < end; i++) {
    const double size = fabs(res->A->values[res->A->diagonals[i]]);
    trace += size;
    if (res->diagonal)
      res->diagonal[i] = size;
  }
  return trace;
}

double residual_read_diagonal(const residual *res) {
  return threads_sum(res->A->size, read_diagonal, res);
}

/* r = b − r */
static double subtract_product(const void *context, int first, int end) {
  const operands *of = context;
  const bool *fixed = of->res->A->fixed;
  double *r = of->res->r;
  for (int i = first; i < end; i++)
    r[i] = fixed[i] ? 0 : of->vector[i] - r[i];
  return 0;
}

void residual_find(const residual *res, const double *b, const double *x) {
  const sparse *A = res->A;
  int first = 0;
  while (first < A->size && x[first] == 0)
    first++;
  if (first < A->size)
    sparse_multiply(A, x, res->r);
  else
    memset(res->r, 0, A->size * sizeof(double));
  threads_sum(A->size, subtract_product, &(operands){res, b});
  for (int i = 0; res->owned && i < A->size; i++)
    if (!res->owned[i / res->components])
      res->r[i] = 0;
  outers_add_product(res->outers, -1, x, res->r);
}

/* Infinite if the residual is not finite. */
TUFA_VECTORISED static double find_excess(const void *context, int first, int end) {
  const residual *res = context;
  const double *r = res->r, *weights = res->weights;
  double largest = 0, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
  for (int i = first; i < end; i++) {
    largest = tufa_greater(largest, fabs(r[i]) * weights[i]);
    sum += r[i];
  }
  return isfinite(sum) ? tufa_lesser(largest, DBL_MAX) : INFINITY;
}

double residual_excess(const residual *res) {
  double excess = threads_max(res->A->size, find_excess, res);
  ranks_reduce(TUFA_REDUCE_MAX, 1, &excess);
  return isinf(excess) ? NAN : excess;
}

TUFA_VECTORISED static double find_largest(const void *context, int first, int end) {
  const double *x = context;
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (int i = first; i < end; i++)
    largest = tufa_greater(largest, fabs(x[i]));
  return largest;
}

static double largest_of(int size, const double *x) {
  double largest = threads_max(size, find_largest, x);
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

TUFA_KERNEL double weight_for(operands of, double diagonal) {
  const double allowed = tufa_lesser(of.tolerance.solution * diagonal, of.tolerance.residual);
  return 1 / tufa_greater(tufa_greater(allowed, of.rounding * diagonal), 1e-150);
}

TUFA_VECTORISED static double set_weights(const void *context, int first, int end) {
  const operands of = *(const operands *)context;
  const residual res = *of.res;
  for (int i = first; res.diagonal && i < end; i++)
    res.weights[i] = weight_for(of, res.diagonal[i]);
  for (int i = first; !res.diagonal && i < end; i++)
    res.weights[i] = weight_for(of, fabs(res.A->values[res.A->diagonals[i]]));
  return 0;
}

double residual_weigh(const residual *res, tufa_tolerance tolerance, const double *x) {
  const sparse *A = res->A;
  const double rounding = 8 * DBL_EPSILON * largest_of(A->size, x);
  threads_sum(A->size, set_weights, &(operands){res, NULL, tolerance, rounding});
  const double first = residual_excess(res), most = 1e12;
  for (int i = 0; first > most && i < A->size; i++)
    res->weights[i] *= most / first;
  return first > most ? most : first;
}
