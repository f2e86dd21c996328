/* The parts of the PETSc back end. */
#pragma once

#include <petscksp.h>

#include <tufa/backend.h>

/* Returns from the enclosing function with PETSc's own account of a failure. */
#define PETSC_TRY(call)                                                                            \
  do {                                                                                             \
    if (call)                                                                                      \
      return petsc_failure();                                                                      \
  } while (0)

tufa_status petsc_failure(void);

static inline bool is_owned(const tufa_numbering *nodes, int node) {
  return nodes->numbers[node] >= nodes->first_owned &&
         nodes->numbers[node] < nodes->first_owned + nodes->owned_count;
}

/* The global number of an unknown. */
static inline PetscInt unknown_number(const tufa_numbering *nodes, int components, int unknown) {
  return (PetscInt)nodes->numbers[unknown / components] * components + unknown % components;
}

/* matrix.c */
PetscErrorCode matrix_create(const tufa_local_matrix *local, Mat *made);

/* `fixed` rows and columns become those of a diagonal matrix. It may be null. */
PetscErrorCode matrix_fill(Mat A, const tufa_local_matrix *local, const bool *fixed);

/* Between the owned unknowns of a local array and a vector. */
PetscErrorCode vector_fill(Vec v, const tufa_numbering *nodes, int components, const double *local);
PetscErrorCode vector_read(Vec v, const tufa_numbering *nodes, int components, double *local);

/* galerkin.c: fills `whole`, and first creates it if it is null. */
PetscErrorCode galerkin_product(const tufa_local_matrix *A, const tufa_local_matrix *embedding,
                                Mat *whole);

/* krylov.c */
tufa_status krylov_create(const tufa_krylov_spec *spec, struct tufa_krylov **made);
tufa_status krylov_update(struct tufa_krylov *k, bool renew);
tufa_status krylov_solve(struct tufa_krylov *k, const double *r, double *z, double reduce_by,
                         int *iterations);
void krylov_destroy(void *k);
