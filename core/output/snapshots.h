/* Hands the fields to the plugins that write snapshots. */
#pragma once

#include <tufa/output.h>

#include "field/field.h"

typedef struct snapshot_format {
  const char *path;
  tufa_snapshot_writer writer;
} snapshot_format;

typedef LIST(snapshot_format) snapshot_formats;

/* `name` may be a path. A format that the list has already is not added again. */
tufa_status snapshot_formats_add(pool *owner, snapshot_formats *formats, const char *name);

/* Collective. Writes the snapshot `number` in each format. P1 and P2 fields are taken at the
 * vertices, and all others as cell means. `fields` are links, which carry the names. */
tufa_status snapshots_write(const snapshot_formats *formats, const char *folder, int number,
                            const field_set *set, const field_list *fields);

/* On the root. The first format has every snapshot. The others list those that they have. */
tufa_status snapshots_write_indexes(const snapshot_formats *formats, const char *folder, int count,
                                    const double *times);

/* On the root. It has no fields. */
tufa_snapshot snapshot_of_mesh(pool *owner, const field_set *set);
