/* SIGINT and SIGTERM during a run ask it to stop after the present step. A second one kills it. */
#pragma once

#include <stdbool.h>

/* Calls nest, and each `true` needs its `false`. */
void signals_defer(bool defer);
bool signals_ask_to_stop(void);
