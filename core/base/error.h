/* Adding context to an error as it travels up. */
#pragma once

#include <stdbool.h>
#include <tufa/status.h>

typedef struct error_record {
  char cause[2048];
  char place[512];
  bool is_agreed; /* all ranks have it */
} error_record;

/* The calling thread's last error. */
error_record *error_now(void);

/* Sets the place ("script.lua:12"), unless a caller nearer to the cause has. Null is no place. */
void error_set_place(const char *place);

/* These two return `status`, and do nothing if it is TUFA_OK. */

static inline tufa_status error_at(tufa_status status, const char *place) {
  if (status != TUFA_OK)
    error_set_place(place);
  return status;
}

/* Puts "context: " before the cause. */
tufa_status error_within(tufa_status status, const char *format, ...) TUFA_PRINTF(2);

/* For work that has no step to cut: turns TUFA_RETRY into `instead`. */
static inline tufa_status without_retry(tufa_status status, tufa_status instead) {
  return status == TUFA_RETRY ? instead : status;
}
