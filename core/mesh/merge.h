/* Finds the nodes of a file that lie at one place. */
#pragma once

#include <tufa/mesh_reader.h>

#include "base/pool.h"

typedef struct merger {
  pool *owner;
  int count;
  double *points;  /* [node][3] */
  double *reaches; /* [node] within which another is the same */
} merger;

void merger_begin(merger *m, pool *owner, const tufa_mesh_file *file);

/* `corners` are positions among the file's nodes. */
void merger_add_cell(merger *m, int corner_count, const int *corners);

/* [node] the one that stands for it. `distance` is in metres, or NAN to go by each node's edges. */
const int *merger_finish(merger *m, double distance, int *merged_count);
