/* Chains of strongly coupled nodes, which a smoother solves for at once. Where cells are flat they
 * run through the thin direction, however the layers fold. Elsewhere they are short, and harmless.
 *
 * The lines come in two halves that share no coupling, for two threads, and then a seam. */
#pragma once

#include "algebra/couplings.h"

enum { WIDEST_BAND = 2 }; /* no node is coupled to one further back in its line than this */

typedef struct lines {
  int node_count; /* that this rank owns */
  int *nodes;     /* [place] line by line */
  int count;
  int *starts;           /* [line + 1] places */
  int second_half, seam; /* the lines at which they start */
} lines;

/* The couplings must have been measured. */
lines lines_find(pool *owner, const couplings *c);

/* [node] its place, or −1 if another rank owns it */
int *lines_places(pool *owner, const lines *l, int node_count);
