/* Whoever holds a script back between its steps, to read and change its model. */
#pragma once

#include <stdbool.h>

struct runner;
struct script;

typedef struct coming_step {
  double run_end;
  double output_time; /* the next one; NAN for a lone step, which ends at `run_end` */
} coming_step;

typedef struct driver {
  /* Before each step of an outermost run. Returns a time that the step must not pass. */
  double (*await_step)(struct driver *self, struct runner *r, const coming_step *step);
  /* When the script has ended well. `last` is null if no model has run. */
  void (*await_close)(struct driver *self, struct runner *last);
  /* Names the script while it can be interrupted, and then null. */
  void (*watch)(struct driver *self, struct script *running);
  bool has_changed_model; /* in a way that no journal knows of */
  bool has_left;          /* the script is to end where it is */
} driver;
