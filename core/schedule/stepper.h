/* Chooses the length of each step, and cuts and retries the ones that fail.
 *
 * A run that limits its steps, by max_step or cfl, gets them, and its errors are only watched. Any
 * other run controls its local error. Unless the script gives a first step, a run starts far below
 * any time scale that could matter, and climbs in decades until it meets the problem's own. */
#pragma once

#include "schedule/local_error.h"
#include "schedule/stage.h"
#include "schedule/step_log.h"
#include "schedule/survey.h"

/* first_step, growth and cfl are NAN where the script gave none. */
typedef struct step_limits {
  double first_step, min_step, max_step, growth, cfl;
  const value *accuracy;
} step_limits;

/* All that a checkpoint keeps of a stepper besides its tracks and its next step. Only doubles. */
typedef struct stepper_state {
  double run_start, restart_time;
  double steps; /* since the restart */
  double is_climbing;
  double starts_at_first_step; /* the steps since the restart began with the script's own */
  double last_crossing_time;
  double last_forced_step; /* the number of the last that passed only by being the shortest */
  double audits;
} stepper_state;

typedef struct stepper {
  stage *root;
  const char *place; /* of the run */
  step_limits limits;
  double tolerance;
  enum { CONTROLS_NOTHING, CONTROLS_UNKNOWNS, CONTROLS_WATCHED } control;
  track_list unknowns;
  bool has_unknowns;
  bool is_unjudged; /* the script asked for no word on its steps */
  track watched;
  survey survey;
  step_cursor logged;

  double wanted;  /* the next step, if no stop is in its way; 0 before the first */
  bool rehearses; /* tries and undoes a shorter step before each, to test rollback */
  bool landed;    /* the last step ended at a stop */
  bool is_new_run;
  stepper_state past;

  /* Under `tufa converge`, each step is taken in parts. */
  int parts_left;
  double whole_end;
} stepper;

/* Sets new limits for a stepper that may already have stepped. */
tufa_status stepper_configure(stepper *s, stage *root, const step_limits *limits,
                              const char *place);

/* Once the model has started, or has been loaded. */
void stepper_begin_run(stepper *s, double to);

/* Takes one accepted step toward a time at which results are wanted. It lands exactly on that, and
 * on the model's events. */
tufa_status stepper_step(stepper *s, double output_time);

/* The length that it would try first. */
double stepper_next_length(const stepper *s, double output_time);

/* For a field whose cell means have been changed between two steps, which is no error of theirs. */
void stepper_shift(stepper *s, const tufa_field *field, const double *changes);

/* Takes one step of exactly that length, or fails. */
tufa_status stepper_step_by(stage *root, double dt);

/* Warns of steps that were far too long for the solution or the data. */
void stepper_review(const stepper *s);

void stepper_archive(stepper *s, model *m, archive *a);
