#include "library/turns.h"

#include <fenv.h>
#include <locale.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/log.h"
#include "base/threads.h"

enum { STACK_BYTES = 32 << 20, POLL_NANOSECONDS = 20000000, NANOSECONDS = 1000000000 };

/* Plugins and the libraries beneath them may keep state of their own. */
static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;

/* The script's side */

static void begin_turn(turns *t) {
  pthread_mutex_lock(&t->lock);
  while (!t->is_scripts_turn)
    pthread_cond_wait(&t->changed, &t->lock);
  pthread_mutex_unlock(&t->lock);
  t->blas_threads = threads_borrow(t->threads);
}

static void end_turn(turns *t, bool is_last) {
  log_clear_status();
  fflush(stdout);
  threads_give_back(t->blas_threads);
  pthread_mutex_lock(&t->lock);
  t->is_scripts_turn = false;
  t->has_ended = is_last;
  pthread_cond_broadcast(&t->changed);
  pthread_mutex_unlock(&t->lock);
}

void turns_yield(turns *t) {
  end_turn(t, false);
  begin_turn(t);
}

void turns_watch(turns *t, struct script *running) {
  pthread_mutex_lock(&t->lock);
  t->running = running;
  pthread_mutex_unlock(&t->lock);
}

/* A file over its limit is then an error like a full disk. */
static void block_size_signal(void) {
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &blocked, NULL);
}

static void *run_body(void *argument) {
  turns *t = argument;
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  uselocale(plain);
  fesetenv(FE_DFL_ENV);
  block_size_signal();
  host_enter(&t->host);
  log_set_quiet(t->is_quiet);
  begin_turn(t);
  t->body(t->context);
  end_turn(t, true);
  uselocale(LC_GLOBAL_LOCALE);
  freelocale(plain);
  return NULL;
}

/* The host's side */

static void wait_briefly(turns *t) {
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  const long later = until.tv_nsec + POLL_NANOSECONDS;
  until.tv_sec += later / NANOSECONDS;
  until.tv_nsec = later % NANOSECONDS;
  pthread_cond_timedwait(&t->changed, &t->lock, &until);
}

/* A run sees an interruption by itself. A loop in Lua must be told of it. */
static void wait_for_turn(turns *t) {
  while (t->is_scripts_turn) {
    wait_briefly(t);
    if (t->running && t->host.interrupt && *t->host.interrupt)
      script_interrupt(t->running);
  }
}

tufa_status turns_give(turns *t) {
  if (getpid() != t->process)
    return TUFA_ERROR(TUFA_INVALID, "the simulation was opened before a fork, in another process");
  pthread_mutex_lock(&one_at_a_time);
  pthread_mutex_lock(&t->lock);
  t->is_scripts_turn = true;
  pthread_cond_broadcast(&t->changed);
  wait_for_turn(t);
  pthread_mutex_unlock(&t->lock);
  if (t->has_ended)
    pthread_join(t->thread, NULL);
  pthread_mutex_unlock(&one_at_a_time);
  return TUFA_OK;
}

tufa_status turns_start(turns *t) {
  t->process = getpid();
  t->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  t->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  const int fault = pthread_create(&t->thread, &attributes, run_body, t);
  pthread_attr_destroy(&attributes);
  if (fault)
    return TUFA_ERROR(TUFA_FAILED, "cannot start a thread for the script: %s", strerror(fault));
  return turns_give(t);
}
