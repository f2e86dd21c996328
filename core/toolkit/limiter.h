/* Flux-corrected transport for the cell means.
 *
 * The bounds are the range of all the data so far: the initial state, what has come in, and what
 * sources and reactions have made. A step that stays within them is left alone. Otherwise we take a
 * monotone step too (backward Euler, upwind, two-point diffusion), and move the flows of the
 * accurate step toward its flows, no further than the bounds need. Only flows change, so nothing is
 * created or lost, and this holds at any CFL number. */
#pragma once

#include "toolkit/equation.h"

typedef struct limiter {
  tufa_equation *equation;

  /* The monotone step */
  tufa_system *system;
  int cell_stencil, face_stencil;
  bool is_assembled;
  double *rhs, *monotone_means;
  double *face_flows, *cell_flows;

  /* The correction, all by cell */
  double *means, *undone, *undone_before;
  struct debt *debts;
  int *queue;
} limiter;

/* limiter.c */
limiter *limiter_create(tufa_equation *equation);

/* Brings the cell means within the scalar's bounds, by changing its flows. */
tufa_status limiter_apply(tufa_scalar *scalar, const tufa_scalar_data *data);

/* bounds.c. All but the last are collective. */
void bounds_start(tufa_scalar *scalar, const double *initial);
void bounds_update(tufa_scalar *scalar, const tufa_scalar_data *data);

/* For a flux that does not balance the capacity, and so concentrates or dilutes what it carries. */
void bounds_allow_for_imbalance(tufa_scalar *scalar, double *room_for_cells);

tufa_reconstruction bounds_hold_probe;

/* monotone.c */

/* The flow through a face is out * (the first cell's mean) − back * (the value beyond). */
typedef struct exchange {
  double out, back;
} exchange;

exchange exchange_at(const tufa_equation *e, int face);

void monotone_create(limiter *l);

/* Finds the limiter's flows, for a scalar whose values span `range`. */
tufa_status monotone_step(limiter *l, const tufa_scalar *scalar, const tufa_scalar_data *data,
                          double range);
