/* Arithmetic on long vectors, on threads. */
#pragma once

double vector_dot(int size, const double *a, const double *b);

/* y = a x + b y */
void vector_combine(int size, double a, const double *x, double b, double *y);

/* y += a x */
static inline void vector_add(int size, double a, const double *x, double *y) {
  vector_combine(size, a, x, 1, y);
}

/* y[i] = x[order[i]] */
void vector_gather(int size, const int *order, const double *x, double *y);
