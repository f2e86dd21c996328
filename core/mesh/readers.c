#include "mesh/readers.h"

#include <string.h>

#include "base/files.h"
#include "base/guard.h"
#include "base/inputs.h"
#include "base/log.h"
#include "base/shared_object.h"
#include "base/text.h"

static tufa_status load_reader(const char *path, tufa_mesh_reader *reader) {
  TUFA_TRY(descriptor_load(NULL, path, "tufa_mesh_reader_entry", reader, sizeof *reader));
  if (!reader->recognises || !reader->read)
    return TUFA_ERROR(TUFA_INVALID, "%s lacks the hook 'recognises' or 'read'", path);
  return TUFA_OK;
}

/* What does not decode as text is binary, and stays as it is. */
static tufa_status open_file(pool *owner, const char *path, tufa_mesh_file *file) {
  char *bytes, *text;
  size_t size;
  TUFA_TRY(read_file(owner, path, &bytes, &size));
  note_input_file(path);
  if (decode_text(owner, path, bytes, size, &text) == TUFA_OK)
    size = strlen(bytes = text);
  *file = (tufa_mesh_file){path, bytes, size, owner};
  return TUFA_OK;
}

static tufa_status try_reader(const char *plugin, const tufa_mesh_reader *reader,
                              tufa_mesh_file *file, bool *is_recognised) {
  const guard call = guard_enter(plugin, "read");
  *is_recognised = reader->recognises(file);
  TUFA_TRY(guard_leave(&call, *is_recognised ? reader->read(file) : TUFA_OK));
  for (int i = 0; i < file->notes.count; i++)
    log_notice("%s: %s", file->path, file->notes.items[i]);
  return TUFA_OK;
}

/* A user's own readers come before the bundled, and those that only name a format come last. */
tufa_status read_with_a_plugin(pool *owner, const char *path, tufa_mesh_file *file) {
  TUFA_TRY(open_file(owner, path, file));
  shared_objects readers = {0};
  TUFA_TRY(shared_objects_find(owner, ROLE_READER, &readers));
  const char *known = "";
  for (int pass = 0; pass < 2; pass++)
    for (const shared_object *o = readers.items; o < readers.items + readers.count; o++) {
      tufa_mesh_reader reader;
      bool is_recognised = false;
      TUFA_TRY(load_reader(o->path, &reader));
      if (reader.only_names != (pass == 1))
        continue;
      TUFA_TRY(try_reader(o->path, &reader, file, &is_recognised));
      if (is_recognised)
        return TUFA_OK;
      if (!reader.only_names)
        known = pool_format(owner, "%s%s%s", known, *known ? ", " : "", o->name);
    }
  return TUFA_ERROR(TUFA_INVALID, "%s is in none of the mesh formats that Tufa has readers for: %s",
                    path, known);
}

tufa_status read_values_with(pool *owner, const char *reader, const char *path,
                             tufa_file_values *wanted) {
  const char *plugin;
  tufa_mesh_reader hooks;
  char *text;
  TUFA_TRY(shared_object_named(owner, ROLE_READER, reader, &plugin));
  TUFA_TRY(load_reader(plugin, &hooks));
  if (!hooks.read_values)
    return TUFA_ERROR(TUFA_INVALID, "%s lacks the hook 'read_values'", plugin);
  TUFA_TRY(read_text(owner, path, &text));
  tufa_mesh_file file = {path, text, strlen(text), owner};
  const guard call = guard_enter(plugin, "read_values");
  return guard_leave(&call, hooks.read_values(&file, wanted));
}
