/* A corner-point grid: blocks whose corners slide on straight pillars. Lengths are in metres, and
 * depths run downwards. */
#pragma once

#include "deck.h"

typedef struct grid {
  tufa_mesh_file *file;
  int n[3];
  double *pillars;   /* [j][i][top, bottom][x, y, depth] */
  double *depths;    /* of the corners, in ZCORN's order */
  bool *is_active;   /* [block] */
  int *nodes;        /* of the corners, in the same order */
  bool runs_upwards; /* k does */
} grid;

typedef struct block {
  int i, j, k;
} block;

static inline long number_of(const grid *g, block b) {
  return b.i + g->n[0] * (b.j + (long)g->n[1] * b.k);
}

static inline block block_at(const grid *g, long number) {
  return (block){(int)(number % g->n[0]), (int)(number / g->n[0] % g->n[1]),
                 (int)(number / g->n[0] / g->n[1])};
}

static inline long blocks_in(const grid *g) { return (long)g->n[0] * g->n[1] * g->n[2]; }

/* A corner's bits are its sides along i, j and k. */
enum { NEXT_I = 1, NEXT_J = 2, BELOW = 4 };

static inline long corner_of(const grid *g, block b, int corner) {
  const long i = 2 * b.i + (corner & 1), j = 2 * b.j + (corner >> 1 & 1),
             k = 2 * b.k + (corner >> 2);
  return i + 2L * g->n[0] * (j + 2L * g->n[1] * k);
}

static inline double *pillar_at(const grid *g, int i, int j) {
  return g->pillars + 6 * (i + (g->n[0] + 1L) * j);
}

#define TELL(g, list, ...)                                                                         \
  (*TUFA_APPEND((g)->file->pool, (g)->file->list) = tufa_pool_format((g)->file->pool, __VA_ARGS__))

/* geometry.c: from COORD and ZCORN, or from the sizes of the blocks. */
tufa_status grid_read(deck *d, tufa_mesh_file *file, grid *g);

/* pillars.c: gives the file its nodes, and names the places where blocks do not meet. */
tufa_status grid_add_nodes(grid *g);

/* cells.c: returns the block of each element. */
const int *grid_add_cells(const grid *g, const double *regions);
