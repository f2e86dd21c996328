/* Sparse direct factorisations. The pattern is analysed once, and the values change. */
#pragma once

#include "algebra/sparse.h"

typedef struct factor {
  tufa_status (*compute)(struct factor *self, const sparse *A);
  void (*solve)(struct factor *self, double *x); /* in place */
  /* How many solves take as long as `compute`. It comes from operation counts, never from a
   * clock, so that runs repeat bit for bit. */
  double cost;
} factor;

factor *cholmod_factor_create(pool *owner);
factor *klu_factor_create(pool *owner);
