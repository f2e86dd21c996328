#include "algebra/vector.h"

#include <tufa/kernel.h>

#include "base/threads.h"

typedef struct operands {
  const double *x, *z;
  double *y;
  double a, b;
  const int *order;
} operands;

TUFA_VECTORISED static double dot(const void *context, int first, int end) {
  const operands v = *(const operands *)context;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = first; i < end; i++)
    sum += v.x[i] * v.z[i];
  return sum;
}

double vector_dot(int size, const double *a, const double *b) {
  return threads_sum(size, dot, &(operands){.x = a, .z = b});
}

TUFA_VECTORISED static double combine(const void *context, int first, int end) {
  const operands v = *(const operands *)context;
#pragma omp simd
  for (int i = first; i < end; i++)
    v.y[i] = v.a * v.x[i] + v.b * v.y[i];
  return 0;
}

void vector_combine(int size, double a, const double *x, double b, double *y) {
  threads_sum(size, combine, &(operands){.x = x, .y = y, .a = a, .b = b});
}

static double gather(const void *context, int first, int end) {
  const operands v = *(const operands *)context;
  for (int i = first; i < end; i++)
    v.y[i] = v.x[v.order[i]];
  return 0;
}

void vector_gather(int size, const int *order, const double *x, double *y) {
  threads_sum(size, gather, &(operands){.x = x, .y = y, .order = order});
}
