#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local error_record now;

error_record *error_now(void) { return &now; }

void tufa_set_message(const char *format, ...) {
  error_record next = {0}; /* the arguments may point into the old message */
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(next.cause, sizeof next.cause, format, arguments);
  va_end(arguments);
  now = next;
}

const char *tufa_message(void) {
  static _Thread_local char whole[sizeof now + 2];
  snprintf(whole, sizeof whole, "%s%s%s", now.place, now.place[0] ? ": " : "", now.cause);
  return whole;
}

tufa_status error_within(tufa_status status, const char *format, ...) {
  if (status == TUFA_OK)
    return status;
  char context[sizeof now.place], text[sizeof now + 2];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(context, sizeof context, format, arguments);
  va_end(arguments);
  snprintf(text, sizeof text, "%s: %s", context, now.cause);
  memcpy(now.cause, text, sizeof now.cause - 1);
  return status;
}

void error_set_place(const char *place) {
  if (place && !now.place[0])
    snprintf(now.place, sizeof now.place, "%s", place);
}

tufa_status tufa_error_within(tufa_status status, const char *context) {
  return error_within(status, "%s", context);
}
