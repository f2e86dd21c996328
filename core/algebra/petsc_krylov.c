/* The back end's Krylov methods, on its own copy of the matrix. */
#include <math.h>

#include "algebra/krylov.h"
#include "space/sharing.h"

static const double MOST_A_PASS = 1e9; /* beyond it, GMRES stalls on its own rounding */

typedef struct petsc_krylov {
  krylov base;
  pool *owner;
  const sparse *A;
  const unknowns *of;
  tufa_krylov_spec spec;
  struct tufa_krylov *made;
} petsc_krylov;

static int common_block(const petsc_krylov *k) {
  const int block = unknowns_in_block(k->of);
  return ranks_any(k->A->block != block) ? 1 : block;
}

static tufa_status make(petsc_krylov *k) {
  const tufa_backend *petsc;
  TUFA_TRY(backend_require(&petsc));
  const sparse *A = k->A;
  const tufa_numbering *nodes = space_numbering(k->of->space);
  k->spec.matrix = (tufa_local_matrix){nodes,      nodes,     k->of->components, A->starts,
                                       A->columns, A->values, common_block(k)};
  if (!k->spec.direct)
    choose_subspaces(k->owner, k->of, A->fixed, &k->spec);
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  const tufa_status status = petsc->krylov_create(&k->spec, &k->made);
  if (k->made)
    pool_defer(k->owner, petsc->krylov_destroy, k->made);
  return status;
}

static tufa_status update(krylov *self, renewal how) {
  petsc_krylov *k = (petsc_krylov *)self;
  const bool is_new = !k->made;
  if (is_new)
    TUFA_TRY(make(k));
  if (is_new || how != KEEP)
    subspaces_follow_matrix(k->of, k->A, &k->spec);
  return backend_loaded()->krylov_update(k->made, is_new || how != KEEP);
}

/* PETSc measures the residual in another norm, or not at all. */
static tufa_status correct(krylov *self, const residual *res, double excess, double *z,
                           int *iterations) {
  const double reduce_by = fmin(fmax(excess, 4), MOST_A_PASS);
  return backend_loaded()->krylov_solve(((petsc_krylov *)self)->made, res->r, z, reduce_by,
                                        iterations);
}

krylov *petsc_krylov_create(pool *owner, const sparse *A, bool symmetric, const unknowns *of,
                            bool direct, const char *options) {
  petsc_krylov *k = NEW(owner, petsc_krylov, 1);
  const krylov base = {update, correct, .iteration_work = 15, .renewal_cost = 15};
  *k = (petsc_krylov){base, owner, A, of};
  k->spec = (tufa_krylov_spec){.fixed = A->fixed,
                               .dim = of->space->mesh->dim,
                               .symmetric = symmetric,
                               .direct = direct,
                               .options = options};
  return &k->base;
}
