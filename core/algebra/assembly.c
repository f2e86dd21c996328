#include "algebra/assembly.h"

#include <assert.h>
#include <string.h>

#include "base/tuple_map.h"

enum { MOST_SOUGHT = 16 }; /* columns of a block that is added without stored offsets */

assembly assembly_create(pool *owner, int node_count, int components) {
  const int size = node_count * components;
  return (assembly){.owner = owner,
                    .node_count = node_count,
                    .components = components,
                    .matrix = {.size = size, .fixed = NEW(owner, bool, size)}};
}

int assembly_couple(assembly *a, const tufa_stencil *stencil) {
  APPEND(a->owner, a->stencils)->blocks = *stencil;
  return a->stencils.count - 1;
}

/* Counts the couplings of each node and, once there is room for them, lists them. */
static void visit_couplings(const assembly *a, node_graph *g) {
  memset(g->counts, 0, a->node_count * sizeof(int));
  for (int s = 0; s < a->stencils.count; s++) {
    const tufa_stencil *t = &a->stencils.items[s].blocks;
    for (int i = 0; i < t->block_count * t->row_count; i++) {
      const int node = t->rows[i];
      if (g->neighbours)
        memcpy(g->neighbours + g->starts[node] + g->counts[node],
               t->columns + i / t->row_count * t->column_count, t->column_count * sizeof(int));
      g->counts[node] += t->column_count;
    }
  }
}

static node_graph find_graph(pool *owner, const assembly *a) {
  node_graph g = {NEW(owner, size_t, a->node_count + 1), NEW(owner, int, a->node_count), NULL};
  visit_couplings(a, &g);
  for (int node = 0; node < a->node_count; node++)
    g.starts[node + 1] = g.starts[node] + g.counts[node];
  g.neighbours = NEW(owner, int, g.starts[a->node_count]);
  visit_couplings(a, &g);
  int *last_row = NEW(owner, int, a->node_count); /* plus 1 */
  for (int node = 0; node < a->node_count; node++) {
    int *row = g.neighbours + g.starts[node], kept = 0;
    for (int i = 0; i < g.counts[node]; i++)
      if (last_row[row[i]] != node + 1)
        last_row[row[kept++] = row[i]] = node + 1;
    assert(kept <= UINT16_MAX);
    sort_few(row, g.counts[node] = kept);
  }
  return g;
}

TUFA_KERNEL void find_offsets(const int n, const sparse *A, const tufa_stencil *t, int block, int i,
                              uint16_t *offsets) {
  const int *row = A->columns + A->starts[n * t->rows[(size_t)block * t->row_count + i]];
  const int *columns = t->columns + (size_t)block * t->column_count;
  for (int j = 0; j < t->column_count; j++) {
    int offset = 0;
    while (row[n * offset] != n * columns[j])
      offset++;
    offsets[j] = (uint16_t)offset;
  }
}

static void place_stencil(const assembly *a, placed_stencil *placed) {
  const tufa_stencil *t = &placed->blocks;
  uint16_t *offsets = placed->offsets =
      NEW(a->owner, uint16_t, (size_t)t->block_count * t->row_count * t->column_count);
  for (int block = 0; block < t->block_count; block++)
    for (int i = 0; i < t->row_count; i++, offsets += t->column_count)
      find_offsets(a->components, &a->matrix, t, block, i, offsets);
}

static void lay_out(assembly *a) {
  SCRATCH_POOL(scratch);
  const node_graph g = find_graph(&scratch, a);
  sparse_lay_out(a->owner, &g, a->components, &a->matrix);
}

/* The offsets are worth keeping only for a matrix that is assembled again. */
void assembly_clear(assembly *a) {
  const bool is_first = !a->matrix.starts;
  if (is_first)
    lay_out(a);
  else
    sparse_clear(&a->matrix);
  for (placed_stencil *s = a->stencils.items; s < a->stencils.items + a->stencils.count; s++)
    if (!s->offsets && (!is_first || s->blocks.column_count > MOST_SOUGHT))
      place_stencil(a, s);
}

TUFA_KERNEL void add_row(const int n, const int columns, sparse *A, int node,
                         const uint16_t *offsets, const double *values) {
  for (int k = 0; k < n; k++) {
    double *row = A->values + A->starts[n * node + k];
#pragma GCC unroll 12
    for (int j = 0; j < columns; j++)
      for (int l = 0; l < n; l++)
        row[n * offsets[j] + l] += *values++;
  }
}

TUFA_KERNEL void add_block(const int n, const int columns, sparse *A, const placed_stencil *placed,
                           int block, const double *values) {
  const size_t rows = placed->blocks.row_count;
  for (size_t row = block * rows; row < (block + 1) * rows; row++, values += n * n * columns)
    add_row(n, columns, A, placed->blocks.rows[row], placed->offsets + row * columns, values);
}

static void seek_and_add(assembly *a, const tufa_stencil *t, int block, const double *values) {
  const int n = a->components;
  for (int i = 0; i < t->row_count; i++, values += n * n * t->column_count) {
    uint16_t offsets[MOST_SOUGHT];
    if (n == 1)
      find_offsets(1, &a->matrix, t, block, i, offsets);
    else
      find_offsets(n, &a->matrix, t, block, i, offsets);
    const int node = t->rows[(size_t)block * t->row_count + i];
    add_row(n, t->column_count, &a->matrix, node, offsets, values);
  }
}

/* The widths of the usual scalar stencils are compiled apart, and unrolled. */
void assembly_add(assembly *a, int stencil, int block, const double *values) {
  const placed_stencil *placed = &a->stencils.items[stencil];
  if (!placed->offsets) {
    seek_and_add(a, &placed->blocks, block, values);
    return;
  }
#define WIDTH(columns)                                                                             \
  case columns:                                                                                    \
    add_block(1, columns, &a->matrix, placed, block, values);                                      \
    return;
  switch (a->components == 1 ? placed->blocks.column_count : 0) {
    WIDTH(1) WIDTH(2) WIDTH(3) WIDTH(4) WIDTH(5) WIDTH(6) WIDTH(7) WIDTH(12)
  }
#undef WIDTH
  add_block(a->components, placed->blocks.column_count, &a->matrix, placed, block, values);
}
