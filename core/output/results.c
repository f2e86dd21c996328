#include "output/results.h"

#include <string.h>

#include "base/files.h"
#include "base/json.h"
#include "base/log.h"
#include "base/ranks.h"
#include "output/history.h"
#include "output/pictures.h"
#include "output/summary.h"

enum { SNAPSHOT_DPI = 120 }; /* of the many pictures that nobody has asked for */

struct results {
  model *model;
  const results_target *target;
  const char *folder;
  history *history;
  LIST(double) times; /* of the snapshots */
  const char *last_picture;
  name_list featured; /* the fields that matter most, first */
  double stepping_seconds;
};

static void choose_featured(results *r, const output_plan *plan) {
  pool *owner = &r->model->memory;
  const field_list *names = &r->model->fields->names;
  for (int i = 0; i < plan->pictures.count; i++)
    *APPEND(owner, r->featured) = plan->pictures.items[i]->name;
  for (int i = 0; i < names->count; i++)
    if (names->items[i]->inputs.items[0]->flags & TUFA_UNKNOWN)
      *APPEND(owner, r->featured) = names->items[i]->name;
}

tufa_status results_open(model *m, const results_target *target, const output_plan *plan,
                         results **opened) {
  if (*opened)
    return history_suits((*opened)->history, plan)
               ? TUFA_OK
               : TUFA_ERROR(TUFA_INVALID, "the probes cannot change after a model's first run");
  results *r = NEW(&m->memory, results, 1);
  *r = (results){.model = m, .target = target};
  TUFA_TRY(results_root_add_model(target->root, target->name, &r->folder));
  r->history = history_create(m, pool_format(&m->memory, "%s/history.csv", r->folder), plan);
  choose_featured(r, plan);
  *opened = r;
  return TUFA_OK;
}

tufa_status results_write_row(results *r) { return history_write_row(r->history); }

const char *results_folder(const results *r) { return r->folder; }

tufa_status results_write_indexes(const results *r, const output_plan *plan) {
  if (!ranks_is_root())
    return TUFA_OK;
  return snapshots_write_indexes(&plan->formats, r->folder, r->times.count, r->times.items);
}

static tufa_status write_units(const results *r) {
  SCRATCH_POOL(scratch);
  json_t *units = json_owned(&scratch, json_object());
  const field_list *names = &r->model->fields->names;
  for (int i = 0; i < names->count; i++)
    json_object_set_new(units, names->items[i]->name,
                        json_string(field_target(names->items[i])->unit));
  return ranks_is_root() ? json_write(pool_format(&scratch, "%s/units.json", r->folder), units)
                         : TUFA_OK;
}

tufa_status results_archive(results *r, archive *a) {
  archive_enter(a, "results");
  int count = r->times.count;
  ARCHIVE_WHOLE(a, "snapshot_count", count);
  while (r->times.count < count)
    *APPEND(&r->model->memory, r->times) = 0;
  archive_numbers(a, "snapshot_times", count, r->times.items);
  return history_archive(r->history, a);
}

tufa_status results_write_snapshot(results *r, const output_plan *plan) {
  SCRATCH_POOL(scratch);
  model *m = r->model;
  const int number = r->times.count;
  *APPEND(&m->memory, r->times) = m->time;
  if (number == 0)
    TUFA_TRY(write_units(r));
  if (r->target->root->is_trial)
    return TUFA_OK;
  TUFA_TRY(snapshots_write(&plan->formats, r->folder, number, m->fields, &plan->fields));
  TUFA_TRY(results_write_indexes(r, plan));
  for (int i = 0; i < plan->pictures.count; i++) {
    tufa_field *link = plan->pictures.items[i];
    r->last_picture = pool_format(&m->memory, "%s/%s-%.12gs.png", r->folder,
                                  safe_file_name(&scratch, link->name), m->time);
    TUFA_TRY(plot_field(r->last_picture, &(picture_fields){link},
                        (tufa_field_plot){.page.dpi = SNAPSHOT_DPI}));
  }
  return TUFA_OK;
}

static double peak_memory_of_all_ranks(void) {
  double bytes = peak_memory_bytes();
  ranks_reduce(TUFA_REDUCE_SUM, 1, &bytes);
  return bytes;
}

static tufa_status write_summary(const results *r, const char *failure) {
  SCRATCH_POOL(scratch);
  const double memory = peak_memory_of_all_ranks();
  if (!ranks_is_root())
    return TUFA_OK;
  const results_root *root = r->target->root;
  json_t *summary = json_pack(
      "{ss sO si sI sf sf}", "status", failure ? "failed" : "finished", "parameters",
      root->parameters, "ranks", ranks_count(), "peak_memory_bytes", (json_int_t)memory,
      "stepping_seconds", r->stepping_seconds, "wall_seconds", wall_seconds() - r->target->began);
  /* Text that is not UTF-8 makes no JSON string, and is left out. */
  json_object_set_new(summary, "script", json_string(root->script));
  json_object_set_new(summary, "error", json_string(failure));
  json_t *featured = json_array();
  for (int i = 0; i < r->featured.count; i++)
    json_array_append_new(featured, json_string(r->featured.items[i]));
  json_object_set_new(summary, "featured", featured);
  json_object_update_new(summary, summary_of(r->model));
  const tufa_status status =
      json_write(pool_format(&scratch, "%s/summary.json", r->folder), summary);
  json_decref(summary);
  return status;
}

tufa_status results_close_run(results *r, tufa_status status, double stepping_seconds) {
  r->stepping_seconds += stepping_seconds;
  SCRATCH_POOL(scratch);
  status = ranks_agree(status);
  const char *failure = status == TUFA_OK ? NULL : pool_text(&scratch, tufa_message());
  const tufa_status written = write_summary(r, failure);
  if (ranks_agree(written) != TUFA_OK)
    return failure ? TUFA_ERROR(status, "%s; also %s", failure, tufa_message()) : TUFA_FAILED;
  TUFA_TRY(status);
  log_info("results: %s", r->folder);
  if (r->last_picture)
    log_info("picture: %s", r->last_picture);
  return TUFA_OK;
}
