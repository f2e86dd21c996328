/* The steps of a trial of `tufa fit`. Error control makes a result jump as a parameter varies, so
 * the runs that give a derivative follow the steps of the run between them. */
#pragma once

#include "base/pool.h"

/* As the file holds it. */
typedef struct logged_step {
  double model, end;
} logged_step;

typedef struct step_log {
  pool *owner;
  LIST(logged_step) taken;
  const logged_step *followed;
  size_t followed_count;
} step_log;

/* One model's place in a log. The log is null in any other run. */
typedef struct step_cursor {
  step_log *log;
  int model;
  size_t next;
} step_cursor;

tufa_status step_log_follow(step_log *log, const char *path);
tufa_status step_log_write(const step_log *log, const char *path);

void step_log_note(const step_cursor *cursor, double end);

/* The end of the next step to follow, which is `stop` at most. NAN if there is none. */
double step_log_next(step_cursor *cursor, double time, double stop);
