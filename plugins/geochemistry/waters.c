/* Named waters, from what the script knows of each component. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

static const double USUAL_CHARGE_ERROR = 5; /* %, of a sound analysis */

static water *first_water(const chemistry *k) { return k->water_list.entries; }
static water *end_of_waters(const chemistry *k) { return first_water(k) + k->water_list.count; }

static tufa_status add_output(chemistry *k, const water *w, const char *name, const char *unit,
                              unsigned flags, tufa_field **field) {
  const tufa_option output = {.name = tufa_format(k->instance, "%s.%s", w->entry.name, name),
                              .unit = unit,
                              .flags = TUFA_HIDDEN | flags,
                              .element = TUFA_UNIFORM};
  return tufa_create_output(k->instance, &output, field);
}

static tufa_status check_rule(const chemistry *k, const water_rule *r) {
  const int count = !isnan(r->total) + !isnan(r->log_activity) + !isnan(r->alkalinity) + r->charge +
                    (r->phase != NULL);
  if (count != 1)
    return TUFA_ERROR(TUFA_INVALID, "'%s' needs exactly one rule", r->entry.name);
  if (r->phase && position_of(r->phase, &k->system.phase_list, sizeof(phase)) < 0)
    return TUFA_ERROR(TUFA_INVALID, "there is no phase '%s'", r->phase);
  return TUFA_OK;
}

static tufa_status declare_water(chemistry *k, water *w) {
  const aqueous *a = &k->system;
  const water_rule *given = w->rules.entries;
  for (int j = 0; j < a->n; j++) {
    if (w->rules.count != a->n || strcmp(given[j].entry.name, a->components[j].entry.name) != 0)
      return TUFA_ERROR(TUFA_INVALID, "the water '%s' needs a rule for each component",
                        w->entry.name);
    TUFA_TRY(check_rule(k, &given[j]));
    TUFA_TRY(add_output(k, w, given[j].entry.name, "mol/m³", 0, &w->totals[j]));
  }
  return add_output(k, w, "charge_error", "%", TUFA_ADDED, &w->charge_error);
}

tufa_status waters_declare(chemistry *k) {
  for (water *w = first_water(k); w < end_of_waters(k); w++)
    TUFA_TRY(tufa_blame(&w->entry, declare_water(k, w)));
  return TUFA_OK;
}

/* A water that is saturated with a mineral lies in the rock. Any other was made at the surface, or
 * under its gas. */
static double pressure_of(const chemistry *k, const water *w) {
  const water_rule *given = w->rules.entries;
  double pressure = 0;
  for (const water_rule *r = given; r < given + w->rules.count; r++)
    if (r->phase)
      pressure = fmax(pressure, isnan(r->partial_pressure) ? k->system.reference.pascals
                                                           : r->partial_pressure);
  return isnan(w->pressure) ? pressure : w->pressure;
}

static rule rule_of(const aqueous *a, const water *w, const water_rule *given) {
  if (!isnan(given->total))
    return (rule){BY_TOTAL, given->total / LITRES};
  if (!isnan(given->alkalinity))
    return (rule){BY_ALKALINITY, given->alkalinity / LITRES};
  if (given->charge)
    return (rule){BY_CHARGE};
  if (!given->phase)
    return (rule){BY_ACTIVITY, M_LN10 * given->log_activity};
  const int p = position_of(given->phase, &a->phase_list, sizeof(phase));
  if (isnan(given->partial_pressure))
    return (rule){BY_PHASE, M_LN10 * given->saturation_index, p};
  const double phi = fugacity_coefficient(&a->phases[p], w->temperature, given->partial_pressure);
  return (rule){BY_PHASE, log(phi * given->partial_pressure / ATMOSPHERE), p};
}

static bool has_rule(const aqueous *a, const solution *s, rule_kind kind) {
  for (int j = 0; j < a->n; j++)
    if (s->rules[j].kind == kind)
      return true;
  return false;
}

static tufa_status refuse(const aqueous *a, const water *w, const solution *s) {
  const char *cause = "does it ask for more than can dissolve?";
  if (has_rule(a, s, BY_CHARGE))
    cause = "does the charge need an ion of the other sign?";
  if (has_rule(a, s, BY_ALKALINITY))
    cause = "at this pH, do OH⁻ and other bases already give more than its alkalinity?";
  return TUFA_ERROR(TUFA_INVALID, "no water meets the conditions of '%s'; %s", w->entry.name,
                    cause);
}

/* Litres of the solution's own measure in a litre of pores, at the same molalities. */
static double dilution_in_pores(const aqueous *a, const solution *s) {
  if (!a->has_real_volumes)
    return 1;
  const double pure = water_in_litre(a, s, 0, PER_LITRE_OF_PORES);
  const double displaced = pure - water_in_litre(a, s, 1, PER_LITRE_OF_PORES);
  return pure / (s->water_mass + displaced);
}

static tufa_status solve_water(const chemistry *k, const water *w, solution *s) {
  const aqueous *a = &k->system;
  const water_rule *given = w->rules.entries;
  s->per = w->is_molal ? PER_KILOGRAM : PER_OWN_LITRE;
  s->keeps_water = true;
  s->water.celsius = NAN;
  s->x[a->n] = 0;
  medium_set(a, s, w->temperature, pressure_of(k, w));
  for (int j = 0; j < a->n; j++)
    s->rules[j] = rule_of(a, w, &given[j]);
  for (int p = 0; p < a->phase_count; p++)
    s->available[p] = NAN;
  for (int i = 0; i < a->site_count; i++)
    s->sites[i] = s->areas[i] = TRACE;
  if (!speciate(a, s))
    return refuse(a, w, s);
  const double dilution = dilution_in_pores(a, s);
  for (int j = 0; j < a->n; j++) {
    const bool is_given = s->rules[j].kind == BY_TOTAL;
    *tufa_write(w->totals[j]) = dilution * (is_given ? given[j].total : reading_of(k, s, TOTAL, j));
  }
  *tufa_write(w->charge_error) = reading_of(k, s, CHARGE_ERROR, 0);
  limits_check_water(k, w, s);
  return TUFA_OK;
}

static bool is_analysis(const water *w) {
  const water_rule *given = w->rules.entries;
  bool has_alkalinity = false, is_balanced = false;
  for (const water_rule *r = given; r < given + w->rules.count; r++) {
    has_alkalinity = has_alkalinity || !isnan(r->alkalinity);
    is_balanced = is_balanced || r->charge;
  }
  return has_alkalinity && !is_balanced;
}

static void report_charge_errors(const chemistry *k) {
  const char *list = NULL;
  const water *worst = NULL;
  for (const water *w = first_water(k); w < end_of_waters(k); w++) {
    const double error = *tufa_level(w->charge_error, 0);
    if (!is_analysis(w))
      continue;
    list = tufa_format(k->instance, "%s%s%+.2f%% in '%s'", list ? list : "", list ? ", " : "",
                       error, w->entry.name);
    worst = worst && fabs(*tufa_level(worst->charge_error, 0)) > fabs(error) ? worst : w;
  }
  if (!worst)
    return;
  tufa_notice(k->instance, "the charge error is %s", list);
  if (fabs(*tufa_level(worst->charge_error, 0)) > USUAL_CHARGE_ERROR)
    tufa_warn(k->instance,
              "the analysis '%s' has a charge error of %+.1f%%; look for a missing ion or a wrong "
              "unit, or let one ion be \"charge\"",
              worst->entry.name, *tufa_level(worst->charge_error, 0));
}

tufa_status waters_solve(chemistry *k) {
  TUFA_SCRATCH(scratch);
  solution *s = TUFA_POOL_NEW(&scratch, solution, 1);
  for (const water *w = first_water(k); w < end_of_waters(k); w++)
    TUFA_TRY(tufa_blame(&w->entry, solve_water(k, w, s)));
  report_charge_errors(k);
  return TUFA_OK;
}
