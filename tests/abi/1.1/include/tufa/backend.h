/* What a back end for ranks and iterative solvers provides. It is the plugin tufa-petsc.so, which
 * is optional, and is loaded only under a launcher such as mpirun, or for an iterative solver. */
#ifndef TUFA_BACKEND_H
#define TUFA_BACKEND_H

#include <stdbool.h>
#include <stddef.h>
#include <tufa/status.h>

typedef enum tufa_reduction { TUFA_REDUCE_SUM, TUFA_REDUCE_MAX } tufa_reduction;

/* Nodes are numbered rank by rank, each rank's own in their local order. */
typedef struct tufa_numbering {
  int count, owned_count, first_owned;
  const int *numbers; /* [local node] */
} tufa_numbering;

/* Local rows, with ascending local columns. Rows in the halo's outer layer may be incomplete. */
typedef struct tufa_local_matrix {
  const tufa_numbering *rows, *columns;
  int components;
  const int *starts, *indices;
  const double *values;
  int block; /* on every rank, the entries come in squares of this side */
} tufa_local_matrix;

/* A space in which multigrid corrects the error. */
typedef struct tufa_subspace {
  tufa_local_matrix embedding;
  const double *positions; /* [node][component] if it has rigid-body modes, else null */
} tufa_subspace;

typedef struct tufa_krylov_spec {
  tufa_local_matrix matrix;
  const bool *fixed;
  int dim;
  bool symmetric, direct;
  bool smooths; /* there is one subspace, and a smoother for what it misses */
  int subspace_count;
  tufa_subspace subspaces[3];
  const char *options; /* PETSc's; may be null */

  /* In place of a Krylov method, one cycle of algebraic multigrid on the matrix itself. That has
   * only the rows that the rank owns, which come first. */
  bool is_one_cycle;
} tufa_krylov_spec;

struct tufa_halo;
struct tufa_krylov;

typedef struct tufa_backend {
  unsigned abi_version;
  size_t size;

  tufa_status (*start)(int *rank, int *size);
  void (*stop)(void);

  void (*reduce)(tufa_reduction kind, int count, double *values);
  void (*broadcast)(int root, void *bytes, size_t size);
  void (*send)(int to, const void *bytes, size_t size);
  void (*receive)(int from, void *bytes, size_t size);

  /* On one rank: cuts a graph into parts. */
  tufa_status (*partition)(int count, const int *starts, const int *neighbours, int parts,
                           int *part);

  struct tufa_halo *(*halo_create)(const tufa_numbering *nodes);
  void (*halo_share)(struct tufa_halo *h, int components, double *values);
  void (*halo_destroy)(void *h);

  tufa_status (*krylov_create)(const tufa_krylov_spec *spec, struct tufa_krylov **made);
  /* Takes the matrix's values. `renew` rebuilds the preconditioner. */
  tufa_status (*krylov_update)(struct tufa_krylov *k, bool renew);
  /* Sets the owned entries of z ≈ A⁻¹ r. */
  tufa_status (*krylov_solve)(struct tufa_krylov *k, const double *r, double *z, double reduce_by,
                              int *iterations);
  void (*krylov_destroy)(void *k);

  /* As `partition`, with a weight for each node. */
  tufa_status (*partition_weighted)(int count, const int *starts, const int *neighbours,
                                    const int *weights, int parts, int *part);

  /* In place of `start`, in another program's process: one rank, whatever MPI has. `stop` is then
   * not called. */
  tufa_status (*start_alone)(void);
} tufa_backend;

#define TUFA_BACKEND(...) TUFA_ENTRY(tufa_backend, tufa_backend_entry, __VA_ARGS__)

#endif
