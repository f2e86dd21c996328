/* Where Tufa's own files are, found from the running program so that the tree can move. */
#pragma once

#include "base/pool.h"

typedef struct home {
  const char *plugins; /* the bundled shared objects */
  const char *backend; /* the optional shared object with PETSc and MPI */
  const char *runtime; /* holds the Lua package tufa/ */
  const char *library; /* holds the Lua package physics/ */
  const char *share;   /* meshes and other data */
} home;

tufa_status home_find(pool *owner, home *found);
