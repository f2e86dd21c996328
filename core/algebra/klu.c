/* LU factorisation by KLU. It takes our rows as its columns, so we solve with its transpose. */
#include <klu.h>

#include "algebra/factor.h"
#include "algebra/ordering.h"

typedef struct lu {
  factor base;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
  int *pivots;
  pool *owner;
} lu;

static void release(void *resource) {
  lu *f = resource;
  klu_free_numeric(&f->numeric, &f->common);
  klu_free_symbolic(&f->symbolic, &f->common);
}

static tufa_status compute(factor *self, const sparse *A) {
  lu *f = (lu *)self;
  if (!f->symbolic) {
    int *order = NEW(f->owner, int, A->size);
    TUFA_TRY(fill_reducing_order(A, order));
    f->pivots = NEW(f->owner, int, A->size);
    f->symbolic = klu_analyze_given(A->size, A->starts, A->columns, order, order, &f->common);
  }
  SCRATCH_POOL(scratch);
  double *values = NEW(&scratch, double, A->starts[A->size]);
  for (int row = 0; row < A->size; row++)
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++)
      values[at] = sparse_constrained(A, row, at);
  /* Not klu_refactor: with new pivots, the factors depend on these values alone. */
  klu_free_numeric(&f->numeric, &f->common);
  if (f->symbolic)
    f->numeric = klu_factor(A->starts, A->columns, values, f->symbolic, &f->common);
  if (!f->numeric && f->common.status == KLU_SINGULAR)
    return TUFA_ERROR(TUFA_RETRY, "its matrix is singular");
  if (!f->numeric)
    return TOO_LARGE_TO_FACTOR(A);
  klu_sort(f->symbolic, f->numeric, &f->common);
  klu_flops(f->symbolic, f->numeric, &f->common);
  self->cost = 20 + f->common.flops / (f->numeric->lnz + f->numeric->unz);
  return TUFA_OK;
}

static void solve(factor *self, double *x) {
  lu *f = (lu *)self;
  klu_tsolve(f->symbolic, f->numeric, f->symbolic->n, 1, x, &f->common);
}

typedef struct by_columns {
  int *starts, *rows;
  double *values;
} by_columns;

static by_columns allocate_matrix(pool *owner, int size, int entries) {
  return (by_columns){NEW(owner, int, size + 2),
                          NEW(owner, int, entries), NEW(owner, double, entries)};
}

/* Its rows come out ascending. */
static by_columns transpose(pool *owner, int size, by_columns from) {
  const by_columns to = allocate_matrix(owner, size, from.starts[size]);
  for (int at = 0; at < from.starts[size]; at++)
    to.starts[from.rows[at] + 2]++;
  for (int j = 2; j <= size; j++)
    to.starts[j] += to.starts[j - 1];
  for (int j = 0; j < size; j++)
    for (int at = from.starts[j]; at < from.starts[j + 1]; at++) {
      const int place = to.starts[from.rows[at] + 1]++;
      to.rows[place] = j;
      to.values[place] = from.values[at];
    }
  return to;
}

static column *columns_of(pool *owner, int size, by_columns m) {
  column *all = NEW(owner, column, size);
  for (int j = 0; j < size; j++)
    all[j] = (column){m.starts[j + 1] - m.starts[j], m.rows + m.starts[j], m.values + m.starts[j]};
  return all;
}

/* KLU has P Aᵀ Q = L U, so A = Q Uᵀ Lᵀ P. */
static factor_columns columns(factor *self, pool *scratch) {
  lu *f = (lu *)self;
  const int size = f->symbolic->n;
  const by_columns L = allocate_matrix(scratch, size, f->numeric->lnz);
  const by_columns U = allocate_matrix(scratch, size, f->numeric->unz);
  klu_extract(f->numeric, f->symbolic, L.starts, L.rows, L.values, U.starts, U.rows, U.values, NULL,
              NULL, NULL, f->pivots, NULL, NULL, NULL, &f->common);
  klu_free_numeric(&f->numeric, &f->common);
  return (factor_columns){columns_of(scratch, size, transpose(scratch, size, U)),
                          columns_of(scratch, size, L), f->symbolic->Q, f->pivots};
}

factor *klu_factor_create(pool *owner) {
  lu *f = NEW(owner, lu, 1);
  f->base = (factor){compute, solve, columns};
  f->owner = owner;
  klu_defaults(&f->common);
  f->common.btf = false; /* our patterns are symmetric, so they have one block */
  f->common.scale = 0;
  pool_defer(owner, release, f);
  return &f->base;
}
