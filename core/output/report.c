#include "output/report.h"

#include <fnmatch.h>
#include <string.h>

#include "base/profile.h"
#include "base/text.h"
#include "output/page.h"

enum { MOST_ROWS = 1500, MOST_PICTURES = 24 };

/* The header, the last row, and evenly spaced rows between. */
static json_t *thinned_history(const char *path) {
  SCRATCH_POOL(scratch);
  char *text;
  size_t size, count = 0;
  if (read_file(&scratch, path, &text, &size) != TUFA_OK)
    return NULL;
  for (size_t i = 0; i < size; i++)
    count += text[i] == '\n';
  char *kept = text;
  const char *line = text;
  for (size_t row = 0; row < count; row++) {
    const size_t length = (const char *)memchr(line, '\n', text + size - line) + 1 - line;
    if (row == 0 || row + 1 == count || (row - 1) % (count / MOST_ROWS + 1) == 0)
      kept = (char *)memmove(kept, line, length) + length;
    line += length;
  }
  return json_stringn(text, kept - text);
}

/* Those that the script drew itself. The maps stand in for the others. */
static json_t *own_pictures(const char *folder) {
  SCRATCH_POOL(scratch);
  json_t *pictures = json_object();
  const name_list names = list_folder(&scratch, folder);
  for (int i = 0; i < names.count && json_object_size(pictures) < MOST_PICTURES; i++) {
    const char *name = names.items[i];
    if (fnmatch("*.png", name, 0) == 0 && fnmatch("*-[0-9]*s.png", name, 0) != 0)
      json_object_set_new(pictures, name,
                          json_bytes_of_file(pool_format(&scratch, "%s/%s", folder, name)));
  }
  return pictures;
}

/* The field of the pictures that the run drew by itself, on which the report opens. */
static json_t *pictured_field(const char *folder) {
  SCRATCH_POOL(scratch);
  const name_list names = list_folder(&scratch, folder);
  for (int i = 0; i < names.count; i++)
    if (fnmatch("*-0s.png", names.items[i], 0) == 0)
      return json_stringn(names.items[i], strlen(names.items[i]) - strlen("-0s.png"));
  return NULL;
}

static json_t *subfolders_among(const name_list *models, const char *root) {
  json_t *names = json_array();
  for (int i = 0; models && i < models->count; i++)
    if (strcmp(models->items[i], root) != 0)
      json_array_append_new(names, json_string(strrchr(models->items[i], '/') + 1));
  return names;
}

tufa_status report_write(const char *folder, const char *root, const name_list *models,
                         const char *share) {
  PROFILE("output", "report");
  SCRATCH_POOL(scratch);
  char *script;
  TUFA_TRY(read_text(&scratch, pool_format(&scratch, "%s/script.lua.txt", root), &script));
  json_t *data = json_owned(
      &scratch, json_pack("{ss so so so* so* so* so*}", "script", script, "models",
                          subfolders_among(models, root), "pictures", own_pictures(folder), "run",
                          json_read(pool_format(&scratch, "%s/run.json", root)), "summary",
                          json_read(pool_format(&scratch, "%s/summary.json", folder)), "units",
                          json_read(pool_format(&scratch, "%s/units.json", folder)), "history",
                          thinned_history(pool_format(&scratch, "%s/history.csv", folder))));
  json_object_set_new(data, "pictured", pictured_field(folder));
  TUFA_TRY(report_add_maps(folder, data));
  return page_write(pool_format(&scratch, "%s/report.html", folder), share, "run.js", data);
}
