/* A matrix's factors, in the library's own form or packed for many solves. */
#pragma once

#include "algebra/factor.h"

/* As checkpoints number them */
typedef enum packing { UNPACKED, SINGLE, DOUBLE } packing;

typedef struct factors {
  pool *owner;
  int size;
  bool symmetric, pivots;
  factor *method;
  packing packing;
  triangle *L, *M;
  const int *rows_in; /* see factor.h */
  int *places_out;    /* the inverse of its unknowns_out */
  double *permuted;
} factors;

factors *factors_create(pool *owner, int size, bool symmetric);

/* From now on they are KLU's. Returns whether that is a change. */
bool factors_start_pivoting(factors *f);

/* Leaves them unpacked. */
tufa_status factors_compute(factors *f, const sparse *A);

/* Once after each factors_compute. */
void factors_pack(factors *f, packing precision);

/* z = (the factors)⁻¹ r. The two may be one array. */
void factors_solve(const factors *f, const double *r, double *z);
