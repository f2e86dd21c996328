/* What the optional PETSc and MPI back end provides. It is a shared object of its own, loaded only
 * under a launcher such as mpirun, or for an iterative solver. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <tufa/status.h>

typedef enum reduction { REDUCE_SUM, REDUCE_MAX } reduction;

/* Nodes are numbered rank by rank, each rank's own in their local order. */
typedef struct numbering {
  int count, owned_count, first_owned;
  const int *numbers; /* [local node] */
} numbering;

/* Local rows, with ascending local columns. Rows in the halo's outer layer may be incomplete. */
typedef struct local_matrix {
  const numbering *rows, *columns;
  int components;
  const int *starts, *indices;
  const double *values;
  int block; /* on every rank, the entries come in squares of this side */
} local_matrix;

/* A space in which multigrid corrects the error. */
typedef struct subspace {
  local_matrix embedding;
  const double *positions; /* [node][component] if it has rigid-body modes, else null */
} subspace;

typedef struct krylov_spec {
  local_matrix matrix;
  const bool *fixed;
  int dim;
  bool symmetric, direct;
  bool smooths; /* there is one subspace, and a smoother for what it misses */
  int subspace_count;
  subspace subspaces[3];
  const char *options; /* PETSc's; may be null */
} krylov_spec;

struct halo;
struct krylov;

typedef struct backend {
  tufa_status (*start)(int *rank, int *size);
  void (*stop)(void);

  void (*reduce)(reduction kind, int count, double *values);
  void (*broadcast)(int root, void *bytes, size_t size);
  void (*send)(int to, const void *bytes, size_t size);
  void (*receive)(int from, void *bytes, size_t size);

  /* On one rank: cuts a graph into parts. */
  tufa_status (*partition)(int count, const int *starts, const int *neighbours, int parts,
                           int *part);

  struct halo *(*halo_create)(const numbering *nodes);
  void (*halo_share)(struct halo *h, int components, double *values);
  void (*halo_destroy)(void *h);

  tufa_status (*krylov_create)(const krylov_spec *spec, struct krylov **made);
  /* Takes the matrix's values. `renew` rebuilds the preconditioner. */
  tufa_status (*krylov_update)(struct krylov *k, bool renew);
  /* Sets the owned entries of z ≈ A⁻¹ r. */
  tufa_status (*krylov_solve)(struct krylov *k, const double *r, double *z, double reduce_by,
                              int *iterations);
  void (*krylov_destroy)(void *k);
} backend;
