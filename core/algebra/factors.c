#include "algebra/factors.h"

#include <string.h>

#include "algebra/prune.h"
#include "base/profile.h"

enum { ALWAYS_PIVOTED = 1000 }; /* unknowns: so few gain nothing from dense kernels */

factors *factors_create(pool *owner, int size, bool symmetric) {
  factors *f = NEW(owner, factors, 1);
  *f = (factors){.owner = owner, .size = size, .symmetric = symmetric};
  f->pivots = !symmetric && size <= ALWAYS_PIVOTED;
  f->method = f->pivots ? klu_factor_create(owner) : cholmod_factor_create(owner, symmetric);
  f->L = triangle_create(owner, size);
  f->M = symmetric ? f->L : triangle_create(owner, size);
  f->permuted = NEW(owner, double, 2 * size);
  f->places_out = NEW(owner, int, size);
  return f;
}

bool factors_start_pivoting(factors *f) {
  if (f->symmetric || f->pivots)
    return false;
  f->pivots = true;
  f->method = klu_factor_create(f->owner);
  return true;
}

tufa_status factors_compute(factors *f, const sparse *A) {
  PROFILE(NULL, "factorisations");
  f->packing = UNPACKED;
  if (!f->symmetric) { /* new pivots, and pruning, give a new pattern */
    triangle_forget(f->L);
    triangle_forget(f->M);
  }
  const tufa_status status = f->method->compute(f->method, A);
  if (status == TUFA_RETRY && factors_start_pivoting(f))
    return f->method->compute(f->method, A);
  return status;
}

void factors_pack(factors *f, packing precision) {
  PROFILE(NULL, "packing of factors");
  SCRATCH_POOL(scratch);
  const factor_columns columns = f->method->columns(f->method, &scratch);
  /* Cholesky's factors keep their pattern, so that they need to be laid out only once. */
  if (precision == SINGLE && !f->symmetric)
    prune_factors(&scratch, f->size, &columns);
  triangle_pack(f->L, columns.L, precision == SINGLE);
  if (!f->symmetric)
    triangle_pack(f->M, columns.M, precision == SINGLE);
  f->rows_in = columns.rows_in;
  for (int i = 0; i < f->size; i++)
    f->places_out[columns.unknowns_out[i]] = i;
  f->packing = precision;
}

void factors_solve(const factors *f, const double *r, double *z) {
  PROFILE(NULL, "triangular solves (iterations)");
  if (f->packing == UNPACKED) {
    f->method->solve(f->method, memmove(z, r, f->size * sizeof(double)));
    return;
  }
  vector_gather(f->size, f->rows_in, r, f->permuted);
  triangle_solve(f->L, f->permuted);
  triangle_solve_transposed(f->M, f->permuted);
  vector_gather(f->size, f->places_out, f->permuted, z);
}
