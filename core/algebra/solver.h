/* Solvers for a system whose matrix changes slowly. */
#pragma once

#include <tufa/system.h>

#include "algebra/subspaces.h"

typedef struct solver_counts {
  long solves, iterations;
  long factorisations; /* or set-ups of multigrid */
} solver_counts;

typedef struct solver {
  tufa_status (*solve)(struct solver *self, const double *b, double *x, tufa_tolerance tolerance);
  const char *method;
  bool matrix_changed; /* since the last solve */
  solver_counts counts;
} solver;

/* CHOLMOD or KLU, on one rank. */
solver *direct_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind);

/* PETSc, on any number of ranks. `direct` makes it use MUMPS. */
solver *petsc_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind, const unknowns *of,
                            bool direct, const char *options);
