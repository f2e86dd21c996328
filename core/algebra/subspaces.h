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

/* The unknowns of a node, or those of a face's nodes, are numbered together on every rank. */
static inline int unknowns_in_block(const unknowns *of) {
  return of->components * (of->space->element == TUFA_TRACE1 ? of->space->mesh->dim : 1);
}

/* Collective. Fills in `smooths` and the subspaces. */
void choose_subspaces(pool *owner, const unknowns *of, const bool *fixed, tufa_krylov_spec *spec);

/* Collective. Fits their values to the matrix as it is now. */
void subspaces_follow_matrix(const unknowns *of, const sparse *A, const tufa_krylov_spec *spec);
