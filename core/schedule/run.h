/* A run: steps to an end time, with output and the script's callbacks on the way. */
#pragma once

#include "output/results.h"
#include "schedule/stepper.h"

/* Ways to disturb a run that must not change its result. `tufa check-plugin` uses them. */
typedef struct disturbance {
  bool rehearse_steps;
  int interrupt_after; /* steps; 0 for never */
} disturbance;

/* What lasts from one model:run to the next. */
typedef struct runner {
  model *model;
  stage *root;
  stepper stepper;
  results_target target;
  disturbance disturbance;
  bool only_checks; /* it returns before it would solve or write */
  int run_count;
  int run_to_resume; /* the one that the checkpoint is from, or 0 */
  results *results;  /* null until a run has output */
} runner;

tufa_status runner_set_step(runner *r, const value *step);

/* `table` has the options of model:run. */
tufa_status runner_run(runner *r, const value *table);

/* One step of a given length, with no output. */
tufa_status runner_step(runner *r, double dt);
