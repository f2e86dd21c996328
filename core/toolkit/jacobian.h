/* A Jacobian in a system, with the scales that make its components and rows comparable. */
#pragma once

#include "toolkit/system.h"

typedef struct jacobian {
  tufa_system *system;
  int size, components;
  double *units;       /* [component] a typical change; the matrix's columns are in these */
  double *row_factors; /* [component] of the matrix's rows */
  double *weights;     /* [row] that turn a residual into a change, in units; 0 if it is not ours */
  double *terms;       /* [row] the sum of |J x|, whose rounding the residual has */
  double *rhs;
} jacobian;

jacobian jacobian_create(tufa_system *system);

/* Whether this rank owns the row, and it is not fixed. */
bool jacobian_has_row(const jacobian *J, int row);

/* Collective. Scales the matrix that has just been assembled where the unknowns have the sizes x,
 * and the residual is F. `moves` is how far each component has come. */
void jacobian_scale(jacobian *J, const double *x, const double *F, const double *moves);

/* Collective. Solves J step = b, until the residual has fallen to that share of itself. */
tufa_status jacobian_solve(jacobian *J, const double *b, double share, double *step);
