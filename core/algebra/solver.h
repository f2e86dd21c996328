/* Solvers for a system whose matrix changes slowly. */
#pragma once

#include <tufa/system.h>

#include "algebra/subspaces.h"
#include "archive/archive.h"

typedef struct solver_counts {
  long solves, iterations;
  long factorisations; /* or set-ups of multigrid */
} solver_counts;

typedef struct solver {
  tufa_status (*solve)(struct solver *self, const double *b, double *x, tufa_tolerance tolerance);
  const char *method;
  bool matrix_changed; /* since the last solve */
  solver_counts counts;
  /* What it must remember to give the same bits after a restart. May be null. */
  void (*archive)(struct solver *self, archive *a);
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

/* PETSc, on any number of ranks. `direct` makes it use MUMPS. */
solver *petsc_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind, const unknowns *of,
                            bool direct, const char *options);

/* Uses `first`, and a second solver where that fails. `name` is the system's, for a note. */
typedef solver *fallback_maker(void *context);
solver *fallback_solver_create(pool *owner, const char *name, int size, solver *first,
                               fallback_maker *make_second, void *context);
