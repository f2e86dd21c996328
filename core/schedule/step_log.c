#include "schedule/step_log.h"

#include <math.h>

#include "base/files.h"

tufa_status step_log_follow(step_log *log, const char *path) {
  char *bytes;
  size_t size;
  TUFA_TRY(read_file(log->owner, path, &bytes, &size));
  log->followed = pool_copy(log->owner, bytes, size, 1);
  log->followed_count = size / sizeof(logged_step);
  return TUFA_OK;
}

tufa_status step_log_write(const step_log *log, const char *path) {
  const void *bytes = log->taken.count ? (const void *)log->taken.items : "";
  return write_file(path, bytes, log->taken.count * sizeof(logged_step));
}

void step_log_note(const step_cursor *cursor, double end) {
  if (cursor->log)
    *APPEND(cursor->log->owner, cursor->log->taken) = (logged_step){cursor->model, end};
}

double step_log_next(step_cursor *cursor, double time, double stop) {
  for (; cursor->log && cursor->next < cursor->log->followed_count; cursor->next++) {
    const logged_step *step = &cursor->log->followed[cursor->next];
    if (step->model == cursor->model && step->end > time)
      return fmin(step->end, stop);
  }
  return NAN;
}
