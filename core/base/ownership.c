/* A line of the list is a kind, a number, and a path within the folder:
 *
 *   w 0 PATH       Tufa wrote it
 *   a SIZE PATH    the script appends to it, and it had that size before
 *   u SECONDS .    files up to that time are from before the list
 */
#include "base/ownership.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/files.h"
#include "base/json.h"

static _Thread_local struct {
  const char *folder, *list; /* null outside a claimed folder */
  json_t *written;           /* by path: whether this process did */
  json_t *first_sizes, *rewound;
  double unlisted_until, began;
  bool is_saved; /* the file holds all of this, and nothing stale */
} state;

static double seconds_in(struct timespec t) { return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec; }

/* The path within the folder, or null. */
static const char *key_of(pool *owner, const char *path) {
  char real[PATH_MAX];
  if (!state.folder || !realpath(folder_of(owner, path), real) || strchr(path, '\n'))
    return NULL;
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  const char *whole = pool_format(owner, "%s/%s", real, name);
  const size_t length = strlen(state.folder);
  return !strncmp(whole, state.folder, length) && whole[length] == '/' ? whole + length + 1 : NULL;
}

static void read_line(const char *line, bool is_resumed) {
  SCRATCH_POOL(scratch);
  char *key;
  const double number = strtod(line + 1, &key);
  if (*key++ != ' ')
    return;
  if (line[0] == 'u')
    state.unlisted_until = number;
  else if (line[0] == 'a' && is_resumed)
    json_object_set_new_nocheck(state.first_sizes, key, json_real(number));
  else if (line[0] == 'w' && file_exists(pool_format(&scratch, "%s/%s", state.folder, key)))
    json_object_set_new_nocheck(state.written, key, json_false());
}

static void end(void *unused) { memset(&state, 0, sizeof state); }

tufa_status ownership_begin(pool *owner, const char *folder, folder_use use, bool may_be_unlisted) {
  char real[PATH_MAX];
  if (!realpath(folder, real))
    return cannot_write(folder);
  pool_defer(owner, end, NULL);
  state.folder = pool_text(owner, real);
  state.list = pool_format(owner, "%s/.tufa-files", folder);
  state.written = json_owned(owner, json_object());
  state.first_sizes = json_owned(owner, json_object());
  state.rewound = json_owned(owner, json_object());
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  state.began = seconds_in(now);
  if (!file_exists(state.list)) {
    state.unlisted_until = may_be_unlisted ? state.began : 0;
    return TUFA_OK;
  }
  SCRATCH_POOL(scratch);
  char *text, *rest;
  size_t size;
  TUFA_TRY(read_file(&scratch, state.list, &text, &size));
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
    read_line(line, use == RESUMED_RUN);
  state.is_saved = use == COMMAND;
  return TUFA_OK;
}

static tufa_status save_list(void) {
  pending_file file;
  TUFA_TRY(pending_open_unlisted(&file, state.list));
  const char *key;
  json_t *entry;
  if (state.unlisted_until > 0)
    fprintf(file.stream, "u %.6f .\n", state.unlisted_until);
  json_object_foreach(state.written, key, entry) fprintf(file.stream, "w 0 %s\n", key);
  json_object_foreach(state.first_sizes, key, entry)
      fprintf(file.stream, "a %.0f %s\n", json_real_value(entry), key);
  TUFA_TRY(pending_close(&file, TUFA_OK));
  state.is_saved = true;
  return TUFA_OK;
}

static tufa_status add_line(char kind, double number, const char *key) {
  if (!state.is_saved)
    return save_list();
  FILE *stream = fopen(state.list, "a");
  if (!stream)
    return cannot_write(state.list);
  fprintf(stream, "%c %.0f %s\n", kind, number, key);
  return fclose(stream) == 0 ? TUFA_OK : cannot_write(state.list);
}

ownership ownership_of(const char *path) {
  SCRATCH_POOL(scratch);
  const char *key = key_of(&scratch, path);
  struct stat about;
  if (!key)
    return ELSEWHERE;
  if (lstat(path, &about) != 0)
    return NO_FILE;
  if (json_object_get(state.written, key))
    return OWN_FILE;
  return seconds_in(about.st_mtim) <= state.unlisted_until ? UNLISTED_FILE : FOREIGN_FILE;
}

bool ownership_is_fresh(const char *path) {
  SCRATCH_POOL(scratch);
  const char *key = key_of(&scratch, path);
  return key && json_is_true(json_object_get(state.written, key));
}

/* What has appeared during the run was made by a program that the script started. */
tufa_status ownership_check(const char *path) {
  struct stat about;
  if (ownership_of(path) != FOREIGN_FILE ||
      (lstat(path, &about) == 0 && seconds_in(about.st_mtim) > state.began))
    return TUFA_OK;
  return TUFA_ERROR(TUFA_INVALID,
                    "%s would be replaced, and Tufa did not write it; move it, or choose another "
                    "folder with --out",
                    path);
}

tufa_status ownership_note(const char *path) {
  SCRATCH_POOL(scratch);
  const char *key = key_of(&scratch, path);
  if (!key)
    return TUFA_OK;
  const bool is_listed = json_object_get(state.written, key) && state.is_saved;
  json_object_set_new_nocheck(state.written, key, json_true());
  return is_listed ? TUFA_OK : add_line('w', 0, key);
}

tufa_status ownership_take(const char *path) {
  TUFA_TRY(ownership_check(path));
  return ownership_note(path);
}

tufa_status ownership_remove(const char *path) {
  SCRATCH_POOL(scratch);
  json_object_del(state.written, key_of(&scratch, path));
  state.is_saved = false;
  return unlink(path) == 0 ? TUFA_OK : cannot_write(path);
}

tufa_status ownership_rewind(const char *path) {
  SCRATCH_POOL(scratch);
  const char *key = key_of(&scratch, path);
  if (!key || json_object_get(state.rewound, key))
    return TUFA_OK;
  json_object_set_new_nocheck(state.rewound, key, json_true());
  struct stat about;
  const bool exists = stat(path, &about) == 0;
  const double size = exists ? (double)about.st_size : 0;
  const json_t *first = json_object_get(state.first_sizes, key);
  if (!exists)
    TUFA_TRY(ownership_note(path));
  if (first && json_real_value(first) < size)
    return truncate(path, (off_t)json_real_value(first)) == 0 ? TUFA_OK : cannot_write(path);
  json_object_set_new_nocheck(state.first_sizes, key, json_real(size));
  return add_line('a', size, key);
}
