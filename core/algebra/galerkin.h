/* The matrix of a coarse space, Pᵀ A P. */
#pragma once

#include "algebra/coarse_space.h"

/* It has the rows of this rank's own coarse nodes. Columns beyond those are other ranks' nodes. */
typedef struct galerkin {
  const coarse_space *space;
  sparse matrix;
  tufa_numbering numbering;
  const int *places;  /* [fine node] negative for other ranks' nodes */
  int *ghost_parents; /* [fine node][slot] for those */
} galerkin;

/* Collective. Finds the pattern. */
galerkin galerkin_create(pool *owner, const coarse_space *space, const int *places);

/* Finds the values, from those that the fine matrix has now. */
void galerkin_update(galerkin *g);
