/* Messages for names that were not found. */
#pragma once

#include <stdbool.h>
#include <tufa/status.h>

/* The names that would have been right. Start with `{.wrong = name}`. */
typedef struct candidates {
  const char *wrong;
  const char *nearest;
  int distance;
  int count;
  char listed[400];
} candidates;

void candidates_add(candidates *known, const char *name);

/* Sets the message "unknown KIND 'x'; did you mean 'y'?", or lists the names if none is near. */
void candidates_explain(const candidates *known, const char *kind);
#define UNKNOWN_NAME(known, kind) (candidates_explain(known, kind), TUFA_INVALID)

/* Whether two different names are close enough for one to be a slip for the other. */
bool names_look_alike(const char *a, const char *b);
