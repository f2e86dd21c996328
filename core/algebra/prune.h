/* Where a mass matrix dominates, over half of the entries of its factors are too small to matter in
 * single precision. */
#pragma once

#include "algebra/factor.h"

/* Takes those out of L and M, whose new lists of rows `owner` keeps. A row leaves a panel only as a
 * whole, so that the panels stay. */
void prune_factors(pool *owner, int size, const factor_columns *factors);
