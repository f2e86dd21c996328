/* The processes of a parallel run. With one rank, every call here is trivial.
 *
 * A rank may fail alone. It then returns early, past collective calls that the others still make,
 * and they would wait for it for ever. So every collective call starts with a roll call, which asks
 * whether any rank has failed, and so does ranks_agree, which is where a failure is heading:
 *
 *   a healthy rank                          the rank that failed
 *   in a collective call: roll call    <->  in ranks_agree: roll call, and answers "I have"
 *   skips that call, and all later ones     waits in the broadcast
 *   in ranks_agree: broadcast          <->  sends its status and message
 *
 * Every roll call is the same reduction, so any two match, wherever each rank is. Afterwards all
 * ranks hold one error, and retry the step or stop together. */
#pragma once

#include "base/pool.h"
#include <tufa/backend.h>

/* Starts MPI if a launcher started this process. */
tufa_status ranks_start(void);
void ranks_stop(void);

/* Warns if the launcher started copies that MPI has not joined. */
void ranks_check_launch(void);

/* Loads and starts the back end if need be. */
tufa_status backend_require(const tufa_backend **loaded);
bool backend_is_installed(void);

/* Null until it is loaded. */
const tufa_backend *backend_loaded(void);

int ranks_count(void);
int ranks_own(void);
static inline bool ranks_is_root(void) { return ranks_own() == 0; }

/* Collective. False if a rank has failed: skip the communication, and fail with RANK_HAS_FAILED. */
bool ranks_are_well(void);
#define RANK_HAS_FAILED TUFA_ERROR(TUFA_FAILED, "another rank has failed")

/* Collective. The status and message of the first rank that failed, or TUFA_OK. */
tufa_status ranks_agree(tufa_status status);

void ranks_reduce(tufa_reduction kind, int count, double *values);
bool ranks_any(bool own);
int ranks_sum_before(int own); /* over the lower ranks */

/* The text of the first rank that has one; null if none has. */
const char *ranks_first_text(pool *owner, const char *own);
