/* How many cores the process uses, whatever the user's environment says. */
#pragma once

/* Sets the threads of OpenMP and of the BLAS. */
void threads_use(int count);
