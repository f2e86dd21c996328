/* Adding context to an error as it travels up. */
#pragma once

#include <tufa/status.h>

/* Each returns `status`, and does nothing if that is TUFA_OK. */

/* Puts "context: " before the cause. */
tufa_status error_within(tufa_status status, const char *format, ...) TUFA_PRINTF(2);

/* Sets the place ("script.lua:12"), unless a caller nearer to the cause has. Null is no place. */
tufa_status error_at(tufa_status status, const char *place);

/* For work that has no step to cut: turns TUFA_RETRY into `instead`. */
static inline tufa_status without_retry(tufa_status status, tufa_status instead) {
  return status == TUFA_RETRY ? instead : status;
}
