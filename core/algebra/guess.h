/* A first guess from the latest solves (Fischer). The corrections that the steps of a run need are
 * much alike, so the best combination of earlier ones has most of the next one's digits. "Best" is
 * in the energy of the present matrix, or by least squares if that is not positive definite. So a
 * guess does no harm.
 */
#pragma once

#include "algebra/residual.h"
#include "archive/archive.h"

typedef struct guess guess;

guess *guess_create(pool *owner, int size, bool is_definite);

/* Collective. Sets z to the correction for that residual. Returns false if it knows of none. */
bool guess_correction(const guess *g, const residual *res, double *z);

/* With the values of other ranks' rows too. */
void guess_remember(guess *g, const double *correction);

void guess_archive(guess *g, archive *a);
