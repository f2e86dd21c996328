/* Laws of the flow's own pressure. The core repeats the solve until they are met. */
#include <string.h>

#include "flow.h"

linear_law linear_law_create(tufa_instance *self, int count) {
  double *room = TUFA_NEW(self, double, 3 * (size_t)count);
  return (linear_law){room, room + count, room + 2 * (size_t)count};
}

/* In a steady start, the initial pressure is the pressure. */
static tufa_status add_slopes_by_initial_pressure(const flow *f, tufa_field *law,
                                                  const tufa_points *points, double *slopes) {
  TUFA_SCRATCH(scratch);
  double *values = TUFA_POOL_NEW(&scratch, double, points->count);
  double *more = TUFA_POOL_NEW(&scratch, double, points->count);
  TUFA_TRY(tufa_differentiate(law, points, f->initial_pressure, 0, values, more));
  for (int i = 0; i < points->count; i++)
    slopes[i] += more[i];
  return TUFA_OK;
}

static tufa_status find_slopes(const flow *f, tufa_field *law, const tufa_points *points,
                               linear_law *line) {
  const bool follows_start = f->per_dt == 0 && tufa_field_reads(law, f->initial_pressure);
  tufa_trial trials[2];
  tufa_points at = *points;
  if (follows_start && points->trial_count) {
    trials[0] = points->trials[0];
    trials[1] = (tufa_trial){f->initial_pressure, trials[0].values};
    at = (tufa_points){points->count, points->cells, points->lambda, 2, trials};
  }
  TUFA_TRY(tufa_differentiate(law, &at, f->pressure, 0, line->values, line->slopes));
  return follows_start ? add_slopes_by_initial_pressure(f, law, &at, line->slopes) : TUFA_OK;
}

tufa_status linear_law_update(const flow *f, tufa_field *law, const tufa_points *points,
                              double sign, linear_law *line) {
  if (!tufa_field_reads(law, f->pressure)) {
    memset(line->slopes, 0, points->count * sizeof(double));
    return tufa_evaluate(law, points, line->values);
  }
  TUFA_TRY(find_slopes(f, law, points, line));
  TUFA_TRY(tufa_evaluate(f->pressure, points, line->pressures));
  for (int i = 0; i < points->count; i++)
    line->slopes[i] = sign * tufa_greater(sign * line->slopes[i], 0);
  return TUFA_OK;
}

tufa_status add_pressure_slopes(const flow *f, tufa_field *law, const double *weights,
                                double *slopes) {
  if (!law || !tufa_field_reads(law, f->pressure))
    return TUFA_OK;
  TUFA_SCRATCH(scratch);
  double *values = TUFA_POOL_NEW(&scratch, double, f->cells.count);
  double *own = TUFA_POOL_NEW(&scratch, double, f->cells.count);
  TUFA_TRY(tufa_differentiate(law, &f->cells, f->pressure, 0, values, own));
  for (int cell = 0; cell < f->cells.count; cell++)
    slopes[cell] += (weights ? weights[cell] : 1) * own[cell];
  return TUFA_OK;
}
