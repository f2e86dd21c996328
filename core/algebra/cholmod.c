/* Cholesky factorisation by CHOLMOD. */
#include <cholmod.h>
#include <omp.h>
#include <string.h>

#include "algebra/factor.h"

typedef struct cholesky {
  factor base;
  cholmod_common common;
  cholmod_sparse *upper;
  cholmod_factor *L;
  double *work; /* the permuted unknowns, then room for the rows of one supernode */
  pool *owner;
} cholesky;

static void release(void *resource) {
  cholesky *c = resource;
  cholmod_free_sparse(&c->upper, &c->common);
  cholmod_free_factor(&c->L, &c->common);
  cholmod_finish(&c->common);
}

/* The lower triangle by rows is the upper one by columns. */
static void copy_triangle(const sparse *A, cholmod_sparse *upper) {
  int *starts = upper->p, *rows = upper->i, count = 0;
  double *values = upper->x;
  for (int row = 0; row < A->size; row++) {
    for (int at = A->starts[row]; at < A->starts[row + 1] && A->columns[at] <= row; at++) {
      rows[count] = A->columns[at];
      values[count++] = sparse_constrained(A, row, at);
    }
    starts[row + 1] = count;
  }
}

static tufa_status too_large(const sparse *A) {
  return TUFA_ERROR(TUFA_FAILED, "%d unknowns are too many for a direct solver here", A->size);
}

static tufa_status analyse(cholesky *c, const sparse *A) {
  c->L = cholmod_analyze(c->upper, &c->common);
  if (!c->L)
    return too_large(A);
  c->work = NEW(c->owner, double, A->size + c->L->maxesize);
  c->base.cost = 12 + c->common.fl / c->common.lnz / 16;
  return TUFA_OK;
}

static tufa_status compute(factor *self, const sparse *A) {
  cholesky *c = (cholesky *)self;
  if (!c->upper)
    c->upper = cholmod_allocate_sparse(A->size, A->size, (A->starts[A->size] + A->size) / 2 + 1,
                                       true, true, 1, CHOLMOD_REAL, &c->common);
  if (!c->upper)
    return too_large(A);
  copy_triangle(A, c->upper);
  if (!c->L)
    TUFA_TRY(analyse(c, A));
  /* CHOLMOD asks OpenMP for four threads whatever the machine has, which only slows it. */
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  cholmod_factorize(c->upper, c->L, &c->common);
  omp_set_max_active_levels(levels);
  if (c->common.status == CHOLMOD_NOT_POSDEF)
    return TUFA_ERROR(TUFA_RETRY, "its matrix is not positive definite");
  return c->common.status < CHOLMOD_OK ? too_large(A) : TUFA_OK;
}

/* A supernode is a dense panel by columns: a triangle, and below it the rows `below`.
 *
 * cholmod_solve makes two BLAS calls for each, and most are a few columns wide: these loops take
 * half its time on a 2D mesh. */
typedef struct panel {
  int width, height, below_count;
  const int *below;
  const double *values;
  double *x;
} panel;

static inline panel panel_of(const cholmod_factor *L, size_t s, double *x) {
  const int *first = L->super, *row_starts = L->pi, *value_starts = L->px;
  const int width = first[s + 1] - first[s], height = row_starts[s + 1] - row_starts[s];
  return (panel){width,
                 height,
                 height - width,
                 (const int *)L->s + row_starts[s] + width,
                 (const double *)L->x + value_starts[s],
                 x + first[s]};
}

static void solve_lower(const cholmod_factor *L, double *x, double *restrict sums) {
  for (size_t s = 0; s < L->nsuper; s++) {
    const panel p = panel_of(L, s, x);
    memset(sums, 0, p.below_count * sizeof(double));
    for (int j = 0; j < p.width; j++) {
      const double *column = p.values + (size_t)j * p.height, xj = p.x[j] /= column[j];
      for (int i = j + 1; i < p.width; i++)
        p.x[i] -= column[i] * xj;
      for (int i = 0; i < p.below_count; i++)
        sums[i] += column[p.width + i] * xj;
    }
    for (int i = 0; i < p.below_count; i++)
      x[p.below[i]] -= sums[i];
  }
}

static void solve_upper(const cholmod_factor *L, double *x, double *restrict known) {
  for (size_t s = L->nsuper; s-- > 0;) {
    const panel p = panel_of(L, s, x);
    for (int i = 0; i < p.below_count; i++)
      known[i] = x[p.below[i]];
    for (int j = p.width - 1; j >= 0; j--) {
      const double *column = p.values + (size_t)j * p.height;
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (int i = 0; i < p.below_count; i++)
        sum += column[p.width + i] * known[i];
      for (int i = j + 1; i < p.width; i++)
        sum += column[i] * p.x[i];
      p.x[j] = (p.x[j] - sum) / column[j];
    }
  }
}

static void solve(factor *self, double *x) {
  const cholesky *c = (cholesky *)self;
  const int *order = c->L->Perm, size = (int)c->L->n;
  for (int i = 0; i < size; i++)
    c->work[i] = x[order[i]];
  solve_lower(c->L, c->work, c->work + size);
  solve_upper(c->L, c->work, c->work + size);
  for (int i = 0; i < size; i++)
    x[order[i]] = c->work[i];
}

factor *cholmod_factor_create(pool *owner) {
  cholesky *c = NEW(owner, cholesky, 1);
  c->base = (factor){.compute = compute, .solve = solve};
  c->owner = owner;
  cholmod_start(&c->common);
  c->common.print = 0;
  c->common.supernodal = CHOLMOD_SUPERNODAL;
  c->common.nmethods = 2;
  c->common.method[0].ordering = CHOLMOD_AMD;
  c->common.method[1].ordering = CHOLMOD_NESDIS;
  pool_defer(owner, release, c);
  return &c->base;
}
