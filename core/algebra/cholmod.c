/* Cholesky factorisation: CHOLMOD finds the supernodes and holds the factor. */
#include <cholmod.h>
#include <math.h>
#include <string.h>

#include "algebra/factor.h"
#include "algebra/ordering.h"
#include "algebra/supernodal.h"
#include "base/threads.h"

typedef struct cholesky {
  factor base;
  cholmod_common common;
  cholmod_factor *L;
  cholmod_dense *solution, *workspace[2];
} cholesky;

static void release(void *resource) {
  cholesky *c = resource;
  cholmod_free_factor(&c->L, &c->common);
  cholmod_free_dense(&c->solution, &c->common);
  for (int i = 0; i < 2; i++)
    cholmod_free_dense(&c->workspace[i], &c->common);
  cholmod_finish(&c->common);
}

/* The lower triangle of A in the order of elimination, which is what the factorisation reads. */
static cholmod_sparse permuted_triangle(pool *owner, const sparse *A, const int *order) {
  const size_t room = (A->starts[A->size] + A->size) / 2 + 1;
  int *starts = NEW(owner, int, A->size + 1), *rows = NEW(owner, int, room), count = 0;
  int *places = NEW(owner, int, A->size);
  double *values = NEW(owner, double, room);
  for (int j = 0; j < A->size; j++)
    places[order[j]] = j;
  for (int j = 0; j < A->size; j++) {
    for (int at = A->starts[order[j]]; at < A->starts[order[j] + 1]; at++) {
      rows[count] = places[A->columns[at]];
      values[count] = sparse_constrained(A, order[j], at);
      count += rows[count] >= j;
    }
    starts[j + 1] = count;
  }
  return (cholmod_sparse){A->size,
                          A->size,
                          room,
                          starts,
                          rows,
                          .x = values,
                          .stype = -1,
                          .itype = CHOLMOD_INT,
                          .xtype = CHOLMOD_REAL,
                          .dtype = CHOLMOD_DOUBLE,
                          .packed = true};
}

static tufa_status analyse(cholesky *c, const sparse *A) {
  SCRATCH_POOL(scratch);
  int *order = NEW(&scratch, int, A->size);
  TUFA_TRY(fill_reducing_order(A, order));
  cholmod_sparse pattern = symmetric_pattern(A->size, A->starts, A->columns);
  c->L = cholmod_analyze_p(&pattern, order, NULL, 0, &c->common);
  if (!c->L)
    return TOO_LARGE_TO_FACTOR(A);
  c->base.cost = 20 + c->common.fl / c->common.lnz / 12;
  return TUFA_OK;
}

static tufa_status compute(factor *self, const sparse *A) {
  cholesky *c = (cholesky *)self;
  if (!c->L)
    TUFA_TRY(analyse(c, A));
  if (!c->L->x && !cholmod_change_factor(CHOLMOD_REAL, true, true, true, true, c->L, &c->common))
    return TOO_LARGE_TO_FACTOR(A);
  tufa_prefer_huge_pages(c->L->x, c->L->xsize * sizeof(double));
  SCRATCH_POOL(scratch);
  cholmod_sparse lower = permuted_triangle(&scratch, A, c->L->Perm);
  threads_hold(true);
  const bool is_definite = supernodal_cholesky(&lower, c->L);
  threads_hold(false);
  return is_definite ? TUFA_OK : TUFA_ERROR(TUFA_RETRY, "its matrix is not positive definite");
}

static void solve(factor *self, double *x) {
  cholesky *c = (cholesky *)self;
  const size_t size = c->L->n;
  cholmod_dense b = {size, 1, size, size, x, NULL, CHOLMOD_REAL, CHOLMOD_DOUBLE};
  if (cholmod_solve2(CHOLMOD_A, c->L, &b, NULL, &c->solution, NULL, &c->workspace[0],
                     &c->workspace[1], &c->common))
    memcpy(x, c->solution->x, size * sizeof(double));
  else
    x[0] = NAN;
}

static void keep_only_pattern(void *resource) {
  cholesky *c = resource;
  cholmod_change_factor(CHOLMOD_PATTERN, true, true, true, true, c->L, &c->common);
  cholmod_free_work(&c->common);
}

static factor_columns columns(factor *self, pool *scratch) {
  pool_defer(scratch, keep_only_pattern, self);
  const cholmod_factor *L = ((cholesky *)self)->L;
  const int *first = L->super, *row_starts = L->pi, *value_starts = L->px;
  column *all = NEW(scratch, column, L->n);
  for (size_t s = 0; s < L->nsuper; s++) {
    const int height = row_starts[s + 1] - row_starts[s];
    for (int j = 0; j < first[s + 1] - first[s]; j++)
      all[first[s] + j] = (column){height - j, (int *)L->s + row_starts[s] + j,
                                   (double *)L->x + value_starts[s] + (size_t)j * height + j};
  }
  return (factor_columns){all, all, L->Perm, L->Perm};
}

factor *cholmod_factor_create(pool *owner) {
  cholesky *c = NEW(owner, cholesky, 1);
  c->base = (factor){compute, solve, columns};
  cholmod_start(&c->common);
  c->common.print = 0;
  c->common.supernodal = CHOLMOD_SUPERNODAL;
  c->common.nmethods = 1;
  c->common.method[0].ordering = CHOLMOD_GIVEN;
  pool_defer(owner, release, c);
  return &c->base;
}
