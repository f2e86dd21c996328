/* Start-up, messages, partitioning and halo exchange. */
#include <petscsf.h>
#include <tufa/pool.h>

#include "petsc_backend.h"

static char first_complaint[512];

static PetscErrorCode note_error(MPI_Comm comm, int line, const char *function, const char *file,
                                 PetscErrorCode code, PetscErrorType type, const char *text,
                                 void *context) {
  if (type == PETSC_ERROR_INITIAL)
    snprintf(first_complaint, sizeof first_complaint, "%s: %s", function, text ? text : "");
  return code;
}

tufa_status petsc_failure(void) { return TUFA_ERROR(TUFA_FAILED, "PETSc: %s", first_complaint); }

/* Nothing can be done about a failed exchange, and the other ranks would wait for ever. */
static void must(int code) {
  if (!code)
    return;
  fprintf(stderr, "tufa: communication failed: %s\n", first_complaint);
  MPI_Abort(MPI_COMM_WORLD, 1);
}

static PetscErrorCode (*usual_malloc)(size_t, PetscBool, int, const char *, const char *, void **);

static PetscErrorCode malloc_in_huge_pages(size_t bytes, PetscBool clear, int line,
                                           const char *function, const char *file, void **array) {
  PetscCall(usual_malloc(bytes, PETSC_FALSE, line, function, file, array));
  tufa_prefer_huge_pages(*array, bytes);
  return clear ? PetscMemzero(*array, bytes) : 0;
}

static tufa_status start(int *rank, int *size) {
  /* Signals are Tufa's to handle. */
  PETSC_TRY(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL));
  PETSC_TRY(PetscInitializeNoArguments());
  PETSC_TRY(PetscPushErrorHandler(note_error, NULL));
  usual_malloc = PetscTrMalloc;
  PetscTrMalloc = malloc_in_huge_pages;
  /* On every rank, before the first partitions alone: -log_view needs its events in one order. */
  PETSC_TRY(MatInitializePackage() || ISInitializePackage());
  MPI_Comm_rank(PETSC_COMM_WORLD, rank);
  MPI_Comm_size(PETSC_COMM_WORLD, size);
  return TUFA_OK;
}

/* Each script calls from a thread of its own, but never two at once. */
static tufa_status start_alone(void) {
  int rank, size, has_mpi, threading;
  MPI_Initialized(&has_mpi);
  if (!has_mpi && MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading) != MPI_SUCCESS)
    return TUFA_ERROR(TUFA_FAILED, "MPI, which PETSc needs, did not start");
  if (!PetscInitializeCalled)
    PETSC_COMM_WORLD = MPI_COMM_SELF;
  TUFA_TRY(start(&rank, &size));
  return size == 1 ? TUFA_OK
                   : TUFA_ERROR(TUFA_INVALID, "this program has started PETSc on several ranks; "
                                              "give the plugins solver = { method = \"direct\" }");
}

static void stop(void) { PetscFinalize(); }

static void reduce(tufa_reduction kind, int count, double *values) {
  must(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE,
                     kind == TUFA_REDUCE_SUM ? MPI_SUM : MPI_MAX, PETSC_COMM_WORLD));
}

/* MPI counts in ints, so long messages go in pieces. */
enum { PIECE = 1 << 30 };
static int piece_of(size_t left) { return left < PIECE ? (int)left : PIECE; }

static void broadcast(int root, void *bytes, size_t size) {
  for (size_t done = 0; done < size; done += PIECE)
    must(MPI_Bcast((char *)bytes + done, piece_of(size - done), MPI_BYTE, root, PETSC_COMM_WORLD));
}

static void send_to(int to, const void *bytes, size_t size) {
  for (size_t done = 0; done < size; done += PIECE)
    must(MPI_Send((const char *)bytes + done, piece_of(size - done), MPI_BYTE, to, 0,
                  PETSC_COMM_WORLD));
}

static void receive_from(int from, void *bytes, size_t size) {
  for (size_t done = 0; done < size; done += PIECE)
    must(MPI_Recv((char *)bytes + done, piece_of(size - done), MPI_BYTE, from, 0, PETSC_COMM_WORLD,
                  MPI_STATUS_IGNORE));
}

/* The matrix takes over the arrays. */
static PetscErrorCode make_graph(int count, const int *starts, const int *neighbours, Mat *graph) {
  PetscInt *row_starts, *columns;
  PetscCall(PetscMalloc1(count + 1, &row_starts));
  PetscCall(PetscMalloc1(starts[count], &columns));
  for (int i = 0; i <= count; i++)
    row_starts[i] = starts[i];
  for (int i = 0; i < starts[count]; i++)
    columns[i] = neighbours[i];
  for (int i = 0; i < count; i++)
    PetscCall(PetscSortInt(starts[i + 1] - starts[i], columns + starts[i]));
  return MatCreateMPIAdj(PETSC_COMM_SELF, count, count, row_starts, columns, NULL, graph);
}

/* The best that this PETSc was built with. The last cuts the cells into equal runs, which are
 * compact, since the cells follow a space-filling curve. */
#if defined(PETSC_HAVE_PTSCOTCH)
#define PARTITIONER MATPARTITIONINGPTSCOTCH
#elif defined(PETSC_HAVE_PARMETIS)
#define PARTITIONER MATPARTITIONINGPARMETIS
#else
#define PARTITIONER MATPARTITIONINGAVERAGE
#endif

/* The cutter takes over the array. */
static PetscErrorCode set_weights(MatPartitioning cutter, int count, const int *weights) {
  PetscInt *copy;
  PetscCall(PetscMalloc1(count, &copy));
  for (int i = 0; i < count; i++)
    copy[i] = weights[i];
  return MatPartitioningSetVertexWeights(cutter, copy);
}

static tufa_status partition_weighted(int count, const int *starts, const int *neighbours,
                                      const int *weights, int parts, int *part) {
  Mat graph;
  MatPartitioning cutter;
  IS result;
  const PetscInt *chosen;
  /* On threads, Scotch cuts differently each time, and no run on several ranks would repeat. */
  setenv("SCOTCH_PTHREAD_NUMBER", "1", 0);
  PETSC_TRY(make_graph(count, starts, neighbours, &graph));
  PETSC_TRY(MatPartitioningCreate(PETSC_COMM_SELF, &cutter));
  PETSC_TRY(MatPartitioningSetAdjacency(cutter, graph));
  if (weights)
    PETSC_TRY(set_weights(cutter, count, weights));
  PETSC_TRY(MatPartitioningSetNParts(cutter, parts));
  PETSC_TRY(MatPartitioningSetType(cutter, PARTITIONER));
  PETSC_TRY(MatPartitioningSetFromOptions(cutter));
  PETSC_TRY(MatPartitioningApply(cutter, &result));
  PETSC_TRY(ISGetIndices(result, &chosen));
  for (int i = 0; i < count; i++)
    part[i] = (int)chosen[i];
  PETSC_TRY(ISRestoreIndices(result, &chosen) || ISDestroy(&result) ||
            MatPartitioningDestroy(&cutter) || MatDestroy(&graph));
  return TUFA_OK;
}

static tufa_status partition(int count, const int *starts, const int *neighbours, int parts,
                             int *part) {
  return partition_weighted(count, starts, neighbours, NULL, parts, part);
}

/* Its roots and leaves are both positions in the local array. */
struct tufa_halo {
  PetscSF forest;
};

static PetscErrorCode link_ghosts(const tufa_numbering *nodes, PetscSF *forest) {
  const int ghost_count = nodes->count - nodes->owned_count;
  PetscInt *owned, *ghosts, *numbers, *positions;
  PetscSFNode *sources;
  PetscLayout layout;
  PetscCall(
      PetscMalloc3(nodes->owned_count, &owned, ghost_count, &numbers, ghost_count, &positions));
  PetscCall(PetscMalloc1(ghost_count, &ghosts));
  PetscCall(PetscMalloc1(ghost_count, &sources));
  for (int node = 0, g = 0; node < nodes->count; node++)
    if (is_owned(nodes, node))
      owned[nodes->numbers[node] - nodes->first_owned] = node;
    else
      numbers[g] = nodes->numbers[ghosts[g] = node], g++;
  /* Ask each ghost's owner where it keeps that node. */
  PetscCall(
      PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, nodes->owned_count, PETSC_DECIDE, 1, &layout));
  PetscCall(PetscSFCreate(PETSC_COMM_WORLD, forest));
  PetscCall(PetscSFSetGraphLayout(*forest, layout, ghost_count, NULL, PETSC_COPY_VALUES, numbers));
  PetscCall(PetscSFBcastBegin(*forest, MPIU_INT, owned, positions, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(*forest, MPIU_INT, owned, positions, MPI_REPLACE));
  for (int g = 0; g < ghost_count; g++) {
    PetscMPIInt rank;
    PetscCall(PetscLayoutFindOwner(layout, numbers[g], &rank));
    sources[g] = (PetscSFNode){rank, positions[g]};
  }
  PetscCall(PetscSFSetGraph(*forest, nodes->count, ghost_count, ghosts, PETSC_OWN_POINTER, sources,
                            PETSC_OWN_POINTER));
  PetscCall(PetscLayoutDestroy(&layout));
  return PetscFree3(owned, numbers, positions);
}

static struct tufa_halo *halo_create(const tufa_numbering *nodes) {
  struct tufa_halo *h;
  must(PetscNew(&h));
  must(link_ghosts(nodes, &h->forest));
  return h;
}

static void halo_share(struct tufa_halo *h, int components, double *values) {
  MPI_Datatype node;
  must(MPI_Type_contiguous(components, MPI_DOUBLE, &node) || MPI_Type_commit(&node));
  must(PetscSFBcastBegin(h->forest, node, values, values, MPI_REPLACE));
  must(PetscSFBcastEnd(h->forest, node, values, values, MPI_REPLACE));
  must(MPI_Type_free(&node));
}

static void halo_destroy(void *resource) {
  struct tufa_halo *h = resource;
  must(PetscSFDestroy(&h->forest));
  must(PetscFree(h));
}

TUFA_BACKEND(.start = start, .start_alone = start_alone, .stop = stop, .reduce = reduce,
             .broadcast = broadcast, .send = send_to, .receive = receive_from,
             .partition = partition, .halo_create = halo_create, .halo_share = halo_share,
             .halo_destroy = halo_destroy, .krylov_create = krylov_create,
             .krylov_update = krylov_update, .krylov_solve = krylov_solve,
             .krylov_destroy = krylov_destroy, .partition_weighted = partition_weighted);
