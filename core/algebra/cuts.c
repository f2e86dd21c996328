#include "algebra/cuts.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "algebra/squares.h"
#include "base/ranks.h"

/* The k-th coupling of a node. */
typedef struct cut {
  int node, place, k;
  double square[9];
} cut;

struct cuts {
  couplings graph;
  LIST(cut) all; /* by place */
  double *diagonal;
  double *shared; /* a vector in the matrix's own order, for the exchange */
};

cuts *cuts_create(pool *owner, const couplings *graph, const lines *l, const int *places) {
  if (ranks_count() == 1)
    return NULL;
  const int b = graph->block;
  cuts *c = NEW(owner, cuts, 1);
  c->graph = *graph;
  c->diagonal = NEW(owner, double, (b * l->node_count));
  c->shared = NEW(owner, double, graph->A->size);
  for (int place = 0; place < l->node_count; place++)
    for (int k = 0, node = l->nodes[place]; k < coupling_count(b, graph->A, node); k++)
      if (places[coupled_node(b, graph->A, node, k)] < 0)
        *APPEND(owner, c->all) = (cut){node, place, k};
  return c;
}

static bool is_first_of_place(const cuts *c, const cut *at) {
  return at == c->all.items || at[-1].place != at->place;
}

void cuts_update(cuts *c) {
  for (int number = 0; c && number < c->all.count; number++) {
    const int b = c->graph.block;
    cut *at = &c->all.items[number];
    double *sums = c->diagonal + b * at->place;
    if (is_first_of_place(c, at))
      memset(sums, 0, b * sizeof(double));
    read_coupling(b, c->graph.A, at->node, at->k, at->square);
    for (int i = 0; i < b * b; i++)
      sums[i / b] += fabs(at->square[i]) / 2;
  }
}

const double *cuts_diagonal(const cuts *c) { return c ? c->diagonal : NULL; }

TUFA_KERNEL void add_product(const int b, const cuts *c, double sign, const double *z,
                             double *sums) {
  const cut *first = c->all.items, *end = first + c->all.count;
  for (const cut *at = first; at < end; at++)
    memcpy(c->shared + b * at->node, z + padded(b) * at->place, b * sizeof(double));
  tufa_share(c->graph.of->space, c->graph.of->components, c->shared);
  for (const cut *at = first; at < end; at++) {
    const double *beyond = c->shared + b * coupled_node(b, c->graph.A, at->node, at->k);
    for (int i = 0, own = padded(b) * at->place; i < b; i++, own++) {
      const double diagonal = is_first_of_place(c, at) ? c->diagonal[b * at->place + i] : 0;
      sums[own] += sign * (tufa_dot(b, at->square + b * i, beyond) - diagonal * z[own]);
    }
  }
}

void cuts_add_product(const cuts *c, double sign, const double *z, double *sums) {
  if (c)
    TUFA_BY_DIM(c->graph.block, add_product, c, sign, z, sums);
}
