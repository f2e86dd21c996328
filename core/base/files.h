/* Reading and writing whole files. No failure is silent. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "base/pool.h"

/* The file's bytes, with a null after them. */
tufa_status read_file(pool *owner, const char *path, char **bytes, size_t *size);

tufa_status write_file(const char *path, const void *bytes, size_t size);

/* Waits until what has been written is on the disk. */
tufa_status make_durable(FILE *stream, const char *path);

typedef LIST(const char *) name_list;

/* Sorted, and empty if there is no such folder. */
name_list list_folder(pool *owner, const char *path);

bool file_exists(const char *path);

/* Creates the folder and any above it. */
tufa_status make_folder(const char *path);

/* Any text as one part of a path, with %XX for each byte that could mean something there. */
char *safe_file_name(pool *owner, const char *text);

/* "." for a bare name. */
char *folder_of(pool *owner, const char *path);

/* A file that takes its name only once it is whole. */
typedef struct pending_file {
  FILE *stream;
  char path[4096];
  char temporary[4096 + 16];
} pending_file;

/* The first fails if it would replace a file of the user's; see ownership.h. */
tufa_status pending_open(pending_file *file, const char *path);
tufa_status pending_open_unlisted(pending_file *file, const char *path);

/* Closes the file, and gives it its name if `status` and all writes were good. */
tufa_status pending_close(pending_file *file, tufa_status status);

/* The error for a failed write, from errno. */
tufa_status cannot_write(const char *path);
