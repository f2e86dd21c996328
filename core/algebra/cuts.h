/* The couplings E between a rank's own nodes and those of other ranks. Ranks sweep at the same
 * time, which may diverge. So each adds to its diagonal D, half the row sums of |E| (the ℓ1
 * smoother of Baker, Falgout, Kolev and Yang), and C = E − D is what its sweeps then leave out.
 *
 * On one rank the cuts are null, and all of this does nothing. */
#pragma once

#include "algebra/lines.h"

typedef struct cuts cuts;

cuts *cuts_create(pool *owner, const couplings *c, const lines *l, const int *places);

/* Takes the matrix's present values. */
void cuts_update(cuts *c);

/* D, [place][unknown]; null for none. */
const double *cuts_diagonal(const cuts *c);

/* Collective. sums += sign · C z, in the lines' order. */
void cuts_add_product(const cuts *c, double sign, const double *z, double *sums);
