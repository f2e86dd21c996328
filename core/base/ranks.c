#include "base/ranks.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/files.h"
#include "base/home.h"
#include "base/host.h"
#include "base/log.h"
#include "base/pages.h"
#include "base/shared_object.h"
#include "base/warnings.h"

static const tufa_backend *loaded;
static int own_rank, rank_count = 1;

/* From the roll call that found a failure until ranks_agree, the first rank that failed. It waits
 * in a broadcast meanwhile, so no other message may be sent. */
enum { NOBODY = -1 };
static int failed_rank = NOBODY;

int ranks_count(void) { return rank_count; }
int ranks_own(void) { return own_rank; }
const tufa_backend *backend_loaded(void) { return loaded; }

bool backend_is_installed(void) {
  SCRATCH_POOL(scratch);
  home where;
  return home_find(&scratch, &where) == TUFA_OK && file_exists(where.backend);
}

static tufa_status load_backend(void) {
  SCRATCH_POOL(scratch);
  home where;
  TUFA_TRY(home_find(&scratch, &where));
  if (!file_exists(where.backend))
    return TUFA_ERROR(TUFA_INVALID, "this Tufa was built without PETSc, or lacks the package "
                                    "tufa-petsc; MPI runs and iterative solvers need it");
  /* Global, because MPI's own modules look for its symbols. */
  if (!dlopen(where.backend, RTLD_NOW | RTLD_GLOBAL))
    return TUFA_ERROR(TUFA_FAILED, "cannot load the PETSc back end: %s", dlerror());
  static tufa_backend entry;
  TUFA_TRY(descriptor_load(NULL, where.backend, "tufa_backend_entry", &entry, sizeof entry));
  TUFA_TRY(host_now() ? entry.start_alone() : entry.start(&own_rank, &rank_count));
  loaded = &entry;
  return TUFA_OK;
}

/* As they load, MPI's libraries set handlers of their own, and SuperLU's retunes the allocator. */
static tufa_status load_backend_under_host(void) {
  struct sigaction handlers[NSIG] = {0};
  for (int number = 1; number < NSIG; number++)
    sigaction(number, NULL, &handlers[number]);
  const bool was_mapping = maps_large_arrays();
  const tufa_status status = load_backend();
  for (int number = 1; number < NSIG; number++)
    sigaction(number, &handlers[number], NULL);
  if (was_mapping && !maps_large_arrays())
    map_large_arrays_again();
  return status;
}

tufa_status backend_require(const tufa_backend **result) {
  if (!loaded)
    TUFA_TRY(host_now() ? load_backend_under_host() : load_backend());
  *result = loaded;
  return TUFA_OK;
}

/* How many copies of the program a launcher says that it has started, or 0. */
static long launched_count(void) {
  static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    const char *size = getenv(sizes[i]);
    if (size)
      return strtol(size, NULL, 10);
  }
  return 0;
}

tufa_status ranks_start(void) {
  const tufa_backend *ignored;
  /* Open MPI 5 may put the start of a message into the middle of what the script prints. */
  if (launched_count() > 0)
    log_in_whole_lines();
  if (launched_count() > 1)
    TUFA_TRY(backend_require(&ignored));
  /* Every rank runs the script, and one speaks for all. */
  if (!ranks_is_root() && !freopen("/dev/null", "w", stdout))
    return cannot_write("/dev/null");
  if (!ranks_is_root())
    log_silence();
  return TUFA_OK;
}

void ranks_check_launch(void) {
  if (launched_count() > rank_count && !host_now())
    warn(
        "launch",
        "the launcher started %ld copies, but MPI joined %d, so each runs the whole model and they "
        "compete for one results folder; use the mpirun of the MPI that Tufa was built with, or "
        "srun --mpi=pmix",
        launched_count(), rank_count);
}

void ranks_stop(void) {
  if (loaded)
    loaded->stop();
  loaded = NULL;
}

/* The roll call: the lowest rank that answers yes, or NOBODY. It bids highest in one reduction. */
static int first_rank(bool yes) {
  double bid = yes ? rank_count - own_rank : 0;
  loaded->reduce(TUFA_REDUCE_MAX, 1, &bid);
  return bid > 0 ? rank_count - (int)bid : NOBODY;
}

bool ranks_are_well(void) {
  if (rank_count > 1 && failed_rank == NOBODY)
    failed_rank = first_rank(false);
  return failed_rank == NOBODY;
}

static tufa_status take_failure_of(int rank, tufa_status own) {
  loaded->broadcast(rank, &own, sizeof own);
  loaded->broadcast(rank, error_now(), sizeof *error_now());
  error_now()->is_agreed = true;
  return own;
}

tufa_status ranks_agree(tufa_status status) {
  if (rank_count == 1)
    return status;
  const bool has_failed = status != TUFA_OK;
  const bool knows_of_failure = failed_rank != NOBODY;
  /* An error passes many of these calls on its way up. After the first, all ranks have it. */
  if (has_failed && error_now()->is_agreed && !knows_of_failure)
    return status;
  const int sender = knows_of_failure ? failed_rank : first_rank(has_failed);
  failed_rank = NOBODY;
  return sender == NOBODY ? TUFA_OK : take_failure_of(sender, status);
}

void ranks_reduce(tufa_reduction kind, int count, double *values) {
  if (rank_count > 1 && ranks_are_well())
    loaded->reduce(kind, count, values);
}

bool ranks_any(bool own) {
  double any = own;
  ranks_reduce(TUFA_REDUCE_MAX, 1, &any);
  return any > 0;
}

const char *ranks_first_text(pool *owner, const char *own) {
  if (rank_count == 1 || !ranks_are_well())
    return own;
  const int speaker = first_rank(own != NULL);
  if (speaker == NOBODY)
    return NULL;
  size_t size = own ? strlen(own) + 1 : 0;
  loaded->broadcast(speaker, &size, sizeof size);
  char *text = speaker == own_rank ? pool_copy(owner, own, size, 1) : NEW(owner, char, size);
  loaded->broadcast(speaker, text, size);
  return text;
}

int ranks_sum_before(int own) {
  SCRATCH_POOL(scratch);
  double *each = NEW(&scratch, double, ranks_count()), sum = 0;
  each[ranks_own()] = own;
  ranks_reduce(TUFA_REDUCE_SUM, ranks_count(), each);
  for (int rank = 0; rank < ranks_own(); rank++)
    sum += each[rank];
  return (int)sum;
}
