#include "schedule/run.h"

#include <math.h>

#include "base/error.h"
#include "base/log.h"
#include "base/options.h"
#include "base/ranks.h"
#include "base/signals.h"
#include "base/warnings.h"
#include "field/law.h"
#include "schedule/progress.h"
#include "schedule/resume.h"
#include "schedule/review.h"
#include "schedule/start.h"

static const tufa_option options[] = {
    {TUFA_MEMBER(run, step), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(run, to), TUFA_NUMBER, "s", "the time to run to", .range = "[0, inf)"},
    {TUFA_MEMBER(step_limits, first_step), TUFA_NUMBER, .range = "(0, inf)",
     .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(step_limits, min_step), TUFA_NUMBER, .fallback = "0", .range = "[0, inf)"},
    {TUFA_MEMBER(step_limits, max_step), TUFA_NUMBER, .fallback = "inf", .range = "(0, inf]"},
    {TUFA_MEMBER(step_limits, growth), TUFA_NUMBER, .range = "[1, 2.5]", .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(step_limits, cfl), TUFA_NUMBER, .range = "(0, inf]", .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(step_limits, accuracy), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(run, output), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(run, on_step), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(run, on_output), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(run, stop_when), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {0}};

tufa_status runner_set_step(runner *r, const value *step) {
  stage *root;
  TUFA_TRY(error_within(stage_from_value(r->model, step, &root), "step"));
  r->root = root;
  return TUFA_OK;
}

static tufa_status check_step_is_set(const runner *r) {
  return r->root ? TUFA_OK
                 : TUFA_ERROR(TUFA_INVALID, "the option 'step' is missing: the plugins to advance, "
                                            "in their order");
}

static tufa_status read_options(run *self, pool *scratch, const value *table) {
  runner *r = self->runner;
  TUFA_TRY(options_read(&(option_reader){scratch}, options, table, self));
  const value *const callbacks[] = {self->on_step, self->on_output, self->stop_when};
  for (int i = 0; i < 3; i++)
    if (callbacks[i] && callbacks[i]->kind != VALUE_FUNCTION)
      return error_within(EXPECTED(callbacks[i], "a function"), "%s", callbacks[i]->key);
  if (self->to < r->model->time)
    return TUFA_ERROR(TUFA_INVALID, "to = %g s is before the model's time, %g s", self->to,
                      r->model->time);
  if (self->step)
    TUFA_TRY(runner_set_step(r, self->step));
  if (self->to == r->model->time)
    return TUFA_OK;
  TUFA_TRY(check_step_is_set(r));
  return stepper_configure(&r->stepper, r->root, &self->limits, table->place);
}

static tufa_status call(const value *callback, answer *said) {
  *said = ANSWER_NONE;
  return callback ? callback->function->call(callback->function->context, said) : TUFA_OK;
}

static tufa_status output_now(run *self) {
  self->output_step = self->runner->model->counts.steps;
  model_note_peaks(self->runner->model, TUFA_PEAK_OF_OUTPUTS);
  if (self->writes)
    TUFA_TRY(results_write_snapshot(self->runner->results, &self->plan));
  answer ignored;
  return call(self->on_output, &ignored);
}

static tufa_status after_step(run *self, double stop, bool *stopped) {
  runner *r = self->runner;
  if (self->writes)
    TUFA_TRY(results_write_row(r->results));
  answer said;
  TUFA_TRY(call(self->on_step, &said));
  TUFA_TRY(call(self->stop_when, &said));
  *stopped = said == ANSWER_TRUE;
  return *stopped || r->model->time == stop ? output_now(self) : TUFA_OK;
}

/* A resumed run may be one that had already met its condition. */
static tufa_status begin(run *self, bool *stopped) {
  runner *r = self->runner;
  if (self->is_resumed && self->stops == ANSWER_NONE)
    TUFA_TRY(call(self->stop_when, &self->stops));
  *stopped = self->stops == ANSWER_TRUE;
  if (self->writes)
    TUFA_TRY(results_write_row(r->results));
  if (r->model->counts.steps == 0 && !self->is_resumed)
    TUFA_TRY(output_now(self));
  self->began = wall_seconds();
  self->checkpoint_step = self->output_step = r->model->counts.steps;
  return TUFA_OK;
}

/* Returns the time that the step must not pass. */
static double await_driver(runner *r, coming_step step) {
  const bool is_driven = r->driver && r->checkpointer->depth == 1;
  return is_driven ? r->driver->await_step(r->driver, r, &step) : INFINITY;
}

static bool is_left(const runner *r) { return r->driver && r->driver->has_left; }

/* A run that its driver leaves ends with a snapshot, like any other. */
static tufa_status take_step(run *self, bool *stopped) {
  runner *r = self->runner;
  const model *m = r->model;
  const double stop = output_plan_next(&self->plan, r->stepper.past.run_start, m->time, self->to);
  const double limit = await_driver(r, (coming_step){self->to, stop});
  *stopped = is_left(r);
  if (*stopped)
    return self->output_step == m->counts.steps ? TUFA_OK : output_now(self);
  self->step_began = wall_seconds();
  TUFA_TRY(stepper_step(&r->stepper, fmin(stop, limit)));
  TUFA_TRY(after_step(self, stop, stopped));
  TUFA_TRY(warnings_gather());
  return run_save_if_due(self);
}

static tufa_status step_to_end(run *self) {
  runner *r = self->runner;
  const model *m = r->model;
  progress shown = progress_begin(m, self->to);
  bool stopped;
  TUFA_TRY(begin(self, &stopped));
  if (m->time < self->to) {
    runner_preview(r);
    r->model->run_end = self->to;
    stepper_begin_run(&r->stepper, self->to);
  }
  TUFA_TRY(warnings_gather());
  while (!stopped && m->time < self->to) {
    TUFA_TRY(take_step(self, &stopped));
    progress_update(&shown);
  }
  if (m->counts.steps > shown.first_step)
    progress_end(&shown);
  field_set_share_reads(m->fields);
  return self->writes ? run_save(self, &(bool){false}) : TUFA_OK;
}

static tufa_status read_run(run *self, pool *scratch, const value *table) {
  model *m = self->runner->model;
  TUFA_TRY(read_options(self, scratch, table));
  TUFA_TRY(model_check(m));
  self->writes = !self->output || self->output->kind != VALUE_FLAG || self->output->flag;
  const value *output = self->output && self->output->kind != VALUE_FLAG ? self->output : NULL;
  return error_within(output_plan_read(scratch, m, output, &self->plan), "output");
}

static tufa_status open_results(run *self, bool resumes) {
  runner *r = self->runner;
  const bool is_first = !r->results;
  TUFA_TRY(results_open(r->model, &r->target, &self->plan, &r->results));
  if (!is_first || resumes || r->target.root->earlier != RESUME_EARLIER)
    return TUFA_OK;
  TUFA_TRY(checkpoint_find_format_1(r, &r->run_to_resume));
  if (!r->run_to_resume && !r->target.root->is_recorded)
    log_notice("%s has no checkpoint, so the run starts from time 0", results_folder(r->results));
  return TUFA_OK;
}

/* With no journal, the runs before that of a checkpoint are computed again, and write nothing. */
static tufa_status start_and_run(run *self, const char *place, bool resumes) {
  runner *r = self->runner;
  if (self->writes)
    TUFA_TRY(open_results(self, resumes));
  if (++r->run_count < r->run_to_resume)
    self->writes = false;
  tufa_status status = model_start(r->model);
  if (resumes)
    TUFA_TRY(status);
  if (status == TUFA_OK && (resumes || r->run_count == r->run_to_resume))
    TUFA_TRY(run_resume(self, place, resumes));
  else if (self->writes)
    TUFA_TRY(results_root_record(r->target.root));
  r->stepper.rehearses = r->disturbance.rehearse_steps;
  self->began = wall_seconds();
  if (status == TUFA_OK)
    status = without_retry(step_to_end(self), TUFA_FAILED);
  log_clear_status();
  return self->writes ? results_close_run(r->results, status, wall_seconds() - self->began)
                      : status;
}

static void enter(const runner *r, bool enters) {
  r->checkpointer->depth += enters ? 1 : -1;
  signals_defer(enters);
}

tufa_status runner_run(runner *r, const value *table, bool resumes) {
  SCRATCH_POOL(scratch);
  run self = {.runner = r};
  TUFA_TRY(read_run(&self, &scratch, table));
  if (r->only_checks)
    return TUFA_OK;
  enter(r, true);
  const tufa_status status = start_and_run(&self, table->place, resumes);
  enter(r, false);
  return status;
}

static tufa_status step_once(runner *r, double dt, bool resumes) {
  run self = {.runner = r,
              .plan = {.checkpoint_minutes = CHECKPOINT_MINUTES, .checkpoint_steps = INFINITY},
              .step_began = wall_seconds()};
  TUFA_TRY(model_start(r->model));
  if (resumes)
    return step_resume(r);
  await_driver(r, (coming_step){r->model->time + dt, NAN});
  if (is_left(r))
    return TUFA_OK;
  TUFA_TRY(stepper_step_by(r->root, dt));
  TUFA_TRY(warnings_gather());
  return run_save_if_due(&self);
}

tufa_status runner_step(runner *r, double dt, bool resumes) {
  TUFA_TRY(check_step_is_set(r));
  if (r->only_checks)
    return model_check(r->model);
  enter(r, true);
  const tufa_status status = step_once(r, dt, resumes);
  enter(r, false);
  return status;
}

tufa_status runner_recall(runner *r, const value *table, bool starts) {
  SCRATCH_POOL(scratch);
  run self = {.runner = r};
  r->is_behind = true;
  if (table)
    TUFA_TRY(read_run(&self, &scratch, table));
  if (self.writes)
    TUFA_TRY(results_open(r->model, &r->target, &self.plan, &r->results));
  return starts ? model_start(r->model) : TUFA_OK;
}
