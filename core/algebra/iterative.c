/* Corrects a guess with a Krylov method, and keeps the preconditioner while that pays.
 *
 * A new preconditioner sets the price of a digit, in iterations. As the matrix drifts, solves take
 * more than that, and once the extra has cost as much as a renewal, we renew. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "algebra/coarse_space.h"
#include "algebra/guess.h"
#include "algebra/krylov.h"
#include "algebra/solver.h"
#include "base/ranks.h"

typedef struct iterative {
  solver base;
  const unknowns *of;
  krylov *krylov;
  krylov *stand_in;  /* for a pattern that the first cannot take; may be null */
  residual residual; /* its arrays last for one solve */
  guess *guess;      /* null for MUMPS */

  double trace; /* of the matrix, at the latest solve */
  bool has_preconditioner;
  bool is_up_to_date;      /* the Krylov method has the present matrix */
  double first_price;      /* after all was renewed; 0 before that */
  double fresh_price;      /* after the latest renewal */
  double extra_iterations; /* since then */
} iterative;

enum { MOST_PASSES = 6 };
static const double WORN_OUT = 1.5; /* times the first price: new values alone will not mend it */

static tufa_status update(iterative *s, renewal how) {
  s->has_preconditioner = s->is_up_to_date = true;
  if (how != KEEP) {
    s->base.counts.factorisations++;
    s->base.work.products += s->krylov->renewal_cost * s->krylov->iteration_work;
    s->fresh_price = s->extra_iterations = 0;
    s->first_price = how == RENEW_ALL ? 0 : s->first_price;
  }
  return s->krylov->update(s->krylov, how);
}

static renewal renewal_due(const iterative *s) {
  if (!s->has_preconditioner)
    return RENEW_ALL;
  if (s->extra_iterations < s->krylov->renewal_cost)
    return KEEP;
  return s->fresh_price > WORN_OUT * s->first_price ? RENEW_ALL : RENEW_VALUES;
}

static void note_price(iterative *s, int iterations, double digits) {
  if (s->fresh_price > 0) {
    const double extra = iterations - ceil(s->fresh_price * digits);
    s->extra_iterations = fmax(s->extra_iterations + extra, 0);
  } else if (digits > 1) {
    s->fresh_price = iterations / digits;
    s->first_price = s->first_price > 0 ? s->first_price : s->fresh_price;
  }
}

/* One solve. `change` is how far x has come, and `excess` that of its residual. */
typedef struct progress {
  const double *b;
  double *x, *change, *z;
  double excess;
} progress;

static tufa_status add_correction(iterative *s, progress *p) {
  const sparse *A = s->residual.A;
  tufa_share(s->of->space, s->of->components, p->z);
  for (int i = 0; i < A->size; i++) {
    const double z = A->fixed[i] ? 0 : p->z[i];
    p->x[i] += z;
    p->change[i] += z;
  }
  residual_find(&s->residual, p->b, p->x);
  p->excess = residual_excess(&s->residual);
  return isnan(p->excess) ? TUFA_ERROR(TUFA_RETRY, "its solution is not finite") : TUFA_OK;
}

static tufa_status correct(iterative *s, progress *p) {
  int iterations = 0;
  const tufa_status status =
      s->krylov->correct(s->krylov, &s->residual, p->excess, p->z, &iterations);
  s->base.counts.iterations += iterations;
  s->base.work.products += iterations * s->krylov->iteration_work;
  TUFA_TRY(status);
  const double before = p->excess;
  TUFA_TRY(add_correction(s, p));
  note_price(s, iterations, log10(before / fmax(p->excess, 0.1)));
  return TUFA_OK;
}

static tufa_status converge(iterative *s, progress *p) {
  renewal done = renewal_due(s);
  if (done != KEEP || !s->is_up_to_date)
    TUFA_TRY(update(s, done));
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    tufa_status status = correct(s, p);
    if (status == TUFA_RETRY && done != RENEW_ALL && !isnan(p->excess)) {
      TUFA_TRY(update(s, done = RENEW_ALL));
      residual_find(&s->residual, p->b, p->x);
      status = correct(s, p);
    }
    TUFA_TRY(status);
    if (residual_will_do(&s->residual, p->excess, p->b, p->x))
      return TUFA_OK;
  }
  return RESIDUAL_TOO_LARGE(p->excess);
}

static tufa_status improve(iterative *s, const double *b, double *x, double excess) {
  SCRATCH_POOL(scratch);
  progress p = {.b = b, .x = x, .excess = excess};
  p.change = NEW(&scratch, double, s->residual.A->size);
  p.z = NEW(&scratch, double, s->residual.A->size);
  if (s->guess && guess_correction(s->guess, &s->residual, p.z))
    TUFA_TRY(add_correction(s, &p));
  if (p.excess > 1)
    TUFA_TRY(converge(s, &p));
  if (s->guess)
    guess_remember(s->guess, p.change);
  return TUFA_OK;
}

static void note_new_matrix(iterative *s) {
  const sparse *A = s->residual.A;
  if (s->stand_in && ranks_any(!sparse_is_in_blocks(A, unknowns_in_block(s->of))))
    s->krylov = s->stand_in;
  s->residual.outers = s->stand_in && s->krylov != s->stand_in ? &A->outers : s->residual.outers;
  s->stand_in = NULL;
  const double trace = residual_read_diagonal(&s->residual);
  s->base.work.changes += traces_differ(trace, s->trace);
  s->trace = trace;
  s->is_up_to_date = s->base.matrix_changed = false;
}

static tufa_status solve(solver *self, const double *b, double *x, tufa_tolerance tolerance) {
  iterative *s = (iterative *)self;
  self->counts.solves++;
  self->work.solves++;
  if (ranks_any(self->matrix_changed))
    note_new_matrix(s);
  SCRATCH_POOL(scratch);
  s->residual.r = NEW(&scratch, double, s->residual.A->size);
  s->residual.weights = NEW(&scratch, double, s->residual.A->size);
  tufa_share(s->of->space, s->of->components, x);
  residual_find(&s->residual, b, x);
  const double excess = residual_weigh(&s->residual, tolerance, x);
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  if (isnan(excess))
    return RESIDUAL_NOT_FINITE;
  return excess <= 1 ? TUFA_OK : improve(s, b, x, excess);
}

static void end_start(solver *self) {
  iterative *s = (iterative *)self;
  if (!ranks_any(s->residual.A->size >= LARGE_SYSTEM) || !s->krylov->forget)
    return;
  s->krylov->forget(s->krylov);
  s->has_preconditioner = false;
}

/* What it holds depends on the partition, so only a run on one rank takes it up again. */
static void archive_state(solver *self, archive *a) {
  iterative *s = (iterative *)self;
  if (ranks_count() > 1 || !archive_has(a, "fresh_price"))
    return;
  ARCHIVE_WHOLE(a, "has_preconditioner", s->has_preconditioner);
  archive_number(a, "first_price", &s->first_price);
  archive_number(a, "fresh_price", &s->fresh_price);
  archive_number(a, "extra_iterations", &s->extra_iterations);
  archive_number(a, "trace", &s->trace);
  archive_number(a, "products", &self->work.products);
  ARCHIVE_WHOLE(a, "iterative_solves", self->work.solves);
  ARCHIVE_WHOLE(a, "changes", self->work.changes);
  if (s->guess)
    guess_archive(s->guess, a);
  if (s->krylov->archive)
    s->krylov->archive(s->krylov, a);
  self->matrix_changed |= archive_is_loading(a);
}

bool multigrid_is_own(tufa_matrix_kind kind, const unknowns *of) {
  return kind == TUFA_POSITIVE_DEFINITE && coarse_space_exists(of);
}

solver *iterative_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind,
                                const unknowns *of, bool direct, const char *options) {
  const bool symmetric = kind == TUFA_POSITIVE_DEFINITE;
  iterative *s = NEW(owner, iterative, 1);
  s->base = (solver){solve, direct ? "MUMPS" : "multigrid", .archive = archive_state,
                     .end_start = end_start};
  s->of = of;
  s->krylov = petsc_krylov_create(owner, A, symmetric, of, direct, options);
  if (!direct && !options && multigrid_is_own(kind, of)) {
    s->stand_in = s->krylov;
    s->krylov = multigrid_create(owner, A, of);
  }
  s->residual.A = A;
  s->residual.owned = ranks_count() > 1 ? of->space->owned : NULL;
  s->residual.components = of->components;
  s->guess = !direct ? guess_create(owner, A->size, symmetric) : NULL;
  return &s->base;
}
