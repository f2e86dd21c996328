/* Terms scale · w wᵀ of a matrix, with sparse w, which would fill it if they were assembled. */
#pragma once

#include "base/pool.h"

/* Each rank lists the entries of w in the free rows that it owns. A row may come more than once. */
typedef struct outer {
  double scale;
  int count;
  int *rows;
  double *weights;
} outer;

typedef LIST(outer) outer_list;

/* Collective. y += sign · Σ scale w (w·x). The list may be null. */
void outers_add_product(const outer_list *outers, double sign, const double *x, double *y);

/* The same terms, once each node of `block` rows has moved to places[node], padded. */
outer_list outers_renumber(pool *owner, const outer_list *outers, int block, const int *places);
