/* The cells around each vertex. */
#pragma once

#include <tufa/mesh.h>

#include "base/pool.h"

typedef struct vertex_patches {
  const int *starts; /* [vertex + 1] */
  const int *cells;
} vertex_patches;

const vertex_patches *vertex_patches_create(pool *owner, const tufa_mesh *view);
