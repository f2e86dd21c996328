#include "base/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <string.h>
#include <tufa/status.h>

static bool is_held;

typedef void any_function(void);

static any_function *find_function(void *library, const char *name) {
  void *symbol = dlsym(library, name);
  any_function *found;
  memcpy(&found, &symbol, sizeof symbol);
  return found;
}

/* The BLAS is whichever one the system has chosen, so look for its controls at run time. The fronts
 * of our factorisations are small in 2D, and its threads would only compete with OpenMP's. OpenBLAS
 * starts them when it is loaded, and they spin until they are stopped. */
static void stop_blas_threads(void) {
  any_function *set_count = find_function(RTLD_DEFAULT, "openblas_set_num_threads");
  any_function *stop = find_function(RTLD_DEFAULT, "blas_thread_shutdown_");
  if (set_count)
    ((void (*)(int))set_count)(1);
  if (stop)
    stop();
}

void threads_use(int count) {
  omp_set_num_threads(count < omp_get_num_procs() ? count : omp_get_num_procs());
  stop_blas_threads();
}

void threads_hold(bool hold) {
  is_held = hold;
  omp_set_max_active_levels(hold ? 0 : 1);
}

/* GNU OpenMP makes a system call for every parallel region, even one that runs on a single thread,
 * and CHOLMOD opens several for each supernode: that doubled the time of a 2D factorisation. This
 * stands in front of its entry point, and runs such regions as plain calls. */
typedef void parallel_entry(void (*body)(void *), void *data, unsigned threads, unsigned flags);
TUFA_API parallel_entry GOMP_parallel;

void GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
  static parallel_entry *real;
  if (omp_get_level() == 0 && (is_held || threads == 1 || omp_get_max_threads() == 1)) {
    body(data);
    return;
  }
  if (!real)
    real = (parallel_entry *)find_function(RTLD_NEXT, "GOMP_parallel");
  real(body, data, threads, flags);
}
