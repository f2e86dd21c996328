/* A look ahead at the inputs that change with time, so that no step passes over what they do. */
#pragma once

#include "schedule/signal.h"

typedef struct surveyed_input {
  const tufa_instance *instance;
  bound_input input;
  const tufa_field *source; /* what it stood for when it was sampled; null if it has not been */
  data_signal signal;
  bool has_varied;      /* in any run */
  double unseen_length; /* of a pulse that both the samples and the steps could have missed */
} surveyed_input;

typedef struct survey {
  pool *memory; /* of the signals */
  LIST(surveyed_input) inputs;
  period run;
  double max_step;
} survey;

void survey_begin_run(survey *s, model *m, period run, double max_step);

/* What the review needs. A run samples its inputs again. */
void survey_archive(survey *s, model *m, archive *a);

/* Collective. Samples the inputs that read the time, and have not been sampled as they now are. */
void survey_update(survey *s);

/* The latest end of a step from `time` that is sure to notice every law of time. */
double survey_furthest_end(const survey *s, double time);

/* Whether the field's plugin has rates that vary, and unknowns that follow them at once. */
bool survey_feeds_means_to(const survey *s, const tufa_field *field);

/* The latest end of a step from `time` whose mean rates are near their values at that end. */
double survey_furthest_unlagged_end(const survey *s, double time);

/* An unknown that follows a rate at once shows the rate's mean over the last step. This is when a
 * step must begin for that to be near the rate's value at `end`. */
double survey_last_step_begins(const survey *s, double end);

/* Warns if a step that the script chose was far too long for the data. */
void survey_check_step(const survey *s, period step);

/* Warns of the laws of time in which no run has seen anything. */
void survey_review(const survey *s);
