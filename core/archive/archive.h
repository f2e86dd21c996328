/* Named arrays in an HDF5 file. One function can describe both how a thing is saved and how it is
 * loaded, since each call here writes or reads, whichever the archive was opened for.
 *
 * All calls are collective, and the root does the I/O. A fault sticks until archive_close. */
#pragma once

#include <stdbool.h>
#include <tufa/space.h>

#include "base/pool.h"

typedef struct archive archive;

archive *archive_create(pool *owner, const char *path);

/* Fails if the file is damaged. */
tufa_status archive_open(pool *owner, const char *path, archive **opened);

/* A new archive replaces its file only now, whole or not at all. */
tufa_status archive_close(archive *a);

bool archive_is_loading(const archive *a);

/* For memory that lasts as long as the archive. */
pool *archive_pool(archive *a);

/* Later groups lie under this one: "", or such as "models/2/". */
void archive_set_root(archive *a, const char *root);

/* Later names lie in this group, such as "plugins/heat". */
void archive_enter(archive *a, const char *format, ...) TUFA_PRINTF(2);

/* The length of an array of a loading archive, or −1 if there is none. */
long archive_length(archive *a, const char *name);

/* False for an array that a loading archive lacks, as one from an earlier release may. */
static inline bool archive_has(archive *a, const char *name) {
  return !archive_is_loading(a) || archive_length(a, name) >= 0;
}

/* Numbers that every rank has. */
void archive_numbers(archive *a, const char *name, size_t count, double *values);
void archive_integers(archive *a, const char *name, size_t count, int *values);
void archive_number(archive *a, const char *name, double *x);
#define ARCHIVE_WHOLE(a, name, variable)                                                           \
  do {                                                                                             \
    double as_number = (double)(variable);                                                         \
    archive_number(a, name, &as_number);                                                           \
    (variable) = (__typeof__(variable))as_number;                                                  \
  } while (0)

/* What is loaded lasts as long as the archive. */
void archive_bytes(archive *a, const char *name, const char **data, size_t *size);
void archive_text(archive *a, const char *name, const char **text);

/* Nodes are stored in the order in which the file's cells first list them, so neither the number of
 * ranks nor Tufa's own ordering matters. */
void archive_nodes(archive *a, const char *name, const tufa_space *space, int components,
                   double *values);
