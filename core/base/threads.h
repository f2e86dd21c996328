/* How many cores the process uses, whatever the user's environment says. */
#pragma once

#include <stdbool.h>

/* Sets the threads of OpenMP, and holds the BLAS to one. */
void threads_use(int count);

/* The same under a host, whose BLAS gets back the count that the first returns. */
int threads_borrow(int count);
void threads_give_back(int blas_count);

/* Whether a loop over that many rows or unknowns should open a parallel region. An `if` clause is
 * no substitute: GNU OpenMP makes a system call even for a region of one thread. */
bool threads_are_worthwhile(int size);

/* Runs a task on the items from 0 to before `size`, in stretches that the threads share. The
 * results of the stretches are added in their order, or the greatest is taken, so they repeat bit
 * for bit. */
typedef double threads_task(const void *context, int first, int end);
double threads_sum(int size, threads_task *task, const void *context);
double threads_max(int size, threads_task *task, const void *context);

/* While held, there is one thread. A BLAS that is built on OpenMP heeds nothing else. */
void threads_hold(bool hold);
