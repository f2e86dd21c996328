#include "schedule/start.h"

#include "base/error.h"
#include "base/ranks.h"
#include "schedule/stage.h"

/* Enough passes for a change to reach every plugin, whatever their order. */
static tufa_status pass_changes_on(model *m) {
  bool ran = true;
  for (int pass = 0; ran && pass <= m->instances.count; pass++) {
    ran = false;
    for (int i = 0; i < m->instances.count; i++)
      TUFA_TRY(instance_equilibrate(m->instances.items[i], pass == 0, &ran));
  }
  return TUFA_OK;
}

static const tufa_instance *find_unsettled(const model *m) {
  for (int i = 0; i < m->instances.count; i++)
    if (m->instances.items[i]->plugin->equilibrate && instance_is_unsettled(m->instances.items[i]))
      return m->instances.items[i];
  return NULL;
}

static tufa_status sweep(stage *all, const interval *span) {
  bool ran = false;
  for (int i = 0; i < all->instances.count; i++) {
    tufa_instance *instance = all->instances.items[i];
    TUFA_TRY(instance_equilibrate(instance, instance->plugin->is_implicit, &ran));
  }
  return TUFA_OK;
}

/* For laws that read what was solved for. */
static tufa_status iterate_on_laws(model *m, const char *place) {
  stage *all = NEW(&m->memory, stage, 1);
  *all = (stage){.model = m, .advance = sweep};
  for (int i = 0; i < m->instances.count; i++)
    *APPEND(&m->memory, all->instances) = m->instances.items[i];
  const interval start = {.serial = next_interval_serial()};
  TUFA_TRY(sweep(all, &start));
  if (!find_unsettled(m))
    return TUFA_OK;
  return error_within(iteration_go_on(iteration_around(all, place), &start),
                      "no state at time 0 was found that fits the laws");
}

static tufa_status equilibrate(model *m) {
  TUFA_TRY(pass_changes_on(m));
  const tufa_instance *unsettled = find_unsettled(m);
  if (unsettled)
    TUFA_TRY(iterate_on_laws(m, unsettled->place));
  for (const named_solver *s = m->solvers.items; s < m->solvers.items + m->solvers.count; s++)
    if (s->solver->end_start)
      s->solver->end_start(s->solver);
  return model_conclude_step(m);
}

tufa_status model_start(model *m) {
  TUFA_TRY(model_check(m));
  if (m->phase == MODEL_STARTED)
    return TUFA_OK;
  m->phase = MODEL_BROKEN;
  TUFA_TRY(ranks_agree(without_retry(equilibrate(m), TUFA_FAILED)));
  m->phase = MODEL_STARTED;
  m->start_stamp = m->fields->counter;
  field_set_share_reads(m->fields);
  return TUFA_OK;
}
