/* From a rank's local arrays to PETSc's distributed matrices and vectors. */
#include "petsc_backend.h"

PetscErrorCode matrix_create(const tufa_local_matrix *local, Mat *made) {
  const int n = local->components, block = local->block, row_count = n * local->rows->owned_count;
  PetscInt *near, *far;
  PetscCall(PetscCalloc2(row_count / block, &near, row_count / block, &far));
  for (int row = 0, own = 0; row < n * local->rows->count; row += block) {
    if (!is_owned(local->rows, row / n))
      continue;
    for (int at = local->starts[row]; at < local->starts[row + 1]; at += block)
      (is_owned(local->columns, local->indices[at] / n) ? near : far)[own]++;
    own++;
  }
  PetscCall(MatCreate(PETSC_COMM_WORLD, made));
  PetscCall(MatSetSizes(*made, row_count, n * local->columns->owned_count, PETSC_DETERMINE,
                        PETSC_DETERMINE));
  PetscCall(MatSetBlockSize(*made, PetscMax(block, n)));
  PetscCall(MatSetType(*made, block > 1 ? MATBAIJ : MATAIJ));
  /* PETSc heeds the one call that suits the type. */
  PetscCall(MatSeqAIJSetPreallocation(*made, 0, near));
  PetscCall(MatMPIAIJSetPreallocation(*made, 0, near, 0, far));
  PetscCall(MatSeqBAIJSetPreallocation(*made, block, 0, near));
  PetscCall(MatMPIBAIJSetPreallocation(*made, block, 0, near, 0, far));
  PetscCall(MatSetOption(*made, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  return PetscFree2(near, far);
}

static void constrain_row(const tufa_local_matrix *local, const bool *fixed, int row,
                          PetscScalar *values) {
  for (int at = local->starts[row]; at < local->starts[row + 1]; at++) {
    const int column = local->indices[at];
    *values++ = fixed && (fixed[row] || fixed[column]) && row != column ? 0 : local->values[at];
  }
}

PetscErrorCode matrix_fill(Mat A, const tufa_local_matrix *local, const bool *fixed) {
  const int n = local->components, block = local->block, row_count = n * local->rows->count;
  int longest = 0;
  for (int row = 0; row < row_count; row += block)
    if (is_owned(local->rows, row / n))
      longest = PetscMax(longest, local->starts[row + 1] - local->starts[row]);
  PetscInt *numbers, *columns; /* of blocks */
  PetscScalar *values;
  PetscCall(PetscMalloc3(n * local->columns->count, &numbers, longest, &columns, block * longest,
                         &values));
  for (int column = 0; column < n * local->columns->count; column += block)
    numbers[column] = unknown_number(local->columns, n, column) / block;
  for (int row = 0; row < row_count; row += block) {
    if (!is_owned(local->rows, row / n))
      continue;
    const int first = local->starts[row], length = local->starts[row + 1] - first;
    for (int i = 0; i < length / block; i++)
      columns[i] = numbers[local->indices[first + i * block]];
    for (int k = 0; k < block; k++)
      constrain_row(local, fixed, row + k, values + k * length);
    const PetscInt number = unknown_number(local->rows, n, row) / block;
    PetscCall((block > 1 ? MatSetValuesBlocked : MatSetValues)(A, 1, &number, length / block,
                                                               columns, values, INSERT_VALUES));
  }
  PetscCall(PetscFree3(numbers, columns, values));
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode vector_fill(Vec v, const tufa_numbering *nodes, int components,
                           const double *local) {
  PetscScalar *entries;
  PetscCall(VecGetArrayWrite(v, &entries));
  for (int node = 0, own = 0; node < nodes->count; node++)
    for (int k = 0; k < components && is_owned(nodes, node); k++)
      entries[own++] = local[node * components + k];
  return VecRestoreArrayWrite(v, &entries);
}

PetscErrorCode vector_read(Vec v, const tufa_numbering *nodes, int components, double *local) {
  const PetscScalar *entries;
  PetscCall(VecGetArrayRead(v, &entries));
  for (int node = 0, own = 0; node < nodes->count; node++)
    for (int k = 0; k < components && is_owned(nodes, node); k++)
      local[node * components + k] = entries[own++];
  return VecRestoreArrayRead(v, &entries);
}
