#include "schedule/gauge.h"

#include <math.h>
#include <string.h>

#include "base/ranks.h"

static tufa_status copy_means(const gauge *g, double **into) {
  TUFA_TRY(tufa_field_update(g->field));
  const field_set *set = g->field->set;
  const tufa_field *target = field_target(g->field);
  /* A script may define a name again, with another shape. */
  const int most = target->writer ? target->components : TUFA_MAX_COMPONENTS;
  if (!*into)
    *into = NEW(set->owner, double, (size_t)set->mesh->cell_count * most);
  memcpy(*into, tufa_cells(g->field), sizeof(double) * set->mesh->cell_count * target->components);
  return TUFA_OK;
}

tufa_status gauge_start_step(gauge *g) {
  TUFA_TRY(copy_means(g, &g->start));
  tufa_field old = *field_target(g->field);
  if (old.kind != FIELD_STORED || old.history == 0)
    return TUFA_OK;
  old.levels[0] = old.levels[1];
  stored_cell_means(&old, g->start);
  return TUFA_OK;
}

tufa_status gauge_start_sweep(gauge *g) { return copy_means(g, &g->before); }

tufa_status gauge_read(gauge *g, double least_value) {
  TUFA_TRY(tufa_field_update(g->field));
  const int components = field_target(g->field)->components;
  const double *now = tufa_cells(g->field);
  const int *root_cells = g->field->set->root_cells;
  enum { MOVEMENT, CHANGE, SIZE, OVER_VALUE, COUNT };
  double largest[COUNT] = {0};
  for (int i = 0; i < g->field->set->mesh->owned_cell_count * components; i++) {
    const double moved = fabs(now[i] - g->before[i]);
    const double value = tufa_greater(fabs(now[i]), least_value);
    if (moved > largest[MOVEMENT]) {
      largest[MOVEMENT] = moved;
      g->worst_cell = root_cells ? root_cells[i / components] : i / components;
    }
    if (moved > largest[OVER_VALUE] * value)
      largest[OVER_VALUE] = moved / value;
    largest[CHANGE] = tufa_greater(largest[CHANGE], fabs(now[i] - g->start[i]));
    largest[SIZE] = tufa_greater(largest[SIZE], fabs(now[i]));
  }
  ranks_reduce(TUFA_REDUCE_MAX, COUNT, largest);
  g->movement = largest[MOVEMENT];
  g->change = largest[CHANGE];
  g->size = largest[SIZE];
  g->movement_over_value = largest[OVER_VALUE];
  return ranks_are_well() ? TUFA_OK : RANK_HAS_FAILED;
}
