#include "algebra/galerkin.h"

#include <string.h>
#include <tufa/parallel.h>

#include "base/buckets.h"
#include "base/ranks.h"
#include "base/tuple_map.h"

/* The pattern */

static inline const int *parents_of(const galerkin *g, int node) {
  const int slots = g->space->slots, place = g->places[node];
  return place < 0 ? g->ghost_parents + slots * node : g->space->parents + slots * place;
}

/* Each fine node tells the ranks around it the global numbers of its parents. Returns those of the
 * coarse nodes that are new to this rank. */
static tuple_map learn_parents_of_ghosts(pool *owner, pool *scratch, galerkin *g) {
  const coarse_space *c = g->space;
  const int uses = c->slots * c->fine.node_count, per_block = c->fine.block / c->components;
  double *told = NEW(scratch, double, uses);
  g->ghost_parents = NEW(owner, int, uses);
  for (int node = 0; node < c->fine.node_count; node++)
    for (int slot = 0; slot < c->slots; slot++)
      told[c->slots * node + slot] = g->numbering.first_owned + parents_of(g, node)[slot];
  tufa_share(c->fine.of->space, c->slots / per_block, told);
  tuple_map ghosts = tuple_map_create(scratch, 1, uses - (size_t)c->slots * c->lines->node_count);
  for (int use = 0; use < uses; use++)
    if (g->places[use / c->slots] < 0)
      g->ghost_parents[use] = c->count + tuple_map_add(&ghosts, (int[]){(int)told[use]});
  return ghosts;
}

static void number_nodes(pool *owner, galerkin *g) {
  SCRATCH_POOL(scratch);
  const int own = g->space->count;
  g->numbering = (tufa_numbering){own, own, ranks_sum_before(own)};
  const tuple_map ghosts =
      ranks_count() > 1 ? learn_parents_of_ghosts(owner, &scratch, g) : (tuple_map){0};
  int *numbers = NEW(owner, int, g->numbering.count += ghosts.count);
  for (int node = 0; node < own; node++)
    numbers[node] = g->numbering.first_owned + node;
  for (int ghost = 0; ghost < ghosts.count; ghost++)
    numbers[own + ghost] = ghosts.tuples[ghost];
  g->numbering.numbers = numbers;
}

/* Lists in `row` the coarse nodes that one is coupled to, and returns their number. `marks` has
 * the last coarse node that listed each, plus 1. */
TUFA_KERNEL int list_row(const int b, const bool is_vector, const int slots, const galerkin *g,
                         const buckets *uses, int coarse, int *marks, int *row) {
  const coarse_space *c = g->space;
  int count = 0;
  for (int at = uses->starts[coarse]; at < uses->starts[coarse + 1]; at++) {
    const int node = c->lines->nodes[uses->items[at] / slots];
    for (int k = 0; k < coupling_count(b, c->fine.A, node); k++) {
      const int *parents = parents_of(g, coupled_node(b, c->fine.A, node, k));
      for (int slot = 0; slot < slots; slot++) {
        if (marks[parents[slot]] != coarse + 1)
          marks[row[count++] = parents[slot]] = coarse + 1;
      }
    }
  }
  return count;
}

static buckets find_uses(pool *owner, const coarse_space *c) {
  return buckets_sort(owner, c->slots * c->lines->node_count, c->parents, c->count);
}

galerkin galerkin_create(pool *owner, const coarse_space *c, const int *places) {
  SCRATCH_POOL(scratch);
  galerkin g = {.space = c, .places = places};
  number_nodes(owner, &g);
  const buckets uses = find_uses(&scratch, c);
  int *marks = NEW(&scratch, int, g.numbering.count);
  int *row = NEW(&scratch, int, g.numbering.count);
  size_t *starts = NEW(&scratch, size_t, c->count);
  int *counts = NEW(&scratch, int, c->count);
  LIST(int) neighbours = {0};
  for (int coarse = 0; coarse < c->count; coarse++) {
    starts[coarse] = neighbours.count;
    counts[coarse] = BY_COARSE_SPACE(c, list_row, &g, &uses, coarse, marks, row);
    sort_few(row, counts[coarse]);
    for (int k = 0; k < counts[coarse]; k++)
      *APPEND(&scratch, neighbours) = row[k];
  }
  g.matrix.size = c->components * c->count;
  g.matrix.fixed = NEW(owner, bool, ((size_t)c->components * g.numbering.count));
  sparse_lay_out(owner, &(node_graph){starts, counts, neighbours.items}, c->components, &g.matrix);
  return g;
}

/* The values */

/* Turns a square from the axes of its two nodes to x, y and z. */
TUFA_KERNEL void turn_square(const int b, const double *row_axes, const double *column_axes,
                             double *square) {
  double turned[9] = {0};
  for (int i = 0; i < b * b; i++)
    for (int k = 0; k < b * b; k++) {
      const double left = row_axes ? row_axes[3 * (k / b) + i / b] : k / b == i / b;
      const double right = column_axes ? column_axes[3 * (k % b) + i % b] : k % b == i % b;
      turned[i] += left * square[k] * right;
    }
  memcpy(square, turned, sizeof(double) * b * b);
}

/* sums[coarse node] += the part of one fine coupling, in the row of that slot. */
TUFA_KERNEL void add_coupling(const int b, const bool is_vector, const int slots,
                              const double *square, int slot, const int *parents, double *sums) {
  if (is_vector) {
    for (int other = 0; other < slots; other++)
      for (int i = 0; i < b * b; i++)
        sums[(size_t)b * b * parents[other] + i] += square[i] / (slots * slots);
    return;
  }
  double row[3] = {0};
  for (int i = 0; i < b; i++)
    for (int j = 0; j < b; j++)
      row[j] += slot_weight(b, false, slots, i, slot) * square[b * i + j];
  for (int other = 0; other < slots; other++) {
    double sum = 0;
    for (int j = 0; j < b; j++)
      sum += row[j] * slot_weight(b, false, slots, j, other);
    sums[parents[other]] += sum;
  }
}

TUFA_KERNEL void add_use(const int b, const bool is_vector, const int slots, const galerkin *g,
                         int use, double *sums) {
  const coarse_space *c = g->space;
  const int node = c->lines->nodes[use / slots];
  for (int k = 0; k < coupling_count(b, c->fine.A, node); k++) {
    const int other = coupled_node(b, c->fine.A, node, k);
    double square[9];
    read_coupling(b, c->fine.A, node, k, square);
    if (b == 1 && square[0] == 0)
      continue;
    if (is_vector && (axes_of(c, node) || axes_of(c, other)))
      turn_square(b, axes_of(c, node), axes_of(c, other), square);
    add_coupling(b, is_vector, slots, square, use % slots, parents_of(g, other), sums);
  }
}

/* Leaves the sums at 0. */
static void move_row(galerkin *g, int coarse, double *sums) {
  const int n = g->space->components;
  const sparse *C = &g->matrix;
  for (int i = 0; i < n; i++)
    for (int at = C->starts[n * coarse + i]; at < C->starts[n * coarse + i + 1]; at++) {
      double *sum = sums + ((size_t)C->columns[at] / n * n + i) * n + C->columns[at] % n;
      C->values[at] = *sum;
      *sum = 0;
    }
}

TUFA_VECTORISED void galerkin_update(galerkin *g) {
  SCRATCH_POOL(scratch);
  const coarse_space *c = g->space;
  const buckets uses = find_uses(&scratch, c);
  double *sums =
      NEW(&scratch, double, ((size_t)c->components * c->components * g->numbering.count));
  for (int coarse = 0; coarse < c->count; coarse++) {
    for (int at = uses.starts[coarse]; at < uses.starts[coarse + 1]; at++)
      BY_COARSE_SPACE(c, add_use, g, uses.items[at], sums);
    move_row(g, coarse, sums);
  }
}
