#include "base/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <string.h>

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

/* In this order, since an OpenBLAS that is built on OpenMP sets OpenMP's count along with its own.
 */
void threads_use(int count) {
  stop_blas_threads();
  omp_set_num_threads(count < omp_get_num_procs() ? count : omp_get_num_procs());
}

bool threads_are_worthwhile(int size) { return size > 4096 && omp_get_max_threads() > 1; }

void threads_hold(bool hold) {
  static int usual_count;
  if (hold)
    usual_count = omp_get_max_threads();
  omp_set_num_threads(hold ? 1 : usual_count);
}
