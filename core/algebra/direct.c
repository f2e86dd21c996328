/* A solve costs some thirty times less than a factorisation. So the factors are kept, in single
 * precision, and while the matrix drifts they precondition conjugate gradients or, for a general
 * matrix, conjugate residuals (GCR). */
#include <math.h>
#include <string.h>

#include "algebra/factor.h"
#include "algebra/prune.h"
#include "algebra/residual.h"
#include "algebra/solver.h"
#include "base/profile.h"

enum { TINY = 1000 };  /* unknowns: so few are always solved exactly */
enum { PATIENCE = 3 }; /* iterations with fresh factors, before they go to double precision */
enum { MOST_REFINEMENTS = 12 };
enum { DIRECTIONS = 12 }; /* that GCR keeps before it restarts */

typedef struct direct {
  solver base;
  residual residual;
  const sparse *A;
  factor *factors;
  bool symmetric;
  enum { NONE, STALE, FRESH } state;
  pool *owner;
  /* The values that the factors are of, copied only when the matrix is about to change. */
  double *factored;
  long factored_count;
  bool is_copied;
  bool must_rebuild; /* the factors, after a restart */
  enum { UNPACKED, SINGLE, DOUBLE } packing;
  triangle *L, *M;
  const int *rows_in, *unknowns_out;
  double *permuted;
  double *z[DIRECTIONS], *Az[DIRECTIONS];
  double last_rz; /* of conjugate gradients */

  /* Since the last factorisation: the work, in solves, and the decimal digits that it gained. */
  double spent, gained;
  double latest_price; /* iterations a digit */
  double most_digits;
} direct;

static void pack(direct *s, bool in_single_precision) {
  PROFILE(NULL, "packing of factors");
  SCRATCH_POOL(scratch);
  const factor_columns columns = s->factors->columns(s->factors, &scratch);
  /* Cholesky's factors keep their pattern, so that they need to be laid out only once. */
  if (in_single_precision && !s->symmetric)
    prune_factors(s->A->size, &columns);
  triangle_pack(s->L, columns.L, in_single_precision);
  if (!s->symmetric)
    triangle_pack(s->M, columns.M, in_single_precision);
  s->rows_in = columns.rows_in;
  s->unknowns_out = columns.unknowns_out;
  s->packing = in_single_precision ? SINGLE : DOUBLE;
}

/* z = (the factors)⁻¹ r */
static void precondition(direct *s, double *z) {
  PROFILE(NULL, "triangular solves (iterations)");
  const int size = s->A->size;
  s->base.counts.iterations++;
  if (s->packing == UNPACKED) {
    s->factors->solve(s->factors, memcpy(z, s->residual.r, size * sizeof(double)));
    return;
  }
  for (int i = 0; i < size; i++)
    s->permuted[i] = s->residual.r[s->rows_in[i]];
  triangle_solve(s->L, s->permuted);
  triangle_solve_transposed(s->M, s->permuted);
  for (int i = 0; i < size; i++)
    z[s->unknowns_out[i]] = s->permuted[i];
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
  const double rz = vector_dot(size, s->residual.r, z), beta = iteration ? rz / s->last_rz : 0;
  for (int i = 0; i < size; i++)
    p[i] = iteration ? z[i] + beta * p[i] : z[i];
  sparse_multiply(s->A, p, Ap);
  step_along(s, rz / vector_dot(size, p, Ap), p, Ap, x);
  s->last_rz = rz;
}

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
  const double norm = sqrt(vector_dot(size, Az, Az)), scale = norm > 0 ? 1 / norm : 0;
  for (int i = 0; i < size; i++) {
    z[i] *= scale;
    Az[i] *= scale;
  }
  step_along(s, vector_dot(size, s->residual.r, Az), z, Az, x);
}

/* Gives up as soon as finishing would cost more than a new factorisation. */
static bool iterate(direct *s, double first_excess, double *x) {
  for (int done = 1;; done++) {
    (s->symmetric ? conjugate_gradient_step : conjugate_residual_step)(s, done - 1, x);
    const double left = residual_excess(&s->residual), digits = log10(first_excess / left);
    s->spent++;
    if (left <= 1) {
      s->gained += log10(first_excess);
      s->latest_price = s->state == FRESH ? 0 : done / tufa_lesser(digits, 16);
      return true;
    }
    if (isnan(left) || (s->state == FRESH && done == PATIENCE) ||
        (done > 2 && !(log10(left) * done < s->factors->cost * digits)))
      return false;
  }
}

/* The work for each digit is least, over many steps, if we factor again when the latest price
 * passes the average since the last factorisation. Small corrections are not worth it. */
static bool should_refactor(direct *s, double digits) {
  s->most_digits = tufa_greater(0.98 * s->most_digits, digits);
  return s->state == STALE && digits > 0.7 * s->most_digits &&
         s->latest_price * s->gained > s->spent;
}

static size_t entries_of(const sparse *A) { return A->starts[A->size]; }

static void before_change(solver *self) {
  direct *s = (direct *)self;
  if (s->state != FRESH || s->is_copied)
    return;
  if (s->factored_count != (long)entries_of(s->A))
    s->factored = NEW(s->owner, double, s->factored_count = (long)entries_of(s->A));
  memcpy(s->factored, s->A->values, entries_of(s->A) * sizeof(double));
  s->is_copied = true;
}

static tufa_status refactor(direct *s) {
  PROFILE(NULL, "factorisations");
  s->state = NONE;
  s->packing = UNPACKED;
  s->is_copied = false;
  if (!s->symmetric) { /* new pivots give a new pattern */
    triangle_forget(s->L);
    triangle_forget(s->M);
  }
  TUFA_TRY(s->factors->compute(s->factors, s->A));
  s->state = FRESH;
  s->base.counts.factorisations++;
  s->spent = s->factors->cost;
  s->gained = s->latest_price = 0;
  return TUFA_OK;
}

/* With factors in double precision. Refinement mends a poor pivot, or a wild guess. */
static tufa_status solve_directly(direct *s, const double *b, double *x) {
  double excess = INFINITY;
  for (int pass = 0; pass < MOST_REFINEMENTS; pass++) {
    precondition(s, s->z[0]);
    vector_add(s->A->size, 1, s->z[0], x);
    residual_find(&s->residual, b, x);
    excess = residual_excess(&s->residual);
    if (isnan(excess))
      return TUFA_ERROR(TUFA_RETRY, "its solution is not finite");
    if (excess <= 1 || residual_is_least_possible(&s->residual, b, x))
      return TUFA_OK;
  }
  return RESIDUAL_TOO_LARGE(excess);
}

/* They may be from a release that orders the unknowns otherwise, and then serve no worse than any
 * old factors would. */
static void rebuild_factors(direct *s) {
  triangle_forget(s->L);
  triangle_forget(s->M);
  sparse old = *s->A;
  old.values = s->factored;
  s->must_rebuild = false;
  if (s->factored_count != (long)entries_of(s->A) ||
      s->factors->compute(s->factors, &old) != TUFA_OK)
    s->state = NONE;
  else if (s->packing != UNPACKED)
    pack(s, s->packing == SINGLE);
}

static void archive_state(solver *self, archive *a) {
  direct *s = (direct *)self;
  if (!archive_has(a, "state"))
    return;
  ARCHIVE_WHOLE(a, "state", s->state);
  ARCHIVE_WHOLE(a, "packing", s->packing);
  long count = 0;
  if (!archive_is_loading(a) && s->state != NONE)
    count = s->is_copied ? s->factored_count : (long)entries_of(s->A);
  ARCHIVE_WHOLE(a, "entries", count);
  archive_number(a, "spent", &s->spent);
  archive_number(a, "gained", &s->gained);
  archive_number(a, "latest_price", &s->latest_price);
  archive_number(a, "most_digits", &s->most_digits);
  if (archive_is_loading(a)) {
    s->factored = NEW(s->owner, double, s->factored_count = count);
    s->is_copied = true;
    s->must_rebuild = s->state != NONE;
    self->matrix_changed = true;
  }
  archive_numbers(a, "factored", count, s->is_copied ? s->factored : s->A->values);
}

static tufa_status solve_with_new_factors(direct *s, const double *b, double *x, double digits) {
  const bool single_was_too_coarse = s->state == FRESH;
  TUFA_TRY(refactor(s));
  s->gained = digits;
  residual_find(&s->residual, b, x);
  TUFA_TRY(solve_directly(s, b, x));
  if (s->A->size > TINY)
    pack(s, !single_was_too_coarse);
  return TUFA_OK;
}

static tufa_status solve(solver *self, const double *b, double *x, tufa_tolerance tolerance) {
  direct *s = (direct *)self;
  if (s->must_rebuild)
    rebuild_factors(s);
  if (self->matrix_changed && s->state == FRESH &&
      memcmp(s->factored, s->A->values, entries_of(s->A) * sizeof(double)) != 0)
    s->state = s->packing == UNPACKED ? NONE : STALE;
  if (self->matrix_changed)
    residual_read_diagonal(&s->residual);
  self->matrix_changed = false;
  s->base.counts.solves++;
  residual_find(&s->residual, b, x);
  const double first_excess = residual_weigh(&s->residual, tolerance, x);
  if (isnan(first_excess))
    return RESIDUAL_NOT_FINITE;
  /* With fresh factors, one cheap iteration also removes the smooth error that a residual hides. */
  if (first_excess == 0 || (first_excess <= 1 && s->state == STALE))
    return TUFA_OK;
  const double digits = log10(tufa_greater(first_excess, 1));
  if (s->state == FRESH && s->packing != SINGLE)
    return solve_directly(s, b, x);
  const bool was_fresh = s->state == FRESH;
  if (s->state == NONE || should_refactor(s, digits) || !iterate(s, first_excess, x))
    return solve_with_new_factors(s, b, x, digits);
  if (was_fresh) { /* a matrix that seldom changes earns no credit for the steps between */
    s->gained = digits;
    s->spent = s->factors->cost;
  }
  return TUFA_OK;
}

solver *direct_solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind) {
  direct *s = NEW(owner, direct, 1);
  s->A = A;
  s->symmetric = kind == TUFA_POSITIVE_DEFINITE;
  s->factors = s->symmetric ? cholmod_factor_create(owner) : klu_factor_create(owner);
  s->L = triangle_create(owner, A->size);
  s->M = s->symmetric ? s->L : triangle_create(owner, A->size);
  s->permuted = NEW(owner, double, 2 * A->size);
  s->residual = residual_create(owner, A);
  s->base = (solver){solve, s->symmetric ? "CHOLMOD" : "KLU", .archive = archive_state,
                     .before_change = before_change};
  s->owner = owner;
  for (int i = 0; i < (s->symmetric ? 2 : DIRECTIONS); i++) {
    s->z[i] = NEW(owner, double, A->size);
    s->Az[i] = NEW(owner, double, A->size);
  }
  return &s->base;
}
