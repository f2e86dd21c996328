/* Named waters, from what the script knows of each component. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

static tufa_status read_rule(const chemistry *k, const water_rule *given, rule *r) {
  if (!isnan(given->total) + !isnan(given->log_activity) + given->charge + !!given->phase != 1)
    return TUFA_ERROR(TUFA_INVALID, "'%s' needs exactly one rule", given->entry.name);
  *r = !isnan(given->total) ? (rule){BY_TOTAL, given->total / LITRES}
       : given->charge      ? (rule){BY_CHARGE}
       : given->phase       ? (rule){BY_PHASE, M_LN10 * given->saturation_index}
                            : (rule){BY_ACTIVITY, M_LN10 * given->log_activity};
  while (given->phase && strcmp(k->phases[r->phase].made.entry.name, given->phase) != 0)
    if (++r->phase == k->phase_count)
      return TUFA_ERROR(TUFA_INVALID, "there is no phase '%s'", given->phase);
  return TUFA_OK;
}

static tufa_status declare_water(chemistry *k, const water *w) {
  const water_rule *given = w->rules.entries;
  solution s = {.temperature = w->temperature};
  for (int j = 0; j < k->n; j++) {
    if (w->rules.count != k->n || strcmp(given[j].entry.name, k->components[j].entry.name) != 0)
      return TUFA_ERROR(TUFA_INVALID, "the water '%s' needs a rule for each component",
                        w->entry.name);
    TUFA_TRY(read_rule(k, &given[j], &s.rules[j]));
  }
  for (int p = 0; p < k->phase_count; p++)
    s.available[p] = NAN;
  if (speciate(k, &s) != TUFA_OK)
    return TUFA_ERROR(TUFA_INVALID,
                      "no water meets the conditions of '%s'; does the charge need an "
                      "ion of the other sign?",
                      w->entry.name);
  for (int j = 0; j < k->n; j++) {
    const tufa_option output = {
        .name = tufa_format(k->instance, "%s.%s", w->entry.name, given[j].entry.name),
        .unit = "mol/m³",
        .flags = TUFA_HIDDEN,
        .element = TUFA_UNIFORM};
    tufa_field *total;
    TUFA_TRY(tufa_create_output(k->instance, &output, &total));
    *tufa_write(total) =
        s.rules[j].kind == BY_TOTAL ? given[j].total : LITRES * dissolved_total(k, &s, j);
  }
  return TUFA_OK;
}

tufa_status waters_declare(chemistry *k) {
  const water *all = k->water_list.entries;
  for (const water *w = all; w < all + k->water_list.count; w++)
    TUFA_TRY(tufa_blame(&w->entry, declare_water(k, w)));
  return TUFA_OK;
}
