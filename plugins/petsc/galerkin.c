/* The matrix of a subspace, Pᵀ A P. An owned row of it needs only the cells around its node and
 * their neighbours, which the halo has. So each rank forms its rows alone, in less time and memory
 * than a distributed product takes. */
#include "petsc_backend.h"

/* A serial matrix on the local values. The indices are copies, as PetscInt may have 64 bits. */
typedef struct view {
  Mat matrix;
  PetscInt *starts, *indices;
} view;

static PetscErrorCode open_view(const tufa_local_matrix *local, view *v) {
  const int rows = local->components * local->rows->count, entries = local->starts[rows];
  PetscCall(PetscMalloc2(rows + 1, &v->starts, entries, &v->indices));
  for (int row = 0; row <= rows; row++)
    v->starts[row] = local->starts[row];
  for (int at = 0; at < entries; at++)
    v->indices[at] = local->indices[at];
  return MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, rows, local->components * local->columns->count,
                                   v->starts, v->indices, (PetscScalar *)local->values, &v->matrix);
}

static PetscErrorCode close_view(view *v) {
  PetscCall(MatDestroy(&v->matrix));
  return PetscFree2(v->starts, v->indices);
}

static PetscErrorCode distribute(Mat product, const tufa_local_matrix *embedding, Mat *whole) {
  const PetscInt *row_starts, *columns;
  PetscScalar *values;
  PetscInt rows;
  int *starts, *indices;
  PetscCall(MatGetSize(product, &rows, NULL));
  PetscCall(MatSeqAIJGetCSRAndMemType(product, &row_starts, &columns, &values, NULL));
  PetscCall(PetscMalloc2(rows + 1, &starts, row_starts[rows], &indices));
  for (int row = 0; row <= rows; row++)
    starts[row] = (int)row_starts[row];
  for (int at = 0; at < starts[rows]; at++)
    indices[at] = (int)columns[at];
  const tufa_local_matrix local = {
      embedding->columns, embedding->columns, embedding->components, starts, indices, values, 1};
  if (!*whole)
    PetscCall(matrix_create(&local, whole));
  PetscCall(matrix_fill(*whole, &local, NULL));
  return PetscFree2(starts, indices);
}

PetscErrorCode galerkin_product(const tufa_local_matrix *A, const tufa_local_matrix *embedding,
                                Mat *whole) {
  view fine, P;
  Mat product;
  PetscCall(open_view(A, &fine));
  PetscCall(open_view(embedding, &P));
  PetscCall(MatPtAP(fine.matrix, P.matrix, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &product));
  PetscCall(distribute(product, embedding, whole));
  PetscCall(MatDestroy(&product));
  PetscCall(close_view(&P));
  return close_view(&fine);
}
