#include "model/model.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/files.h"
#include "base/inputs.h"
#include "base/ranks.h"
#include "base/shared_object.h"
#include "model/hooks.h"

static void destroy_mesh(void *grid) { mesh_destroy(grid); }

/* Ranks other than the root have only a stand-in. */
static tufa_status refine_mesh(model *m, const mesh **whole) {
  for (int level = 0; level < m->refined.mesh && ranks_is_root(); level++) {
    mesh *finer = NULL;
    TUFA_TRY(mesh_refine(*whole, &finer));
    pool_defer(&m->memory, destroy_mesh, finer);
    *whole = finer;
  }
  return TUFA_OK;
}

tufa_status model_create(const mesh *whole, bool is_axisymmetric, refinement refined,
                         model **made) {
  pool memory = {0};
  model *m = *made = NEW(&memory, model, 1);
  *m = (model){.memory = memory, .refined = refined, .crossing_time = NAN};
  TUFA_TRY(ranks_agree(refine_mesh(m, &whole)));
  if (is_axisymmetric)
    TUFA_TRY(ranks_agree(ranks_is_root() ? mesh_revolve(&m->memory, whole, &whole) : TUFA_OK));
  TUFA_TRY(ranks_agree(mesh_distribute(&m->memory, whole, &m->mesh)));
  m->fields = field_set_create(&m->memory, m->mesh);
  const tufa_mesh *view = &m->mesh->view;
  m->fields->children = 1 << (refined.mesh * view->dim);
  model_note_trait(m, view->total_cell_count, "the mesh");
  model_note_trait(
      m, weighted_sum_of(view, view->cell_count, m->fields->all_cells, view->dim, view->centroids),
      "the mesh");
  return TUFA_OK;
}

void model_destroy(model *m) {
  pool memory = m->memory;
  pool_release(&memory);
}

/* An input that was undefined when the model started stays so. */
static tufa_status check_not_too_late(model *m, const char *name) {
  for (int i = 0; i < m->instances.count; i++) {
    const tufa_instance *instance = m->instances.items[i];
    for (int k = 0; k < instance->open_inputs.count; k++)
      if (!strcmp(instance->open_inputs.items[k].option->name, name) &&
          !field_find(m->fields, name))
        return TUFA_ERROR(TUFA_INVALID, "%s has started without '%s'; define it before then too",
                          instance->name, name);
  }
  return TUFA_OK;
}

tufa_status model_define(model *m, const value *definitions) {
  if (definitions->kind != VALUE_TABLE || definitions->item_count || definitions->tag)
    return EXPECTED(definitions, "a table of fields, each as name = value");
  for (int i = 0; i < definitions->member_count; i++) {
    const value *v = &definitions->members[i];
    tufa_field *field;
    TUFA_TRY(error_within(field_from_value(m->fields, &m->memory, v, &field), "%s", v->key));
    if (m->phase != MODEL_OPEN)
      TUFA_TRY(error_at(check_not_too_late(m, v->key), v->place));
    TUFA_TRY(field_define(m->fields, v->key, field, v->place));
  }
  m->last_jump = m->time;
  return TUFA_OK;
}

tufa_status plugin_load(pool *owner, const char *name, const tufa_plugin **loaded) {
  const char *path;
  tufa_plugin *plugin = NEW(owner, tufa_plugin, 1);
  *loaded = plugin;
  TUFA_TRY(shared_object_named(owner, ROLE_PHYSICS, name, &path));
  TUFA_TRY(descriptor_load(owner, path, "tufa_plugin_entry", plugin, sizeof *plugin));
  note_input_file(path);
  return plugin->name ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "the plugin %s has no name", path);
}

tufa_status model_add(model *m, const char *name, const value *options, tufa_instance **added) {
  if (m->phase != MODEL_OPEN)
    return TUFA_ERROR(TUFA_INVALID, "the model has started, so it takes no more plugins");
  const tufa_plugin *plugin;
  TUFA_TRY(plugin_load(&m->memory, name, &plugin));
  TUFA_TRY(instance_create(m, plugin, options, added));
  *APPEND(&m->memory, m->instances) = *added;
  return TUFA_OK;
}

static tufa_status for_each_instance(model *m, tufa_status (*visit)(tufa_instance *)) {
  for (int i = 0; i < m->instances.count; i++)
    TUFA_TRY(visit(m->instances.items[i]));
  return TUFA_OK;
}

static tufa_status initialise_once(tufa_instance *self) {
  return initialiser_run(&self->initialiser);
}

/* A law that nothing reads is there for the output, and must not fail only then. */
static tufa_status try_unread_fields(const field_set *set) {
  for (int i = 0; i < set->names.count; i++)
    if (!set->names.items[i]->is_read && !field_target(set->names.items[i])->writer)
      TUFA_TRY(tufa_field_update(set->names.items[i]));
  return TUFA_OK;
}

static tufa_status connect(tufa_instance *self) { return hook_call(self, HOOK_CONNECT, NULL); }

static tufa_status check_all(model *m) {
  TUFA_TRY(for_each_instance(m, connect));
  TUFA_TRY(field_set_seal(m->fields));
  TUFA_TRY(for_each_instance(m, instance_bind));
  TUFA_TRY(for_each_instance(m, initialise_once));
  for (int i = 0; i < m->instances.count; i++)
    instance_share(m->instances.items[i], 0);
  TUFA_TRY(for_each_instance(m, instance_prepare));
  return try_unread_fields(m->fields);
}

tufa_status model_check(model *m) {
  if (m->phase == MODEL_BROKEN)
    return TUFA_ERROR(TUFA_INVALID, "the model failed to start, and cannot be used");
  if (m->phase != MODEL_OPEN)
    return TUFA_OK;
  m->phase = MODEL_BROKEN;
  TUFA_TRY(ranks_agree(without_retry(check_all(m), TUFA_INVALID)));
  m->phase = MODEL_CHECKED;
  field_set_share_reads(m->fields);
  return TUFA_OK;
}

void model_set_clock(model *m, double time, double dt) {
  *tufa_write(m->fields->time) = time;
  *tufa_write(m->fields->dt) = dt;
}

tufa_status model_begin_step(model *m, double end) {
  if (!m->in_step) {
    TUFA_TRY(without_retry(memories_capture(m->fields), TUFA_FAILED));
    for (int i = 0; i < m->instances.count; i++)
      instance_rotate(m->instances.items[i]);
  }
  m->in_step = true;
  m->step_end = end;
  m->crossing_time = NAN;
  model_set_clock(m, end, end - m->time);
  return TUFA_OK;
}

tufa_status model_conclude_step(model *m) {
  for (int i = 0; i < m->instances.count; i++)
    for (int f = 0; f < m->instances.items[i]->stored.count; f++)
      m->instances.items[i]->stored.items[f]->lag_error = 0;
  return for_each_instance(m, instance_conclude);
}

void model_accept_step(model *m) {
  m->in_step = false;
  m->last_dt = m->step_end - m->time;
  m->time = m->step_end;
  m->counts.steps++;
  model_note_peaks(m, TUFA_PEAK_OF_STEPS);
}

void model_roll_back(model *m) {
  for (int i = 0; i < m->instances.count; i++) {
    const field_list *stored = &m->instances.items[i]->stored;
    for (int f = 0; f < stored->count; f++)
      stored_restore(stored->items[f]);
    /* What it made of its inputs is undone, or was left half made, so they all count as new. */
    for (int k = 0; k < m->instances.items[i]->inputs.count; k++)
      field_touch(m->instances.items[i]->inputs.items[k].field);
  }
  model_set_clock(m, m->time, m->last_dt);
  m->counts.rejected_steps++;
}

/* What earlier runs and queries have shown: which fields are read, and when laws jump. */
static void archive_findings(field_set *set, archive *a) {
  archive_enter(a, "findings");
  int count = set->events.count;
  if (!archive_has(a, "event_count"))
    return;
  ARCHIVE_WHOLE(a, "event_count", count);
  double *events = NEW(archive_pool(a), double, 2 * count);
  for (int i = 0; !archive_is_loading(a) && i < count; i++) {
    events[2 * i] = set->events.items[i].time;
    events[2 * i + 1] = set->events.items[i].kind;
  }
  archive_numbers(a, "events", 2 * (size_t)count, events);
  for (int i = 0; archive_is_loading(a) && i < count; i++)
    if (events[2 * i + 1] == EVENT_FOUND_JUMP)
      events_add(set, (event){events[2 * i], EVENT_FOUND_JUMP});
  field_set_archive_reads(set, a);
}

void model_archive(model *m, archive *a) {
  archive_enter(a, "model");
  archive_number(a, "time", &m->time);
  archive_number(a, "last_dt", &m->last_dt);
  archive_number(a, "last_jump", &m->last_jump);
  ARCHIVE_WHOLE(a, "steps", m->counts.steps);
  ARCHIVE_WHOLE(a, "rejected_steps", m->counts.rejected_steps);
  ARCHIVE_WHOLE(a, "sweeps", m->counts.sweeps);
  archive_enter(a, "peaks");
  for (report *r = m->reports.items; r < m->reports.items + m->reports.count; r++)
    if (!r->is_optional || archive_has(a, r->field->name))
      archive_number(a, r->field->name, &r->peak);
  for (int i = 0; i < m->instances.count; i++) {
    const tufa_instance *instance = m->instances.items[i];
    for (int f = 0; f < instance->stored.count; f++) {
      tufa_field *field = instance->stored.items[f];
      archive_enter(a, "plugins/%s/%s", instance->name, field->name);
      if (!(field->flags & TUFA_OPTIONAL) || archive_has(a, "0"))
        stored_archive(field, a);
    }
  }
  memories_archive(m->fields, a);
  archive_findings(m->fields, a);
  for (int i = 0; i < m->solvers.count; i++) {
    archive_enter(a, "solvers/%s", m->solvers.items[i].name);
    if (archive_has(a, "solves")) /* the release that wrote it may have had fewer systems */
      solver_archive(m->solvers.items[i].solver, a);
  }
  if (!archive_is_loading(a))
    return;
  m->start_stamp = m->fields->counter;
  model_set_clock(m, m->step_end = m->time, m->last_dt);
}
