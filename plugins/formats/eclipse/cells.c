/* Each block is cut into the six simplices of Kuhn's triangulation. Every one of them has an edge
 * along a pillar, so it cannot turn inside out however thin and twisted the block is, and it just
 * goes where that edge has closed. */
#include <math.h>
#include <tufa/kernel.h>

#include "grid.h"

typedef struct builder {
  const grid *grid;
  TUFA_ARRAY(int) blocks; /* [element] */
  int *side_tags;         /* [axis][end] */
  bool has_side[6];
} builder;

static void add_element(builder *b, block at, int count, const int *corners, const int *group) {
  tufa_mesh_file *file = b->grid->file;
  tufa_file_element *element = TUFA_APPEND(file->pool, file->elements);
  *element =
      (tufa_file_element){count == 4 ? TUFA_TETRAHEDRON : TUFA_TRIANGLE, file->elements.count,
                          .group_count = group != NULL, .groups = group};
  for (int i = 0; i < count; i++)
    element->corners[i] = b->grid->nodes[corner_of(b->grid, at, corners[i])];
  *TUFA_APPEND(file->pool, b->blocks) = (int)number_of(b->grid, at);
}

/* It has none where an edge has closed, or where two pillars coincide. */
static bool has_volume(const grid *g, block at, const int *corners) {
  double e[3][3], longest = 0;
  const double *first = g->file->nodes.items[g->nodes[corner_of(g, at, corners[0])]].x;
  for (int i = 0; i < 3; i++) {
    for (int a = 0; a < 3; a++)
      e[i][a] = g->file->nodes.items[g->nodes[corner_of(g, at, corners[i + 1])]].x[a] - first[a];
    longest = fmax(longest, sqrt(tufa_dot(3, e[i], e[i])));
  }
  double determinant = 0;
  for (int a = 0; a < 3; a++)
    determinant +=
        e[0][a] * (e[1][(a + 1) % 3] * e[2][(a + 2) % 3] - e[1][(a + 2) % 3] * e[2][(a + 1) % 3]);
  return fabs(determinant) > 1e-11 * longest * longest * longest;
}

/* The faces of a simplex that lie on one end of the grid along i or j. */
static void add_side_faces(builder *b, block at, const int *corners) {
  const int index[] = {at.i, at.j};
  for (int side = 0; side < 4; side++) {
    const int axis = side / 2, end = side % 2;
    int face[4], count = 0;
    for (int i = 0; i < 4; i++)
      if ((corners[i] >> axis & 1) == end)
        face[count++] = corners[i];
    if (count == 3 && index[axis] == end * (b->grid->n[axis] - 1)) {
      add_element(b, at, 3, face, &b->side_tags[side]);
      b->has_side[side] = true;
    }
  }
}

/* A column has two halves, on either side of its diagonal. In each, simplices follow one another
 * downwards, as one pillar after another steps to the block's bottom. */
typedef struct half_column {
  int middle;       /* its corner that is not on the diagonal */
  block last_block; /* of the last that had a volume; k is −1 before the first */
} half_column;

static void add_half_block(builder *b, half_column *half, block at, const int *region) {
  const int m = half->middle, far = NEXT_I | NEXT_J;
  const int simplices[3][4] = {
      {0, m, far, far | BELOW}, {0, m, m | BELOW, far | BELOW}, {0, BELOW, m | BELOW, far | BELOW}};
  for (int s = 0; s < 3; s++) {
    if (!has_volume(b->grid, at, simplices[s]))
      continue;
    if (half->last_block.k < 0)
      add_element(b, at, 3, (int[]){0, m, far}, &b->side_tags[4]);
    half->last_block = at;
    add_element(b, at, 4, simplices[s], region);
    add_side_faces(b, at, simplices[s]);
  }
}

static void name_sides(builder *b) {
  static const char *const names[] = {"left", "right", "front", "back", "top", "bottom"};
  tufa_mesh_file *file = b->grid->file;
  for (int side = 0; side < 6; side++)
    if (b->has_side[side] || side >= 4)
      *TUFA_APPEND(file->pool, file->names) = (tufa_file_name){
          2, side + 1, names[side >= 4 && b->grid->runs_upwards ? 9 - side : side]};
}

const int *grid_add_cells(const grid *g, const double *regions) {
  tufa_pool *owner = g->file->pool;
  const long layer = (long)g->n[0] * g->n[1];
  builder b = {g, .side_tags = TUFA_POOL_NEW(owner, int, 6)};
  int *tags = TUFA_POOL_NEW(owner, int, regions ? blocks_in(g) : 0);
  half_column *halves = TUFA_POOL_NEW(owner, half_column, 2 * layer);
  for (int side = 0; side < 6; side++)
    b.side_tags[side] = side + 1;
  for (long i = 0; i < 2 * layer; i++)
    halves[i] = (half_column){i % 2 ? NEXT_J : NEXT_I, {.k = -1}};
  for (long number = 0; number < blocks_in(g); number++) {
    if (regions)
      tags[number] = fabs(regions[number]) < 1e9 ? (int)regions[number] : 0;
    for (int h = 0; h < 2 && g->is_active[number]; h++)
      add_half_block(&b, &halves[2 * (number % layer) + h], block_at(g, number),
                     regions ? &tags[number] : NULL);
  }
  for (const half_column *h = halves; h < halves + 2 * layer; h++)
    if (h->last_block.k >= 0)
      add_element(&b, h->last_block, 3, (int[]){BELOW, h->middle | BELOW, NEXT_I | NEXT_J | BELOW},
                  &b.side_tags[5]);
  if (b.blocks.count)
    name_sides(&b);
  return b.blocks.items;
}
