/* The nodes of a space across ranks. */
#pragma once

#include "base/ranks.h"
#include "mesh/mesh.h"

/* A node belongs to the rank that owns the first, in the file, of the cells that have it. */
void space_find_owners(mesh *m, tufa_space *space);

/* Collective. Null if a rank has failed. */
const tufa_numbering *space_numbering(const tufa_space *space);

/* The same space on the whole mesh, for the root; null on other ranks. */
const tufa_space *space_of_whole(const tufa_space *space);

/* Collective. The values at the nodes of the whole mesh, for the root; null on other ranks. */
const double *space_gather(pool *owner, const tufa_space *space, int components,
                           const double *values);

/* The inverse. Only the root's `whole` is read. */
void space_scatter(const tufa_space *space, int components, const double *whole, double *values);
