/* The tangent of a stress law, one direction of strain at a time. */
#include <math.h>

#include "model/material.h"

/* Of the strain that the point's stress and increment stand for. The differences are one-sided, so
 * that they straddle the onset of yield less often. */
static const double STEP = 1e-7;
static const double USUAL_STRAIN = 1e-3; /* where those give none */

int strain_directions(int dim, const strain_direction **directions) {
  static const strain_direction all[] = {{0, 0, {[0] = 1}},
                                         {4, 4, {[4] = 1}},
                                         {8, 8, {[8] = 1}},
                                         {1, 3, {[1] = 0.5, [3] = 0.5}},
                                         {2, 6, {[2] = 0.5, [6] = 0.5}},
                                         {5, 7, {[5] = 0.5, [7] = 0.5}}};
  *directions = all;
  return 3 + dim * (dim - 1) / 2;
}

void tangent_set_slopes(const stress_batch *batch, const strain_direction *along,
                        const double *slopes, int stride) {
  for (int p = 0; p < batch->count; p++)
    for (int k = 0; k < 9; k++) {
      double *row = batch->increment.tangent + 81 * p + 9 * k;
      row[along->i] = row[along->j] = slopes[stride * p + k];
    }
}

static double norm_of(const double *tensor) { return sqrt(tufa_dot(9, tensor, tensor)); }

static double step_at(const stress_law *law, const stress_batch *batch, int p) {
  const tufa_material_increment *given = &batch->increment;
  const double elastic = law->has_own_moduli
                             ? USUAL_STRAIN
                             : norm_of(given->stress + 9 * p) / given->bulk_moduli[batch->cells[p]];
  const double size = norm_of(given->strain_increment + 9 * p) + elastic;
  return STEP * (size > 0 ? size : USUAL_STRAIN);
}

static tufa_status difference_along(stress_law *law, stress_batch *batch, const double *steps,
                                    const strain_direction *along) {
  enum { SIZE = 9 * TUFA_BATCH };
  double increment[SIZE], strain[SIZE], stress[SIZE], state[TUFA_MAX_STATE * TUFA_BATCH];
  for (int i = 0; i < 9 * batch->count; i++) {
    const double nudge = steps[i / 9] * along->strain[i % 9];
    increment[i] = batch->increment.strain_increment[i] + nudge;
    strain[i] = batch->increment.strain[i] + nudge;
  }
  stress_batch moved = *batch;
  moved.increment.strain_increment = increment;
  moved.increment.strain = strain;
  moved.increment.stress = stress;
  moved.state = state;
  const tufa_status status = law->update(law, &moved);
  batch->failed_point = moved.failed_point;
  TUFA_TRY(status);
  for (int i = 0; i < 9 * batch->count; i++)
    stress[i] = (stress[i] - batch->increment.stress[i]) / steps[i / 9];
  tangent_set_slopes(batch, along, stress, 9);
  return TUFA_OK;
}

tufa_status tangent_by_differences(stress_law *law, stress_batch *batch) {
  double steps[TUFA_BATCH] = {0};
  for (int p = 0; p < batch->count; p++)
    steps[p] = step_at(law, batch, p);
  const strain_direction *directions;
  const int count = strain_directions(tufa_mesh_of(law->instance)->dim, &directions);
  for (int d = 0; d < count; d++)
    TUFA_TRY(difference_along(law, batch, steps, &directions[d]));
  return TUFA_OK;
}
