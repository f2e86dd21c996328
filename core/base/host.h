/* The program that runs a script through <tufa/simulation.h>. The process is then not Tufa's own,
 * so whatever would change all of it, or end it, first asks whether there is a host. */
#pragma once

#include <setjmp.h>

typedef struct host {
  const volatile int *interrupt; /* may be null */
  double interrupted_at;         /* the wall time at which that was first seen; else 0 */
  jmp_buf *escape;               /* where the script goes when it cannot even return */
} host;

/* That of the script on the calling thread. Null in the program `tufa`. */
host *host_now(void);
void host_enter(host *entered);
