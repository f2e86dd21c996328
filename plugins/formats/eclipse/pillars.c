/* Corners at one depth of a pillar are one node. That joins neighbours, closes the blocks that
 * pinch out, and joins the blocks above and below one that has. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "grid.h"

/* Depths are written with few digits. This is of the mean height of a block. */
static const double SAME_DEPTH = 1e-3;

static double height_at(const grid *g, block b, int corner) {
  return g->depths[corner_of(g, b, corner | BELOW)] - g->depths[corner_of(g, b, corner)];
}

/* It is negative if the layers are counted upwards. */
static double mean_height(const grid *g) {
  double sum = 0, count = 0;
  for (long number = 0; number < blocks_in(g); number++)
    for (int c = 0; g->is_active[number] && c < BELOW; c++) {
      sum += height_at(g, block_at(g, number), c);
      count++;
    }
  return count > 0 ? sum / count : 0;
}

/* No corner may lie above the one before it. Returns how many were moved by more than `slight`. */
static long untangle(const grid *g, block column, int corner, double down, double slight) {
  long moved = 0;
  double last = -INFINITY;
  for (int level = 0; level < 2 * g->n[2]; level++) {
    const block b = {column.i, column.j, level / 2};
    double *depth = &g->depths[corner_of(g, b, corner | (level % 2 ? BELOW : 0))];
    if (!g->is_active[number_of(g, b)])
      continue;
    moved += down * *depth < last - slight;
    last = fmax(last, down * *depth);
    *depth = down * last;
  }
  return moved;
}

typedef struct mark {
  double depth;
  long corner;
} mark;

static int by_depth(const void *a, const void *b) {
  const double first = ((const mark *)a)->depth, second = ((const mark *)b)->depth;
  return (first > second) - (first < second);
}

static int list_marks(const grid *g, int i, int j, mark *marks) {
  int count = 0;
  for (int c = 0; c < 8; c++)
    for (block b = {i - (c & 1), j - (c >> 1 & 1)}; b.k < g->n[2]; b.k++)
      if (b.i >= 0 && b.j >= 0 && b.i < g->n[0] && b.j < g->n[1] && g->is_active[number_of(g, b)])
        marks[count++] = (mark){g->depths[corner_of(g, b, c)], corner_of(g, b, c)};
  qsort(marks, count, sizeof *marks, by_depth);
  return count;
}

/* The model's z runs upwards. */
static void add_node(const grid *g, const double *pillar, double depth) {
  const double share = pillar[5] == pillar[2] ? 0 : (depth - pillar[2]) / (pillar[5] - pillar[2]);
  const tufa_file_node node = {g->file->nodes.count,
                               {pillar[0] + share * (pillar[3] - pillar[0]),
                                pillar[1] + share * (pillar[4] - pillar[1]), -depth}};
  *TUFA_APPEND(g->file->pool, g->file->nodes) = node;
}

static void add_nodes_on(const grid *g, int i, int j, double slight, mark *marks) {
  const int count = list_marks(g, i, j, marks);
  double last = -INFINITY;
  for (int m = 0; m < count; m++) {
    if (marks[m].depth > last + slight)
      add_node(g, pillar_at(g, i, j), last = marks[m].depth);
    g->nodes[marks[m].corner] = g->file->nodes.count - 1;
  }
}

/* Places where neighbours do not meet */

typedef struct misfit {
  long count;
  double greatest;
  block first, second;
} misfit;

/* `side` is the bit of the corners of b that should be those of `next`. */
static void compare(const grid *g, block b, block next, int side, misfit *found) {
  double apart = 0;
  for (int c = 0; c < 8; c++) {
    const long own = corner_of(g, b, c), other = corner_of(g, next, c & ~side);
    if (c & side && g->nodes[own] != g->nodes[other])
      apart = fmax(apart, fabs(g->depths[own] - g->depths[other]));
  }
  found->count += apart > 0;
  if (apart > found->greatest)
    *found = (misfit){found->count, apart, b, next};
}

static bool is_active(const grid *g, block b) {
  return b.i < g->n[0] && b.j < g->n[1] && b.k < g->n[2] && g->is_active[number_of(g, b)];
}

/* Inactive blocks between two are meant to part them, unless they have next to no height. */
static block next_below(const grid *g, block b, double thin) {
  double between = 0;
  for (b.k++; b.k < g->n[2] && !is_active(g, b); b.k++) {
    for (int c = 0; c < BELOW; c++)
      between += fabs(height_at(g, b, c)) / BELOW;
    if (between > thin)
      break;
  }
  return b;
}

static void tell_of_misfits(const grid *g, double height) {
  misfit faults = {0}, gaps = {0};
  for (long number = 0; number < blocks_in(g); number++) {
    const block b = block_at(g, number);
    if (!g->is_active[number])
      continue;
    const block next[] = {
        {b.i + 1, b.j, b.k}, {b.i, b.j + 1, b.k}, next_below(g, b, 0.05 * height)};
    for (int a = 0; a < 3; a++)
      if (is_active(g, next[a]))
        compare(g, b, next[a], 1 << a, a < 2 ? &faults : &gaps);
  }
  const char *const kinds[] = {
      "faults with a throw are not joined, so no water or force crosses them",
      "there are gaps between layers, which no water or force crosses"};
  const misfit *both[] = {&faults, &gaps};
  for (int i = 0; i < 2; i++) {
    const misfit *m = both[i];
    if (m->count)
      TELL(g, cracks,
           "%s. %ld pairs of blocks are offset, the most by %.3g m between (%d, %d, %d) and (%d, "
           "%d, %d)",
           kinds[i], m->count, m->greatest, m->first.i + 1, m->first.j + 1, m->first.k + 1,
           m->second.i + 1, m->second.j + 1, m->second.k + 1);
  }
}

tufa_status grid_add_nodes(grid *g) {
  const double height = mean_height(g), slight = SAME_DEPTH * fabs(height);
  if (height == 0 || !isfinite(height))
    return TUFA_ERROR(TUFA_INVALID, "it has no active block with a finite volume");
  g->runs_upwards = height < 0;
  long moved = 0;
  for (long column = 0; column < (long)g->n[0] * g->n[1]; column++)
    for (int c = 0; c < BELOW; c++)
      moved += untangle(g, block_at(g, column), c, copysign(1, height), slight);
  if (moved)
    TELL(g, notes, "%ld corners lay beyond the next one on their pillar, and were moved to it",
         moved);
  g->nodes = TUFA_POOL_NEW(g->file->pool, int, 8 * blocks_in(g));
  mark *marks = TUFA_POOL_NEW(g->file->pool, mark, 8L * g->n[2]);
  for (int j = 0; j <= g->n[1]; j++)
    for (int i = 0; i <= g->n[0]; i++)
      add_nodes_on(g, i, j, slight, marks);
  tell_of_misfits(g, fabs(height));
  return TUFA_OK;
}
