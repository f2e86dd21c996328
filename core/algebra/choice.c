/* An iterative solver with a direct one behind it, which takes over in two cases.
 *
 * A shorter step is no cure for multigrid that does not suit a matrix. So the direct solver is
 * tried first, and stays if that recurs.
 *
 * And factors are dear to make but cheap to use, so they win a long run on a matrix that changes
 * little. How long a run will be is not known. So we switch once the direct solver, with its first
 * factorisation, would have done all the solves so far for less work. The clock has no say. */
#include <math.h>
#include <string.h>

#include "algebra/factor.h"
#include "algebra/solver.h"
#include "base/log.h"
#include "base/ranks.h"

enum { MOST_FAILURES = 2 };

/* A direct solve takes about so many iterations, with the matrix of its factors and with a newer
 * one, and factors last for so many of the latter. */
static const double FRESH_ITERATIONS = 2, STALE_ITERATIONS = 6, SOLVES_A_FACTORISATION = 15;

/* The forecast itself takes an ordering, so it waits until that is a small share of the work. */
static const double WORK_BEFORE_FORECAST = 5e4; /* multiplications, for each node */
static const double MOST_FACTOR_ENTRIES = 2e8;  /* 2.4 GB while they are packed */

typedef struct choice {
  solver base;
  choice_spec spec;
  solver *second;
  int failures;
  bool is_outpaced; /* the first solver, by the second */
  factor_forecast forecast;
} choice;

/* The parts keep no count of their own, so the whole one's can be restored from a checkpoint. */
static tufa_status solve_with(choice *s, solver *part, const double *b, double *x,
                              tufa_tolerance tolerance) {
  part->counts = s->base.counts;
  const tufa_status status = part->solve(part, b, x, tolerance);
  s->base.counts = part->counts;
  return status;
}

static void make_second(choice *s) {
  if (s->second)
    return;
  s->second = s->spec.make_second(s->spec.context);
  s->second->matrix_changed = true;
  s->base.method =
      pool_format(s->spec.owner, "%s, then %s", s->spec.first->method, s->second->method);
}

static void note_failure(choice *s) {
  make_second(s);
  if (s->failures++ == 0)
    log_notice("%s failed for %s (%s), so %s takes over", s->spec.first->method, s->spec.name,
               tufa_message(), s->second->method);
}

static bool would_be_outpaced(choice *s) {
  const sparse *A = s->spec.A;
  const solver *first = s->spec.first;
  const double spent = first->work.products * A->starts[A->size];
  if (spent < WORK_BEFORE_FORECAST * A->size / A->block)
    return false;
  if (s->forecast.entries == 0)
    s->forecast = forecast_factors(A, s->spec.symmetric);
  const double solves = (double)first->work.solves, changes = (double)first->work.changes;
  const double iterations = FRESH_ITERATIONS * (solves - changes) + STALE_ITERATIONS * changes;
  const double factorisations = 1 + changes / SOLVES_A_FACTORISATION;
  const double forecast =
      (iterations + factorisations * s->forecast.cost) * s->forecast.iteration_work;
  return s->forecast.entries < MOST_FACTOR_ENTRIES && forecast < spent;
}

static tufa_status try_first(choice *s, const double *b, double *x, tufa_tolerance tolerance) {
  SCRATCH_POOL(scratch);
  const int size = s->spec.A->size;
  const double *guess = pool_copy(&scratch, x, size, sizeof(double));
  const tufa_status status = solve_with(s, s->spec.first, b, x, tolerance);
  if (status != TUFA_RETRY || ranks_any(!isfinite(vector_dot(size, b, b))))
    return status;
  memcpy(x, guess, size * sizeof(double));
  note_failure(s);
  return solve_with(s, s->second, b, x, tolerance);
}

static tufa_status solve(solver *self, const double *b, double *x, tufa_tolerance tolerance) {
  choice *s = (choice *)self;
  if (s->spec.takes_cheaper && !s->is_outpaced && s->failures < MOST_FAILURES)
    s->is_outpaced = would_be_outpaced(s);
  if (s->failures < MOST_FAILURES && !s->is_outpaced)
    return try_first(s, b, x, tolerance);
  make_second(s);
  return solve_with(s, s->second, b, x, tolerance);
}

static void before_change(solver *self) {
  const choice *s = (choice *)self;
  solver_expect_change(s->spec.first);
  if (s->second)
    solver_expect_change(s->second);
}

static void archive_state(solver *self, archive *a) {
  choice *s = (choice *)self;
  if (ranks_count() > 1 || !archive_has(a, "failures"))
    return;
  ARCHIVE_WHOLE(a, "failures", s->failures);
  ARCHIVE_WHOLE(a, "is_outpaced", s->is_outpaced);
  if (s->failures < MOST_FAILURES && !s->is_outpaced)
    s->spec.first->archive(s->spec.first, a);
  if (s->failures > 0 || s->is_outpaced) {
    make_second(s);
    s->second->archive(s->second, a);
  }
}

solver *choice_solver_create(const choice_spec *spec) {
  choice *s = NEW(spec->owner, choice, 1);
  s->base = (solver){solve, spec->first->method, .archive = archive_state,
                     .before_change = before_change};
  s->spec = *spec;
  return &s->base;
}
