/* A direct solver that reuses its factors while the matrix drifts: lagged preconditioning.
 *
 * A pair of triangular solves costs some thirty times less than a factorisation. So old factors,
 * rounded to single precision, precondition a Krylov method on the new matrix: conjugate gradients
 * (Hestenes and Stiefel) if it is positive definite, and otherwise restarted GCR (Eisenstat, Elman
 * and Schultz). Residuals are always those of the true matrix, in double precision, so the age of
 * the factors changes the work of a solve and never its accuracy.
 *
 * Work is counted in iterations, and progress in the decimal digits by which the residual falls. As
 * the factors age, a digit takes more iterations. The mean work a digit, with the factorisation
 * included, is least if we factorise again as soon as the latest solve was dearer than that mean.
 * That never happens once the matrix has settled, so there the wasted iterations are counted.
 * No clock has a say, so runs repeat bit for bit.
 *
 * A residual is given as its `excess`, the ratio to its tolerance: 1 or less passes. */
#include <math.h>
#include <string.h>

#include "algebra/factors.h"
#include "algebra/guess.h"
#include "algebra/residual.h"
#include "algebra/solver.h"

enum { ALWAYS_EXACT = 1000 }; /* unknowns: so few are cheaper to factorise than to iterate on */
enum { MOST_FRESH_ITERATIONS = 3 }; /* more show that single precision is too coarse */
enum { MOST_REFINEMENTS = 12 };
static const double SETTLED_SHARE = 0.25; /* of a factorisation, that a settled matrix may waste */
enum { GUESS_COST = 2, GUESS_REST = 4 };  /* in iterations, and in solves */
enum { DIRECTIONS = 12 };                 /* that GCR keeps before it restarts */

typedef struct direct {
  solver base;
  pool *owner;
  const sparse *A;
  bool symmetric;
  residual residual;
  guess *guess; /* null for Cholesky's factors, which gain too little from it */
  int guess_rests;

  /* The factors. Fresh ones are of the present matrix, and stale ones of an earlier one. */
  factors *factors;
  enum { NONE, STALE, FRESH } state;

  /* The matrix that they are of, copied only when it is about to change. It shows whether it really
   * has, and lets a checkpoint hold one matrix in place of the factors. */
  double *factored;
  long factored_count;
  bool is_copied;
  bool must_rebuild; /* the factors from that copy, after a restart */

  /* Work space */
  double *z[DIRECTIONS], *Az[DIRECTIONS]; /* search directions, and their images */
  double last_rz;                         /* of conjugate gradients */

  /* Since the last factorisation */
  double total_work; /* in iterations, with the factorisation's own */
  double total_digits;
  double latest_work_per_digit;
  double typical_digits; /* the most that a recent solve has needed */

  /* The matrix's trace now and when it was factorised, which show whether it has settled */
  double trace, factored_trace;
  double settled_waste; /* iterations since it did, that fresh factors would have spared */
} direct;

/* Krylov methods */

/* z = (the factors)⁻¹ r */
static void precondition(direct *s, double *z) {
  s->base.counts.iterations++;
  factors_solve(s->factors, s->residual.r, z);
}

/* A step that has broken down leaves x as it is, and spoils only the residual. */
static void step_along(direct *s, double length, const double *direction, const double *image,
                       double *x) {
  if (isfinite(length))
    vector_add(s->A->size, length, direction, x);
  vector_add(s->A->size, -length, image, s->residual.r);
}

static void conjugate_gradient_step(direct *s, int iteration, double *x) {
  const int size = s->A->size;
  double *z = s->z[0], *p = s->z[1], *Ap = s->Az[0];
  precondition(s, z);
  const double rz = vector_dot(size, s->residual.r, z);
  if (iteration == 0) {
    memcpy(p, z, size * sizeof(double));
  } else {
    vector_combine(size, 1, z, rz / s->last_rz, p);
  }
  sparse_multiply(s->A, p, Ap);
  const double alpha = rz / vector_dot(size, p, Ap);
  step_along(s, alpha, p, Ap, x);
  s->last_rz = rz;
}

/* The images A z are kept orthonormal, by modified Gram-Schmidt, so each step minimises |r|. */
static void conjugate_residual_step(direct *s, int iteration, double *x) {
  const int size = s->A->size, k = iteration % DIRECTIONS;
  double *z = s->z[k], *Az = s->Az[k];
  precondition(s, z);
  sparse_multiply(s->A, z, Az);
  for (int j = 0; j < k; j++) {
    const double overlap = vector_dot(size, Az, s->Az[j]);
    vector_add(size, -overlap, s->Az[j], Az);
    vector_add(size, -overlap, s->z[j], z);
  }
  const double norm = sqrt(vector_dot(size, Az, Az));
  const double scale = norm > 0 ? 1 / norm : 0;
  vector_combine(size, 0, z, scale, z);
  vector_combine(size, 0, Az, scale, Az);
  step_along(s, vector_dot(size, s->residual.r, Az), z, Az, x);
}

/* Returns whether it converged. It gives up as soon as new factors would be the cheaper way. */
static bool iterate(direct *s, double first_excess, double *x) {
  for (int iterations = 1;; iterations++) {
    if (s->symmetric)
      conjugate_gradient_step(s, iterations - 1, x);
    else
      conjugate_residual_step(s, iterations - 1, x);
    s->total_work++;
    const double excess = residual_excess(&s->residual);
    const double digits_gained = log10(first_excess / excess);
    if (excess <= 1) {
      s->total_digits += log10(first_excess);
      s->settled_waste += traces_differ(s->trace, s->factored_trace) ? iterations - 2 : 0;
      s->latest_work_per_digit =
          s->state == FRESH ? 0 : iterations / tufa_lesser(digits_gained, 16);
      return true;
    }
    /* At the rate so far, the digits that are left take digits_left · iterations / digits_gained.
     */
    const double digits_left = log10(excess);
    const bool finishing_is_cheaper =
        digits_left * iterations < s->factors->method->cost * digits_gained;
    const bool diverged = isnan(excess);
    const bool stalled = s->state == FRESH && iterations == MOST_FRESH_ITERATIONS;
    const bool refactoring_is_cheaper = iterations > 2 && !finishing_is_cheaper;
    if (diverged || stalled || refactoring_is_cheaper)
      return false;
  }
}

/* Factorising */

/* A small correction, as in a late sweep, is not worth new factors. */
static bool should_refactor(direct *s, double digits) {
  s->typical_digits = tufa_greater(0.98 * s->typical_digits, digits);
  const bool is_full_solve = digits > 0.7 * s->typical_digits;
  const bool is_dearer_than_mean = s->latest_work_per_digit * s->total_digits > s->total_work;
  const bool has_wasted_enough = s->settled_waste > SETTLED_SHARE * s->factors->method->cost;
  return s->state == STALE && ((is_full_solve && is_dearer_than_mean) || has_wasted_enough);
}

static size_t entries_of(const sparse *A) { return A->starts[A->size]; }

static void before_change(solver *self) {
  direct *s = (direct *)self;
  if (s->state != FRESH || s->is_copied)
    return;
  if (s->factored_count != (long)entries_of(s->A)) {
    s->factored_count = (long)entries_of(s->A);
    s->factored = NEW(s->owner, double, s->factored_count);
  }
  memcpy(s->factored, s->A->values, entries_of(s->A) * sizeof(double));
  s->is_copied = true;
}

static tufa_status refactor(direct *s) {
  s->state = NONE;
  s->is_copied = false;
  TUFA_TRY(factors_compute(s->factors, s->A));
  s->state = FRESH;
  s->base.counts.factorisations++;
  s->total_work = s->factors->method->cost;
  s->total_digits = s->latest_work_per_digit = s->settled_waste = 0;
  s->factored_trace = s->trace;
  return TUFA_OK;
}

/* With fresh factors in double precision. Iterative refinement mends a poor pivot or a wild guess.
 */
static tufa_status solve_directly(direct *s, const double *b, double *x) {
  double excess = INFINITY;
  for (int pass = 0; pass < MOST_REFINEMENTS; pass++) {
    precondition(s, s->z[0]);
    vector_add(s->A->size, 1, s->z[0], x);
    residual_find(&s->residual, b, x);
    excess = residual_excess(&s->residual);
    if (isnan(excess))
      return TUFA_ERROR(TUFA_RETRY, "its solution is not finite");
    if (residual_will_do(&s->residual, excess, b, x))
      return TUFA_OK;
  }
  return RESIDUAL_TOO_LARGE(excess);
}

/* Checkpoints */

/* The copy may be from a release that orders the unknowns otherwise, and then serves no worse than
 * any old factors would. */
static void rebuild_factors(direct *s) {
  const packing packed_as = s->factors->packing;
  sparse old = *s->A;
  old.values = s->factored;
  s->must_rebuild = false;
  if (s->factored_count != (long)entries_of(s->A) || factors_compute(s->factors, &old) != TUFA_OK)
    s->state = NONE;
  else if (packed_as != UNPACKED)
    factors_pack(s->factors, packed_as);
}

static void archive_added_state(direct *s, archive *a) {
  archive_number(a, "settled_waste", &s->settled_waste);
  archive_number(a, "latest_trace", &s->trace);
  archive_number(a, "factored_trace", &s->factored_trace);
  bool pivots = s->factors->pivots;
  ARCHIVE_WHOLE(a, "pivots", pivots);
  if (pivots)
    factors_start_pivoting(s->factors);
  ARCHIVE_WHOLE(a, "guess_rests", s->guess_rests);
  if (s->guess)
    guess_archive(s->guess, a);
}

static void archive_state(solver *self, archive *a) {
  direct *s = (direct *)self;
  if (!archive_has(a, "state"))
    return;
  ARCHIVE_WHOLE(a, "state", s->state);
  ARCHIVE_WHOLE(a, "packing", s->factors->packing);
  long count = 0;
  if (!archive_is_loading(a) && s->state != NONE)
    count = s->is_copied ? s->factored_count : (long)entries_of(s->A);
  ARCHIVE_WHOLE(a, "entries", count);
  archive_number(a, "spent", &s->total_work);
  archive_number(a, "gained", &s->total_digits);
  archive_number(a, "latest_price", &s->latest_work_per_digit);
  archive_number(a, "most_digits", &s->typical_digits);
  if (archive_has(a, "settled_waste"))
    archive_added_state(s, a);
  if (archive_is_loading(a)) {
    s->factored_count = count;
    s->factored = NEW(s->owner, double, count);
    s->is_copied = true;
    s->must_rebuild = s->state != NONE;
    self->matrix_changed = true;
  }
  archive_numbers(a, "factored", count, s->is_copied ? s->factored : s->A->values);
}

/* Solving */

static tufa_status solve_with_new_factors(direct *s, const double *b, double *x, double digits) {
  const bool single_was_too_coarse = s->state == FRESH;
  SCRATCH_POOL(scratch);
  const double *start = pool_copy(&scratch, x, s->A->size, sizeof(double));
  tufa_status status;
  do {
    TUFA_TRY(refactor(s));
    s->total_digits = digits;
    residual_find(&s->residual, b, memcpy(x, start, s->A->size * sizeof(double)));
    status = solve_directly(s, b, x);
  } while (status == TUFA_RETRY && factors_start_pivoting(s->factors));
  TUFA_TRY(status);
  if (s->A->size > ALWAYS_EXACT)
    factors_pack(s->factors, single_was_too_coarse ? DOUBLE : SINGLE);
  return TUFA_OK;
}

/* A matrix that was assembled again may be the same. Unpacked factors are not kept once it is not.
 */
static void note_new_matrix(direct *s) {
  const size_t bytes = entries_of(s->A) * sizeof(double);
  if (s->state == FRESH && memcmp(s->factored, s->A->values, bytes) != 0)
    s->state = s->factors->packing == UNPACKED ? NONE : STALE;
  const double trace = residual_read_diagonal(&s->residual);
  if (traces_differ(trace, s->trace))
    s->settled_waste = 0;
  s->trace = trace;
  s->base.matrix_changed = false;
}

static tufa_status improve(direct *s, const double *b, double *x, double first_excess) {
  const bool was_fresh = s->state == FRESH;
  if (was_fresh && s->factors->packing != SINGLE)
    return solve_directly(s, b, x);
  const double digits = log10(tufa_greater(first_excess, 1));
  const bool keeps_factors = s->state != NONE && !should_refactor(s, digits);
  if (!keeps_factors || !iterate(s, first_excess, x))
    return solve_with_new_factors(s, b, x, digits);
  if (was_fresh) { /* the factors have not begun to age, so the count starts again */
    s->total_digits = digits;
    s->total_work = s->factors->method->cost;
  }
  return TUFA_OK;
}

/* A guess that gains less than it costs is not tried for a while. */
static double start_from_guess(direct *s, const double *b, double *x, double first_excess) {
  if (s->guess_rests > 0) {
    s->guess_rests--;
    return first_excess;
  }
  if (!guess_correction(s->guess, &s->residual, s->z[0]))
    return first_excess;
  vector_add(s->A->size, 1, s->z[0], x);
  residual_find(&s->residual, b, x);
  const double excess = residual_excess(&s->residual);
  if (log10(first_excess / excess) * s->latest_work_per_digit < GUESS_COST)
    s->guess_rests = GUESS_REST;
  return excess;
}

/* Old factors gain few digits an iteration, so a good start is worth much. */
static tufa_status guess_and_improve(direct *s, const double *b, double *x, double first_excess) {
  SCRATCH_POOL(scratch);
  double *change = pool_copy(&scratch, x, s->A->size, sizeof(double));
  const double excess = start_from_guess(s, b, x, first_excess);
  if (!(excess <= 1))
    TUFA_TRY(improve(s, b, x, excess));
  vector_combine(s->A->size, 1, x, -1, change);
  guess_remember(s->guess, change);
  return TUFA_OK;
}

static tufa_status solve(solver *self, const double *b, double *x, tufa_tolerance tolerance) {
  direct *s = (direct *)self;
  if (s->must_rebuild)
    rebuild_factors(s);
  if (self->matrix_changed)
    note_new_matrix(s);
  s->base.counts.solves++;
  residual_find(&s->residual, b, x);
  const double first_excess = residual_weigh(&s->residual, tolerance, x);
  if (isnan(first_excess))
    return RESIDUAL_NOT_FINITE;
  /* With fresh factors, one cheap iteration also removes the smooth error that a residual hides. */
  const bool guess_will_do = first_excess == 0 || (first_excess <= 1 && s->state == STALE);
  if (guess_will_do)
    return TUFA_OK;
  const bool is_drifting = s->state == STALE && traces_differ(s->trace, s->factored_trace);
  return s->guess && is_drifting ? guess_and_improve(s, b, x, first_excess)
                                 : improve(s, b, x, first_excess);
}

solver *direct_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind) {
  direct *s = NEW(owner, direct, 1);
  s->A = A;
  s->symmetric = kind == TUFA_POSITIVE_DEFINITE;
  s->factors = factors_create(owner, A->size, s->symmetric);
  s->residual = residual_create(owner, A);
  s->base = (solver){solve, s->symmetric ? "CHOLMOD" : "KLU", .archive = archive_state,
                     .before_change = before_change};
  s->owner = owner;
  if (A->size > ALWAYS_EXACT && !s->symmetric)
    s->guess = guess_create(owner, A->size, s->symmetric);
  for (int i = 0; i < (s->symmetric ? 2 : DIRECTIONS); i++) {
    s->z[i] = NEW(owner, double, A->size);
    s->Az[i] = NEW(owner, double, A->size);
  }
  return &s->base;
}
