/* The subspaces in which multigrid corrects the error of an iterative solve. */
#pragma once

#include <tufa/space.h>

#include "algebra/sparse.h"
#include <tufa/backend.h>

typedef struct unknowns {
  const tufa_space *space;
  int components;
  const double **axes; /* [node] 3 x 3, whose rows its components lie along; null for x, y, z */
  bool is_cell_centred;
} unknowns;

/* Collective. Fills in `smooths` and the subspaces. */
void choose_subspaces(pool *owner, const unknowns *of, const bool *fixed, tufa_krylov_spec *spec);
