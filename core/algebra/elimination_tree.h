/* Which supernodes update which, and so which can be factorised at the same time. */
#pragma once

#include "algebra/supernodal.h"
#include "base/buckets.h"

/* `width` rows of an earlier supernode, from `top` on, lie in the columns of a later one. */
typedef struct update {
  int from, top, width;
} update;

/* A run of supernodes for one thread: a whole subtree, or one supernode above those. */
typedef struct branch {
  int first, end;
} branch;

typedef struct elimination_tree {
  int *starts; /* [supernode + 1] of its updates, which are in the order of elimination */
  update *updates;
  int tallest;
  branch *branches;
  buckets rounds; /* of branches; each needs only those of earlier rounds */
  int round_count;
} elimination_tree;

elimination_tree elimination_tree_of(pool *owner, const cholmod_factor *pattern);
