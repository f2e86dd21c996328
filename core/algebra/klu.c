/* LU factorisation by KLU. It takes our rows as its columns, so we solve with its transpose. */
#include <klu.h>

#include "algebra/factor.h"

typedef struct lu {
  factor base;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
  double growth; /* reciprocal pivot growth when the pivots were chosen */
  double *values;
  pool *owner;
} lu;

static void release(void *resource) {
  lu *f = resource;
  klu_free_numeric(&f->numeric, &f->common);
  klu_free_symbolic(&f->symbolic, &f->common);
}

static double pivot_growth(lu *f, const sparse *A) {
  klu_rgrowth(A->starts, A->columns, f->values, f->symbolic, f->numeric, &f->common);
  return f->common.rgrowth;
}

/* The old pivots save the search for new ones, as long as they stay about as good. */
static bool refactor(lu *f, const sparse *A) {
  return f->numeric &&
         klu_refactor(A->starts, A->columns, f->values, f->symbolic, f->numeric, &f->common) &&
         pivot_growth(f, A) > 1e-2 * f->growth;
}

static tufa_status compute(factor *self, const sparse *A) {
  lu *f = (lu *)self;
  if (!f->symbolic) {
    f->values = NEW(f->owner, double, A->starts[A->size]);
    f->symbolic = klu_analyze(A->size, A->starts, A->columns, &f->common);
  }
  for (int row = 0; row < A->size; row++)
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++)
      f->values[at] = sparse_constrained(A, row, at);
  if (refactor(f, A))
    return TUFA_OK;
  klu_free_numeric(&f->numeric, &f->common);
  if (f->symbolic)
    f->numeric = klu_factor(A->starts, A->columns, f->values, f->symbolic, &f->common);
  if (!f->numeric && f->common.status == KLU_SINGULAR)
    return TUFA_ERROR(TUFA_RETRY, "its matrix is singular");
  if (!f->numeric)
    return TUFA_ERROR(TUFA_FAILED, "%d unknowns are too many for a direct solver here", A->size);
  f->growth = pivot_growth(f, A);
  klu_flops(f->symbolic, f->numeric, &f->common);
  self->cost = 2 + f->common.flops / (2.0 * (f->numeric->lnz + f->numeric->unz)) / 2;
  return TUFA_OK;
}

static void solve(factor *self, double *x) {
  lu *f = (lu *)self;
  klu_tsolve(f->symbolic, f->numeric, f->symbolic->n, 1, x, &f->common);
}

factor *klu_factor_create(pool *owner) {
  lu *f = NEW(owner, lu, 1);
  f->base = (factor){.compute = compute, .solve = solve};
  f->owner = owner;
  klu_defaults(&f->common);
  f->common.btf = false; /* our patterns are symmetric, so they have one block */
  pool_defer(owner, release, f);
  return &f->base;
}
