#include "schedule/review.h"

#include "base/log.h"
#include "base/ranks.h"
#include "base/warnings.h"

/* A law that nothing reads is there for the output. Data are not. */
static bool is_unread_data(const tufa_field *link) {
  return !link->is_read && field_is_data(link->inputs.items[0]);
}

static void warn_of_unread_data(const field_set *set) {
  SCRATCH_POOL(scratch);
  for (int i = 0; i < set->names.count; i++) {
    const tufa_field *link = set->names.items[i];
    if (is_unread_data(link))
      warn(pool_format(&scratch, "unread %s %s", link->place, link->name),
           "%s: nothing reads '%s', so it has no effect; remove it, or give it one of the names "
           "that `tufa plugins NAME` lists",
           link->place, link->name);
  }
}

static bool is_idle(const tufa_instance *instance) {
  return !instance->is_scheduled && instance->plugin->advance;
}

static const tufa_field *input_changed_since_start(const tufa_instance *instance) {
  for (int i = 0; i < instance->inputs.count; i++) {
    const bound_input *input = &instance->inputs.items[i];
    const bool acts = !input->on_demand || input->faces || tufa_field_reads_time(input->field);
    if (acts && field_stamp(input->field->inputs.items[0]) > instance->model->start_stamp)
      return input->field;
  }
  return NULL;
}

/* A steady state that was solved at the start needs no steps, while its inputs hold. */
static void warn_of_idle_plugin(tufa_instance *instance) {
  const tufa_field *changed = input_changed_since_start(instance);
  if (!instance->is_solved_at_start)
    tufa_warn(instance, "it was in no step, so it kept its initial state; add it to 'step'");
  else if (changed)
    tufa_warn(instance,
              "it was in no step, so it kept its initial state while its input '%s' changed; "
              "add it to 'step'",
              changed->name);
}

void runner_preview(const runner *r) {
  const model *m = r->model;
  for (int i = 0; i < m->instances.count; i++)
    if (is_idle(m->instances.items[i]))
      tufa_notice(m->instances.items[i], "it is not in the step, so it keeps its initial state");
  field_set_share_reads(m->fields);
  for (int i = 0; m->counts.steps == 0 && i < m->fields->names.count; i++)
    if (is_unread_data(m->fields->names.items[i]))
      log_info("note: nothing has read '%s' so far", m->fields->names.items[i]->name);
}

void runner_review(const runner *r) {
  const model *m = r->model;
  if (!ranks_is_root() || r->is_behind || (m->phase != MODEL_CHECKED && m->phase != MODEL_STARTED))
    return;
  warn_of_unread_data(m->fields);
  stepper_review(&r->stepper);
  for (int i = 0; m->counts.steps > 0 && i < m->instances.count; i++)
    if (is_idle(m->instances.items[i]))
      warn_of_idle_plugin(m->instances.items[i]);
}
