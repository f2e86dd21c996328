/* Keeps track of whose code is running, so that a plugin's fault is laid at its door: a failure
 * with no message, a misuse of the interface, or a crash. */
#pragma once

#include <tufa/status.h>

/* What guard_leave must put back. */
typedef struct guard {
  const char *plugin, *hook;
  char message_start;
} guard;

/* Around each call of a hook, on the main thread. Calls may nest. guard_leave returns the hook's
 * status, or a failure if it misused the interface, and sees that a failure has a message. */
guard guard_enter(const char *plugin, const char *hook);
tufa_status guard_leave(const guard *outer, tufa_status status);

/* For a public function that cannot fail, but was called wrongly. It should then do something
 * harmless, and the hook fails when it returns. */
void guard_note_misuse(const char *format, ...) TUFA_PRINTF(1);

/* From now on, a crash or a call of exit() says whose it was. */
void guard_catch_crashes(void);

/* Ends the process as a failed run, or under a host just the script. It is safe in a signal's
 * handler, and with no memory left. */
_Noreturn void guard_abandon(const char *message);

/* A crash will also write `text` to `path`, with its message in place of CRASH_MARK, which must lie
 * inside a JSON string. Null for nothing. */
#define CRASH_MARK "@crash@"
void guard_set_last_record(const char *path, const char *text);
