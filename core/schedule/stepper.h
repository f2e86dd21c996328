/* Chooses the length of each step, and cuts and retries the ones that fail. */
#pragma once

#include "schedule/stage.h"

typedef struct step_limits {
  double first_step, min_step, max_step, growth;
  double cfl; /* NAN for none */
  const value *accuracy;
} step_limits;

/* Control by the local error of one field. */
typedef struct error_control {
  const value *watch;
  double tolerance, scale;
  tufa_field *watched;
  double *last, *before; /* its cell means at the last two accepted times */
  int known;             /* how many of those lie after the last jump */
} error_control;

typedef struct stepper {
  stage *root;
  step_limits limits;
  error_control error;
  double wanted;  /* the next step, if no stop is in its way; 0 before the first */
  bool rehearses; /* tries and undoes a shorter step before each, to test rollback */
  bool landed;    /* the last step ended at a stop */
} stepper;

/* Sets new limits for a stepper that may already have stepped. */
tufa_status stepper_configure(stepper *s, stage *root, const step_limits *limits);

/* Takes one accepted step toward `stop`. It lands exactly on that, and on the model's events. */
tufa_status stepper_step(stepper *s, double stop);

/* Takes one step of exactly that length, or fails. */
tufa_status stepper_step_by(stage *root, double dt);

void stepper_archive(stepper *s, model *m, archive *a);
