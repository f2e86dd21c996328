/* The layout of a sparse lower triangle for fast solves, which depends on its pattern alone.
 *
 * A panel is a supernode of at most WIDEST columns: neighbours that share one pattern below their
 * diagonal block. Its rows, those of that block first, are padded to whole tiles of TILE rows,
 * which is one vector of the processor.
 *
 * A nested dissection leaves two halves that touch none of each other's rows, and then the
 * separator, whose rows both of them update:
 *
 *   | first half                           |
 *   |              second half             |
 *   | x x x x x    x x x x x x   separator |
 *
 * The second half adds to a copy of those shared rows. So the halves can run on two threads with no
 * lock, and give the same bits as on one. */
#pragma once

#include "algebra/triangle.h"

enum { WIDEST = 8, TILE = 4 };

typedef struct panel {
  int first, width; /* its columns */
  int tile_count;
  int level;                     /* it needs only panels of lower levels */
  size_t row_start, value_start; /* in the layout's rows, and in the triangle's values */
} panel;

typedef struct panel_layout {
  int size;
  panel *panels; /* in the order of the solve, then one that marks the ends of the arrays */
  int count;
  int second_half, separator; /* the panels at which they start */
  int first_shared_row;
  int *rows; /* the copy of a shared row is at size + row */
} panel_layout;

panel_layout panels_lay_out(pool *owner, int size, const column *columns);

/* Of the panel that starts with these columns, of which there are `left`. */
int panel_width(const column *columns, int left);
