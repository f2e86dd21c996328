/* Newton's method on a sparse system. If an iteration of length δ leaves a share ρ of the residual,
 * the error is about δ ρ/(1 − ρ). A residual that is down to rounding ends it too. */
#include <float.h>
#include <math.h>
#include <string.h>
#include <tufa/newton.h>
#include <tufa/parallel.h>

#include "algebra/line_search.h"
#include "base/error.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "toolkit/jacobian.h"

enum { MOST_ITERATIONS = 50, PATIENCE = 10 }; /* iterations in a row that gain under a tenth */
static const double SERVES = 0.1;             /* a Jacobian is kept while ρ is under this */
static const double LOOSEST_SOLVE = 1e-3; /* the share of its residual that a linear solve leaves */
static const double SINGULAR = 1e14; /* a step that is this many times its residual is rounding */
static const double ROUNDING = 8 * DBL_EPSILON;

/* Of one component, over all ranks. All are doubles, for one reduction. */
typedef struct progress {
  double move;              /* from the origin */
  double step;              /* of the latest iteration, before the line search */
  double rounding;          /* of the residuals, as a change of the unknown */
  double imbalance, excess; /* the largest residual, and the most that one is beyond rounding */
  double is_stuck;          /* a row has a residual, but no slope by any unknown */
  double terms;             /* the largest of the caller's */
  double residual;          /* the largest, as a change of the unknown */
} progress;

struct tufa_sparse_newton {
  jacobian J;
  line_search *search;
  enum { NO_JACOBIAN, OLD_JACOBIAN, FRESH_JACOBIAN } age;

  const tufa_sparse_problem *problem;
  double tolerance, solve_share;
  double *origin, *step;
  bool has_step; /* in the latest iteration */
  progress *components;

  double *at, *F; /* the last residual */
  bool is_evaluated;
};

static tufa_status evaluate(tufa_sparse_newton *n, const double *x) {
  const jacobian *J = &n->J;
  if (n->is_evaluated && !ranks_any(memcmp(x, n->at, J->size * sizeof(double)) != 0))
    return TUFA_OK;
  PROFILE(NULL, "residuals");
  memcpy(n->at, x, J->size * sizeof(double));
  n->is_evaluated = false;
  TUFA_TRY(ranks_agree(n->problem->residual(n->problem->context, x, n->F)));
  double sum = 0;
  for (int row = 0; row < J->size; row++)
    sum += n->F[row] = jacobian_has_row(J, row) ? n->F[row] : 0;
  if (ranks_any(!isfinite(sum)))
    return TUFA_ERROR(TUFA_RETRY, "its residual is not finite");
  n->is_evaluated = true;
  return TUFA_OK;
}

static tufa_status find_residual(void *context, const double *x, double *F) {
  tufa_sparse_newton *n = context;
  TUFA_TRY(evaluate(n, x));
  memcpy(F, n->F, n->J.size * sizeof(double));
  return TUFA_OK;
}

static tufa_status find_step(void *context, const double *b, double *step) {
  tufa_sparse_newton *n = context;
  TUFA_TRY(ranks_agree(jacobian_solve(&n->J, b, n->solve_share, step)));
  memcpy(n->step, step, n->J.size * sizeof(double));
  n->has_step = true;
  return TUFA_OK;
}

tufa_status tufa_create_sparse_newton(tufa_instance *self, tufa_system *system,
                                      tufa_sparse_newton **made) {
  tufa_sparse_newton *n = *made = TUFA_NEW(self, tufa_sparse_newton, 1);
  n->J = jacobian_create(system);
  n->origin = TUFA_NEW(self, double, n->J.size);
  n->step = TUFA_NEW(self, double, n->J.size);
  n->at = TUFA_NEW(self, double, n->J.size);
  n->F = TUFA_NEW(self, double, n->J.size);
  n->components = TUFA_NEW(self, progress, n->J.components);
  return line_search_create(&self->model->memory, n->J.size,
                            (newton_callbacks){find_residual, find_step, n}, &n->search);
}

/* Measuring */

/* Fills in `components`, and returns the size of the residual. */
static double measure(tufa_sparse_newton *n, const double *x) {
  const jacobian *J = &n->J;
  const double *more_terms = n->problem->terms;
  memset(n->components, 0, J->components * sizeof(progress));
  double squares = 0;
  for (int row = 0, c = 0; row < J->size; row++, c = c + 1 < J->components ? c + 1 : 0) {
    progress *p = &n->components[c];
    const double rounding = ROUNDING * (J->terms[row] + (more_terms ? more_terms[row] : 0));
    p->move = tufa_greater(p->move, fabs(x[row] - n->origin[row]));
    p->step = tufa_greater(p->step, fabs(n->step[row]));
    p->rounding = tufa_greater(p->rounding, J->weights[row] * rounding * J->units[c]);
    p->imbalance = tufa_greater(p->imbalance, fabs(n->F[row]));
    p->excess = tufa_greater(p->excess, fabs(n->F[row]) - rounding - DBL_MIN);
    p->is_stuck += J->weights[row] == 0 && fabs(n->F[row]) > rounding + DBL_MIN;
    p->terms = tufa_greater(p->terms, !more_terms           ? INFINITY
                                      : J->weights[row] > 0 ? more_terms[row]
                                                            : 0);
    p->residual = tufa_greater(p->residual, J->weights[row] * fabs(n->F[row]) * J->units[c]);
    squares += J->weights[row] * n->F[row] * J->weights[row] * n->F[row];
  }
  ranks_reduce(TUFA_REDUCE_MAX, J->components * sizeof(progress) / sizeof(double),
               (double *)n->components);
  return sqrt(tufa_sum(J->system->unknowns.space->mesh, squares));
}

double tufa_sparse_newton_error(const tufa_sparse_newton *n, int component) {
  return n->tolerance * n->components[component].move + 4 * n->components[component].rounding;
}

/* `left` is the error over the latest step. One node that runs away would make every other seem
 * settled, so the residuals must also be small beside their terms. */
static bool has_converged(const tufa_sparse_newton *n, double left, double leeway) {
  bool is_within = true, is_rounding = true;
  for (int c = 0; c < n->J.components; c++) {
    const progress *p = &n->components[c];
    is_within = is_within && !p->is_stuck &&
                left * p->step <= leeway * tufa_sparse_newton_error(n, c) &&
                p->excess <= leeway * n->tolerance * p->terms;
    is_rounding = is_rounding && p->excess == 0;
  }
  return is_within || is_rounding;
}

/* Far along a direction in which the Jacobian is singular, any residual is within rounding. */
static bool guess_will_do(const tufa_sparse_newton *n) {
  for (const progress *p = n->components; p < n->components + n->J.components; p++)
    if (p->excess > 0 || p->imbalance > sqrt(n->tolerance) * p->terms)
      return false;
  return true;
}

/* The largest over the components, in their units. `offset` is that of a member of `progress`. */
static double largest_in_units(const tufa_sparse_newton *n, size_t offset) {
  double largest = 0;
  for (int c = 0; c < n->J.components; c++)
    largest =
        fmax(largest, *(const double *)((const char *)&n->components[c] + offset) / n->J.units[c]);
  return largest;
}

static tufa_status give_up(const tufa_sparse_newton *n, const char *how) {
  const jacobian *J = &n->J;
  const tufa_space *space = J->system->unknowns.space;
  int worst_cell = 0;
  double worst = 0;
  for (int i = 0; i < space->mesh->owned_cell_count * space->nodes_per_cell * J->components; i++) {
    const int row = J->components * space->cell_nodes[i / J->components] + i % J->components;
    if (J->weights[row] * fabs(n->F[row]) > worst) {
      worst = J->weights[row] * fabs(n->F[row]);
      worst_cell = i / J->components / space->nodes_per_cell;
    }
  }
  SCRATCH_POOL(scratch);
  const tufa_cell_name own = tufa_name_cell(space->mesh, worst_cell);
  const bool is_here = worst == tufa_max(space->mesh, worst);
  return TUFA_ERROR(TUFA_RETRY, "Newton's method for %s %s, and is worst in %s", J->system->name,
                    how, ranks_first_text(&scratch, is_here ? own.text : NULL));
}

/* Iterating */

static tufa_status renew_jacobian(tufa_sparse_newton *n, const double *x) {
  PROFILE(NULL, "Jacobians");
  SCRATCH_POOL(scratch);
  n->age = NO_JACOBIAN;
  tufa_system_clear(n->J.system);
  TUFA_TRY(ranks_agree(n->problem->jacobian(n->problem->context, x)));
  double *moves = NEW(&scratch, double, n->J.components);
  for (int row = 0; n->J.components > 1 && row < n->J.size; row++)
    moves[row % n->J.components] =
        tufa_greater(moves[row % n->J.components], fabs(x[row] - n->origin[row]));
  ranks_reduce(TUFA_REDUCE_MAX, n->J.components, moves);
  double *sizes = NEW(&scratch, double, n->J.size);
  for (int row = 0; row < n->J.size; row++)
    sizes[row] = tufa_greater(fabs(x[row]), fabs(n->origin[row]));
  jacobian_scale(&n->J, sizes, n->F, moves);
  n->age = FRESH_JACOBIAN;
  return TUFA_OK;
}

/* No tighter than the next iteration can use, if it converges quadratically. */
static double share_for_solve(const tufa_sparse_newton *n, double contraction) {
  if (n->problem->is_linear)
    return 0.5 * n->tolerance;
  return fmax(fmin(LOOSEST_SOLVE, 0.1 * contraction * contraction), n->tolerance);
}

/* The state of one solve. */
typedef struct course {
  double residual, contraction;
  int slow_count;
  bool is_done;
} course;

/* With a fresh Jacobian, a search fails only at a kink, or in the rounding. */
static tufa_status judge_failed_search(tufa_sparse_newton *n, course *now) {
  now->is_done = n->age == FRESH_JACOBIAN && has_converged(n, n->has_step ? 1 : NAN, 100);
  if (n->age == FRESH_JACOBIAN && !now->is_done)
    return give_up(n, "finds no step that lowers the residual");
  n->age = NO_JACOBIAN;
  return TUFA_OK;
}

static tufa_status iterate(tufa_sparse_newton *n, course *now, double *x) {
  if (n->age == NO_JACOBIAN) {
    TUFA_TRY(renew_jacobian(n, x));
    now->residual = measure(n, x);
  }
  n->solve_share = share_for_solve(n, now->contraction);
  const double longest_step = SINGULAR * largest_in_units(n, offsetof(progress, residual));
  bool has_moved;
  n->has_step = false;
  TUFA_TRY(line_search_step(n->search, n->J.weights, x, &has_moved));
  TUFA_TRY(evaluate(n, x));
  const double before = now->residual;
  now->residual = measure(n, x);
  if (largest_in_units(n, offsetof(progress, step)) > longest_step)
    return give_up(n, "has a singular Jacobian, as when nothing fixes the level of an unknown");
  if (!has_moved)
    return judge_failed_search(n, now);
  now->contraction = before > 0 ? now->residual / before : 0;
  now->slow_count = now->contraction > 0.9 ? now->slow_count + 1 : 0;
  const double rho = fmin(now->contraction, 0.99);
  now->is_done = has_converged(n, rho / (1 - rho), 1);
  n->age = n->problem->always_renews || rho > SERVES ? NO_JACOBIAN : OLD_JACOBIAN;
  return TUFA_OK;
}

static tufa_status begin(tufa_sparse_newton *n, const tufa_sparse_problem *problem, double *x) {
  const tufa_system *system = n->J.system;
  n->problem = problem;
  n->tolerance = problem->tolerance * model_tightening(system->model);
  n->is_evaluated = false;
  tufa_share(system->unknowns.space, n->J.components, x);
  memcpy(n->origin, problem->origin ? problem->origin : x, n->J.size * sizeof(double));
  memset(n->step, 0, n->J.size * sizeof(double));
  TUFA_TRY(evaluate(n, x));
  if (ranks_any(n->age == NO_JACOBIAN || problem->has_changed || problem->always_renews))
    return renew_jacobian(n, x);
  n->age = OLD_JACOBIAN;
  return TUFA_OK;
}

tufa_status tufa_sparse_newton_solve(tufa_sparse_newton *n, const tufa_sparse_problem *problem,
                                     double *x) {
  PROFILE(NULL, "Newton");
  TUFA_TRY(begin(n, problem, x));
  course now = {measure(n, x), 1};
  now.is_done = guess_will_do(n);
  for (int iteration = 0;; iteration++) {
    if (problem->monitor)
      problem->monitor(problem->context, iteration, now.residual);
    if (now.is_done)
      return ranks_are_well() ? TUFA_OK : RANK_HAS_FAILED;
    if (iteration == MOST_ITERATIONS || now.slow_count == PATIENCE)
      return give_up(n, "does not converge");
    TUFA_TRY(iterate(n, &now, x));
  }
}
