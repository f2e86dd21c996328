#include "output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/guard.h"
#include "base/inputs.h"
#include "base/ownership.h"
#include "base/ranks.h"
#include "base/warnings.h"
#include "output/earlier.h"
#include "output/reports.h"

static void close_descriptor(void *descriptor) { close(*(int *)descriptor); }

/* The lock goes with the process, however that ends. Some network file systems have none. */
static tufa_status lock(results_root *root) {
  int *descriptor = NEW(root->owner, int, 1);
  *descriptor = open(root->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (*descriptor < 0)
    return cannot_write(root->folder);
  pool_defer(root->owner, close_descriptor, descriptor);
  if (flock(*descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return TUFA_ERROR(TUFA_INVALID, "another run is writing to %s", root->folder);
  return TUFA_OK;
}

/* For text that is not UTF-8, such as a path, and so makes no JSON string. */
static const char *as_ascii(pool *owner, const char *text) {
  char *plain = pool_format(owner, "%s", text);
  for (char *at = plain; *at; at++)
    if (*at & 0x80)
      *at = '?';
  return plain;
}

static json_t *texts_of_warnings(void) {
  SCRATCH_POOL(scratch);
  json_t *texts = json_array();
  const warning_list *all = warnings_given();
  for (int i = 0; i < all->count; i++) {
    const char *text = all->items[i].text;
    json_t *whole = json_string(text);
    json_array_append_new(texts, whole ? whole : json_string(as_ascii(&scratch, text)));
  }
  return texts;
}

static tufa_status write_record(const results_root *root, const char *failure) {
  SCRATCH_POOL(scratch);
  char here[PATH_MAX];
  json_t *record =
      json_owned(&scratch, json_pack("{ss ss sO sO sO}", "version", TUFA_VERSION, "status",
                                     root->status, "parameters", root->parameters, "results",
                                     root->recorded, "inputs", noted_inputs()));
  /* Text that is not UTF-8 makes no JSON string, and is left out. */
  json_object_set_new(record, "script", json_string(root->script));
  json_object_set_new(record, "working_folder", json_string(getcwd(here, sizeof here)));
  json_object_set_new(record, "error", json_string(failure));
  if (json_array_size(root->changes))
    json_object_set(record, "changes", root->changes);
  json_object_set_new(record, "warnings", texts_of_warnings());
  json_object_set(record, "effort", root->effort);
  if (!root->is_claimed && root->is_closing)
    json_object_set_new(record, "only_warnings", json_true());
  return json_write(pool_format(&scratch, "%s/run.json", root->folder), record);
}

/* Collective. Whichever rank crashes writes the record that has been written, but as a failure. */
static void prepare_for_crash(const results_root *root) {
  SCRATCH_POOL(scratch);
  const char *path = pool_format(&scratch, "%s/run.json", root->folder);
  json_t *record =
      ranks_is_root() && root->is_recorded ? json_owned(&scratch, json_read(path)) : NULL;
  json_object_set_new(record, "status", json_string("failed"));
  json_object_set_new(record, "error", json_string(CRASH_MARK));
  char *text = record ? json_dumps(record, JSON_INDENT(2)) : NULL;
  pool_defer(&scratch, free, text);
  guard_set_last_record(path, ranks_first_text(&scratch, text));
}

/* Not as .lua, which a script in the same folder might be named. */
static tufa_status copy_script(const results_root *root) {
  SCRATCH_POOL(scratch);
  char *text;
  size_t size;
  TUFA_TRY(read_file(&scratch, root->script, &text, &size));
  return write_file(pool_format(&scratch, "%s/script.lua.txt", root->folder), text, size);
}

/* A resumed run leaves the record alone until its checkpoint has been accepted. */
static tufa_status record_start(results_root *root) {
  root->status = "running";
  root->is_recorded = true;
  TUFA_TRY(copy_script(root));
  return write_record(root, NULL);
}

tufa_status results_root_record(results_root *root) {
  TUFA_TRY(ranks_agree(ranks_is_root() ? record_start(root) : TUFA_OK));
  root->is_recorded = true;
  prepare_for_crash(root);
  return TUFA_OK;
}

static bool has_only_warnings(const char *record) {
  SCRATCH_POOL(scratch);
  return json_object_get(json_owned(&scratch, json_read(record)), "only_warnings");
}

/* Locks the folder, and finds whether a run may write there. It writes nothing. */
static tufa_status open_folder(results_root *root) {
  if (root->is_open)
    return TUFA_OK;
  SCRATCH_POOL(scratch);
  const char *record = pool_format(&scratch, "%s/run.json", root->folder);
  TUFA_TRY(make_folder(root->folder));
  TUFA_TRY(lock(root));
  const bool has_run = folder_has_run(root->folder);
  if (root->earlier == KEEP_EARLIER && has_run && file_exists(record))
    return TUFA_ERROR(TUFA_INVALID,
                      "%s holds an earlier run; add --resume or --overwrite, or "
                      "choose another folder with --out",
                      root->folder);
  const folder_use use = root->earlier == RESUME_EARLIER ? RESUMED_RUN : NEW_RUN;
  TUFA_TRY(ownership_begin(root->owner, root->folder, use, has_run));
  if (has_only_warnings(record))
    unlink(record);
  const char *const names[] = {"run.json", "script.lua.txt", "report.html"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    TUFA_TRY(ownership_check(pool_format(&scratch, "%s/%s", root->folder, names[i])));
  root->is_open = true;
  return TUFA_OK;
}

static tufa_status claim(results_root *root) {
  if (root->is_claimed)
    return TUFA_OK;
  TUFA_TRY(open_folder(root));
  return root->earlier == RESUME_EARLIER ? TUFA_OK : record_start(root);
}

tufa_status results_root_claim(results_root *root) {
  TUFA_TRY(ranks_agree(ranks_is_root() ? claim(root) : TUFA_OK));
  if (!root->is_claimed)
    prepare_for_crash(root);
  root->is_claimed = true;
  root->is_recorded = root->is_recorded || root->earlier != RESUME_EARLIER;
  return TUFA_OK;
}

static bool is_taken(const results_root *root, const char *folder) {
  for (int i = 0; i < root->taken.count; i++)
    if (!strcmp(root->taken.items[i], folder))
      return true;
  return false;
}

/* The one checkpoint lies in the root, whichever model writes it. */
static tufa_status prepare_folder(const results_root *root, const char *folder) {
  TUFA_TRY(make_folder(folder));
  if (root->earlier != OVERWRITE_EARLIER)
    return TUFA_OK;
  SCRATCH_POOL(scratch);
  const char *checkpoint = pool_format(&scratch, "%s/checkpoint.h5", root->folder);
  if (ownership_of(checkpoint) == OWN_FILE && !ownership_is_fresh(checkpoint))
    TUFA_TRY(ownership_remove(checkpoint));
  return remove_earlier_results(folder);
}

static tufa_status check_room(results_root *root, const char *folder) {
  TUFA_TRY(open_folder(root));
  return check_room_for_model(folder);
}

tufa_status results_root_add_model(results_root *root, const char *name, const char **folder) {
  *folder = name
                ? pool_format(root->owner, "%s/%s", root->folder, safe_file_name(root->owner, name))
                : root->folder;
  if (name && is_taken(root, *folder))
    return TUFA_ERROR(TUFA_INVALID, "two models are named '%s', and would write to one folder",
                      name);
  for (int number = 2; is_taken(root, *folder); number++)
    *folder = pool_format(root->owner, "%s/model-%d", root->folder, number);
  TUFA_TRY(ranks_agree(ranks_is_root() ? check_room(root, *folder) : TUFA_OK));
  TUFA_TRY(results_root_claim(root));
  *APPEND(root->owner, root->taken) = *folder;
  return ranks_agree(ranks_is_root() ? prepare_folder(root, *folder) : TUFA_OK);
}

/* A script that writes nothing may run any number of times, and beside others, in any folder. So
 * its warnings displace no run, stand in the way of none, and are left out where they cannot go. */
static void record_only_warnings(results_root *root, const char *failure) {
  SCRATCH_POOL(scratch);
  const char *record = pool_format(&scratch, "%s/run.json", root->folder);
  const bool is_due = file_exists(record) ? has_only_warnings(record) : warnings_given()->count > 0;
  if (is_due && make_folder(root->folder) == TUFA_OK && lock(root) == TUFA_OK)
    write_record(root, failure);
}

static tufa_status write_reports(const results_root *root, const char *share) {
  SCRATCH_POOL(scratch);
  name_list models = {0};
  for (int i = 0; i < root->taken.count; i++) {
    const char *folder = root->taken.items[i];
    if (!strcmp(folder, root->folder))
      continue;
    TUFA_TRY(reports_write_run(&(tufa_finished_run){folder, root->folder, .share = share}));
    *APPEND(&scratch, models) = strrchr(folder, '/') + 1;
  }
  return reports_write_run(
      &(tufa_finished_run){root->folder, root->folder, models.count, models.items, share});
}

tufa_status results_root_close(results_root *root, const char *failure, const char *share) {
  root->status = root->was_left ? "stopped" : "finished";
  if (failure)
    root->status = "failed";
  root->is_closing = true;
  if (!root->is_claimed)
    record_only_warnings(root, failure);
  if (!root->is_claimed || (failure && !root->is_recorded))
    return TUFA_OK;
  if (!root->is_recorded)
    TUFA_TRY(copy_script(root));
  TUFA_TRY(write_record(root, failure));
  return root->is_trial ? TUFA_OK : write_reports(root, share);
}
