/* SIGINT and SIGTERM during a run ask it to stop after the present step. If that takes longer than
 * GRACE_SECONDS, the process ends where it is: a library's solve cannot be broken off, and the last
 * checkpoint is as good to resume from. A second signal kills it at once.
 *
 * A host keeps its signals, and asks through a flag. */
#pragma once

#include <stdbool.h>
#include <tufa/status.h>

enum { GRACE_SECONDS = 2 };

/* Calls nest, and each `true` needs its `false`. */
void signals_defer(bool defer);
bool signals_ask_to_stop(void);

/* A host's process cannot be ended, so a step that has used up its grace fails here instead. */
tufa_status signals_check_grace(void);

/* The run is stopping in good order, and may take its time. */
void signals_heed(void);
