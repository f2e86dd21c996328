#include "output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>
#include <zlib.h>

#include "base/ranks.h"
#include "output/summary.h"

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

static json_t *checksums_of_inputs(void) {
  json_t *inputs = json_object();
  const name_list *paths = noted_input_files();
  for (int i = 0; i < paths->count; i++) {
    SCRATCH_POOL(scratch);
    char *bytes;
    size_t size;
    if (read_file(&scratch, paths->items[i], &bytes, &size) == TUFA_OK)
      json_object_set_new(
          inputs, paths->items[i],
          json_pack("{sI ss}", "bytes", (json_int_t)size, "crc32",
                    pool_format(&scratch, "%08lx", crc32_z(0, (Bytef *)bytes, size))));
  }
  return inputs;
}

static tufa_status write_record(const results_root *root) {
  SCRATCH_POOL(scratch);
  char *text;
  size_t size;
  TUFA_TRY(read_file(&scratch, root->script, &text, &size));
  json_t *record = json_pack("{ss sO so}", "version", TUFA_VERSION, "parameters", root->parameters,
                             "inputs", checksums_of_inputs());
  json_object_set_new(record, "script", json_string(root->script));
  const tufa_status status = json_write(pool_format(&scratch, "%s/run.json", root->folder), record);
  json_decref(record);
  TUFA_TRY(status);
  return write_file(pool_format(&scratch, "%s/script.lua.txt", root->folder), text, size);
}

static tufa_status claim(results_root *root) {
  if (root->is_claimed)
    return TUFA_OK;
  TUFA_TRY(make_folder(root->folder));
  TUFA_TRY(lock(root));
  if (root->earlier == KEEP_EARLIER &&
      file_exists(pool_format(root->owner, "%s/run.json", root->folder)))
    return TUFA_ERROR(TUFA_INVALID,
                      "%s holds an earlier run; add --resume or --overwrite, or "
                      "choose another folder with --out",
                      root->folder);
  return write_record(root);
}

tufa_status results_root_claim(results_root *root) {
  TUFA_TRY(ranks_agree(ranks_is_root() ? claim(root) : TUFA_OK));
  root->is_claimed = true;
  return TUFA_OK;
}

static bool is_taken(const results_root *root, const char *folder) {
  for (int i = 0; i < root->taken.count; i++)
    if (!strcmp(root->taken.items[i], folder))
      return true;
  return false;
}

/* Only what a run writes by itself, and would otherwise be mistaken for this run's. */
static tufa_status remove_earlier_results(const char *folder) {
  static const char *const patterns[] = {"checkpoint.h5", "summary.json", "report.html",
                                         "history.csv",   "fields.pvd",   "fields-[0-9]*.vtu",
                                         "*-[0-9]*s.png"};
  SCRATCH_POOL(scratch);
  const name_list names = list_folder(&scratch, folder);
  for (size_t p = 0; p < sizeof patterns / sizeof *patterns; p++)
    for (int i = 0; i < names.count; i++) {
      const char *path = pool_format(&scratch, "%s/%s", folder, names.items[i]);
      if (fnmatch(patterns[p], names.items[i], 0) == 0 && unlink(path) != 0)
        return cannot_write(path);
    }
  return TUFA_OK;
}

static tufa_status prepare_folder(const results_root *root, const char *folder) {
  TUFA_TRY(make_folder(folder));
  if (root->earlier == OVERWRITE_EARLIER)
    TUFA_TRY(remove_earlier_results(folder));
  /* Again, for the files that this model has read. */
  return write_record(root);
}

tufa_status results_root_add_model(results_root *root, const char *name, const char **folder) {
  TUFA_TRY(results_root_claim(root));
  *folder = name ? pool_format(root->owner, "%s/%s", root->folder, name) : root->folder;
  if (name && is_taken(root, *folder))
    return TUFA_ERROR(TUFA_INVALID, "two models are named '%s', and would write to one folder",
                      name);
  for (int number = 2; is_taken(root, *folder); number++)
    *folder = pool_format(root->owner, "%s/model-%d", root->folder, number);
  *APPEND(root->owner, root->taken) = *folder;
  return ranks_agree(ranks_is_root() ? prepare_folder(root, *folder) : TUFA_OK);
}
