/* report.html, sweep.html and fit.html. */
#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "page.h"

enum { MOST_ROWS = 1500, MOST_PICTURES = 24 };

typedef TUFA_ARRAY(const char *) name_list;

/* Sorted. */
static name_list list_folder(tufa_pool *owner, const char *folder) {
  name_list names = {0};
  struct dirent **entries = NULL;
  const int count = scandir(folder, &entries, NULL, alphasort);
  tufa_pool_defer(owner, free, entries);
  for (int i = 0; i < count; i++) {
    tufa_pool_defer(owner, free, entries[i]);
    *TUFA_APPEND(owner, names) = entries[i]->d_name;
  }
  return names;
}

/* The header, the last row, and evenly spaced rows between. */
static json_t *thinned_history(const char *path) {
  TUFA_SCRATCH(scratch);
  char *text;
  size_t size, count = 0;
  if (tufa_read_file(&scratch, path, &text, &size) != TUFA_OK)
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
  TUFA_SCRATCH(scratch);
  json_t *pictures = json_object();
  const name_list names = list_folder(&scratch, folder);
  for (int i = 0; i < names.count && json_object_size(pictures) < MOST_PICTURES; i++) {
    const char *name = names.items[i];
    if (fnmatch("*.png", name, 0) == 0 && fnmatch("*-[0-9]*s.png", name, 0) != 0)
      json_object_set_new(pictures, name,
                          json_bytes_of_file(tufa_pool_format(&scratch, "%s/%s", folder, name)));
  }
  return pictures;
}

static json_t *known_units(void) {
  json_t *units = json_array();
  for (const tufa_unit *u = tufa_units(); u->name; u++)
    json_array_append_new(units, json_pack("{ss ss sf sf}", "name", u->name, "si", u->si, "size",
                                           u->size, "least", u->least));
  return units;
}

static tufa_status write_page(FILE *stream, const char *share, const char *script, json_t *data) {
  json_object_set_new(data, "known_units", known_units());
  return page_write(stream, share, script, data);
}

/* A file that is absent or is not JSON is left out. */
static void add_document(json_t *data, const char *key, const char *folder, const char *file) {
  TUFA_SCRATCH(scratch);
  const char *path = tufa_pool_format(&scratch, "%s/%s", folder, file);
  json_object_set_new(data, key, json_load_file(path, 0, NULL));
}

static tufa_status collect(const tufa_finished_run *run, json_t *data) {
  TUFA_SCRATCH(scratch);
  char *script;
  const char *history = tufa_pool_format(&scratch, "%s/history.csv", run->folder);
  TUFA_TRY(tufa_read_text(&scratch, tufa_pool_format(&scratch, "%s/script.lua.txt", run->root),
                          &script));
  json_t *models = json_array();
  for (int i = 0; i < run->model_count; i++)
    json_array_append_new(models, json_string(run->models[i]));
  json_object_set_new(data, "script", json_string(script));
  json_object_set_new(data, "models", models);
  json_object_set_new(data, "pictures", own_pictures(run->folder));
  add_document(data, "run", run->root, "run.json");
  add_document(data, "summary", run->folder, "summary.json");
  add_document(data, "units", run->folder, "units.json");
  json_object_set_new(data, "history", thinned_history(history));
  return report_add_maps(run->folder, data);
}

static tufa_status report_run(FILE *stream, const tufa_finished_run *run) {
  json_auto_t *data = json_object();
  TUFA_TRY(collect(run, data));
  return write_page(stream, run->share, "run.js", data);
}

static tufa_status report_sweep(FILE *stream, const tufa_finished_study *sweep) {
  json_auto_t *data = json_loads(sweep->table, 0, NULL);
  return write_page(stream, sweep->share, "sweep.js", data);
}

static tufa_status report_fit(FILE *stream, const tufa_finished_study *fit) {
  json_auto_t *data = json_loads(fit->table, 0, NULL);
  return write_page(stream, fit->share, "fit.js", data);
}

TUFA_REPORTER(.summary = "Web pages that open offline", .ending = ".html", .report_run = report_run,
              .report_sweep = report_sweep, .report_fit = report_fit);
