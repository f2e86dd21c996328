/* A solve costs some thirty times less than a factorisation. While the matrix drifts, its old
 * factors precondition conjugate gradients or, for a general matrix, conjugate residuals (GCR). */
#include "algebra/solver.h"

#include <math.h>
#include <string.h>

enum { DIRECTIONS = 12 }; /* that GCR keeps before it restarts */

struct solver {
  const sparse *A;
  factor *factors;
  bool symmetric;
  enum { NONE, STALE, FRESH } state;
  bool has_diagonal;
  double *diagonal, *weights; /* a residual is small enough when weight * |r| <= 1 */
  double *r, *z[DIRECTIONS], *Az[DIRECTIONS];
  double last_rz; /* of conjugate gradients */

  /* Since the last factorisation: the work, in solves, and the decimal digits that it gained. */
  double spent, gained;
  double latest_price; /* iterations a digit */
  double most_digits;
  solver_counts counts;
};

solver *solver_create(pool *owner, const sparse *A, tufa_matrix_kind kind) {
  solver *s = NEW(owner, solver, 1);
  s->A = A;
  s->symmetric = kind == TUFA_POSITIVE_DEFINITE;
  s->factors = s->symmetric ? cholmod_factor_create(owner) : klu_factor_create(owner);
  s->diagonal = NEW(owner, double, A->size);
  s->weights = NEW(owner, double, A->size);
  s->r = NEW(owner, double, A->size);
  for (int i = 0; i < (s->symmetric ? 2 : DIRECTIONS); i++) {
    s->z[i] = NEW(owner, double, A->size);
    s->Az[i] = NEW(owner, double, A->size);
  }
  return s;
}

void solver_matrix_changed(solver *s) {
  s->has_diagonal = false;
  if (s->state == FRESH)
    s->state = STALE;
}

solver_counts solver_work(const solver *s) { return s->counts; }

static void find_diagonal(solver *s) {
  const sparse *A = s->A;
  for (int row = 0; row < A->size; row++) {
    int at = A->starts[row];
    while (at < A->starts[row + 1] - 1 && A->columns[at] < row)
      at++;
    s->diagonal[row] = fabs(A->values[at]);
  }
  s->has_diagonal = true;
}

static void find_residual(solver *s, const double *b, const double *x) {
  const sparse *A = s->A;
  int first = 0;
  while (first < A->size && x[first] == 0)
    first++;
  if (first < A->size)
    sparse_multiply(A, x, s->r);
  for (int i = 0; i < A->size; i++)
    s->r[i] = A->fixed[i] ? 0 : b[i] - (first < A->size ? s->r[i] : 0);
}

/* How many times too large the residual is; NaN if it is not finite. */
static double excess(const solver *s) {
  double largest = 0, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
  for (int i = 0; i < s->A->size; i++) {
    largest = tufa_greater(largest, fabs(s->r[i]) * s->weights[i]);
    sum += s->r[i];
  }
  return isfinite(sum) ? largest : NAN;
}

/* Sets the weights, and returns the first excess. No solve is asked for more than 12 digits. */
static double weigh_rows(solver *s, tufa_tolerance tolerance) {
  const int size = s->A->size;
  if (!s->has_diagonal)
    find_diagonal(s);
  for (int i = 0; i < size; i++) {
    const double allowed = tufa_lesser(tolerance.solution * s->diagonal[i], tolerance.residual);
    s->weights[i] = 1 / tufa_greater(allowed, 1e-150);
  }
  const double first = excess(s), most = 1e12;
  for (int i = 0; first > most && i < size; i++)
    s->weights[i] *= most / first;
  return first > most ? most : first;
}

static void precondition(solver *s, double *z) {
  s->factors->solve(s->factors, memcpy(z, s->r, s->A->size * sizeof(double)));
  s->counts.iterations++;
}

static void conjugate_gradient_step(solver *s, int iteration, double *x) {
  const int size = s->A->size;
  double *z = s->z[0], *p = s->z[1], *Ap = s->Az[0];
  precondition(s, z);
  const double rz = vector_dot(size, s->r, z), beta = iteration ? rz / s->last_rz : 0;
  for (int i = 0; i < size; i++)
    p[i] = iteration ? z[i] + beta * p[i] : z[i];
  sparse_multiply(s->A, p, Ap);
  const double alpha = rz / vector_dot(size, p, Ap);
  vector_add(size, alpha, p, x);
  vector_add(size, -alpha, Ap, s->r);
  s->last_rz = rz;
}

static void conjugate_residual_step(solver *s, int iteration, double *x) {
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
  const double alpha = vector_dot(size, s->r, Az);
  vector_add(size, alpha, z, x);
  vector_add(size, -alpha, Az, s->r);
}

/* Gives up as soon as finishing would cost more than a new factorisation. */
static bool iterate(solver *s, double first_excess, double *x) {
  for (int done = 1;; done++) {
    (s->symmetric ? conjugate_gradient_step : conjugate_residual_step)(s, done - 1, x);
    const double left = excess(s), digits = log10(first_excess / left);
    s->spent++;
    if (left <= 1) {
      s->gained += log10(first_excess);
      s->latest_price = done / tufa_lesser(digits, 16);
      return true;
    }
    if (isnan(left) || (done > 2 && !(log10(left) * done < s->factors->cost * digits)))
      return false;
  }
}

/* The work for each digit is least, over many steps, if we factor again when the latest price
 * passes the average since the last factorisation. Small corrections are not worth it. */
static bool should_refactor(solver *s, double digits) {
  s->most_digits = tufa_greater(0.98 * s->most_digits, digits);
  return s->state == NONE || (s->state == STALE && digits > 0.7 * s->most_digits &&
                              s->latest_price * s->gained > s->spent);
}

static tufa_status refactor(solver *s) {
  s->state = NONE;
  TUFA_TRY(s->factors->compute(s->factors, s->A));
  s->state = FRESH;
  s->counts.factorisations++;
  s->spent = s->factors->cost;
  s->gained = s->latest_price = 0;
  return TUFA_OK;
}

static tufa_status solve_directly(solver *s, const double *b, double *x) {
  /* Cholesky is backward stable. Threshold pivoting may not be, so its result is refined. */
  for (int pass = 0; pass < 3; pass++) {
    precondition(s, s->z[0]);
    vector_add(s->A->size, 1, s->z[0], x);
    if (s->symmetric)
      break;
    find_residual(s, b, x);
    if (!(excess(s) > 1))
      break;
  }
  return isfinite(vector_dot(s->A->size, x, x))
             ? TUFA_OK
             : TUFA_ERROR(TUFA_RETRY, "its solution is not finite");
}

tufa_status solver_solve(solver *s, const double *b, double *x, tufa_tolerance tolerance) {
  s->counts.solves++;
  find_residual(s, b, x);
  const double first_excess = weigh_rows(s, tolerance);
  if (isnan(first_excess))
    return TUFA_ERROR(TUFA_RETRY, "its matrix or right-hand side is not finite");
  if (first_excess <= 1)
    return TUFA_OK;
  const double digits = log10(first_excess);
  if (!should_refactor(s, digits) && s->state == STALE && iterate(s, first_excess, x))
    return TUFA_OK;
  if (s->state != FRESH) {
    TUFA_TRY(refactor(s));
    find_residual(s, b, x);
  }
  /* A matrix that seldom changes earns no credit for the steps between. */
  s->gained = digits;
  return solve_directly(s, b, x);
}
