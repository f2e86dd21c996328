#include "base/ranks.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/files.h"
#include "base/home.h"
#include "base/log.h"

static const backend *loaded;
static int own_rank, rank_count = 1;
static int failed_rank = -1; /* known to have failed, and waiting for us */

int ranks_count(void) { return rank_count; }
int ranks_own(void) { return own_rank; }
const backend *backend_loaded(void) { return loaded; }

bool backend_is_installed(void) {
  SCRATCH_POOL(scratch);
  home where;
  return home_find(&scratch, &where) == TUFA_OK && file_exists(where.backend);
}

tufa_status backend_require(const backend **result) {
  if (!loaded) {
    SCRATCH_POOL(scratch);
    home where;
    TUFA_TRY(home_find(&scratch, &where));
    if (!file_exists(where.backend))
      return TUFA_ERROR(TUFA_INVALID, "this Tufa was built without PETSc, which MPI runs and "
                                      "iterative solvers need");
    /* Global, because MPI's own modules look for its symbols. */
    void *library = dlopen(where.backend, RTLD_NOW | RTLD_GLOBAL);
    const backend *entry = library ? dlsym(library, "tufa_backend") : NULL;
    if (!entry)
      return TUFA_ERROR(TUFA_FAILED, "cannot load the PETSc back end: %s", dlerror());
    TUFA_TRY(entry->start(&own_rank, &rank_count));
    loaded = entry;
  }
  *result = loaded;
  return TUFA_OK;
}

static bool is_launched_in_parallel(void) {
  static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    const char *size = getenv(sizes[i]);
    if (size)
      return strtol(size, NULL, 10) > 1;
  }
  return false;
}

tufa_status ranks_start(void) {
  const backend *ignored;
  if (is_launched_in_parallel())
    TUFA_TRY(backend_require(&ignored));
  /* Every rank runs the script, and one speaks for all. */
  if (!ranks_is_root() && !freopen("/dev/null", "w", stdout))
    return cannot_write("/dev/null");
  if (!ranks_is_root())
    log_silence();
  return TUFA_OK;
}

void ranks_stop(void) {
  if (loaded)
    loaded->stop();
  loaded = NULL;
}

/* The first rank that says yes, or −1. */
static int first_rank(bool yes) {
  double lead = yes ? rank_count - own_rank : 0;
  loaded->reduce(REDUCE_MAX, 1, &lead);
  return lead > 0 ? rank_count - (int)lead : -1;
}

bool ranks_are_well(void) {
  if (rank_count > 1 && failed_rank < 0)
    failed_rank = first_rank(false);
  return failed_rank < 0;
}

tufa_status ranks_agree(tufa_status status) {
  if (rank_count == 1 || (status != TUFA_OK && failed_rank < 0 && error_now()->is_agreed))
    return status;
  if (failed_rank < 0)
    failed_rank = first_rank(status != TUFA_OK);
  if (failed_rank < 0)
    return TUFA_OK;
  loaded->broadcast(failed_rank, &status, sizeof status);
  loaded->broadcast(failed_rank, error_now(), sizeof *error_now());
  error_now()->is_agreed = true;
  failed_rank = -1;
  return status;
}

void ranks_reduce(reduction kind, int count, double *values) {
  if (rank_count > 1 && ranks_are_well())
    loaded->reduce(kind, count, values);
}

bool ranks_any(bool own) {
  double any = own;
  ranks_reduce(REDUCE_MAX, 1, &any);
  return any > 0;
}

const char *ranks_first_text(pool *owner, const char *own) {
  if (rank_count == 1 || !ranks_are_well())
    return own;
  const int speaker = first_rank(own != NULL);
  if (speaker < 0)
    return NULL;
  size_t size = own ? strlen(own) + 1 : 0;
  loaded->broadcast(speaker, &size, sizeof size);
  char *text = speaker == own_rank ? pool_copy(owner, own, size, 1) : NEW(owner, char, size);
  loaded->broadcast(speaker, text, size);
  return text;
}
