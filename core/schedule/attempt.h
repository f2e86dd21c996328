/* One try at a step, and the verdict on it. */
#pragma once

#include "schedule/stepper.h"

typedef struct attempt {
  double end;
  double horizon;  /* the next stop, where results matter */
  double reach;    /* the time in which the data next do something new */
  bool is_forced;  /* it is as short as a step can be, so no error rejects it */
  bool is_audited; /* it has no past, so shorter trials estimate its error */

  /* Each over its limit, and 0 where there is no estimate */
  double error;         /* of the controlled fields */
  double unknown_error; /* of the unknowns, controlled or not */
  double courant;
  track *worst; /* of the controlled fields */
} attempt;

/* Under `tufa converge`, the number of parts that a step is taken in. */
static inline int parts_of_a_step(const model *m) { return 1 << m->refined.steps; }

/* Advances the model, and undoes that unless it returns TUFA_OK. */
tufa_status attempt_step(stepper *s, attempt *a);

/* Advances the model and undoes it, whatever comes of that. */
void attempt_rehearsal(stepper *s, double end);
