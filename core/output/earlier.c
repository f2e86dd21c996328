#include "output/earlier.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/json.h"
#include "base/ownership.h"

bool folder_has_run(const char *folder) {
  SCRATCH_POOL(scratch);
  const json_t *record =
      json_owned(&scratch, json_read(pool_format(&scratch, "%s/run.json", folder)));
  if (json_object_get(record, "version") && json_object_get(record, "inputs"))
    return !json_object_get(record, "only_warnings");
  return file_exists(pool_format(&scratch, "%s/checkpoint.h5", folder)) &&
         file_exists(pool_format(&scratch, "%s/units.json", folder));
}

static bool is_automatic(const char *name) {
  static const char *const patterns[] = {
      "checkpoint.h5", "journal.bin", "summary.json", "report.html",
      "history.csv",   "units.json",  "fields.pvd",   "fields-[0-9][0-9][0-9][0-9]*.vtu"};
  for (size_t p = 0; p < sizeof patterns / sizeof *patterns; p++)
    if (fnmatch(patterns[p], name, 0) == 0)
      return true;
  return false;
}

tufa_status check_room_for_model(const char *folder) {
  SCRATCH_POOL(scratch);
  const name_list names = list_folder(&scratch, folder);
  for (int i = 0; i < names.count; i++)
    if (is_automatic(names.items[i]))
      TUFA_TRY(ownership_check(pool_format(&scratch, "%s/%s", folder, names.items[i])));
  return TUFA_OK;
}

/* FIELD-Ts.png, for one of the fields that `units` names. */
static bool is_automatic_picture(const char *name, json_t *units) {
  SCRATCH_POOL(scratch);
  const char *field;
  json_t *unit;
  json_object_foreach(units, field, unit) {
    const char *start = pool_format(&scratch, "%s-", safe_file_name(&scratch, field));
    if (strncmp(name, start, strlen(start)) != 0)
      continue;
    const char *time = name + strlen(start);
    if (!strcmp(time, pool_format(&scratch, "%.12gs.png", strtod(time, NULL))))
      return true;
  }
  return false;
}

static bool is_stale(const char *path, const char *name, json_t *units) {
  const ownership whose = ownership_of(path);
  if (whose == UNLISTED_FILE)
    return is_automatic(name) || is_automatic_picture(name, units);
  if (whose != OWN_FILE || ownership_is_fresh(path))
    return false;
  return is_automatic(name) || fnmatch("*-[0-9]*s.png", name, 0) == 0 ||
         fnmatch("fields-[0-9][0-9][0-9][0-9]*", name, 0) == 0;
}

/* The names are sorted, so the checkpoint goes before the files that it counts on. */
tufa_status remove_earlier_results(const char *folder) {
  SCRATCH_POOL(scratch);
  const name_list names = list_folder(&scratch, folder);
  json_t *units = json_owned(&scratch, json_read(pool_format(&scratch, "%s/units.json", folder)));
  for (int i = 0; i < names.count; i++) {
    const char *path = pool_format(&scratch, "%s/%s", folder, names.items[i]);
    if (is_stale(path, names.items[i], units))
      TUFA_TRY(ownership_remove(path));
  }
  return TUFA_OK;
}
