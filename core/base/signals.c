#include "base/signals.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

#include "base/guard.h"
#include "base/host.h"
#include "base/log.h"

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
  if (host_now())
    return;
  depth += defer ? 1 : -1;
  const struct sigaction action = {.sa_handler = depth > 0 ? note_signal : SIG_DFL,
                                   .sa_flags = SA_RESETHAND | SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
}

bool signals_ask_to_stop(void) {
  host *h = host_now();
  if (!h)
    return is_asked;
  const bool asks = h->interrupt && *h->interrupt;
  if (asks != (h->interrupted_at > 0))
    h->interrupted_at = asks ? wall_seconds() : 0;
  return asks;
}

tufa_status signals_check_grace(void) {
  const host *h = host_now();
  const bool is_over =
      h && signals_ask_to_stop() && wall_seconds() - h->interrupted_at > GRACE_SECONDS;
  return is_over ? TUFA_ERROR(TUFA_FAILED, "interrupted in a long step") : TUFA_OK;
}

void signals_heed(void) { is_heeded = 1; }
