#include "base/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <string.h>

void threads_use(int count) {
  omp_set_num_threads(count);
  /* The BLAS is whichever one the system has chosen, so look for its control at run time. The
   * fronts of our factorisations are small in 2D, and a second pool of threads would only compete
   * with OpenMP's. */
  void *symbol = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  void (*set_blas_threads)(int);
  memcpy(&set_blas_threads, &symbol, sizeof symbol);
  if (set_blas_threads)
    set_blas_threads(1);
}
