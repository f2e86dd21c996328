/* An iterative solver with a direct one behind it. A shorter step is no cure for multigrid that
 * does not suit a matrix, so the direct solver is tried first, and takes over if that recurs. */
#include <math.h>
#include <string.h>

#include "algebra/solver.h"
#include "base/log.h"
#include "base/ranks.h"

enum { MOST_FAILURES = 2 };

typedef struct fallback {
  solver base;
  pool *owner;
  const char *name;
  int size, failures;
  solver *first, *second;
  fallback_maker *make_second;
  void *context;
  double *guess;
} fallback;

/* The parts keep no count of their own, so the whole one's can be restored from a checkpoint. */
static tufa_status solve_with(fallback *s, solver *part, const double *b, double *x,
                              tufa_tolerance tolerance) {
  part->counts = s->base.counts;
  const tufa_status status = part->solve(part, b, x, tolerance);
  s->base.counts = part->counts;
  return status;
}

static void note_failure(fallback *s) {
  if (s->failures++ > 0)
    return;
  s->second = s->make_second(s->context);
  s->second->matrix_changed = true;
  log_notice("%s failed for %s (%s), so %s takes over", s->first->method, s->name, tufa_message(),
             s->second->method);
  s->base.method = pool_format(s->owner, "%s, then %s", s->first->method, s->second->method);
}

static tufa_status solve(solver *self, const double *b, double *x, tufa_tolerance tolerance) {
  fallback *s = (fallback *)self;
  if (s->failures < MOST_FAILURES) {
    memcpy(s->guess, x, s->size * sizeof(double));
    const tufa_status status = solve_with(s, s->first, b, x, tolerance);
    if (status != TUFA_RETRY || ranks_any(!isfinite(vector_dot(s->size, b, b))))
      return status;
    memcpy(x, s->guess, s->size * sizeof(double));
    note_failure(s);
  }
  return solve_with(s, s->second, b, x, tolerance);
}

static void before_change(solver *self) {
  const fallback *s = (fallback *)self;
  solver_expect_change(s->first);
  if (s->second)
    solver_expect_change(s->second);
}

solver *fallback_solver_create(pool *owner, const char *name, int size, solver *first,
                               fallback_maker *make_second, void *context) {
  fallback *s = NEW(owner, fallback, 1);
  *s = (fallback){.base = {solve, first->method, .before_change = before_change},
                  .owner = owner,
                  .name = name,
                  .size = size,
                  .first = first,
                  .make_second = make_second,
                  .context = context,
                  .guess = NEW(owner, double, size)};
  return &s->base;
}
