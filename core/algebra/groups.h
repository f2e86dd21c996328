/* Sorts the fine nodes around a vertex into groups, each of which can share one coarse node.
 *
 * A node's mass is the sum of the couplings that leave its line, which is how hard the smoother
 * finds it to move. Giving two groups one value is harmless if the couplings between them are not
 * far weaker than the lighter group is heavy (Notay's quality of an aggregate). The strongest
 * couplings are taken first, as in Kruskal's algorithm, so no light node bridges two heavy groups.
 */
#pragma once

#include "algebra/lines.h"

typedef struct grouper grouper;

/* The couplings must have been measured. No call will have more than `most` nodes. */
grouper *grouper_create(pool *owner, const couplings *fine, const lines *l, const int *places,
                        int most);

/* Numbers the groups of these nodes from 0, and returns how many there are. */
int grouper_sort(grouper *g, int count, const int *nodes, int *groups);
