/* The matrix of a coarse space, Pᵀ A P. */
#pragma once

#include "algebra/coarse_space.h"

/* It has the rows of this rank's own coarse nodes. Columns beyond those are other ranks' nodes. */
typedef struct galerkin {
  const coarse_space *space;
  sparse matrix;
  tufa_numbering numbering;
  int *parents; /* [fine node][slot], for other ranks' nodes too */
} galerkin;

/* Collective. Finds the pattern. */
galerkin galerkin_create(pool *owner, const coarse_space *space);

/* Finds the values, from those that the fine matrix has now. */
void galerkin_update(galerkin *g);
