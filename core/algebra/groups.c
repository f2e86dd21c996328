#include "algebra/groups.h"

/* The share of the lighter mass that a coupling needs. A smaller one makes fewer coarse nodes, and
 * more iterations. */
static const float STRONG_ENOUGH = 0.05F;

/* In a union-find forest. The given nodes come first, and then their neighbours, through which they
 * may be joined too, and which weigh nothing. */
typedef struct member {
  int node;
  int leader; /* itself, in a root */
  float mass; /* of a root: the greatest in its group */
  int group;  /* of a root, plus 1 */
} member;

typedef struct link {
  float strength;
  int ends[2];
} link;

struct grouper {
  const couplings *fine;
  float *masses;   /* [node] */
  int *membership; /* [node] its member, plus 1 */
  member *members;
  link *doubtful; /* links that must wait for the stronger ones */
  int member_count, doubtful_count;
};

/* Returns the most couplings that any of its nodes has. */
TUFA_KERNEL int weigh_line(const int b, const grouper *g, const lines *l, const int *places,
                           int line) {
  const int first = l->starts[line], end = l->starts[line + 1];
  int most = 0;
  for (int place = first; place < end; place++) {
    const int node = l->nodes[place], count = coupling_count(b, g->fine->A, node);
    const float *strengths = g->fine->strengths + first_coupling(b, g->fine->A, node);
    for (int k = 0; k < count; k++) {
      const int other = places[coupled_node(b, g->fine->A, node, k)];
      g->masses[node] += other < first || other >= end ? strengths[k] : 0;
    }
    most = count > most ? count : most;
  }
  return most;
}

static void pass_mass(const grouper *g, int from, int to) {
  const float link = strength_between(g->fine, from, to), mass = g->masses[from];
  const float passed = mass > 0 ? link * (mass / (link + mass)) : 0; /* the two in series */
  g->masses[to] = passed > g->masses[to] ? passed : g->masses[to];
}

/* A node cannot move without its line, as far along it as the links hold. */
static void spread_masses(const grouper *g, const lines *l, int line) {
  const int first = l->starts[line], last = l->starts[line + 1] - 1;
  for (int place = first; place < last; place++)
    pass_mass(g, l->nodes[place], l->nodes[place + 1]);
  for (int place = last; place > first; place--)
    pass_mass(g, l->nodes[place], l->nodes[place - 1]);
}

grouper *grouper_create(pool *owner, const couplings *fine, const lines *l, const int *places,
                        int most) {
  grouper *g = NEW(owner, grouper, 1);
  g->fine = fine;
  g->masses = NEW(owner, float, fine->node_count);
  g->membership = NEW(owner, int, fine->node_count);
  size_t longest_row = 0;
  for (int line = 0; line < l->count; line++) {
    const size_t length = TUFA_BY_DIM(fine->block, weigh_line, g, l, places, line);
    spread_masses(g, l, line);
    longest_row = length > longest_row ? length : longest_row;
  }
  g->members = NEW(owner, member, (longest_row * most));
  g->doubtful = NEW(owner, link, (longest_row * most));
  return g;
}

static inline int member_for(grouper *g, int node, float mass) {
  if (g->membership[node] == 0) {
    g->members[g->member_count] = (member){node, g->member_count, mass};
    g->membership[node] = ++g->member_count;
  }
  return g->membership[node] - 1;
}

static inline member *root_of(member *members, int i) {
  while (members[i].leader != i)
    i = members[i].leader = members[members[i].leader].leader;
  return &members[i];
}

static inline void join_if_strong(member *members, link l) {
  member *a = root_of(members, l.ends[0]), *b = root_of(members, l.ends[1]);
  member *lighter = a->mass < b->mass ? a : b, *heavier = lighter == a ? b : a;
  if (l.strength >= STRONG_ENOUGH * lighter->mass)
    lighter->leader = heavier->leader;
}

/* A link that is strong enough for any mass need not wait, and most are. */
TUFA_KERNEL void follow_links(const int b, grouper *g, int own, float heaviest) {
  const int node = g->members[own].node;
  const float *strengths = g->fine->strengths + first_coupling(b, g->fine->A, node);
  for (int k = 0; k < coupling_count(b, g->fine->A, node); k++) {
    if (strengths[k] == 0 && g->masses[node] > 0)
      continue;
    const link l = {strengths[k], {own, member_for(g, coupled_node(b, g->fine->A, node, k), 0)}};
    const bool was_followed = l.ends[1] < own && l.strength > 0; /* from its other end */
    if (l.ends[1] == own || was_followed)
      continue;
    if (l.strength >= STRONG_ENOUGH * heaviest)
      join_if_strong(g->members, l);
    else
      g->doubtful[g->doubtful_count++] = l;
  }
}

/* By insertion, which is stable, and quick for the few that still join two groups. */
static void settle_doubts(grouper *g) {
  int count = 0;
  for (int i = 0; i < g->doubtful_count; i++) {
    const link l = g->doubtful[i];
    if (root_of(g->members, l.ends[0]) == root_of(g->members, l.ends[1]))
      continue;
    int at = count++;
    for (; at > 0 && g->doubtful[at - 1].strength < l.strength; at--)
      g->doubtful[at] = g->doubtful[at - 1];
    g->doubtful[at] = l;
  }
  for (int i = 0; i < count; i++)
    join_if_strong(g->members, g->doubtful[i]);
}

int grouper_sort(grouper *g, int count, const int *nodes, int *groups) {
  float heaviest = 0;
  g->member_count = g->doubtful_count = 0;
  for (int i = 0; i < count; i++) {
    member_for(g, nodes[i], g->masses[nodes[i]]);
    heaviest = g->masses[nodes[i]] > heaviest ? g->masses[nodes[i]] : heaviest;
  }
  for (int own = 0, given = g->member_count; own < given; own++)
    TUFA_BY_DIM(g->fine->block, follow_links, g, own, heaviest);
  settle_doubts(g);
  int group_count = 0;
  for (int i = 0; i < count; i++) {
    member *root = root_of(g->members, g->membership[nodes[i]] - 1);
    root->group = root->group ? root->group : ++group_count;
    groups[i] = root->group - 1;
  }
  for (int i = 0; i < g->member_count; i++)
    g->membership[g->members[i].node] = 0;
  return group_count;
}
