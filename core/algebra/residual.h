/* The residual of a solve, measured against the caller's tolerance. */
#pragma once

#include <math.h>
#include <tufa/system.h>

#include "algebra/sparse.h"

typedef struct residual {
  const sparse *A;
  const bool *owned; /* [node]; null for all rows */
  int components;
  const outer_list *outers; /* the terms that count beside the entries; may be null */
  double *r;
  double *diagonal; /* its size, so that reading it does not fetch all the matrix; may be null */
  double *weights;  /* a row passes when weight * |r| <= 1 */
} residual;

residual residual_create(pool *owner, const sparse *A);

/* After each change of the matrix. Returns the trace, of the entries' sizes. */
double residual_read_diagonal(const residual *res);

/* By more than rounding, or than the errors of the solves that the matrix came from. */
static inline bool traces_differ(double a, double b) { return fabs(a - b) > 1e-7 * a; }

/* r = b − A x, with 0 in fixed rows and in other ranks' rows. */
void residual_find(const residual *res, const double *b, const double *x);

/* Collective. Sets the weights, and returns the excess. No solve is asked for over 12 digits, nor
 * for less than the rounding of its guess x. */
double residual_weigh(const residual *res, tufa_tolerance tolerance, const double *x);

/* Collective. How many times too large the residual is; NaN if it is not finite. */
double residual_excess(const residual *res);

/* Collective. Whether each row passes, or is as small as the rounding of its own terms allows. */
bool residual_will_do(const residual *res, double excess, const double *b, const double *x);

#define RESIDUAL_TOO_LARGE(excess)                                                                 \
  TUFA_ERROR(TUFA_RETRY, "its residual stays %.3g times too large", excess)
#define RESIDUAL_NOT_FINITE TUFA_ERROR(TUFA_RETRY, "its matrix or right-hand side is not finite")
