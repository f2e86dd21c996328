/* Solvers for a system whose matrix changes slowly. */
#pragma once

#include <tufa/system.h>

#include "algebra/subspaces.h"
#include "archive/archive.h"

/* A system with so many unknowns trades memory for speed only once it has been solved so often. */
enum { LARGE_SYSTEM = 1000000, FEW_SOLVES = 8 };

typedef struct solver_counts {
  long solves, iterations;
  long factorisations; /* or set-ups of multigrid */
} solver_counts;

typedef struct solver {
  tufa_status (*solve)(struct solver *self, const double *b, double *x, tufa_tolerance tolerance);
  const char *method;
  bool matrix_changed; /* since the last solve */
  solver_counts counts;
  struct {
    double products; /* with the matrix, that it amounts to */
    long solves, changes;
  } work; /* of an iterative solver so far */
  /* What it must remember to give the same bits after a restart. May be null. */
  void (*archive)(struct solver *self, archive *a);
  /* May be null. The matrix of time 0 is done with, so it may free what it has made for that. */
  void (*end_start)(struct solver *self);
  void (*before_change)(struct solver *self); /* may be null */
} solver;

static inline void solver_expect_change(solver *s) {
  if (s->before_change)
    s->before_change(s);
  s->matrix_changed = true;
}

static inline void solver_archive(solver *s, archive *a) {
  ARCHIVE_WHOLE(a, "solves", s->counts.solves);
  ARCHIVE_WHOLE(a, "iterations", s->counts.iterations);
  ARCHIVE_WHOLE(a, "factorisations", s->counts.factorisations);
  if (s->archive)
    s->archive(s, a);
}

/* CHOLMOD or KLU, on one rank. */
solver *direct_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind);

/* On any number of ranks: by Tufa's own multigrid where that suits, and else by PETSc. `direct`
 * makes it use MUMPS, and `options` are PETSc's. */
solver *iterative_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind,
                                const unknowns *of, bool direct, const char *options);

/* Whether that needs no PETSc, on one rank. */
bool multigrid_is_own(tufa_matrix_kind kind, const unknowns *of);

/* An iterative solver, and a direct one for where that fails or, with `takes_cheaper`, costs more.
 */
typedef struct choice_spec {
  pool *owner;
  const char *name; /* of the system, for a note */
  const sparse *A;
  bool symmetric, takes_cheaper;
  solver *first;
  solver *(*make_second)(void *context);
  void *context;
} choice_spec;

solver *choice_solver_create(const choice_spec *spec);
