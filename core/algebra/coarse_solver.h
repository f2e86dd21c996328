/* Solves roughly with a coarse matrix: by its factors if it is small, and else by one cycle of the
 * back end's algebraic multigrid. All of it is collective. */
#pragma once

#include "algebra/galerkin.h"

typedef struct coarse_solver coarse_solver;

coarse_solver *coarse_solver_create(pool *owner, galerkin *g);

/* Takes the matrix's present values. */
tufa_status coarse_solver_update(coarse_solver *s);

/* In place. */
tufa_status coarse_solver_apply(coarse_solver *s, double *x);
