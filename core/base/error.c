#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CAUSE_SIZE = 2048, PLACE_SIZE = 512 };

static _Thread_local char cause[CAUSE_SIZE];
static _Thread_local char blamed[PLACE_SIZE];

void tufa_set_message(const char *format, ...) {
  char text[CAUSE_SIZE]; /* the arguments may point into the old message */
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(cause, text, sizeof cause);
  blamed[0] = '\0';
}

const char *tufa_message(void) {
  static _Thread_local char whole[PLACE_SIZE + CAUSE_SIZE + 2];
  snprintf(whole, sizeof whole, "%s%s%s", blamed, blamed[0] ? ": " : "", cause);
  return whole;
}

tufa_status error_within(tufa_status status, const char *format, ...) {
  if (status == TUFA_OK)
    return status;
  char context[PLACE_SIZE], text[PLACE_SIZE + CAUSE_SIZE + 2];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(context, sizeof context, format, arguments);
  va_end(arguments);
  snprintf(text, sizeof text, "%s: %s", context, cause);
  memcpy(cause, text, sizeof cause - 1);
  return status;
}

tufa_status error_at(tufa_status status, const char *place) {
  if (status != TUFA_OK && place && !blamed[0])
    snprintf(blamed, sizeof blamed, "%s", place);
  return status;
}
