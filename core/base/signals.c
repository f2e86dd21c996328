#include "base/signals.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t is_asked;

static void note_signal(int number) { is_asked = 1; }

void signals_defer(bool defer) {
  static int depth;
  depth += defer ? 1 : -1;
  const struct sigaction action = {.sa_handler = depth > 0 ? note_signal : SIG_DFL,
                                   .sa_flags = SA_RESETHAND | SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
}

bool signals_ask_to_stop(void) { return is_asked; }
