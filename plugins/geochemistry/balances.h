/* The equations of a solution: one for each logarithm in x, and one for each mineral present.
 *
 * Each balance is written as ln(its positive terms) = ln(its negative terms). That is nearly linear
 * in x over any number of decades, so Newton's method needs no good guess. */
#pragma once

#include "aqueous.h"

enum { MOST_UNKNOWNS = MOST_LOGS + MOST_PHASES };

typedef struct balances {
  const aqueous *a;
  solution *s;
  bool is_present[MOST_PHASES]; /* a mineral at equilibrium that has not run out */
  int present[MOST_PHASES];     /* the same, as a list */
  int size;                     /* x, then what dissolves of those */

  const double *weights; /* [species, then phase][log_count] */
  double totals[MOST_LOGS];
  double sides[MOST_LOGS][2]; /* the sums of the positive and the negative terms */

  /* Of Newton's method: the last Jacobian, and the residuals at which it was found and used. */
  double factors[MOST_UNKNOWNS * MOST_UNKNOWNS], factored_at, last_miss;
  int pivots[MOST_UNKNOWNS];

  double own_weights[(MOST_SPECIES + MOST_PHASES) * MOST_LOGS];
} balances;

/* From the solution's rules, and `is_present`. */
void balances_state(balances *b);

/* The species' amounts and the phases' saturations, from x. */
void find_species(const aqueous *a, solution *s);

/* Restates the balances in terms of the minerals present and the most abundant species, and gives
 * those minerals the amounts that close theirs. Each balance then has one leading term, so the
 * equations stay well conditioned where one species holds nearly all of two components. */
void balances_pivot(balances *b);

/* Returns the largest |F|, or infinity. */
double balances_evaluate(balances *b, double *F);

/* By columns, at the last evaluation. */
void balances_differentiate(const balances *b, double *jacobian);
