/* A value that is linear in time between rows, and held before the first and after the last. Two
 * rows at one time make a jump: the first holds at that time, and the second just after it. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "field/law.h"

typedef struct time_table {
  int count;
  double *times;
  tufa_field **rows; /* constants */
} time_table;

/* The first row at or after t, or else the last. */
static int row_after(const time_table *table, double t) {
  int low = 0, high = table->count - 1;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (table->times[middle] < t)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static void interpolate(const time_table *table, double t, double *values) {
  const int after = row_after(table, t);
  const int before = after > 0 && t < table->times[after] ? after - 1 : after;
  const double share =
      before == after ? 0
                      : (t - table->times[before]) / (table->times[after] - table->times[before]);
  const double *from = table->rows[before]->levels[0], *to = table->rows[after]->levels[0];
  for (int k = 0; k < table->rows[0]->components; k++)
    values[k] = from[k] + share * (to[k] - from[k]);
}

static tufa_status apply(void *context, law_batch *batch) {
  const time_table *table = context;
  const double *t = batch->inputs[0].values;
  const int components = table->rows[0]->components;
  batch->shape = table->rows[0]->shape;
  for (int p = 0; p < batch->count; p++) {
    double *values = batch->values + p * components;
    if (p > 0 && t[p] == t[p - 1])
      memcpy(values, values - components, components * sizeof(double));
    else
      interpolate(table, t[p], values);
  }
  return TUFA_OK;
}

static tufa_status read_row(const value *row, tufa_field *law, time_table *table, int i) {
  if (row->item_count != 2 || row->member_count || row->items[0].kind != VALUE_NUMBER ||
      !isfinite(row->items[0].number))
    return EXPECTED(row, "{ time, value }");
  table->times[i] = row->items[0].number;
  TUFA_TRY(field_from_value(law->set, law->owner, &row->items[1], &table->rows[i]));
  if (!field_is_constant(table->rows[i]) || table->rows[i]->shape != table->rows[0]->shape)
    return EXPECTED(&row->items[1], "a constant with the shape of the first row's");
  if (i > 0 && table->times[i] < table->times[i - 1])
    return TUFA_ERROR(TUFA_INVALID, "time goes back from %g to %g", table->times[i - 1],
                      table->times[i]);
  if (i > 1 && table->times[i] == table->times[i - 2])
    return TUFA_ERROR(TUFA_INVALID, "three rows have the time %g", table->times[i]);
  return TUFA_OK;
}

tufa_status make_time_table(const value *v, tufa_field *law) {
  if (v->item_count == 0 || v->member_count)
    return TUFA_ERROR(TUFA_INVALID, "a time table is a list of rows { time, value }");
  time_table *table = NEW(law->owner, time_table, 1);
  *table = (time_table){v->item_count, NEW(law->owner, double, v->item_count),
                                           NEW(law->owner, tufa_field *, v->item_count)};
  field_set *set = law->set;
  for (int i = 0; i < table->count; i++) {
    TUFA_TRY(error_within(read_row(&v->items[i], law, table, i), "time table, row %d", i + 1));
    const bool is_jump = i > 0 && table->times[i] == table->times[i - 1];
    if (law->owner == set->owner)
      events_add(set, (event){table->times[i], is_jump ? EVENT_JUMP : EVENT_KINK});
  }
  law_init(law, apply, NULL, table);
  law->form = LAW_TIME_TABLE;
  return law_add_named_input(law, "t");
}
