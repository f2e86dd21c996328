/* A host and the thread of its script, which take turns like coroutines.
 *
 * The thread is there for its stack, and for all that belongs to a thread: the locale, the
 * rounding mode, OpenMP's team, and the core's own warnings and lists of files. What belongs to the
 * process, such as the BLAS's thread count, is Tufa's only during a turn. */
#pragma once

#include <pthread.h>
#include <sys/types.h>

#include "base/host.h"
#include "lua/script.h"

typedef struct turns {
  void (*body)(void *context);
  void *context;
  host host;
  int threads;
  bool is_quiet;

  pid_t process;
  pthread_t thread;
  pthread_mutex_t lock; /* of the three below */
  pthread_cond_t changed;
  bool is_scripts_turn, has_ended;
  struct script *running;
  int blas_threads; /* of the host */
} turns;

/* On the host's side. The first starts the body, and both return when it waits or has ended. */
tufa_status turns_start(turns *t);
tufa_status turns_give(turns *t);

/* On the script's side: waits for the next turn. */
void turns_yield(turns *t);

/* Names the script that an interruption is to reach, or null. */
void turns_watch(turns *t, struct script *running);
