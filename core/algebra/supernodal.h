/* The arithmetic of a sparse factorisation without pivoting, A = L Mᵀ, on CHOLMOD's analysis. For a
 * symmetric matrix M is L, and this is Cholesky's. Otherwise L has a diagonal of 1.
 *
 * CHOLMOD's own opens an OpenMP region for each supernode, which costs a system call even on one
 * thread, and KLU has no dense kernels. This shares the tree among threads instead, and gives the
 * same bits on any number of them. */
#pragma once

#include <cholmod.h>

#include "algebra/sparse.h"

/* A run of columns with one pattern, stored as a dense block by columns. */
typedef struct supernode {
  int first, width, height;
  const int *rows; /* ascending, from its own columns on */
  size_t at;       /* of its block in the values */
} supernode;

static inline supernode supernode_at(const cholmod_factor *L, int s) {
  const int *firsts = L->super, *row_starts = L->pi, *value_starts = L->px;
  return (supernode){firsts[s], firsts[s + 1] - firsts[s], row_starts[s + 1] - row_starts[s],
                     (const int *)L->s + row_starts[s], value_starts[s]};
}

/* Fills L and M, which may be one array. `mirrors` has the position of each entry's transpose, and
 * is null for a symmetric matrix. Returns false if a pivot will not do. */
bool supernodal_factorise(const sparse *A, const int *mirrors, const cholmod_factor *pattern,
                          double *L, double *M);

/* x = (L Mᵀ)⁻¹ x, in the order of elimination. */
void supernodal_solve(const cholmod_factor *pattern, const double *L, const double *M, double *x);
