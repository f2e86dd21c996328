/* How many cores the process uses, whatever the user's environment says. */
#pragma once

#include <stdbool.h>

/* Sets the threads of OpenMP and of the BLAS. */
void threads_use(int count);

/* While held, all parallel regions run on one thread, whatever they ask for. */
void threads_hold(bool hold);
