/* VTK's XML formats. */
#pragma once

#include "field/field.h"

/* Cells are in the mesh file's order. P1 and P2 fields are written at the vertices, and all others
 * as cell means. `fields` are links, which carry the names. */
tufa_status vtu_write(const char *path, const field_set *set, const field_list *fields);

typedef struct snapshot {
  double time;
  const char *file; /* relative to the index */
} snapshot;

tufa_status pvd_write(const char *path, const snapshot *snapshots, int count);

typedef LIST(snapshot) snapshot_list;

/* An index that pvd_write wrote; empty if there is none. */
snapshot_list pvd_read(pool *owner, const char *path);
