/* A preconditioned Krylov method, as the iterative solver drives it. All of it is collective. */
#pragma once

#include "algebra/residual.h"
#include "algebra/subspaces.h"
#include "archive/archive.h"

/* How much of the preconditioner is made anew. The Krylov method always has the present matrix. */
typedef enum renewal { KEEP, RENEW_VALUES, RENEW_ALL } renewal;

typedef struct krylov {
  tufa_status (*update)(struct krylov *self, renewal how);
  /* Sets z ≈ A⁻¹ r, in the rows that this rank owns, so as to lower the residual's `excess`
   * toward 1. It may overwrite r. */
  tufa_status (*correct)(struct krylov *self, const residual *res, double excess, double *z,
                         int *iterations);
  void (*archive)(struct krylov *self, archive *a); /* may be null */
  void (*forget)(struct krylov *self);              /* frees the preconditioner; may be null */
  double iteration_work;                            /* in products with the matrix */
  double renewal_cost;                              /* in iterations */
} krylov;

/* Tufa's own, for a positive definite matrix with a coarse space. */
krylov *multigrid_create(pool *owner, const sparse *A, const unknowns *of);

/* `direct` makes it use MUMPS. */
krylov *petsc_krylov_create(pool *owner, const sparse *A, bool symmetric, const unknowns *of,
                            bool direct, const char *options);
