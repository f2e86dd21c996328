/* The insides of tufa_response. */
#pragma once

#include <tufa/release.h>

#include "toolkit/equation.h"

struct tufa_response {
  const tufa_equation *equation; /* of the first scalar */
  int width;                     /* reactions */
  tufa_system *system;
  int cell_stencil, face_stencil;
  double *renewal_rates, *renewals; /* [cell] of its water: in a second, and in a step */
  double *reach;
  tufa_field *fronts;  /* [cell] how surely it holds one, from 0 to 1 */
  double *unresolved;  /* [cell] how surely it touches a front */
  tufa_guess *guesses; /* [cell][reaction] */
  double *amounts;     /* theirs, with the ghosts' */
};

/* Collective. Finds them from the equation as it was last assembled. */
const double *response_renewal_rates(tufa_response *response);

/* fronts.c. The first is collective, and follows the assembly of the response's own equation. */
void fronts_update(tufa_response *response, double dt);
void fronts_flatten(const tufa_response *response, tufa_equation *equation);
