/* Krylov solvers, preconditioned by algebraic multigrid in a subspace with a smoother around it, or
 * in several subspaces, one after another. algebra/subspaces.c chooses those. */
#include <string.h>

#include "petsc_backend.h"

typedef struct correction {
  Mat embedding, matrix;
  char prefix[64];
  KSP solver;
  MatNullSpace rigid_motions;
} correction;

struct tufa_krylov {
  tufa_krylov_spec spec;
  char prefix[32];
  Mat A;
  Vec r, z;
  KSP solver;
  correction corrections[3];
};

/* Each solver has a prefix of its own, so that a script's options reach no other. */
static PetscErrorCode set_options(const struct tufa_krylov *k, const char *inner,
                                  const char *options) {
  char prefix[64];
  snprintf(prefix, sizeof prefix, "%s%s", k->prefix, inner);
  PetscCall(PetscOptionsPrefixPush(NULL, prefix));
  const PetscErrorCode code = PetscOptionsInsertString(NULL, options);
  PetscCall(PetscOptionsPrefixPop(NULL));
  return code;
}

static PetscErrorCode find_rigid_motions(const tufa_subspace *space, correction *c) {
  Vec positions;
  PetscCall(MatCreateVecs(c->embedding, &positions, NULL));
  PetscCall(vector_fill(positions, space->embedding.columns, space->embedding.components,
                        space->positions));
  PetscCall(MatNullSpaceCreateRigidBody(positions, &c->rigid_motions));
  return VecDestroy(&positions);
}

/* `solver` is the preconditioner's own, for the problem in that subspace. */
static PetscErrorCode set_up_correction(struct tufa_krylov *k, int number, KSP solver) {
  static const char *const scalar[] = {
      "-pc_type hypre -pc_hypre_boomeramg_strong_threshold 0.25",
      "-pc_type hypre -pc_hypre_boomeramg_strong_threshold 0.5 "
      "-pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i "
      "-pc_hypre_boomeramg_P_max 4"};
  static const char *const vector =
      "-pc_type gamg -pc_gamg_threshold 0 -pc_gamg_aggressive_coarsening 0 "
      "-pc_gamg_coarse_eq_limit 1000 "
      "-mg_coarse_sub_pc_factor_shift_type nonzero";
  const tufa_subspace *space = &k->spec.subspaces[number];
  correction *c = &k->corrections[number];
  char inner[32];
  PetscCall(matrix_create(&space->embedding, &c->embedding));
  PetscCall(matrix_fill(c->embedding, &space->embedding, NULL));
  if (space->positions)
    PetscCall(find_rigid_motions(space, c));
  snprintf(inner, sizeof inner, "subspace%d_", number + 1);
  snprintf(c->prefix, sizeof c->prefix, "%s%s", k->prefix, inner);
  PetscCall(KSPSetType(c->solver = solver, KSPPREONLY));
  return set_options(k, inner, space->positions ? vector : scalar[k->spec.dim == 3]);
}

/* Chebyshev's smoother needs only products, which PETSc does three times as fast as Gauss-Seidel
 * sweeps, and it is the same on any number of ranks. But it needs a real spectrum. */
static PetscErrorCode set_up_two_levels(struct tufa_krylov *k, PC pc) {
  KSP coarse;
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, 2, NULL));

  PetscCall(PCMGGetCoarseSolve(pc, &coarse));
  PetscCall(set_up_correction(k, 0, coarse));
  PetscCall(PCMGSetInterpolation(pc, 1, k->corrections[0].embedding));
  if (!k->spec.symmetric)
    return set_options(k, "mg_levels_", "-ksp_type richardson -ksp_max_it 1 -pc_type sor");
  PetscCall(set_options(k, "mg_levels_", "-ksp_type chebyshev -ksp_max_it 2 -esteig_ksp_type cg"));
  /* On blocks of one, pbjacobi takes any entry under 2e-16 for zero, whatever the units. */
  return set_options(k, "mg_levels_",
                     k->spec.matrix.block > 1 ? "-pc_type pbjacobi" : "-pc_type jacobi");
}

static PetscErrorCode set_up_blocks(struct tufa_krylov *k, PC pc) {
  PetscCall(PCSetType(pc, PCCOMPOSITE));
  PetscCall(PCCompositeSetType(pc, k->spec.symmetric ? PC_COMPOSITE_SYMMETRIC_MULTIPLICATIVE
                                                     : PC_COMPOSITE_MULTIPLICATIVE));
  for (int i = 0; i < k->spec.subspace_count; i++) {
    PC galerkin;
    KSP solver;
    PetscCall(PCCompositeAddPCType(pc, PCGALERKIN));
    PetscCall(PCCompositeGetPC(pc, i, &galerkin));
    PetscCall(PCGalerkinGetKSP(galerkin, &solver));
    PetscCall(set_up_correction(k, i, solver));
    PetscCall(PCGalerkinSetInterpolation(galerkin, k->corrections[i].embedding));
  }
  return 0;
}

/* hypre coarsens along the strong couplings, and each component of a vector apart. One sweep each
 * way is symmetric, and half the work of its usual two. */
static PetscErrorCode set_up_one_cycle(struct tufa_krylov *k) {
  PetscCall(set_options(k, "", "-ksp_type preonly -ksp_norm_type none -pc_type hypre"));
  PetscCall(
      set_options(k, "pc_hypre_boomeramg_",
                  "-coarsen_type HMIS -interp_type ext+i -P_max 4 -no_CF "
                  "-relax_type_down l1-Gauss-Seidel -relax_type_up backward-l1-Gauss-Seidel"));
  const bool is_vector = k->spec.matrix.components > 1;
  return set_options(k, "pc_hypre_boomeramg_", is_vector ? "-strong_threshold 0.5" : "-agg_nl 1");
}

static PetscErrorCode set_up_preconditioner(struct tufa_krylov *k) {
  PC pc;
  PetscCall(KSPGetPC(k->solver, &pc));
  if (k->spec.is_one_cycle)
    return set_up_one_cycle(k);
  if (!k->spec.direct)
    return k->spec.smooths ? set_up_two_levels(k, pc) : set_up_blocks(k, pc);
  PetscCall(PCSetType(pc, k->spec.symmetric ? PCCHOLESKY : PCLU));
  return PCFactorSetMatSolverType(pc, MATSOLVERMUMPS);
}

static PetscErrorCode set_up_solver(struct tufa_krylov *k) {
  static int serial;
  snprintf(k->prefix, sizeof k->prefix, "tufa%d_", ++serial);
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &k->solver));
  PetscCall(KSPSetOptionsPrefix(k->solver, k->prefix));
  PetscCall(set_options(
      k, "", k->spec.symmetric ? "-ksp_type cg" : "-ksp_type fgmres -ksp_gmres_restart 50"));
  PetscCall(set_options(k, "", "-ksp_norm_type unpreconditioned -ksp_max_it 1000"));
  PetscCall(set_up_preconditioner(k));
  if (k->spec.options)
    PetscCall(set_options(k, "", k->spec.options));
  return KSPSetFromOptions(k->solver);
}

static PetscErrorCode set_up(struct tufa_krylov *k) {
  PC pc;
  PetscBool is_ours;
  PetscCall(set_up_solver(k));
  PetscCall(KSPGetPC(k->solver, &pc));
  PetscCall(
      PetscObjectTypeCompare((PetscObject)pc, k->spec.smooths ? PCMG : PCCOMPOSITE, &is_ours));
  /* Another preconditioner has dropped the corrections, and may not take a matrix of blocks. */
  if (!is_ours) {
    k->spec.subspace_count = 0;
    k->spec.matrix.block = 1;
  }
  PetscCall(matrix_create(&k->spec.matrix, &k->A));
  if (k->spec.matrix.block == 1) { /* PETSc's distributed blocks refuse these hints */
    PetscCall(MatSetOption(k->A, MAT_SPD, k->spec.symmetric));
    PetscCall(MatSetOption(k->A, MAT_SPD_ETERNAL, PETSC_TRUE));
  }
  PetscCall(MatCreateVecs(k->A, &k->z, &k->r));
  return KSPSetOperators(k->solver, k->A, k->A);
}

/* PETSc has room for a few hundred options, and a script may make any number of models. */
static PetscErrorCode clear_options(const struct tufa_krylov *k) {
  char *all, *rest;
  PetscCall(PetscOptionsGetAll(NULL, &all));
  for (const char *word = strtok_r(all, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
    if (word[0] == '-' && !strncmp(word + 1, k->prefix, strlen(k->prefix)))
      PetscCall(PetscOptionsClearValue(NULL, word));
  return PetscFree(all);
}

tufa_status krylov_create(const tufa_krylov_spec *spec, struct tufa_krylov **made) {
  PETSC_TRY(PetscNew(made));
  (*made)->spec = *spec;
  PETSC_TRY(set_up(*made));
  if (spec->is_one_cycle) /* it has read them all */
    PETSC_TRY(clear_options(*made));
  return TUFA_OK;
}

/* An unknown whose whole support is fixed has an empty row. */
static PetscErrorCode fill_empty_diagonals(Mat A) {
  Vec diagonal;
  PetscScalar *entries;
  PetscReal largest;
  PetscInt count;
  PetscCall(MatCreateVecs(A, &diagonal, NULL));
  PetscCall(MatGetDiagonal(A, diagonal));
  PetscCall(VecNorm(diagonal, NORM_INFINITY, &largest));
  PetscCall(VecGetLocalSize(diagonal, &count));
  PetscCall(VecGetArray(diagonal, &entries));
  for (PetscInt i = 0; i < count; i++)
    entries[i] = entries[i] == 0 ? (largest > 0 ? largest : 1) : entries[i];
  PetscCall(VecRestoreArray(diagonal, &entries));
  PetscCall(MatDiagonalSet(A, diagonal, INSERT_VALUES));
  return VecDestroy(&diagonal);
}

static PetscErrorCode renew_correction(struct tufa_krylov *k, int number) {
  correction *c = &k->corrections[number];
  const bool is_first = !c->matrix;
  PetscCall(matrix_fill(c->embedding, &k->spec.subspaces[number].embedding, NULL));
  PetscCall(galerkin_product(&k->spec.matrix, &k->spec.subspaces[number].embedding, &c->matrix));
  PetscCall(fill_empty_diagonals(c->matrix));
  if (c->rigid_motions)
    PetscCall(MatSetNearNullSpace(c->matrix, c->rigid_motions));
  PetscCall(KSPSetOperators(c->solver, c->matrix, c->matrix));
  /* Only now, since the composite gives its parts prefixes of its own when it reads options. */
  PetscCall(KSPSetOptionsPrefix(c->solver, c->prefix));
  return is_first ? KSPSetFromOptions(c->solver) : 0;
}

tufa_status krylov_update(struct tufa_krylov *k, bool renew) {
  PETSC_TRY(matrix_fill(k->A, &k->spec.matrix, k->spec.fixed));
  /* Even so, the smoother uses the present matrix. It keeps its estimate of the spectrum. */
  PETSC_TRY(KSPSetReusePreconditioner(k->solver, !renew));
  for (int i = 0; renew && i < k->spec.subspace_count; i++)
    PETSC_TRY(renew_correction(k, i));
  return TUFA_OK;
}

tufa_status krylov_solve(struct tufa_krylov *k, const double *r, double *z, double reduce_by,
                         int *iterations) {
  const tufa_local_matrix *local = &k->spec.matrix;
  KSPConvergedReason reason;
  PetscInt count;
  PETSC_TRY(vector_fill(k->r, local->rows, local->components, r));
  PETSC_TRY(KSPSetTolerances(k->solver, 1 / reduce_by, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PETSC_TRY(KSPSolve(k->solver, k->r, k->z));
  PETSC_TRY(KSPGetConvergedReason(k->solver, &reason) || KSPGetIterationNumber(k->solver, &count));
  *iterations = (int)count;
  if (reason < 0)
    return TUFA_ERROR(TUFA_RETRY, "PETSc stopped with %s after %d iterations",
                      KSPConvergedReasons[reason], *iterations);
  PETSC_TRY(vector_read(k->z, local->rows, local->components, z));
  return TUFA_OK;
}

void krylov_destroy(void *resource) {
  struct tufa_krylov *k = resource;
  (void)clear_options(k);
  KSPDestroy(&k->solver);
  for (correction *c = k->corrections; c < k->corrections + 3; c++) {
    MatDestroy(&c->embedding);
    MatDestroy(&c->matrix);
    MatNullSpaceDestroy(&c->rigid_motions);
  }
  MatDestroy(&k->A);
  VecDestroy(&k->r);
  VecDestroy(&k->z);
  (void)PetscFree(k);
}
