#include "algebra/elimination_tree.h"

enum { BRANCHES = 32 }; /* no subtree has over 1/BRANCHES of the entries, so threads share evenly */

/* Counts each supernode's updates or, if there is room, lists them. */
static void visit_updates(const cholmod_factor *pattern, const int *supernode_of,
                          elimination_tree *tree) {
  for (int from = 0; from < (int)pattern->nsuper; from++) {
    const supernode s = supernode_at(pattern, from);
    for (int top = s.width, end; top < s.height; top = end) {
      const int to = supernode_of[s.rows[top]];
      for (end = top + 1; end < s.height && supernode_of[s.rows[end]] == to;)
        end++;
      if (tree->updates)
        tree->updates[tree->starts[to + 1]++] = (update){from, top, end - top};
      else
        tree->starts[to + 2]++;
    }
  }
}

static void list_updates(pool *owner, const cholmod_factor *pattern, elimination_tree *tree) {
  SCRATCH_POOL(scratch);
  const int count = (int)pattern->nsuper;
  int *supernode_of = NEW(&scratch, int, pattern->n);
  for (int number = 0; number < count; number++) {
    const supernode s = supernode_at(pattern, number);
    for (int j = 0; j < s.width; j++)
      supernode_of[s.first + j] = number;
    tree->tallest = s.height > tree->tallest ? s.height : tree->tallest;
  }
  tree->starts = NEW(owner, int, count + 2);
  visit_updates(pattern, supernode_of, tree);
  for (int number = 0; number < count; number++)
    tree->starts[number + 2] += tree->starts[number + 1];
  tree->updates = NEW(owner, update, tree->starts[count + 1]);
  visit_updates(pattern, supernode_of, tree);
}

/* [supernode] the first of its subtree. CHOLMOD's order is a postorder, so that is a run. */
static int *find_subtrees(pool *owner, const elimination_tree *tree, int count) {
  int *firsts = NEW(owner, int, count);
  for (int number = 0; number < count; number++) {
    firsts[number] = number;
    for (int at = tree->starts[number]; at < tree->starts[number + 1]; at++)
      if (firsts[tree->updates[at].from] < firsts[number])
        firsts[number] = firsts[tree->updates[at].from];
  }
  return firsts;
}

static void find_branches(pool *owner, const cholmod_factor *pattern, elimination_tree *tree) {
  SCRATCH_POOL(scratch);
  const int count = (int)pattern->nsuper, *entries_before = pattern->px;
  const int *firsts = find_subtrees(&scratch, tree, count);
  tree->branches = NEW(owner, branch, count);
  int branch_count = 0;
  for (int end = count; end > 0; end = tree->branches[branch_count++].first) {
    const size_t entries = entries_before[end] - entries_before[firsts[end - 1]];
    const bool is_small = entries <= pattern->xsize / BRANCHES;
    tree->branches[branch_count] = (branch){is_small ? firsts[end - 1] : end - 1, end};
  }
  int *rounds = NEW(&scratch, int, branch_count), *round_of = NEW(&scratch, int, count);
  for (int i = branch_count - 1; i >= 0; i--) {
    const branch b = tree->branches[i];
    for (int at = tree->starts[b.first]; at < tree->starts[b.end]; at++)
      if (tree->updates[at].from < b.first && round_of[tree->updates[at].from] >= rounds[i])
        rounds[i] = round_of[tree->updates[at].from] + 1;
    for (int number = b.first; number < b.end; number++)
      round_of[number] = rounds[i];
    tree->round_count = rounds[i] < tree->round_count ? tree->round_count : rounds[i] + 1;
  }
  tree->rounds = buckets_sort(owner, branch_count, rounds, tree->round_count);
}

elimination_tree elimination_tree_of(pool *owner, const cholmod_factor *pattern) {
  elimination_tree tree = {0};
  list_updates(owner, pattern, &tree);
  find_branches(owner, pattern, &tree);
  return tree;
}
