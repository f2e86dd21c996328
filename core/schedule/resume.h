/* One call of model:run or model:step, and its two ends at a checkpoint: saving, and resuming. */
#pragma once

#include "schedule/run.h"

typedef struct run {
  step_limits limits; /* first, so that its members' offsets serve here too */
  double to;
  const value *step, *output, *on_step, *on_output, *stop_when;
  runner *runner;
  output_plan plan;
  bool writes, is_resumed;
  answer stops;             /* what `stop_when` said just before the checkpoint */
  double began, step_began; /* wall time */
  long checkpoint_step, output_step;
} run;

/* `is_saved` stays false if the script can have no checkpoint now. */
tufa_status run_save(run *self, bool *is_saved);

/* After each step. Fails if the run has been asked to stop. */
tufa_status run_save_if_due(run *self);

/* Each loads the checkpoint, once the model has started. Without a journal, it is of format 1. */
tufa_status run_resume(run *self, const char *place, bool has_journal);
tufa_status step_resume(runner *r);
