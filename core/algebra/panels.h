/* The layout of a sparse triangular factor for fast solves, which depends on its pattern alone.
 *
 * Columns with one pattern form a panel, whose rows are padded to whole tiles. The panels fall into
 * two halves that touch none of each other's rows, and the separator above them. The second half
 * works on a copy of the separator's rows, so the halves can run on two threads, with the same
 * result as on one. */
#pragma once

#include "algebra/triangle.h"

enum { WIDEST = 8, TILE = 4 };

typedef struct panel {
  int first, width, tile_count;
  int level; /* it needs only panels of lower levels */
  size_t row_start, value_start;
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
