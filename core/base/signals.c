#include "base/signals.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

#include "base/guard.h"

static volatile sig_atomic_t is_asked, is_heeded;

static void give_up_waiting(int number) {
  if (!is_heeded)
    guard_abandon("interrupted in a long step; add --resume to the same command to go on from the "
                  "last checkpoint");
}

static void note_signal(int number) {
  is_asked = 1;
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = give_up_waiting, .sa_flags = SA_RESTART},
            NULL);
  alarm(GRACE_SECONDS);
}

void signals_defer(bool defer) {
  static int depth;
  depth += defer ? 1 : -1;
  const struct sigaction action = {.sa_handler = depth > 0 ? note_signal : SIG_DFL,
                                   .sa_flags = SA_RESETHAND | SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
}

bool signals_ask_to_stop(void) { return is_asked; }

void signals_heed(void) { is_heeded = 1; }
