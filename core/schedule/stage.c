/* Sequences, plugins and functions as stages. */
#include "schedule/stage.h"

#include <string.h>

#include "base/error.h"
#include "base/options.h"
#include "base/ranks.h"
#include "field/law.h"

long next_interval_serial(void) {
  static long serial;
  return ++serial;
}

tufa_status stage_advance_children(stage *self, const interval *span) {
  for (int i = 0; i < self->children.count; i++)
    TUFA_TRY(self->children.items[i]->advance(self->children.items[i], span));
  return TUFA_OK;
}

static void note_instance(stage *self, tufa_instance *instance) {
  for (int i = 0; i < self->instances.count; i++)
    if (self->instances.items[i] == instance)
      return;
  *APPEND(&self->model->memory, self->instances) = instance;
}

static stage *allocate(model *m, size_t size) {
  stage *self = pool_allocate(&m->memory, 1, size);
  *self = (stage){.model = m, .advance = stage_advance_children};
  return self;
}

tufa_status stage_create(model *m, const value *v, size_t size, stage **made) {
  stage *self = *made = allocate(m, size);
  for (int i = 0; i < v->item_count; i++) {
    stage *child = NULL;
    TUFA_TRY(stage_from_value(m, &v->items[i], &child));
    *APPEND(&m->memory, self->children) = child;
    self->has_function = self->has_function || child->has_function;
    for (int k = 0; k < child->instances.count; k++)
      note_instance(self, child->instances.items[k]);
  }
  return TUFA_OK;
}

typedef struct plugin_stage {
  stage base;
  stage *iteration; /* made when it is first needed */
} plugin_stage;

static tufa_status advance_alone(stage *base, const interval *span);

static stage *alone(const stage *whole) {
  stage *part = pool_copy(&whole->model->memory, whole, 1, sizeof(plugin_stage));
  part->advance = advance_alone;
  return part;
}

/* Only the plugin has run, so an input that has changed is a law of its outputs. */
static tufa_status advance_alone(stage *base, const interval *span) {
  plugin_stage *self = (plugin_stage *)base;
  tufa_instance *instance = base->instances.items[0];
  TUFA_TRY(instance_advance(instance, span));
  if (span->is_iterated || !instance_is_unsettled(instance))
    return TUFA_OK;
  if (!self->iteration)
    self->iteration = iteration_around(alone(base), instance->place);
  return iteration_go_on(self->iteration, span);
}

static tufa_status revise_until_agreed(tufa_instance *maker, stage *carrier, const interval *span) {
  TUFA_TRY(instance_revise(maker));
  while (maker->wants_carrying && ranks_are_well()) {
    maker->model->counts.sweeps++;
    TUFA_TRY(advance_alone(carrier, span));
    TUFA_TRY(instance_revise(maker));
  }
  return TUFA_OK;
}

/* Of the two ends of a tufa_response, the second to advance brings them to agree. */
static tufa_status advance_plugin(stage *self, const interval *span) {
  tufa_instance *instance = self->instances.items[0];
  tufa_instance *other = instance->carrier ? instance->carrier : instance->maker;
  TUFA_TRY(advance_alone(self, span));
  if (!other || other->waiting_serial != span->serial) {
    instance->waiting_stage = self;
    instance->waiting_serial = span->serial;
    return TUFA_OK;
  }
  other->waiting_serial = 0;
  if (other == instance->maker)
    return revise_until_agreed(other, self, span);
  TUFA_TRY(advance_alone(other->waiting_stage, span));
  return revise_until_agreed(instance, other->waiting_stage, span);
}

static tufa_status plugin_from_value(model *m, const value *v, stage **made) {
  *made = allocate(m, sizeof(plugin_stage));
  (*made)->advance = advance_plugin;
  for (int i = 0; i < m->instances.count; i++)
    if (m->instances.items[i] == v->handle) {
      m->instances.items[i]->is_scheduled = true;
      note_instance(*made, m->instances.items[i]);
      return TUFA_OK;
    }
  return TUFA_ERROR(TUFA_INVALID, "a plugin in this step belongs to another model");
}

typedef struct function_stage {
  stage base;
  const script_function *function;
  const char *place;
} function_stage;

static tufa_status advance_function(stage *self, const interval *span) {
  const function_stage *f = (function_stage *)self;
  answer said;
  TUFA_TRY(f->function->call(f->function->context, &said));
  return said == ANSWER_FALSE
             ? error_at(TUFA_ERROR(TUFA_RETRY, "a stage of the script returned false"), f->place)
             : TUFA_OK;
}

static tufa_status from_value(model *m, const value *v, stage **made) {
  if (v->kind == VALUE_FUNCTION) {
    function_stage *f = (function_stage *)(*made = allocate(m, sizeof *f));
    f->base.advance = advance_function;
    f->base.has_function = true;
    f->function = v->function;
    f->place = pool_text(&m->memory, v->place);
    return TUFA_OK;
  }
  if (value_has_tag(v, "plugin"))
    return plugin_from_value(m, v, made);
  if (value_has_tag(v, "iterate"))
    return error_within(iterate_from_value(m, v, made), "iterate");
  if (value_has_tag(v, "subcycle"))
    return error_within(subcycle_from_value(m, v, made), "subcycle");
  if (v->kind != VALUE_TABLE || v->member_count || (v->tag && !value_has_tag(v, "sequence")))
    return EXPECTED(v, "a plugin from model:add, a function, or a sequence of those");
  return stage_create(m, v, sizeof(stage), made);
}

tufa_status stage_from_value(model *m, const value *v, stage **made) {
  return error_at(from_value(m, v, made), v->place);
}

tufa_status stage_attempt(stage *root, double end, interval *span) {
  model *m = root->model;
  *span = (interval){m->time, end, next_interval_serial()};
  TUFA_TRY(model_begin_step(m, end));
  TUFA_TRY(root->advance(root, span));
  return model_conclude_step(m);
}

static void abandon(stage *self, const interval *span) {
  if (self->abandon)
    self->abandon(self, span);
  for (int i = 0; i < self->children.count; i++)
    abandon(self->children.items[i], span);
}

void stage_undo(stage *root, const interval *span) {
  if (!root->model->in_step)
    return;
  abandon(root, span);
  model_roll_back(root->model);
}
