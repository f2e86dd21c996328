/* Sparse direct factorisations. The pattern is analysed once, and the values change. */
#pragma once

#include "algebra/sparse.h"
#include "algebra/triangle.h"

/* A = P⁻¹ L Mᵀ Q⁻¹, with L and M lower triangular. */
typedef struct factor_columns {
  column *L, *M;                     /* one array if A is symmetric */
  const int *rows_in, *unknowns_out; /* (P b)_i = b[rows_in[i]], x[unknowns_out[i]] = (Q⁻¹ x)_i */
} factor_columns;

typedef struct factor {
  tufa_status (*compute)(struct factor *self, const sparse *A);
  void (*solve)(struct factor *self, double *x); /* in place */
  /* Moves the factors to `scratch`, so `solve` then needs a new `compute`. The orders stay valid
   * until that. */
  factor_columns (*columns)(struct factor *self, pool *scratch);
  /* How many iterations take as long as `compute`. It comes from operation counts, never from a
   * clock, so that runs repeat bit for bit. */
  double cost;
} factor;

/* What factors would cost, from the pattern alone. */
typedef struct factor_forecast {
  double entries;        /* infinite if they are too many to count */
  double iteration_work; /* in multiplications of a sparse product */
  double cost;
} factor_forecast;

factor_forecast forecast_factors(const sparse *A, bool symmetric);

/* Unless the matrix is symmetric this may fail for want of pivoting, which KLU does. */
factor *cholmod_factor_create(pool *owner, bool symmetric);
factor *klu_factor_create(pool *owner);
