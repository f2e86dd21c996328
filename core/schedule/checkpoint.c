#include "schedule/checkpoint.h"

#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "base/warnings.h"
#include "schedule/run.h"

/* Raise it when the meaning of anything stored changes, and keep reading the older ones. */
enum { FORMAT = 2 };

tufa_status check_not_interrupted(const checkpointer *c) {
  return c->is_interrupted
             ? TUFA_ERROR(TUFA_FAILED, "interrupted, and the script caught that error")
             : TUFA_OK;
}

void checkpointer_add(checkpointer *c, runner *r) {
  r->checkpointer = c;
  r->next = c->runners;
  c->runners = r;
}

void checkpointer_remove(checkpointer *c, const runner *r) {
  runner **link = &c->runners;
  while (*link != r)
    link = &(*link)->next;
  *link = r->next;
}

static const char *path_in(pool *owner, const char *folder) {
  return pool_format(owner, "%s/checkpoint.h5", folder);
}

static tufa_status archive_format(archive *a, int *format) {
  const char *version = TUFA_VERSION;
  ARCHIVE_WHOLE(a, "format", *format);
  archive_text(a, "version", &version);
  if (*format > FORMAT)
    return TUFA_ERROR(TUFA_INVALID,
                      "it has format %d, from Tufa %s; this one reads up to format %d", *format,
                      version, FORMAT);
  return TUFA_OK;
}

/* Gives the format 0 if there is no checkpoint. */
static tufa_status open_in(pool *owner, const char *folder, archive **a, int *format) {
  const char *path = path_in(owner, folder);
  *format = 0;
  if (!ranks_any(ranks_is_root() && file_exists(path)))
    return TUFA_OK;
  TUFA_TRY(archive_open(owner, path, a));
  return error_within(archive_format(*a, format), "cannot resume from %s", path);
}

static void archive_heading(archive *a, checkpoint_heading *heading) {
  archive_bytes(a, "journal", &heading->journal.data, &heading->journal.size);
  ARCHIVE_WHOLE(a, "model_count", heading->model_count);
  if (archive_is_loading(a))
    heading->model_numbers = NEW(archive_pool(a), double, heading->model_count);
  archive_numbers(a, "model_numbers", heading->model_count, heading->model_numbers);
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

static tufa_status archive_runner(runner *r, archive *a) {
  model_archive(r->model, a);
  stepper_archive(&r->stepper, r->model, a);
  return r->results ? results_archive(r->results, a) : TUFA_OK;
}

static void enter_model(archive *a, const runner *r) {
  archive_set_root(a, pool_format(archive_pool(a), "models/%d/", r->number));
}

/* Writing */

/* A model that a law has made has no number, and the journal could not make it again. */
static bool can_be_saved(const checkpointer *c) {
  for (const runner *r = c->runners; r; r = r->next)
    if (r->run_count < r->run_to_resume || (r->number == 0 && r->model->counts.steps > 0))
      return false;
  return !c->holds_format_1;
}

static bool has_state(const runner *r) { return r->number > 0 && r->model->phase == MODEL_STARTED; }

static tufa_status write_all(checkpointer *c, pool *scratch, checkpoint_heading *heading) {
  LIST(double) numbers = {0};
  for (const runner *r = c->runners; r; r = r->next)
    if (has_state(r))
      *APPEND(scratch, numbers) = r->number;
  heading->model_count = numbers.count;
  heading->model_numbers = numbers.items;
  archive *a = archive_create(scratch, path_in(scratch, c->root->folder));
  TUFA_TRY(archive_format(a, &(int){FORMAT}));
  archive_heading(a, heading);
  archive_warnings(a);
  for (runner *r = c->runners; r; r = r->next) {
    if (!has_state(r))
      continue;
    enter_model(a, r);
    TUFA_TRY(model_archive_identity(r->model, a));
    TUFA_TRY(archive_runner(r, a));
  }
  return archive_close(a);
}

tufa_status checkpoint_write(checkpointer *c, bool *is_written) {
  PROFILE("output", "checkpoints");
  SCRATCH_POOL(scratch);
  const double began = c->last_time = wall_seconds();
  *is_written = false;
  TUFA_TRY(results_root_claim(c->root));
  if (!c->root->is_recorded)
    TUFA_TRY(results_root_record(c->root));
  checkpoint_heading heading = {0};
  TUFA_TRY(ranks_agree(c->journal.save(c->journal.context, &scratch, &heading.journal)));
  if (ranks_any(!heading.journal.data || !can_be_saved(c)))
    return TUFA_OK;
  TUFA_TRY(write_all(c, &scratch, &heading));
  c->last_time = wall_seconds();
  c->cost = c->last_time - began;
  *is_written = true;
  return TUFA_OK;
}

/* Loading */

tufa_status checkpoint_read_heading(checkpointer *c, pool *owner, checkpoint_heading *heading) {
  archive *a;
  int format;
  *heading = (checkpoint_heading){0};
  if (!ranks_any(ranks_is_root() && file_exists(path_in(owner, c->root->folder))))
    return TUFA_OK;
  TUFA_TRY(results_root_claim(c->root));
  TUFA_TRY(open_in(owner, c->root->folder, &a, &format));
  c->holds_format_1 = format == 1;
  if (format > 1)
    archive_heading(a, heading);
  return format ? archive_close(a) : TUFA_OK;
}

static tufa_status find_saved_runner(const checkpointer *c, archive *a, int number,
                                     runner **found) {
  runner *r = c->runners;
  while (r && r->number != number)
    r = r->next;
  if (!r || r->model->phase != MODEL_STARTED)
    return TUFA_ERROR(TUFA_INVALID, "the script has not solved its model number %d", number);
  enter_model(a, *found = r);
  return model_archive_identity(r->model, a);
}

tufa_status checkpoint_load(checkpointer *c) {
  SCRATCH_POOL(scratch);
  archive *a;
  checkpoint_heading heading = {0};
  const char *path = path_in(&scratch, c->root->folder);
  TUFA_TRY(archive_open(&scratch, path, &a));
  archive_heading(a, &heading);
  runner **saved = NEW(&scratch, runner *, heading.model_count);
  for (int i = 0; i < heading.model_count; i++)
    TUFA_TRY(error_within(find_saved_runner(c, a, (int)heading.model_numbers[i], &saved[i]),
                          "cannot resume from %s", path));
  for (int i = 0; i < heading.model_count; i++) {
    enter_model(a, saved[i]);
    TUFA_TRY(archive_runner(saved[i], a));
    saved[i]->is_behind = false;
  }
  archive_set_root(a, "");
  archive_warnings(a);
  return archive_close(a);
}

tufa_status checkpoint_find_format_1(runner *r, int *run_number) {
  SCRATCH_POOL(scratch);
  const char *folder = results_folder(r->results);
  archive *a;
  int format;
  *run_number = 0;
  TUFA_TRY(open_in(&scratch, folder, &a, &format));
  if (format != 1)
    return TUFA_OK;
  ARCHIVE_WHOLE(a, "run", *run_number);
  TUFA_TRY(error_within(model_archive_identity(r->model, a), "cannot resume from %s",
                        path_in(&scratch, folder)));
  return archive_close(a);
}

tufa_status checkpoint_load_format_1(runner *r) {
  SCRATCH_POOL(scratch);
  const char *folder = results_folder(r->results);
  archive *a;
  TUFA_TRY(archive_open(&scratch, path_in(&scratch, folder), &a));
  TUFA_TRY(archive_runner(r, a));
  archive_warnings(a);
  if (!strcmp(folder, r->target.root->folder))
    r->checkpointer->holds_format_1 = false;
  return archive_close(a);
}
