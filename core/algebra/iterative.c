/* Corrects a guess with PETSc, and keeps its preconditioner while that works. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "algebra/residual.h"
#include "algebra/solver.h"
#include "space/sharing.h"

typedef struct iterative {
  solver base;
  pool *owner;
  const unknowns *of;
  tufa_krylov_spec spec;
  struct tufa_krylov *krylov;
  residual residual;
  double *correction;
  /* Iterations a digit, with a new preconditioner and last time */
  double fresh_price, latest_price;
} iterative;

static const double MOST_A_PASS = 1e9; /* beyond it, a Krylov method stalls on its own rounding */
enum { MOST_PASSES = 6 };
static const double WORN_OUT = 1.3; /* times the price with a new preconditioner */

/* The unknowns of a node, or those of a face's nodes, are numbered together on every rank. */
static int common_block(const iterative *s) {
  const tufa_space *space = s->of->space;
  const int block = s->of->components * (space->element == TUFA_TRACE1 ? space->mesh->dim : 1);
  return ranks_any(s->residual.A->block != block) ? 1 : block;
}

static tufa_status create_krylov(iterative *s) {
  const tufa_backend *petsc;
  TUFA_TRY(backend_require(&petsc));
  const sparse *A = s->residual.A;
  const tufa_numbering *nodes = space_numbering(s->of->space);
  s->spec.matrix = (tufa_local_matrix){nodes,      nodes,     s->of->components, A->starts,
                                       A->columns, A->values, common_block(s)};
  if (!s->spec.direct)
    choose_subspaces(s->owner, s->of, A->fixed, &s->spec);
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  const tufa_status status = petsc->krylov_create(&s->spec, &s->krylov);
  if (s->krylov)
    pool_defer(s->owner, petsc->krylov_destroy, s->krylov);
  return status;
}

static tufa_status update(iterative *s, bool renew) {
  s->base.matrix_changed = false;
  if (renew) {
    s->base.counts.factorisations++;
    s->fresh_price = s->latest_price = 0;
  }
  return backend_loaded()->krylov_update(s->krylov, renew);
}

static tufa_status correct(iterative *s, double excess, double *x) {
  const int size = s->residual.A->size;
  int iterations = 0;
  const double reduce_by = fmin(fmax(excess, 4), MOST_A_PASS);
  const tufa_status status = backend_loaded()->krylov_solve(s->krylov, s->residual.r, s->correction,
                                                            reduce_by, &iterations);
  s->base.counts.iterations += iterations;
  TUFA_TRY(status);
  if (reduce_by > 100)
    s->latest_price = iterations / log10(reduce_by);
  if (s->fresh_price == 0)
    s->fresh_price = s->latest_price;
  for (int i = 0; i < size; i++)
    x[i] += s->residual.A->fixed[i] ? 0 : s->correction[i];
  tufa_share(s->of->space, s->of->components, x);
  return TUFA_OK;
}

/* PETSc measures the residual in another norm, or not at all, so it may need several goes. */
static tufa_status converge(iterative *s, bool is_renewed, double excess, const double *b,
                            double *x) {
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    tufa_status status = correct(s, excess, x);
    if (status == TUFA_RETRY && !is_renewed) {
      TUFA_TRY(update(s, is_renewed = true));
      status = correct(s, excess, x);
    }
    TUFA_TRY(status);
    residual_find(&s->residual, b, x);
    excess = residual_excess(&s->residual);
    if (isnan(excess))
      return TUFA_ERROR(TUFA_RETRY, "its solution is not finite");
    if (excess <= 1 || residual_is_least_possible(&s->residual, b, x))
      return TUFA_OK;
  }
  return RESIDUAL_TOO_LARGE(excess);
}

static tufa_status solve(solver *self, const double *b, double *x, tufa_tolerance tolerance) {
  iterative *s = (iterative *)self;
  self->counts.solves++;
  self->matrix_changed = ranks_any(self->matrix_changed);
  if (self->matrix_changed)
    residual_read_diagonal(&s->residual);
  tufa_share(s->of->space, s->of->components, x);
  residual_find(&s->residual, b, x);
  double excess = residual_weigh(&s->residual, tolerance, x);
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  if (isnan(excess))
    return RESIDUAL_NOT_FINITE;
  if (excess <= 1)
    return TUFA_OK;
  const bool is_new = !s->krylov;
  bool renew = is_new || s->latest_price > WORN_OUT * s->fresh_price;
  if (is_new)
    TUFA_TRY(create_krylov(s));
  if (self->matrix_changed || is_new)
    TUFA_TRY(update(s, renew));
  return converge(s, renew, excess, b, x);
}

solver *petsc_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind, const unknowns *of,
                            bool direct, const char *options) {
  iterative *s = NEW(owner, iterative, 1);
  *s = (iterative){.base = {solve, direct ? "MUMPS" : "multigrid"},
                   .owner = owner,
                   .of = of,
                   .spec = {.fixed = A->fixed,
                            .dim = of->space->mesh->dim,
                            .symmetric = kind == TUFA_POSITIVE_DEFINITE,
                            .direct = direct,
                            .options = options},
                   .residual = residual_create(owner, A),
                   .correction = NEW(owner, double, A->size)};
  s->residual.owned = of->space->owned;
  s->residual.components = of->components;
  return &s->base;
}
