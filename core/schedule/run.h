/* A run: steps to an end time, with output and the script's callbacks on the way. */
#pragma once

#include "output/results.h"
#include "schedule/checkpoint.h"
#include "schedule/driver.h"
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
  results *results; /* null until a run has output */
  checkpointer *checkpointer;
  driver *driver; /* null unless a host steps the script */
  struct runner *next;
  int number;     /* among the script's models, from 1 */
  bool is_behind; /* the journal has answered for it, and its state has not been loaded */
  int run_count;
  int run_to_resume; /* the one that a checkpoint of format 1 is from, or 0 */
} runner;

tufa_status runner_set_step(runner *r, const value *step);

/* `table` has the options of model:run. With `resumes`, the checkpoint was written in this call. */
tufa_status runner_run(runner *r, const value *table, bool resumes);

/* One step of a given length, with no output. */
tufa_status runner_step(runner *r, double dt, bool resumes);

/* For a call from before the checkpoint: takes note of a run's options, if there are any, and takes
 * no step. A model starts only if it is to be loaded. */
tufa_status runner_recall(runner *r, const value *table, bool starts);
