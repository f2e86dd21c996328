/* What one of a plugin's inputs will do over a run, as one number against time: a weighted sum of
 * its values at some points, with all other fields as they are now. */
#pragma once

#include "model/model.h"

typedef struct data_signal {
  int count;
  double *times, *values;
  double *variation; /* the sum of all its changes so far, other than jumps, over its range */
  bool is_law;       /* of t itself, and so known only where it was sampled */
  bool is_flat;
  double spacing;        /* of the samples of a law */
  double narrowest_time; /* of two jumps that the samples hardly tell apart, or NAN */
} data_signal;

/* Collective. A law gets up to `most_samples`. Its jumps are added to the model's events. */
data_signal signal_sample(pool *owner, const bound_input *input, period run, double most_samples);

double signal_variation_at(const data_signal *s, double time);

/* The time at which the variation passes a value; infinite beyond its ends. */
double signal_time_of(const data_signal *s, double variation);
