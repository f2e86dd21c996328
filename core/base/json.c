#include "base/json.h"

#include "base/files.h"

static void release(void *document) { json_decref(document); }

json_t *json_owned(pool *owner, json_t *document) {
  pool_defer(owner, release, document);
  return document;
}

json_t *json_read(const char *path) { return json_load_file(path, 0, NULL); }

tufa_status json_write(const char *path, const json_t *document) {
  pending_file file;
  TUFA_TRY(pending_open(&file, path));
  const int failed = json_dumpf(document, file.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
  fputc('\n', file.stream);
  return pending_close(&file, failed ? cannot_write(path) : TUFA_OK);
}
