/* Solves a slowly changing system with a direct factorisation that is renewed only when it pays. */
#pragma once

#include <tufa/system.h>

#include "algebra/factor.h"

typedef struct solver_counts {
  long solves, iterations, factorisations;
} solver_counts;

typedef struct solver solver;

solver *solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind);
void solver_matrix_changed(solver *s);
tufa_status solver_solve(solver *s, const double *b, double *x, tufa_tolerance tolerance);
solver_counts solver_work(const solver *s);
