#include "base/inputs.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/ownership.h"

static _Thread_local json_t *inputs;

void forget_inputs(void) {
  json_decref(inputs);
  inputs = NULL;
}

json_t *noted_inputs(void) {
  if (!inputs)
    inputs = json_object();
  return inputs;
}

static json_t *entry_of(size_t size, uint32_t crc) {
  char digits[9];
  snprintf(digits, sizeof digits, "%08x", crc);
  return json_pack("{sI ss}", "bytes", (json_int_t)size, "crc32", digits);
}

/* To read a pipe would take its bytes from the script. */
static json_t *checksum_of_file(const char *path) {
  struct stat about;
  FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
  if (!stream)
    return NULL;
  unsigned char piece[1 << 16];
  size_t size = 0;
  uint32_t crc = 0;
  while (!feof(stream) && !ferror(stream)) {
    const size_t got = fread(piece, 1, sizeof piece, stream);
    crc = libdeflate_crc32(crc, piece, got);
    size += got;
  }
  fclose(stream);
  return entry_of(size, crc);
}

json_t *input_checksum(const char *name) {
  if (name[0] != '$')
    return checksum_of_file(name);
  const char *value = getenv(name + 1);
  return value ? entry_of(strlen(value), libdeflate_crc32(0, value, strlen(value)))
               : entry_of(0, 0);
}

static void note(const char *name) {
  if (!json_object_get(noted_inputs(), name))
    json_object_set_new(noted_inputs(), name, input_checksum(name));
}

void note_input_file(const char *path) {
  SCRATCH_POOL(scratch);
  if (ownership_of(path) != OWN_FILE)
    note(path[0] == '$' ? pool_format(&scratch, "./%s", path) : path);
}

void note_input_variable(const char *name) {
  SCRATCH_POOL(scratch);
  note(pool_format(&scratch, "$%s", name));
}
