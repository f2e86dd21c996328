/* What the hooks of coupling.c share with their parts. */
#pragma once

#include "chemistry.h"

/* The state `history`, of the steps up to the last. */
enum {
  LONG_STEPS,   /* how many in a row have been made to agree by Newton's method */
  IS_UNCHECKED, /* in the last, reaction and transport did not come to agree */
  HISTORY_SIZE
};

enum { MISPLACED, MOVED, TALLY_SIZE };

typedef struct coupling {
  tufa_response *response;
  tufa_field *rates;   /* [cell][reaction] the means of the last step */
  tufa_field *tallies; /* [reaction] integrals over the run: see miss_tally */
  tufa_field *history;
  double *guess; /* [cell][reaction] */
  int round;
  enum { IDLE, GUESSED, REACTED, AGREED } phase; /* of the step under way */
} coupling;

/* guess.c. The last two release their guess. */
void undo_reactions(chemistry *k);
void guess_from_past(chemistry *k, const tufa_step *step);
tufa_status guess_correct(chemistry *k, double dt);

/* miss.c. All are collective, and the first two are over their tolerances. */
double worst_miss(const chemistry *k, const double *reach);
double worst_overdraft(const chemistry *k);
void miss_tally(const chemistry *k, const tufa_step *step);
