/* A run: steps to an end time, with output and the script's callbacks on the way. */
#pragma once

#include "output/results.h"
#include "schedule/stepper.h"

/* What lasts from one model:run to the next. */
typedef struct runner {
  model *model;
  stage *root;
  stepper stepper;
  results_target target;
  results *results; /* null until a run has output */
} runner;

tufa_status runner_set_step(runner *r, const value *step);

/* `table` has the options of model:run. */
tufa_status runner_run(runner *r, const value *table);

/* One step of a given length, with no output. */
tufa_status runner_step(runner *r, double dt);
