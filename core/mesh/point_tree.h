/* A k-d tree, to find the points that lie in a box. */
#pragma once

#include "base/pool.h"

typedef struct box {
  double lower[3], upper[3];
} box;

typedef struct point_tree {
  int dim, count;
  const double *points; /* [point][dim] */
  int *order;           /* each range has its median in the middle */
  box *boxes;           /* [position] around the range whose median is there */
  double visits;        /* of nodes, so far */
} point_tree;

/* The points must outlive it. */
point_tree point_tree_create(pool *owner, int dim, int count, const double *points);

typedef void point_visitor(void *context, int point);
void point_tree_search(point_tree *tree, const box *within, point_visitor *visit, void *context);

/* Of no points, and then of one more. */
box box_empty(void);
void box_widen(box *b, int dim, const double *x);
