/* The local error of a step, from how far each unknown falls from the line through its last two
 * values. That is backward Euler's error, and more than that of a higher order.
 *
 * An error is measured against the field's largest change since the data last jumped, which no
 * load, datum or unit alters. */
#pragma once

#include "model/model.h"

/* All that a checkpoint keeps of a track besides its arrays. Only doubles. */
typedef struct track_state {
  double steps;                  /* accepted since the restart; −1 before the first restart */
  double before_dt;              /* of the step that ended at `before` */
  double last_time, before_time; /* of `last` and `before` */
  double quiet_until;            /* the last time at which it had not yet changed */
  double change, largest_change; /* from `origin`, in the cell where it is greatest */
  double chatter;                /* misses of this size have outlasted every cut of the step */
  double chatter_time, largest_magnitude;

  /* For the review, as integrals over the domain */
  double largest_gross_change;
  double weighted_errors, weighted_steps,
      weights; /* sums since the restart, in which later steps weigh more */
  double worst_error, worst_time, worst_dt;
} track_state;

typedef struct track {
  tufa_field *field;
  double scale;         /* that the script gave, or NAN */
  int components, size; /* of a cell, and of each array */
  double *origin, *last,
      *before; /* cell means at the restart, and at the last two accepted times */
  track_state past;

  /* Of the step under way */
  bool follows_means;             /* of rates that vary, perhaps at once */
  double miss, change, magnitude; /* the largest of any cell */
  double gross_miss, gross_change;
} track;

typedef LIST(track) track_list;

/* One for each field that the model's plugins integrate in time. */
track_list tracks_of_unknowns(model *m);

/* The field, or what reactions have made of it: a carried scalar holds only their guess. */
tufa_field *track_values(const track *t);

/* Collective, like the next three. Forgets the past, and counts changes from the present state. */
tufa_status track_restart(track *t, double time);

/* Measures the step that has been tried. The data bend within `reach`, so a longer last step is no
 * measure of how smooth the field is. */
tufa_status track_measure(track *t, double end, double reach);

/* For a step with no past: its miss, from the cell means after a quarter and a half of it. */
void track_measure_from_trials(track *t, const double *quarter, const double *half);

/* The miss over what is allowed, where results are next wanted at the time `horizon`. */
double track_error(const track *t, double end, double horizon, double tolerance);

/* `credit` is the share of the miss that the review is to count as error; 0 for no estimate. */
void track_accept(track *t, double end, double credit, bool was_cut_short);

/* Moves its last values along with the field, so that the line through them still leads to it. */
void track_shift(track *t, const double *changes);

/* Notes the recent steps' mean error, at a time when results are wanted. */
void track_note_output(track *t);

void track_archive(track *t, archive *a);
