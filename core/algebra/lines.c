#include "algebra/lines.h"

#include <math.h>
#include <string.h>

enum { NONE = -1 };

typedef struct tracer {
  const couplings *c;
  int (*partners)[2]; /* [node] its two strongest neighbours */
  int *places;        /* [node] NONE until it is in a line */
  lines found;
  int placed;
} tracer;

static float *find_scales(pool *owner, const couplings *c) {
  const int b = c->block;
  float *scales = NEW(owner, float, c->node_count);
  for (int node = 0; node < c->node_count; node++) {
    const int own = (c->A->diagonals[b * node] - c->A->starts[b * node]) / b;
    const float strength = c->strengths[first_coupling(b, c->A, node) + own];
    scales[node] = strength > 0 ? 1 / sqrtf(strength) : 0;
  }
  return scales;
}

/* As if the matrix had been scaled to a diagonal of 1. */
TUFA_KERNEL void choose_partners(const int b, const tracer *t, const float *scales, int node) {
  const float *strengths = t->c->strengths + first_coupling(b, t->c->A, node);
  float best[2] = {0, 0};
  int *partners = t->partners[node];
  partners[0] = partners[1] = NONE;
  for (int k = 0; k < coupling_count(b, t->c->A, node); k++) {
    const int other = coupled_node(b, t->c->A, node, k);
    const float strength = other == node ? 0 : strengths[k] * scales[other];
    const int weaker = best[1] < best[0];
    if (strength > best[weaker]) {
      best[weaker] = strength;
      partners[weaker] = other;
    }
  }
}

static bool has_chosen(const tracer *t, int node, int partner) {
  return t->partners[node][0] == partner || t->partners[node][1] == partner;
}

/* A partner other than `from` that is still free, and has chosen this node too. */
static int next_after(const tracer *t, int node, int from) {
  for (int k = 0; k < 2; k++) {
    const int other = t->partners[node][k];
    if (other == NONE || other == from || t->places[other] != NONE || !is_own_node(t->c, other))
      continue;
    if (has_chosen(t, other, node))
      return other;
  }
  return NONE;
}

/* That of a ring lies beside the seed. */
static int end_of_chain(const tracer *t, int seed) {
  int from = NONE, node = seed;
  for (int next; (next = next_after(t, node, from)) != NONE && next != seed; node = next)
    from = node;
  return node;
}

/* Unscaled, since that is what the smoother suffers where a line is cut. */
static float link_before(const tracer *t, int place) {
  return strength_between(t->c, t->found.nodes[place], t->found.nodes[place - 1]);
}

/* The place after the weakest link between two others. */
static int weakest_link(const tracer *t, int first, int last) {
  int weakest = last;
  for (int place = last - 1; place > first; place--)
    if (link_before(t, place) < link_before(t, weakest))
      weakest = place;
  return weakest;
}

static void place_chain(tracer *t, int node, int from) {
  for (; node != NONE; node = next_after(t, node, from), from = NONE) {
    t->places[node] = t->placed;
    t->found.nodes[t->placed++] = node;
  }
}

/* A ring is placed again, from its weakest link on. */
static void open_ring(tracer *t, int first) {
  const int *nodes = t->found.nodes, last = t->placed - 1;
  if (last - first < 2 || !has_chosen(t, nodes[first], nodes[last]) ||
      !has_chosen(t, nodes[last], nodes[first]))
    return;
  const int weakest = weakest_link(t, first, last);
  if (link_before(t, weakest) >= strength_between(t->c, nodes[first], nodes[last]))
    return;
  for (int place = first; place <= last; place++)
    t->places[nodes[place]] = NONE;
  t->placed = first;
  place_chain(t, nodes[weakest], nodes[weakest - 1]);
}

/* The latest place from `first` on that is coupled to this one from outside the band, or NONE. */
TUFA_KERNEL int breach_of_band(const int b, const tracer *t, int first, int place) {
  const int node = t->found.nodes[place];
  int latest = NONE;
  for (int k = 0; k < coupling_count(b, t->c->A, node); k++) {
    const int other = t->places[coupled_node(b, t->c->A, node, k)];
    if (other >= first && other < place - WIDEST_BAND && other > latest)
      latest = other;
  }
  return latest;
}

static void trace_chain(tracer *t, int seed) {
  int first = t->placed;
  place_chain(t, end_of_chain(t, seed), NONE);
  open_ring(t, first);
  t->found.starts[t->found.count++] = first;
  for (int place = first + WIDEST_BAND + 1; place < t->placed; place++) {
    const int breach = TUFA_BY_DIM(t->c->block, breach_of_band, t, first, place);
    if (breach != NONE)
      t->found.starts[t->found.count++] = first = weakest_link(t, breach, place);
  }
}

/* Seeds follow the cells, which are numbered for locality. */
static void trace_chains(tracer *t) {
  const tufa_space *space = t->c->of->space;
  const int per_block = t->c->block / t->c->of->components;
  const size_t uses = (size_t)space->mesh->cell_count * space->nodes_per_cell;
  for (size_t use = 0; use < uses; use += per_block) {
    const int node = space->cell_nodes[use] / per_block;
    if (t->places[node] == NONE && is_own_node(t->c, node))
      trace_chain(t, node);
  }
  t->found.starts[t->found.count] = t->found.node_count = t->placed;
}

/* The halves */

TUFA_KERNEL bool touches_before(const int b, const tracer *t, int line, int place) {
  for (int at = t->found.starts[line]; at < t->found.starts[line + 1]; at++)
    for (int k = 0, node = t->found.nodes[at]; k < coupling_count(b, t->c->A, node); k++) {
      const int other = t->places[coupled_node(b, t->c->A, node, k)];
      if (other != NONE && other < place)
        return true;
    }
  return false;
}

static void append_line(lines *to, const lines *from, int line) {
  const int length = from->starts[line + 1] - from->starts[line];
  memcpy(to->nodes + to->node_count, from->nodes + from->starts[line], length * sizeof(int));
  to->starts[++to->count] = to->node_count += length;
}

static lines sort_into_halves(pool *owner, pool *scratch, const tracer *t) {
  const lines *found = &t->found;
  lines sorted = {.nodes = NEW(owner, int, found->node_count)};
  sorted.starts = NEW(owner, int, found->count + 1);
  bool *is_seam = NEW(scratch, bool, found->count);
  while (sorted.node_count < found->node_count / 2)
    append_line(&sorted, found, sorted.count);
  sorted.second_half = sorted.count;
  for (int line = sorted.second_half; line < found->count; line++) {
    is_seam[line] =
        TUFA_BY_DIM(t->c->block, touches_before, t, line, found->starts[sorted.second_half]);
    if (!is_seam[line])
      append_line(&sorted, found, line);
  }
  sorted.seam = sorted.count;
  for (int line = sorted.second_half; line < found->count; line++)
    if (is_seam[line])
      append_line(&sorted, found, line);
  return sorted;
}

static int *no_places(pool *owner, int count) {
  return memset(NEW(owner, int, count), NONE, count * sizeof(int));
}

lines lines_find(pool *owner, const couplings *c) {
  SCRATCH_POOL(scratch);
  tracer t = {.c = c, .places = no_places(&scratch, c->node_count)};
  t.partners = pool_allocate(&scratch, c->node_count, sizeof *t.partners);
  t.found.nodes = NEW(&scratch, int, c->node_count);
  t.found.starts = NEW(&scratch, int, c->node_count + 1);
  const float *scales = find_scales(&scratch, c);
  for (int node = 0; node < c->node_count; node++)
    TUFA_BY_DIM(c->block, choose_partners, &t, scales, node);
  trace_chains(&t);
  return sort_into_halves(owner, &scratch, &t);
}

int *lines_places(pool *owner, const lines *l, int node_count) {
  int *places = no_places(owner, node_count);
  for (int place = 0; place < l->node_count; place++)
    places[l->nodes[place]] = place;
  return places;
}
