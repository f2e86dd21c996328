/* How far a field still moves from sweep to sweep of an iteration. */
#pragma once

#include "field/field.h"

typedef struct gauge {
  tufa_field *field;
  double *start, *before; /* its cell means when the step began, and when the sweep did */

  /* The largest in any cell, after the latest sweep */
  double movement; /* in that sweep */
  double change;   /* in the step */
  double size;
  double movement_over_value;
  int worst_cell;
} gauge;

/* A stored field starts from its level 1, and a law from its present value. */
tufa_status gauge_start_step(gauge *g);
tufa_status gauge_start_sweep(gauge *g);

/* Collective. For `movement_over_value`, values count as at least `least_value`. */
tufa_status gauge_read(gauge *g, double least_value);
