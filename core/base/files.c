#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/ownership.h"

tufa_status read_file(pool *owner, const char *path, char **bytes, size_t *size) {
  struct stat about;
  if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
    return TUFA_ERROR(TUFA_INVALID, "cannot read %s: it is not a regular file", path);
  FILE *stream = fopen(path, "rb");
  if (!stream)
    return TUFA_ERROR(TUFA_INVALID, "cannot read %s: %s", path, strerror(errno));
  *size = (size_t)about.st_size;
  *bytes = NEW(owner, char, *size + 1);
  const bool whole = fread(*bytes, 1, *size, stream) == *size;
  fclose(stream);
  return whole ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "cannot read all of %s", path);
}

bool file_exists(const char *path) {
  struct stat about;
  return stat(path, &about) == 0;
}

tufa_status make_folder(const char *path) {
  SCRATCH_POOL(scratch);
  char *partial = pool_format(&scratch, "%s/", path);
  for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (mkdir(partial, 0777) != 0 && errno != EEXIST)
      return TUFA_ERROR(TUFA_INVALID, "cannot create the folder %s: %s", partial, strerror(errno));
    *slash = '/';
  }
  return file_exists(partial) ? TUFA_OK
                              : TUFA_ERROR(TUFA_INVALID, "%s is a file, not a folder", path);
}

char *safe_file_name(pool *owner, const char *text) {
  char *name = NEW(owner, char, 3 * strlen(text) + 1), *end = name;
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    const bool is_special = *c < ' ' || strchr("/\\%:*?\"<>|", *c) || (*c == '.' && end == name);
    end += snprintf(end, 4, is_special ? "%%%02X" : "%c", *c);
  }
  return name;
}

char *folder_of(pool *owner, const char *path) {
  const char *slash = strrchr(path, '/');
  if (!slash)
    return pool_format(owner, ".");
  return pool_format(owner, "%.*s", slash == path ? 1 : (int)(slash - path), path);
}

tufa_status cannot_write(const char *path) {
  return TUFA_ERROR(TUFA_FAILED, "cannot write %s: %s", path, strerror(errno));
}

tufa_status pending_open(pending_file *file, const char *path) {
  TUFA_TRY(ownership_take(path));
  return pending_open_unlisted(file, path);
}

tufa_status pending_open_unlisted(pending_file *file, const char *path) {
  if (snprintf(file->path, sizeof file->path, "%s", path) >= (int)sizeof file->path)
    return TUFA_ERROR(TUFA_INVALID, "the path is too long: %s", path);
  snprintf(file->temporary, sizeof file->temporary, "%s.partial", file->path);
  file->stream = fopen(file->temporary, "wb");
  return file->stream ? TUFA_OK : cannot_write(path);
}

tufa_status pending_close(pending_file *file, tufa_status status) {
  const bool spoilt = ferror(file->stream);
  const bool closed = fclose(file->stream) == 0;
  if (status == TUFA_OK && (spoilt || !closed || rename(file->temporary, file->path) != 0))
    status = cannot_write(file->path);
  if (status != TUFA_OK)
    remove(file->temporary);
  return status;
}

tufa_status write_file(const char *path, const void *bytes, size_t size) {
  pending_file file;
  TUFA_TRY(pending_open(&file, path));
  fwrite(bytes, 1, size, file.stream);
  return pending_close(&file, TUFA_OK);
}

tufa_status make_durable(FILE *stream, const char *path) {
  return fflush(stream) == 0 && fsync(fileno(stream)) == 0 ? TUFA_OK : cannot_write(path);
}

name_list list_folder(pool *owner, const char *path) {
  name_list names = {0};
  struct dirent **entries = NULL;
  const int count = scandir(path, &entries, NULL, alphasort);
  for (int i = 0; i < count; i++) {
    if (strcmp(entries[i]->d_name, ".") != 0 && strcmp(entries[i]->d_name, "..") != 0)
      *APPEND(owner, names) = pool_text(owner, entries[i]->d_name);
    free(entries[i]);
  }
  free(entries);
  return names;
}
