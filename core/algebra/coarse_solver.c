#include "algebra/coarse_solver.h"

#include <string.h>

#include "algebra/factors.h"
#include "base/ranks.h"

enum { MOST_FACTORISED = 40000 }; /* unknowns in 3D; in 2D, factors always win */

/* Groups of few nodes may span the same functions, which makes the matrix singular. Its null space
 * never reaches the fine space, so it is enough to raise the diagonal by a little over rounding. */
static const double LEAST_SHIFT = 1e-14, GREATEST_SHIFT = 1e-7;

struct coarse_solver {
  pool *owner;
  galerkin *galerkin;
  factors *factors;
  struct tufa_krylov *cycle;
  double *r;
};

static bool suits_factors(const galerkin *g) {
  const bool is_small =
      g->space->fine.of->space->mesh->dim < 3 || g->matrix.size <= MOST_FACTORISED;
  return ranks_count() == 1 && (is_small || !backend_is_installed());
}

coarse_solver *coarse_solver_create(pool *owner, galerkin *g) {
  coarse_solver *s = NEW(owner, coarse_solver, 1);
  *s = (coarse_solver){.owner = owner, .galerkin = g};
  if (suits_factors(g))
    s->factors = factors_create(owner, g->matrix.size, true);
  else
    s->r = NEW(owner, double, ((size_t)g->space->components * g->numbering.count));
  return s;
}

static tufa_status factorise(coarse_solver *s, double shift) {
  SCRATCH_POOL(scratch);
  sparse C = s->galerkin->matrix;
  C.values = pool_copy(&scratch, C.values, C.starts[C.size], sizeof(double));
  for (int row = 0; row < C.size; row++)
    C.values[C.diagonals[row]] *= 1 + shift;
  TUFA_TRY(factors_compute(s->factors, &C));
  factors_pack(s->factors, SINGLE);
  return TUFA_OK;
}

static tufa_status create_cycle(coarse_solver *s) {
  const tufa_backend *petsc;
  TUFA_TRY(backend_require(&petsc));
  const galerkin *g = s->galerkin;
  const sparse *C = &g->matrix;
  const int n = g->space->components;
  const tufa_krylov_spec spec = {
      .matrix = {&g->numbering, &g->numbering, n, C->starts, C->columns, C->values, 1},
      .dim = g->space->fine.of->space->mesh->dim,
      .symmetric = true,
      .is_one_cycle = true};
  const tufa_status status = petsc->krylov_create(&spec, &s->cycle);
  if (s->cycle)
    pool_defer(s->owner, petsc->krylov_destroy, s->cycle);
  return status;
}

/* An unknown whose whole support is fixed has an empty row. */
static void fill_empty_rows(const sparse *C) {
  for (int row = 0; row < C->size; row++)
    if (C->values[C->diagonals[row]] == 0)
      C->values[C->diagonals[row]] = 1;
}

tufa_status coarse_solver_update(coarse_solver *s) {
  fill_empty_rows(&s->galerkin->matrix);
  if (!s->factors) {
    if (!s->cycle)
      TUFA_TRY(create_cycle(s));
    return backend_loaded()->krylov_update(s->cycle, true);
  }
  for (double shift = LEAST_SHIFT;; shift *= 30) {
    const tufa_status status = factorise(s, shift);
    if (status != TUFA_RETRY || shift > GREATEST_SHIFT)
      return status;
  }
}

tufa_status coarse_solver_apply(coarse_solver *s, double *x) {
  if (s->factors) {
    factors_solve(s->factors, x, x);
    return TUFA_OK;
  }
  int iterations;
  memcpy(s->r, x, s->galerkin->matrix.size * sizeof(double));
  return backend_loaded()->krylov_solve(s->cycle, s->r, x, 2, &iterations);
}
