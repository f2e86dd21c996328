/* Cholesky's factors, and LU without pivoting, on the supernodes that CHOLMOD finds. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "algebra/factor.h"
#include "algebra/ordering.h"
#include "algebra/supernodal.h"

typedef struct frontal {
  factor base;
  pool *owner;
  bool symmetric;
  cholmod_common common;
  cholmod_factor *pattern;
  int *mirrors;
  double *L, *M; /* null once they have moved; one array if the matrix is symmetric */
  double *permuted;
} frontal;

static void drop_values(void *resource) {
  frontal *f = resource;
  free(f->L);
  f->L = f->M = NULL;
}

static void release(void *resource) {
  frontal *f = resource;
  drop_values(f);
  cholmod_free_factor(&f->pattern, &f->common);
  cholmod_finish(&f->common);
}

/* As the rows are taken in order, the transposes of their entries come up in order too. */
static tufa_status find_mirrors(frontal *f, const sparse *A) {
  SCRATCH_POOL(scratch);
  int *next = pool_copy(&scratch, A->starts, A->size, sizeof(int));
  f->mirrors = NEW(f->owner, int, A->starts[A->size]);
  for (int row = 0; row < A->size; row++)
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++) {
      const int column = A->columns[at], mirror = f->mirrors[at] = next[column]++;
      if (mirror >= A->starts[column + 1] || A->columns[mirror] != row)
        return TUFA_ERROR(TUFA_RETRY, "its pattern is not symmetric");
    }
  return TUFA_OK;
}

static tufa_status analyse(frontal *f, const sparse *A) {
  SCRATCH_POOL(scratch);
  int *order = NEW(&scratch, int, A->size);
  TUFA_TRY(fill_reducing_order(A, order));
  cholmod_sparse pattern = symmetric_pattern(A->size, A->starts, A->columns);
  f->pattern = cholmod_analyze_p(&pattern, order, NULL, 0, &f->common);
  cholmod_free_work(&f->common);
  if (!f->pattern)
    return TOO_LARGE_TO_FACTOR(A);
  f->base.cost = (f->symmetric ? 20 : 30) + f->common.fl / f->common.lnz / (f->symmetric ? 12 : 6);
  f->permuted = NEW(f->owner, double, A->size);
  return TUFA_OK;
}

static tufa_status compute(factor *self, const sparse *A) {
  frontal *f = (frontal *)self;
  if (!f->pattern && !f->symmetric)
    TUFA_TRY(find_mirrors(f, A));
  if (!f->pattern)
    TUFA_TRY(analyse(f, A));
  const size_t count = f->pattern->xsize, bytes = (f->symmetric ? 1 : 2) * count * sizeof(double);
  f->L = f->L ? f->L : malloc(bytes);
  if (!f->L)
    return TOO_LARGE_TO_FACTOR(A);
  tufa_prefer_huge_pages(f->L, bytes);
  f->M = f->symmetric ? f->L : f->L + count;
  if (supernodal_factorise(A, f->mirrors, f->pattern, f->L, f->M))
    return TUFA_OK;
  return TUFA_ERROR(TUFA_RETRY, "its matrix %s",
                    f->symmetric ? "is not positive definite" : "needs pivoting");
}

static void solve(factor *self, double *x) {
  const frontal *f = (frontal *)self;
  const int size = (int)f->pattern->n, *order = f->pattern->Perm;
  for (int i = 0; i < size; i++)
    f->permuted[i] = x[order[i]];
  supernodal_solve(f->pattern, f->L, f->M, f->permuted);
  for (int i = 0; i < size; i++)
    x[order[i]] = f->permuted[i];
}

static column *columns_of(pool *owner, const cholmod_factor *pattern, double *values) {
  column *all = NEW(owner, column, pattern->n);
  for (int number = 0; number < (int)pattern->nsuper; number++) {
    const supernode s = supernode_at(pattern, number);
    for (int j = 0; j < s.width; j++)
      all[s.first + j] =
          (column){s.height - j, (int *)s.rows + j, values + s.at + (size_t)j * s.height + j};
  }
  return all;
}

static factor_columns columns(factor *self, pool *scratch) {
  frontal *f = (frontal *)self;
  pool_defer(scratch, drop_values, f);
  column *L = columns_of(scratch, f->pattern, f->L);
  column *M = f->symmetric ? L : columns_of(scratch, f->pattern, f->M);
  return (factor_columns){L, M, f->pattern->Perm, f->pattern->Perm};
}

factor *cholmod_factor_create(pool *owner, bool symmetric) {
  frontal *f = NEW(owner, frontal, 1);
  *f = (frontal){.base = {compute, solve, columns}, .owner = owner, .symmetric = symmetric};
  cholmod_start(&f->common);
  f->common.print = 0;
  f->common.supernodal = CHOLMOD_SUPERNODAL;
  f->common.nmethods = 1;
  f->common.method[0].ordering = CHOLMOD_GIVEN;
  pool_defer(owner, release, f);
  return &f->base;
}

factor_forecast forecast_factors(const sparse *A, bool symmetric) {
  SCRATCH_POOL(scratch);
  frontal *f = (frontal *)cholmod_factor_create(&scratch, symmetric);
  if (analyse(f, A) != TUFA_OK)
    return (factor_forecast){.entries = INFINITY};
  const double of_triangle = f->common.lnz;
  return (factor_forecast){.entries = symmetric ? of_triangle : 2 * of_triangle,
                           .iteration_work = of_triangle + A->starts[A->size],
                           .cost = f->base.cost};
}
