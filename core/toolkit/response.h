/* The insides of tufa_response. */
#pragma once

#include <tufa/release.h>

#include "toolkit/equation.h"

struct tufa_response {
  const tufa_equation *equation; /* of the first scalar */
  int width;                     /* reactions */
  tufa_system *system;
  int cell_stencil, face_stencil;
  double *renewal_rates;    /* [cell] of its water, in 1/s */
  double *conduction_rates; /* [cell] the part of that which diffusion makes */
  double *reach;
  tufa_field *fronts;  /* [cell] how surely it holds one, from 0 to 1 */
  double *unresolved;  /* [cell] how surely it touches a front */
  tufa_guess *guesses; /* [cell][reaction] */
};

/* Collective. From the equation as it was last assembled. */
void response_find_rates(tufa_response *response);

/* fronts.c. The first is collective, and follows the assembly of the response's own equation. */
void fronts_update(tufa_response *response, double dt);
void fronts_flatten(const tufa_response *response, tufa_equation *equation);
