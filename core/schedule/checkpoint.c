#include "schedule/checkpoint.h"

#include "base/error.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "base/warnings.h"

/* Raise it when the meaning of anything stored changes, and keep reading the older ones. */
enum { FORMAT = 1 };

static const char *path_of(pool *owner, const runner *r) {
  return pool_format(owner, "%s/checkpoint.h5", results_folder(r->results));
}

static tufa_status archive_heading(const runner *r, archive *a, int *run_number) {
  int format = FORMAT;
  const char *version = TUFA_VERSION;
  ARCHIVE_WHOLE(a, "format", format);
  archive_text(a, "version", &version);
  if (format > FORMAT)
    return TUFA_ERROR(TUFA_INVALID,
                      "it has format %d, from Tufa %s; this one reads up to format %d", format,
                      version, FORMAT);
  ARCHIVE_WHOLE(a, "run", *run_number);
  return model_archive_identity(r->model, a);
}

/* A resumed run gives the warnings of its earlier part again. */
static void archive_warnings(archive *a) {
  const warning_list *given = warnings_given();
  int count = given->count;
  archive_enter(a, "warnings");
  if (!archive_has(a, "count"))
    return;
  ARCHIVE_WHOLE(a, "count", count);
  for (int i = 0; i < count; i++) {
    warning each = archive_is_loading(a) ? (warning){0} : given->items[i];
    archive_enter(a, "warnings/%d", i + 1);
    archive_text(a, "key", &each.key);
    archive_text(a, "text", &each.text);
    warn(each.key, "%s", each.text);
  }
}

static tufa_status archive_all(runner *r, archive *a) {
  TUFA_TRY(archive_heading(r, a, &r->run_count));
  model_archive(r->model, a);
  stepper_archive(&r->stepper, r->model, a);
  archive_warnings(a);
  TUFA_TRY(results_archive(r->results, a));
  return archive_close(a);
}

tufa_status checkpoint_write(runner *r) {
  PROFILE("output", "checkpoints");
  SCRATCH_POOL(scratch);
  return archive_all(r, archive_create(&scratch, path_of(&scratch, r)));
}

tufa_status checkpoint_find_run(runner *r, int *number) {
  SCRATCH_POOL(scratch);
  const char *path = path_of(&scratch, r);
  archive *a;
  *number = 0;
  if (!ranks_any(ranks_is_root() && file_exists(path)))
    return TUFA_OK;
  TUFA_TRY(archive_open(&scratch, path, &a));
  TUFA_TRY(error_within(archive_heading(r, a, number), "cannot resume from %s", path));
  return archive_close(a);
}

tufa_status checkpoint_load(runner *r) {
  SCRATCH_POOL(scratch);
  archive *a;
  TUFA_TRY(archive_open(&scratch, path_of(&scratch, r), &a));
  return archive_all(r, a);
}
