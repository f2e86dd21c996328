/* Some cells with trial waters, at which the rate laws are evaluated together. */
#pragma once

#include "chemistry.h"

typedef struct batch {
  chemistry *k;
  int count, cells[TUFA_BATCH];
  solution solutions[TUFA_BATCH];
  double stores[TUFA_BATCH][MOST_REACTIONS];

  /* The fields that the laws read, and so need at trial values: readings, then stores. */
  int trial_count, reading_count;
  tufa_trial trials[TUFA_MAX_TRIALS];
  reading meanings[TUFA_MAX_TRIALS];
  double values[TUFA_MAX_TRIALS][TUFA_BATCH];
} batch;

batch *batch_create(chemistry *k);

/* Once the laws have been evaluated in this step. */
tufa_status batch_find_trials(batch *b);

/* Fills rates[i][kinetic reaction] for the points which[i], from their solutions and stores. */
tufa_status batch_find_rates(batch *b, int count, const int *which, double *rates);

/* The rate at which a mineral really dissolves, given the law's and what is left of it. */
double faded_rate(double rate, double amount);
