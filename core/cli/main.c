/* The program, and what it must do under a limit on memory before any library has been set up:
 * OpenBLAS asks for large buffers as it is loaded, and tries for ever if there is no room. */
#include <alloca.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "cli/commands.h"

enum { MOST_SECONDS_TO_LOAD = 2 }; /* of the processor; it takes hundredths */

static timer_t watchdog;
static bool is_watched;

static bool has_memory_limit(void) {
  struct rlimit space, data;
  return !getrlimit(RLIMIT_AS, &space) && !getrlimit(RLIMIT_DATA, &data) &&
         (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

/* It starts a thread with a buffer for each core. Only a variable of the environment stops that, so
 * the program starts again with one. */
static void restart_without_blas_threads(char **argv, char **environment) {
  static char setting[] = "OPENBLAS_NUM_THREADS=1";
  size_t count = 0;
  while (environment[count])
    count++;
  if (count > 0 && !strcmp(environment[0], setting))
    return;
  char **extended = alloca((count + 2) * sizeof(char *));
  extended[0] = setting;
  memcpy(extended + 1, environment, (count + 1) * sizeof(char *));
  char program[4096] = {0};
  if (readlink("/proc/self/exe", program, sizeof program - 1) > 0)
    execve(program, argv, extended);
}

static void give_up(int number) {
  static const char message[] =
      "tufa: out of memory: its libraries cannot start under this limit (see ulimit -v and -d)\n";
  const ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
  (void)written;
  _exit(1);
}

/* Whether it takes a buffer for the first thread too depends on its version and build. So the
 * loading is watched, and no run is refused that would have started. */
static void watch_loading(void) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGVTALRM};
  const struct itimerspec allowed = {.it_value.tv_sec = MOST_SECONDS_TO_LOAD};
  is_watched = timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &watchdog) == 0;
  if (is_watched) {
    signal(SIGVTALRM, give_up);
    timer_settime(watchdog, 0, &allowed, NULL);
  }
}

static void stop_watching(void) {
  if (is_watched) {
    timer_delete(watchdog);
    signal(SIGVTALRM, SIG_DFL);
  }
}

static void before_libraries(int argc, char **argv, char **environment) {
  if (has_memory_limit()) {
    restart_without_blas_threads(argv, environment);
    watch_loading();
  }
}

typedef void start_function(int argc, char **argv, char **environment);
__attribute__((section(".preinit_array"), used)) static start_function *const first =
    before_libraries;

int main(int argc, char **argv) {
  stop_watching();
  return tufa_main(argc, argv);
}
