#include "base/value.h"

#include <math.h>
#include <string.h>

#include "base/error.h"

const value *value_member(const value *table, const char *key) {
  for (int i = 0; table && i < table->member_count; i++)
    if (!strcmp(table->members[i].key, key))
      return &table->members[i];
  return NULL;
}

bool value_has_tag(const value *v, const char *tag) { return v->tag && !strcmp(v->tag, tag); }

void value_explain(const value *v, const char *what) {
  if (v->kind == VALUE_NUMBER)
    tufa_set_message("expected %s, not %g", what, v->number);
  else if (v->kind == VALUE_FLAG)
    tufa_set_message("expected %s, not %s", what, v->flag ? "true" : "false");
  else if (v->kind == VALUE_TEXT)
    tufa_set_message("expected %s, not \"%s\"", what, v->text);
  else if (v->kind == VALUE_FUNCTION)
    tufa_set_message("expected %s, not a function", what);
  else if (v->tag)
    tufa_set_message("expected %s, not a %s", what, v->tag);
  else if (v->member_count)
    tufa_set_message("expected %s, not a table with the key '%s'", what, v->members[0].key);
  else
    tufa_set_message("expected %s, not a list of %d", what, v->item_count);
  error_at(TUFA_INVALID, v->place);
}

tufa_status value_numbers(pool *owner, const value *v, double **numbers, int *count) {
  const bool lone = v->kind == VALUE_NUMBER;
  if (!lone && (v->kind != VALUE_TABLE || v->tag || v->member_count))
    return EXPECTED(v, "a list of numbers");
  *count = lone ? 1 : v->item_count;
  *numbers = NEW(owner, double, *count);
  for (int i = 0; i < *count; i++) {
    const value *item = lone ? v : &v->items[i];
    if (item->kind != VALUE_NUMBER || !isfinite(item->number))
      return EXPECTED(item, "a finite number");
    (*numbers)[i] = item->number;
  }
  return TUFA_OK;
}

tufa_status value_point(const value *v, int dim, double *x) {
  SCRATCH_POOL(scratch);
  double *numbers;
  int count;
  TUFA_TRY(value_numbers(&scratch, v, &numbers, &count));
  if (count != dim)
    return TUFA_ERROR(TUFA_INVALID, "expected %d numbers, one for each axis, not %d", dim, count);
  memcpy(x, numbers, count * sizeof(double));
  return TUFA_OK;
}
