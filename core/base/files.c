#include "base/files.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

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
