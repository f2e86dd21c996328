/* The space in which multigrid corrects what its smoother leaves: P1, torn where the matrix is.
 *
 * An error that a smoother cannot damp is smooth along strong couplings, but free to jump across
 * weak ones. Continuous P1 cannot follow it between two conductive cells that meet in a vertex, nor
 * from one slab of needle-shaped cells to the next. So the fine nodes around each vertex are sorted
 * into strongly coupled groups, and each group has a coarse node of its own. With even coefficients
 * on well-shaped or flat cells that is plain P1.
 *
 * No group spans two ranks, so moving between the spaces needs no communication. */
#pragma once

#include "algebra/lines.h"

typedef struct coarse_space {
  couplings fine;
  const lines *lines;
  int components; /* of a coarse node */
  int count;      /* of coarse nodes on this rank */
  int slots;      /* the vertices that a fine node is interpolated from */
  int *parents;   /* [place][slot] coarse nodes */
} coarse_space;

/* Whether there is one for these unknowns. */
bool coarse_space_exists(const unknowns *of);

/* With room for the parents, which are yet to be found or loaded. */
coarse_space coarse_space_create(pool *owner, const couplings *fine, const lines *l);

/* `measured` is the same couplings, with their strengths. */
void coarse_space_group(coarse_space *c, const couplings *measured);

/* The weight of a slot in a node's unknown. A face's unknowns in TRACE1 are means over it, each
 * weighted by one vertex's λ. Each component of a vector has only its like as a parent. */
TUFA_KERNEL double slot_weight(const int b, const bool is_vector, const int slots, int unknown,
                               int slot) {
  return b > 1 && !is_vector ? (1.0 + (unknown == slot)) / (b + 1) : 1.0 / slots;
}

/* Compiles a kernel for each block, whether that is a vector, and the number of slots. */
#define BY_COARSE_SPACE(c, kernel, ...)                                                            \
  ((c)->components == 3   ? kernel(3, true, 2, __VA_ARGS__)                                        \
   : (c)->components == 2 ? kernel(2, true, 2, __VA_ARGS__)                                        \
   : (c)->fine.block == 3 ? kernel(3, false, 3, __VA_ARGS__)                                       \
   : (c)->fine.block == 2 ? kernel(2, false, 2, __VA_ARGS__)                                       \
   : (c)->slots == 3      ? kernel(1, false, 3, __VA_ARGS__)                                       \
                          : kernel(1, false, (c)->slots, __VA_ARGS__))

/* The rows that a node's components lie along, or null for x, y and z. */
static inline const double *axes_of(const coarse_space *c, int node) {
  return c->components > 1 && c->fine.of->axes ? c->fine.of->axes[node] : NULL;
}

/* coarse = Pᵀ fine, and fine += P coarse. The fine vectors are in the lines' order. */
void coarse_space_restrict(const coarse_space *c, const double *fine, double *coarse);
void coarse_space_prolong(const coarse_space *c, const double *coarse, double *fine);
