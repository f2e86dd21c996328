/* The life of a plugin instance: what the core does around each hook. */
#include <string.h>

#include "base/error.h"
#include "base/names.h"
#include "base/options.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "base/threads.h"
#include "model/field_options.h"
#include "model/hooks.h"

enum { STEP_START, STEP_DT, STEP_PAST_COUNT, STEP_RECORD_SIZE };

/* Multistep weights grow without bound with the ratio of steps, so beyond this they start anew. */
static const double SUDDEN_GROWTH = 2.5;

/* What a step leaves over is made up in a quarter of its length. */
static const double MAKE_UP_PACE = 4;

static tufa_status initialise(void *context) { return hook_call(context, HOOK_INITIALISE, NULL); }

static const char *unused_name(model *m, const tufa_plugin *plugin) {
  int uses = 1;
  for (int i = 0; i < m->instances.count; i++)
    uses += !strcmp(m->instances.items[i]->plugin->name, plugin->name);
  return pool_format(&m->memory, uses > 1 ? "%s#%d" : "%s", plugin->name, uses);
}

static bool has_option(const tufa_plugin *plugin, const char *name) {
  for (const tufa_option *option = plugin->options; option && option->name; option++)
    if (!strcmp(option->name, name))
      return true;
  return false;
}

static value without(pool *scratch, const value *options, const value *member) {
  value rest = *options;
  rest.members = NEW(scratch, value, options->member_count);
  rest.member_count = 0;
  for (int i = 0; i < options->member_count; i++)
    if (&options->members[i] != member)
      rest.members[rest.member_count++] = options->members[i];
  return rest;
}

static tufa_status read_solver_choice(tufa_instance *self, const value *given) {
  static const char *const methods[] = {"automatic", "direct", "iterative", NULL};
  static const tufa_option choice[] = {
      {TUFA_MEMBER(solver_choice, method), TUFA_CHOICE, .fallback = "automatic",
       .choices = methods},
      {TUFA_MEMBER(solver_choice, petsc), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {0}};
  return error_within(
      options_read(&(option_reader){&self->model->memory}, choice, given, &self->solver), "solver");
}

/* Every plugin has the option `solver`, and `regions` unless it has one of that name itself.
 * Returns the others in `rest`. */
static tufa_status read_core_options(pool *scratch, tufa_instance *self, const value *options,
                                     value *rest) {
  if (self->model->mesh->is_axisymmetric && !self->plugin->supports_axisymmetry)
    return TUFA_ERROR(TUFA_INVALID, "the plugin does not declare that it supports axisymmetric "
                                    "models; its author can set supports_axisymmetry");
  const value *solver = value_member(options, "solver");
  const value others = without(scratch, options, solver);
  const value *regions =
      has_option(self->plugin, "regions") ? NULL : value_member(&others, "regions");
  *rest = without(scratch, &others, regions);
  TUFA_TRY(read_solver_choice(self, solver));
  return instance_choose_domain(self, regions, rest);
}

tufa_status instance_create(model *m, const tufa_plugin *plugin, const value *options,
                            tufa_instance **made) {
  pool *owner = &m->memory;
  tufa_instance *self = *made = NEW(owner, tufa_instance, 1);
  *self = (tufa_instance){.model = m,
                          .plugin = plugin,
                          .name = unused_name(m, plugin),
                          .place = pool_text(owner, options->place),
                          .state = pool_allocate(owner, 1, plugin->state_size),
                          .fields = m->fields,
                          .initialiser = {initialise, self},
                          .step = {.share = 1, .make_up = 1}};
  self->steps = tufa_create_state(self, "steps", TUFA_UNIFORM, STEP_RECORD_SIZE, TUFA_MAX_HISTORY);
  self->make_up_time = tufa_create_optional_state(self, "make_up_time", TUFA_UNIFORM, 1, 1);
  if (plugin->destroy)
    pool_defer(owner, hook_destroy, self);
  const option_reader reader = instance_option_reader(self);
  SCRATCH_POOL(scratch);
  value own;
  TUFA_TRY(blame(self, read_core_options(&scratch, self, options, &own)));
  TUFA_TRY(blame(self, options_read(&reader, plugin->options, &own, self->state)));
  model_note_trait(m, 1, "the plugin %s", self->name);
  for (int i = 0; i < own.member_count; i++)
    if (own.members[i].kind == VALUE_NUMBER || own.members[i].kind == VALUE_FLAG)
      model_note_trait(m, own.members[i].number + own.members[i].flag, "the option '%s' of %s",
                       own.members[i].key, self->name);
    else if (own.members[i].kind == VALUE_TEXT)
      model_note_trait(m, 1, "the option %s = \"%s\" of %s", own.members[i].key,
                       own.members[i].text, self->name);
  return hook_call(self, HOOK_DECLARE, NULL);
}

tufa_field *instance_add_input(tufa_instance *self, const tufa_option *option, tufa_field *source,
                               const tufa_group *faces) {
  tufa_field *input = input_create(self->fields, source, option, self->place);
  *APPEND(&self->model->memory, self->inputs) =
      (bound_input){input, faces, pool_text(&self->model->memory, option->unit),
                    faces || (option->flags & TUFA_ON_DEMAND), option->flags & TUFA_IMPLICIT};
  return input;
}

/* A slip in the name of an input that has a default would otherwise pass unseen. */
static tufa_status check_no_lookalike(const field_set *set, const char *name) {
  for (int i = 0; i < set->names.count; i++) {
    const tufa_field *link = set->names.items[i];
    if (!link->is_read && !field_target(link)->writer && names_look_alike(name, link->name))
      return error_at(TUFA_ERROR(TUFA_INVALID, "nothing reads the field '%s'; did you mean '%s'?",
                                 link->name, name),
                      link->place);
  }
  return TUFA_OK;
}

static tufa_status bind_open_input(tufa_instance *self, const open_input *open) {
  field_set *set = self->model->fields;
  const tufa_option *option = open->option;
  *open->slot = tufa_find_input(self, option);
  if (*open->slot)
    return TUFA_OK;
  TUFA_TRY(check_no_lookalike(set, option->name));
  if (option->fallback)
    *open->slot = instance_add_input(self, option, option_fallback(set, option), NULL);
  if (option->fallback || option->flags & TUFA_OPTIONAL)
    return TUFA_OK;
  tufa_field *part; /* such as flux_x */
  if (field_refer(set, option->name, NULL, &part) != TUFA_OK)
    return TUFA_ERROR(TUFA_INVALID, "the field '%s' is not defined: %s, in %s", option->name,
                      option->help, option->unit);
  *open->slot = instance_add_input(self, option, part, NULL);
  return TUFA_OK;
}

tufa_status instance_bind(tufa_instance *self) {
  for (int i = 0; i < self->open_inputs.count; i++)
    TUFA_TRY(blame(self, bind_open_input(self, &self->open_inputs.items[i])));
  return TUFA_OK;
}

static tufa_status update_inputs(tufa_instance *self) {
  for (int i = 0; i < self->inputs.count; i++)
    if (!self->inputs.items[i].on_demand)
      TUFA_TRY(blame(self, tufa_field_update(self->inputs.items[i].field)));
  return TUFA_OK;
}

static bool is_uniform_output(const tufa_field *field) {
  return field->is_output && field->kind == FIELD_STORED && field->space->element == TUFA_UNIFORM;
}

/* Every input is evaluated once, so that its faults show before any solve. */
static tufa_status try_input(const tufa_instance *self, const bound_input *input) {
  SCRATCH_POOL(scratch);
  const field_set *set = input->field->set;
  const tufa_group *faces = input->faces;
  tufa_points points = {set->mesh->cell_count, set->all_cells};
  const double *values;
  if (faces) {
    double *samples = NEW(&scratch, double, faces->count * TUFA_MAX_COMPONENTS);
    TUFA_TRY(error_within(
        tufa_sample_faces(input->field, faces, tufa_rule_of(set->mesh->dim - 1, 1), samples),
        "on the boundary '%s'", faces->name));
    int *cells = NEW(&scratch, int, faces->count);
    for (int i = 0; i < faces->count; i++)
      cells[i] = set->mesh->face_cells[2 * faces->members[i]];
    points = (tufa_points){faces->count, cells};
    values = samples;
  } else {
    TUFA_TRY(tufa_field_update(input->field));
    values = tufa_cells(input->field);
  }
  if (!field_origin(input->field)->unit)
    field_origin(input->field)->unit = input->unit;
  /* What plugins write is state, which a checkpoint replaces. */
  if (field_origin(input->field)->writer)
    return TUFA_OK;
  model *m = self->model;
  model_note_trait(
      m, weighted_sum_of(set->mesh, points.count, points.cells, input->field->components, values),
      "'%s' of %s%s%s", input->field->name, self->name, faces ? " on " : "",
      faces ? faces->name : "");
  m->traits.items[m->traits.count - 1].is_computed = field_reaches(input->field, is_uniform_output);
  return TUFA_OK;
}

tufa_status instance_prepare(tufa_instance *self) {
  PROFILE(self->name, "prepare");
  for (int i = 0; i < self->inputs.count; i++)
    TUFA_TRY(blame(self, try_input(self, &self->inputs.items[i])));
  const uint64_t before = self->model->fields->counter;
  TUFA_TRY(hook_call(self, HOOK_PREPARE, NULL));
  instance_share(self, before);
  return TUFA_OK;
}

static bool others_changed_inputs(tufa_instance *self) {
  bool changed = false;
  for (int i = 0; i < self->inputs.count; i++) {
    bound_input *input = &self->inputs.items[i];
    if (field_origin(input->field)->writer && tufa_field_changed(input->field, &input->seen))
      changed = true;
  }
  return changed;
}

static bool reads_new_results(const tufa_instance *self, tufa_field *input) {
  const model *m = self->model;
  for (int i = 0; i < m->instances.count; i++)
    for (int f = 0; f < m->instances.items[i]->stored.count; f++) {
      const tufa_field *field = m->instances.items[i]->stored.items[f];
      const bool is_own_unknown = m->instances.items[i] == self && field->flags & TUFA_UNKNOWN;
      if (field->is_output && field->stamp > self->solve_stamp && !is_own_unknown &&
          tufa_field_reads(input, field))
        return true;
    }
  return false;
}

bool instance_is_unsettled(const tufa_instance *self) {
  if (!self->plugin->is_implicit)
    return false;
  bool changed = false;
  for (const bound_input *input = self->inputs.items;
       input < self->inputs.items + self->inputs.count && !changed; input++)
    changed = !input->is_passive && field_stamp(input->field) > self->solve_stamp &&
              (!input->is_implicit || reads_new_results(self, input->field));
  return ranks_any(changed);
}

tufa_status instance_equilibrate(tufa_instance *self, bool must, bool *ran) {
  if (!self->plugin->equilibrate || !ranks_any(others_changed_inputs(self) || must))
    return TUFA_OK;
  PROFILE(self->name, "equilibrate");
  *ran = true;
  self->solve_stamp = self->model->fields->counter;
  TUFA_TRY(update_inputs(self));
  SCRATCH_POOL(scratch);
  const int count = self->stored.count; /* the hook may add state */
  uint64_t *stamps = NEW(&scratch, uint64_t, count);
  instance_rotate(self);
  for (int i = 0; i < count; i++)
    stamps[i] = self->stored.items[i]->stamp;
  TUFA_TRY(hook_call(self, HOOK_EQUILIBRATE, NULL));
  instance_share(self, 0);
  /* A field that was written with the values it had is no reason for others to solve again. */
  for (int i = 0; i < count; i++) {
    tufa_field *field = self->stored.items[i];
    if (!memcmp(field->levels[0], field->levels[1], field->size * sizeof(double)))
      field->stamp = stamps[i];
    else if (field->flags & TUFA_UNKNOWN)
      self->is_solved_at_start = true;
  }
  self->is_solved_at_start = ranks_any(self->is_solved_at_start);
  return TUFA_OK;
}

static tufa_step record_step(tufa_instance *self, const interval *span) {
  tufa_step step = {.time = span->end, .dt = span->end - span->start};
  step.is_controlled = self->model->is_controlled;
  step.can_be_cut = self->model->can_be_cut;
  step.run_end = self->model->run_end;
  step.share = step.dt / (self->model->step_end - span->start);
  const double *last = tufa_level(self->steps, 1);
  step.follows_jump = last[STEP_DT] == 0 || last[STEP_START] < self->model->last_jump;
  if (!step.follows_jump && step.dt <= SUDDEN_GROWTH * last[STEP_DT])
    step.past_count = (int)tufa_lesser(last[STEP_PAST_COUNT] + 1, TUFA_MAX_HISTORY);
  for (int j = 0; j < step.past_count; j++)
    step.past_dt[j] = tufa_level(self->steps, j + 1)[STEP_DT];
  const double left = *tufa_level(self->make_up_time, 1);
  step.make_up = MAKE_UP_PACE * step.dt / tufa_greater(left, MAKE_UP_PACE * step.dt);
  *tufa_write(self->make_up_time) = tufa_greater(step.dt, left - MAKE_UP_PACE * step.dt);
  double *record = tufa_write(self->steps);
  record[STEP_START] = span->start;
  record[STEP_DT] = step.dt;
  record[STEP_PAST_COUNT] = step.past_count;
  return step;
}

void instance_predict(tufa_instance *self, const interval *span) {
  const double *record = tufa_level(self->steps, 0);
  if (record[STEP_START] == span->start && record[STEP_DT] > 0)
    return;
  const tufa_step step = record_step(self, span);
  /* The first step after a jump holds the sudden response to it, which is no trend. */
  for (int f = 0; step.past_count >= 2 && f < self->stored.count; f++) {
    tufa_field *field = self->stored.items[f];
    if (!(field->flags & (TUFA_ITERATED | TUFA_PREDICTED)))
      continue;
    const double *last = field->levels[1], *before = field->levels[2];
    double *now = tufa_write(field);
    for (int i = 0; i < field->size; i++)
      now[i] = last[i] + step.dt / step.past_dt[0] * (last[i] - before[i]);
  }
}

tufa_status instance_advance(tufa_instance *self, const interval *span) {
  PROFILE(self->name, "advance");
  self->step = record_step(self, span);
  TUFA_TRY(update_inputs(self));
  self->solve_stamp = self->model->fields->counter;
  TUFA_TRY(hook_call(self, HOOK_ADVANCE, &self->step));
  instance_share(self, self->solve_stamp);
  return TUFA_OK;
}

tufa_status instance_revise(tufa_instance *self) {
  PROFILE(self->name, "revise");
  const uint64_t before = self->model->fields->counter;
  self->wants_carrying = false;
  TUFA_TRY(hook_call(self, HOOK_REVISE, &self->step));
  instance_share(self, before);
  return TUFA_OK;
}

tufa_status instance_conclude(tufa_instance *self) {
  PROFILE(self->name, "conclude");
  tufa_step step = self->step;
  step.time = self->model->step_end; /* even if it is not in the step */
  const uint64_t before = self->model->fields->counter;
  TUFA_TRY(hook_call(self, HOOK_CONCLUDE, &step));
  instance_share(self, before);
  instance_show_notice(self);
  return TUFA_OK;
}

void instance_share(tufa_instance *self, uint64_t counter) {
  if (ranks_count() == 1)
    return;
  SCRATCH_POOL(scratch);
  double *changed = NEW(&scratch, double, self->stored.count);
  for (int i = 0; i < self->stored.count; i++)
    changed[i] = self->stored.items[i]->stamp > counter;
  ranks_reduce(TUFA_REDUCE_MAX, self->stored.count, changed);
  for (int i = 0; i < self->stored.count; i++)
    if (changed[i]) {
      stored_share(self->stored.items[i]);
      field_touch(self->stored.items[i]);
    }
}

void instance_rotate(tufa_instance *self) {
  if (!threads_are_worthwhile(tufa_mesh_of(self)->cell_count)) {
    for (int i = 0; i < self->stored.count; i++)
      stored_rotate(self->stored.items[i]);
    return;
  }
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < self->stored.count; i++)
    stored_rotate(self->stored.items[i]);
}
