/* Which files of the results folder Tufa has written, so that it replaces or deletes no other. Each
 * is listed in the folder's .tufa-files before it is made. Only the root rank keeps the list. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef enum folder_use {
  NEW_RUN,
  RESUMED_RUN,
  COMMAND, /* such as `tufa plot`, which only adds to the list, since a run may be keeping it too */
} folder_use;

/* Until `owner` is released. With `may_be_unlisted`, a folder that has no list is taken for one
 * from release 0.1.0, which kept none. */
tufa_status ownership_begin(pool *owner, const char *folder, folder_use use, bool may_be_unlisted);

typedef enum ownership {
  ELSEWHERE, /* than in the folder */
  NO_FILE,
  OWN_FILE,
  UNLISTED_FILE, /* it was there before the list was begun, and may be Tufa's */
  FOREIGN_FILE,
} ownership;

ownership ownership_of(const char *path);

/* Whether this process has written it. */
bool ownership_is_fresh(const char *path);

/* Fails if the file is another's. */
tufa_status ownership_check(const char *path);

/* The same, and then lists it. Call it before each write. */
tufa_status ownership_take(const char *path);

/* For a file that the script writes by its own means. */
tufa_status ownership_note(const char *path);

/* Deletes a file. It leaves the list when the next one joins it. */
tufa_status ownership_remove(const char *path);

/* Before the script appends to a file. A resumed script writes its lines again, so the file is cut
 * back to where they began. */
tufa_status ownership_rewind(const char *path);
