#include "base/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <string.h>
#include <tufa/status.h>

static bool is_held;

void threads_use(int count) {
  omp_set_num_threads(count < omp_get_num_procs() ? count : omp_get_num_procs());
  /* The BLAS is whichever one the system has chosen, so look for its control at run time. The
   * fronts of our factorisations are small in 2D, and a second pool of threads would only compete
   * with OpenMP's. */
  void *symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  void (*set_blas_threads)(int);
  memcpy(&set_blas_threads, &symbol, sizeof symbol);
  if (set_blas_threads)
    set_blas_threads(1);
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
  if (!real) {
    void *symbol = dlsym(RTLD_NEXT, "GOMP_parallel");
    memcpy(&real, &symbol, sizeof symbol);
  }
  real(body, data, threads, flags);
}
