/* Where Tufa's own files are. So that the tree can move, they are found from the running program,
 * or under a host from the library. */
#pragma once

#include "base/pool.h"

typedef struct home {
  const char *program;
  const char *plugins, *laws; /* the bundled shared objects */
  const char *formats;        /* those for meshes, snapshots, pictures and reports */
  const char *backend;        /* the optional one with PETSc and MPI */
  const char *pkg_config;     /* holds tufa.pc */
  const char *runtime;        /* holds the Lua package tufa/ */
  const char *tools;          /* holds its commands and data readers */
  const char *library;        /* holds the Lua package physics/ */
  const char *share;          /* meshes, templates and other data */
} home;

tufa_status home_find(pool *owner, home *found);

/* The path by which libtufa was loaded. */
const char *home_library_file(void);
