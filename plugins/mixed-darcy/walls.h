/* The faces of the boundary that hold no pressure, from all ranks: a well feels those that lie
 * within its cells' width, which in flat cells is many layers away. */
#pragma once

#include "flow.h"

typedef struct wall_face {
  double centre[3], normal[3];
  double reach; /* from the centre to its furthest vertex */
} wall_face;

typedef struct wall_faces {
  wall_face *items;
  int count;
} wall_faces;

/* Collective. They are in the order of the mesh file. */
wall_faces walls_gather(tufa_pool *pool, const flow *f);
