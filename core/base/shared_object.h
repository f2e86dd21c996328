/* Finding and opening shared objects. They are looked for in the folders of TUFA_PLUGIN_PATH, and
 * then among the bundled ones. A name with a slash is a path. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

/* Plugins of physics and libraries of laws have plain names. The others end in their role. */
typedef enum role {
  ROLE_PHYSICS,
  ROLE_LAWS,
  ROLE_READER,
  ROLE_WRITER,
  ROLE_PLOTTER,
  ROLE_REPORTER,
} role;

typedef struct shared_object {
  const char *name, *path; /* the name lacks the role and ".so" */
} shared_object;

typedef LIST(shared_object) shared_objects;

tufa_status shared_objects_find(pool *owner, role kind, shared_objects *found);

/* Fails unless exactly one has that name. */
tufa_status shared_object_named(pool *owner, role kind, const char *name, const char **path);

/* Copies the descriptor `symbol` into a zeroed struct of `size` bytes. One from an older release is
 * shorter, and its later members stay null. The object stays loaded as long as `owner`, or for good
 * if that is null. */
tufa_status descriptor_load(pool *owner, const char *path, const char *symbol, void *into,
                            size_t size);
