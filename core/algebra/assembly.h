/* A sparse matrix that is assembled from dense blocks, straight into its final pattern. */
#pragma once

#include <stdint.h>
#include <tufa/system.h>

#include "algebra/sparse.h"

typedef struct placed_stencil {
  tufa_stencil blocks;
  uint16_t *offsets; /* [block][row][column] of the column's node within the row; may be null */
} placed_stencil;

typedef struct assembly {
  pool *owner;
  int node_count, components;
  LIST(placed_stencil) stencils;
  sparse matrix; /* it has no pattern until the first assembly_clear */
} assembly;

assembly assembly_create(pool *owner, int node_count, int components);
int assembly_couple(assembly *a, const tufa_stencil *stencil);
void assembly_clear(assembly *a);
void assembly_add(assembly *a, int stencil, int block, const double *values);
