/* A flow and a solid that take turns without an iteration. Each step then stores what the
 * fixed-stress term expects of the solid, and the next makes up the difference. That lag is steady,
 * so the control of steps does not see it. */
#include <math.h>

#include "flow.h"

static const double NOTICEABLE = 0.01; /* of the largest change of pressure */

/* The first is the lag's integral in time. */
enum { LAG, LARGEST_CHANGE, MARK_COUNT };

void lag_declare(flow *f) {
  f->lag = tufa_create_optional_state(f->instance, "lag", TUFA_UNIFORM, MARK_COUNT, 1);
}

/* The lag and the change are means over the mesh, as pressures. */
void lag_check(flow *f, const tufa_step *step) {
  if (!f->dilation || !f->drained_compressibility || step->dt == 0)
    return;
  const double *p = tufa_level(f->pressure, 0), *p0 = tufa_level(f->initial_pressure, 0);
  double sums[MARK_COUNT] = {0};
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    const double remainder = tufa_level(f->books, 0)[BOOK_COUNT * cell + REMAINDER];
    const double volume = f->mesh->volumes[cell], storativity = f->storativity[cell];
    sums[LAG] += storativity > 0 ? volume * fabs(remainder) / storativity : 0;
    sums[LARGEST_CHANGE] +=
        volume * (fabs(p[cell] - p0[cell]) + 1e3 * tufa_field_noise(f->pressure));
  }
  tufa_sum_each(f->mesh, MARK_COUNT, sums);
  double *marks = tufa_write(f->lag);
  marks[LAG] += step->dt * sums[LAG];
  marks[LARGEST_CHANGE] = fmax(marks[LARGEST_CHANGE], sums[LARGEST_CHANGE]);
  const double share = marks[LAG] / (step->time * marks[LARGEST_CHANGE]);
  if (step->time >= step->run_end && share > NOTICEABLE)
    tufa_warn(f->instance,
              "the flow lags the solid, on average by %.0f%% of the pressure's change; iterate the "
              "two with schemes.fixed_stress, or shorten the steps",
              100 * share);
}
