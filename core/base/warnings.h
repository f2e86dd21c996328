/* Warnings: what may have made the answer wrong. Each names the cause, the place, the size and the
 * cure, and is given once for its key. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef struct warning {
  const char *key, *text;
  bool is_tentative; /* raised in a step that may yet be undone */
  bool is_shared;    /* the other ranks have it */
} warning;

typedef LIST(warning) warning_list;

/* Starts an empty list, which lasts until `owner` is released. */
void warnings_begin(pool *owner, bool is_strict);

void warn(const char *key, const char *format, ...) TUFA_PRINTF(2);

/* The same, but inside an attempt at a step it counts only if that step is accepted. */
void warn_tentatively(const char *key, const char *format, ...) TUFA_PRINTF(2);

/* Whether a warning with this key would be dropped, so that its text need not be made. */
bool warning_is_known(const char *key);

/* Around each attempt at a step. The second takes what the first returned. */
int warnings_open_attempt(void);
void warnings_close_attempt(int mark, bool is_accepted);

/* Collective. Shows what other ranks have raised, and fails under --strict if there is any. */
tufa_status warnings_gather(void);

/* Fails under --strict if this rank knows of any. */
tufa_status warnings_enforce(void);

const warning_list *warnings_given(void);
