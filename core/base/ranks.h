/* The processes of a parallel run. With one rank, every call here is trivial.
 *
 * A rank may fail alone, and return past collective calls that the others still make. So each
 * collective call first asks whether anyone has failed, and a failing rank answers that question
 * from ranks_agree. The others then skip all communication until they too reach ranks_agree, where
 * all take the same status and message. */
#pragma once

#include "base/backend.h"
#include "base/pool.h"

/* Starts MPI if a launcher started this process. */
tufa_status ranks_start(void);
void ranks_stop(void);

/* Loads and starts the back end if need be. */
tufa_status backend_require(const backend **loaded);
bool backend_is_installed(void);

/* Null until it is loaded. */
const backend *backend_loaded(void);

int ranks_count(void);
int ranks_own(void);
static inline bool ranks_is_root(void) { return ranks_own() == 0; }

/* Collective. False if a rank has failed: skip the communication, and fail with RANK_HAS_FAILED. */
bool ranks_are_well(void);
#define RANK_HAS_FAILED TUFA_ERROR(TUFA_FAILED, "another rank has failed")

/* Collective. The status and message of the first rank that failed, or TUFA_OK. */
tufa_status ranks_agree(tufa_status status);

void ranks_reduce(reduction kind, int count, double *values);
bool ranks_any(bool own);

/* The text of the first rank that has one; null if none has. */
const char *ranks_first_text(pool *owner, const char *own);
