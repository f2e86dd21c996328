/* Tells how a run is going: a bar on a terminal, and otherwise a line at each tenth. */
#pragma once

#include "model/model.h"

typedef struct progress {
  const model *model;
  double from, to;
  double began, last_shown; /* wall time */
  long first_step;
  int tenths_shown;
} progress;

progress progress_begin(const model *m, double to);
void progress_update(progress *p);
void progress_end(const progress *p);
