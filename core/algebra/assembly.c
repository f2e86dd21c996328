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

TUFA_KERNEL void add_block(const int n, sparse *A, const placed_stencil *placed, int block,
                           const double *values) {
  const int rows = placed->blocks.row_count, columns = placed->blocks.column_count;
  for (int i = 0; i < rows; i++) {
    uint16_t sought[MOST_SOUGHT];
    const uint16_t *offsets = sought;
    if (placed->offsets)
      offsets = placed->offsets + ((size_t)block * rows + i) * columns;
    else
      find_offsets(n, A, &placed->blocks, block, i, sought);
    for (int k = 0; k < n; k++) {
      double *row = A->values + A->starts[n * placed->blocks.rows[block * rows + i] + k];
      for (int j = 0; j < columns; j++)
        for (int l = 0; l < n; l++)
          row[n * offsets[j] + l] += *values++;
    }
  }
}

void assembly_add(assembly *a, int stencil, int block, const double *values) {
  if (a->components == 1)
    add_block(1, &a->matrix, &a->stencils.items[stencil], block, values);
  else
    add_block(a->components, &a->matrix, &a->stencils.items[stencil], block, values);
}
