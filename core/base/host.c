#include "base/host.h"

static _Thread_local host *now;

host *host_now(void) { return now; }

void host_enter(host *entered) { now = entered; }
