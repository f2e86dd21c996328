#include "schedule/resume.h"

#include "base/log.h"
#include "base/ranks.h"
#include "base/signals.h"
#include "base/warnings.h"

/* A script that writes nothing leaves no folder behind, unless a flag shows that one is wanted. */
tufa_status run_save(run *self, bool *is_saved) {
  checkpointer *c = self->runner->checkpointer;
  self->checkpoint_step = self->runner->model->counts.steps;
  *is_saved = false;
  const bool has_folder = c->root->is_claimed || c->root->earlier != KEEP_EARLIER;
  const bool is_repeatable = !self->runner->driver || !self->runner->driver->has_changed_model;
  const bool is_wanted = has_folder && !c->root->is_trial;
  return is_wanted && is_repeatable && c->depth == 1 ? checkpoint_write(c, is_saved) : TUFA_OK;
}

/* A step that may outlast a signal's grace is saved whenever that costs under 2% of the time. */
static bool is_time_to_save(const run *self) {
  const checkpointer *c = self->runner->checkpointer;
  const double now = wall_seconds(), unsaved = now - c->last_time;
  const bool is_slow = now - self->step_began > GRACE_SECONDS / 2.0;
  return unsaved > 60 * self->plan.checkpoint_minutes || (is_slow && unsaved > 50 * c->cost);
}

tufa_status run_save_if_due(run *self) {
  const runner *r = self->runner;
  const long steps = r->model->counts.steps;
  if (r->checkpointer->depth > 1)
    return TUFA_OK;
  const bool is_interrupted =
      ranks_any(signals_ask_to_stop() || steps == r->disturbance.interrupt_after);
  if (is_interrupted)
    signals_heed();
  r->checkpointer->is_interrupted = is_interrupted;
  bool is_saved = false;
  if (is_interrupted || (double)(steps - self->checkpoint_step) >= self->plan.checkpoint_steps ||
      ranks_any(is_time_to_save(self)))
    TUFA_TRY(run_save(self, &is_saved));
  if (!is_interrupted)
    return TUFA_OK;
  return TUFA_ERROR(TUFA_FAILED, "interrupted at t = %.8g s%s", r->model->time,
                    is_saved ? "; add --resume to the same command to go on" : "");
}

static tufa_status load(runner *r, answer *stops) {
  checkpointer *c = r->checkpointer;
  TUFA_TRY(ranks_agree(c->journal.catch_up(c->journal.context, stops)));
  return checkpoint_load(c);
}

static tufa_status go_on(const runner *r) {
  const checkpointer *c = r->checkpointer;
  log_info("resuming at t = %.8g s", r->model->time);
  TUFA_TRY(ranks_agree(c->journal.go_on(c->journal.context, r->model->time)));
  return results_root_record(c->root);
}

static tufa_status load_format_1(run *self, const char *place) {
  runner *r = self->runner;
  TUFA_TRY(checkpoint_load_format_1(r));
  if (self->on_step || self->on_output || (r->root && r->root->has_function))
    warn("callbacks before format 1",
         "%s: the checkpoint is from Tufa 0.1.0, so this run's functions are not called for the "
         "steps before t = %.8g s; if they gather or define anything, start again with --overwrite",
         place, r->model->time);
  return TUFA_OK;
}

tufa_status run_resume(run *self, const char *place, bool has_journal) {
  runner *r = self->runner;
  self->is_resumed = true;
  TUFA_TRY(has_journal ? load(r, &self->stops) : load_format_1(self, place));
  if (self->to < r->model->time)
    return TUFA_ERROR(TUFA_INVALID, "to = %g s is before the checkpoint's time, %g s", self->to,
                      r->model->time);
  if (self->writes)
    TUFA_TRY(ranks_agree(results_write_indexes(r->results, &self->plan)));
  return go_on(r);
}

tufa_status step_resume(runner *r) {
  answer ignored;
  TUFA_TRY(load(r, &ignored));
  return go_on(r);
}
