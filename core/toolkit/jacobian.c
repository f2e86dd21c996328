#include "toolkit/jacobian.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/ranks.h"

/* Scales are powers of this, so that they round nothing, and seldom spoil the solver's factors. */
static const double SCALE_BASE = 1024;

jacobian jacobian_create(tufa_system *system) {
  pool *owner = &system->model->memory;
  jacobian J = {system, system->assembly.matrix.size, system->unknowns.components};
  J.units = NEW(owner, double, J.components);
  J.row_factors = NEW(owner, double, J.components);
  J.weights = NEW(owner, double, J.size);
  J.terms = NEW(owner, double, J.size);
  J.rhs = NEW(owner, double, J.size);
  return J;
}

bool jacobian_has_row(const jacobian *J, int row) {
  const bool *owned = J->system->unknowns.space->owned;
  return owned[J->components == 1 ? row : row / J->components] &&
         !J->system->assembly.matrix.fixed[row];
}

static double rounded_scale(double size) {
  return size > 0 && isfinite(size) ? pow(SCALE_BASE, round(log(size) / log(SCALE_BASE))) : 1;
}

/* Raises each component's change to what the others' would cause in it. */
static void spread_changes(const jacobian *J, double *changes) {
  SCRATCH_POOL(scratch);
  const sparse *A = &J->system->assembly.matrix;
  const int n = J->components;
  const double *own = pool_copy(&scratch, changes, n, sizeof(double));
  for (int row = 0; row < J->size; row++) {
    const double diagonal = fabs(A->values[A->diagonals[row]]);
    if (!jacobian_has_row(J, row) || diagonal == 0)
      continue;
    double push = 0;
    for (int at = A->starts[row], c = 0; at < A->starts[row + 1]; at++, c = c + 1 < n ? c + 1 : 0)
      push = tufa_greater(push, c == row % n ? 0 : fabs(A->values[at]) * own[c]);
    changes[row % n] = tufa_greater(changes[row % n], push / diagonal);
  }
  ranks_reduce(TUFA_REDUCE_MAX, n, changes);
}

/* A component that nothing moves goes by its value. */
static void choose_scales(jacobian *J, const double *x, const double *F, const double *moves) {
  SCRATCH_POOL(scratch);
  const sparse *A = &J->system->assembly.matrix;
  const int n = J->components;
  double *changes = NEW(&scratch, double, 3 * n), *values = changes + n, *diagonals = values + n;
  for (int row = 0; row < J->size; row++) {
    const double diagonal = fabs(A->values[A->diagonals[row]]);
    if (!jacobian_has_row(J, row) || diagonal == 0)
      continue;
    changes[row % n] = tufa_greater(changes[row % n], fabs(F[row]) / diagonal);
    values[row % n] = tufa_greater(values[row % n], fabs(x[row]));
    diagonals[row % n] = tufa_greater(diagonals[row % n], diagonal);
  }
  ranks_reduce(TUFA_REDUCE_MAX, 3 * n, changes);
  for (int c = 0; c < n; c++)
    changes[c] = fmax(changes[c], moves[c]);
  spread_changes(J, changes);
  for (int c = 0; c < n; c++) {
    J->units[c] = rounded_scale(fmax(changes[c], 1e-9 * values[c]));
    const bool must_stay_symmetric = J->system->kind == TUFA_POSITIVE_DEFINITE;
    J->row_factors[c] =
        must_stay_symmetric ? J->units[c] : 1 / (J->units[c] * rounded_scale(diagonals[c]));
  }
}

static void scale_row(jacobian *J, int row, const double *x) {
  sparse *A = &J->system->assembly.matrix;
  const int n = J->components, own = row % n;
  double largest[2] = {0}, terms = 0; /* in the columns of other components, and of its own */
  for (int at = A->starts[row], c = 0; at < A->starts[row + 1]; at++, c = c + 1 < n ? c + 1 : 0) {
    terms += fabs(A->values[at] * x[A->columns[at]]);
    largest[c == own] = tufa_greater(largest[c == own], fabs(A->values[at]) * J->units[c]);
    if (n > 1)
      A->values[at] *= J->units[c] * J->row_factors[own];
  }
  J->terms[row] = terms;
  const double size = largest[1] > 0 ? largest[1] : largest[0];
  J->weights[row] = jacobian_has_row(J, row) && size > DBL_MIN ? 1 / size : 0;
}

void jacobian_scale(jacobian *J, const double *x, const double *F, const double *moves) {
  if (J->components > 1)
    choose_scales(J, x, F, moves);
  else
    J->units[0] = J->row_factors[0] = 1;
  for (int row = 0; row < J->size; row++)
    scale_row(J, row, x);
}

tufa_status jacobian_solve(jacobian *J, const double *b, double share, double *step) {
  const int n = J->components;
  double largest = 0;
  for (int row = 0; row < J->size;)
    for (int c = 0; c < n; c++, row++) {
      J->rhs[row] = J->row_factors[c] * b[row];
      largest = tufa_greater(largest, J->weights[row] * fabs(b[row]));
    }
  ranks_reduce(TUFA_REDUCE_MAX, 1, &largest);
  memset(step, 0, J->size * sizeof(double));
  TUFA_TRY(tufa_system_solve(J->system, J->rhs, step, (tufa_tolerance){INFINITY, share * largest}));
  for (int row = 0; n > 1 && row < J->size; row++)
    step[row] *= J->units[row % n];
  return TUFA_OK;
}
