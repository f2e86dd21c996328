#include "base/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/guard.h"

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
static void set_blas_threads(int count) {
  any_function *set_count = find_function(RTLD_DEFAULT, "openblas_set_num_threads");
  if (set_count)
    ((void (*)(int))set_count)(count);
}

static void stop_blas_threads(void) {
  any_function *stop = find_function(RTLD_DEFAULT, "blas_thread_shutdown_");
  set_blas_threads(1);
  if (stop)
    stop();
}

/* OpenBLAS takes a buffer for each thread in its first call, and tries for ever if there is no
 * room. So they are taken now, and it keeps them. Pages that are not touched cost nothing. */
static void reserve_blas_buffers(int count) {
  const size_t size = (size_t)130 << 20;
  any_function *take = find_function(RTLD_DEFAULT, "blas_memory_alloc");
  any_function *give_back = find_function(RTLD_DEFAULT, "blas_memory_free");
  if (!take || !give_back || count == 0)
    return;
  void *trial = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED)
    guard_abandon("out of memory: OpenBLAS needs 130 MB of address space for each thread");
  munmap(trial, size);
  void *buffer = ((void *(*)(int))take)(0);
  reserve_blas_buffers(count - 1);
  ((void (*)(void *))give_back)(buffer);
}

static bool has_memory_limit(void) {
  struct rlimit space, data;
  return !getrlimit(RLIMIT_AS, &space) && !getrlimit(RLIMIT_DATA, &data) &&
         (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

static void set_own_threads(int count) {
  omp_set_num_threads(count < omp_get_num_procs() ? count : omp_get_num_procs());
}

/* In this order, since an OpenBLAS that is built on OpenMP sets OpenMP's count along with its own.
 */
void threads_use(int count) {
  stop_blas_threads();
  set_own_threads(count);
  if (has_memory_limit())
    reserve_blas_buffers(omp_get_max_threads());
}

int threads_borrow(int count) {
  any_function *get_count = find_function(RTLD_DEFAULT, "openblas_get_num_threads");
  const int blas_count = get_count ? ((int (*)(void))get_count)() : 1;
  if (blas_count > 1)
    set_blas_threads(1);
  set_own_threads(count);
  return blas_count;
}

void threads_give_back(int blas_count) {
  if (blas_count > 1)
    set_blas_threads(blas_count);
}

enum { LEAST_SHARED = 4096 };

bool threads_are_worthwhile(int size) { return size > LEAST_SHARED && omp_get_max_threads() > 1; }

enum { MOST_STRETCHES = 16 };

/* Returns how many results there are. The stretches are the same on any number of threads. */
static int run_stretches(int size, threads_task *task, const void *context, double *results) {
  const long count = size > LEAST_SHARED ? MOST_STRETCHES : 1;
  if (!threads_are_worthwhile(size)) {
    for (long i = 0; i < count; i++)
      results[i] = task(context, (int)(size * i / count), (int)(size * (i + 1) / count));
    return (int)count;
  }
#pragma omp parallel for schedule(static)
  for (long i = 0; i < count; i++)
    results[i] = task(context, (int)(size * i / count), (int)(size * (i + 1) / count));
  return (int)count;
}

double threads_sum(int size, threads_task *task, const void *context) {
  double results[MOST_STRETCHES] = {0};
  const int count = run_stretches(size, task, context, results);
  for (int i = 1; i < count; i++)
    results[0] += results[i];
  return results[0];
}

double threads_max(int size, threads_task *task, const void *context) {
  double results[MOST_STRETCHES] = {0};
  const int count = run_stretches(size, task, context, results);
  for (int i = 1; i < count; i++)
    results[0] = results[i] > results[0] ? results[i] : results[0];
  return results[0];
}

void threads_hold(bool hold) {
  static int usual_count;
  if (hold)
    usual_count = omp_get_max_threads();
  omp_set_num_threads(hold ? 1 : usual_count);
}
