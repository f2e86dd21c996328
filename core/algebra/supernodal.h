/* The arithmetic of a supernodal Cholesky factorisation, on a pattern that CHOLMOD has analysed.
 *
 * CHOLMOD's own routine opens several OpenMP regions for each supernode, and GNU OpenMP makes a
 * system call for each, even on one thread. In 2D, where most supernodes are tiny, that takes
 * several times as long as the arithmetic, and neither library has a setting that avoids it. */
#pragma once

#include <cholmod.h>
#include <stdbool.h>

/* Fills L's values from the lower triangle of A, which is already in L's order. Returns false if A
 * is not positive definite. */
bool supernodal_cholesky(const cholmod_sparse *A, cholmod_factor *L);
