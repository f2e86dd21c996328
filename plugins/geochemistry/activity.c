/* Activity coefficients. At one temperature, each species' is a function of the ionic strength:
 *
 *   ln γ = −strength √I / (1 + size √I) + linear I − saturating I / (1 + I) */
#include <math.h>

#include "chemistry.h"

static const double DAVIES_SLOPE = 0.3, NEUTRAL_SALTING = 0.1;
enum { CO2_COEFFICIENTS = 5 };

tufa_status activity_check(const chemistry *k) {
  if (k->activity != B_DOT)
    return TUFA_OK;
  const int count = k->b_dot_temperatures.count;
  const double *temperatures = k->b_dot_temperatures.entries;
  bool is_table = count > 0 && k->b_dot_a.count == count && k->b_dot_b.count == count &&
                  k->b_dot.count == count;
  for (int i = 1; i < count; i++)
    is_table = is_table && temperatures[i] > temperatures[i - 1];
  if (!is_table || k->b_dot_co2.count != CO2_COEFFICIENTS)
    return TUFA_ERROR(TUFA_INVALID,
                      "the B-dot model needs the database's LLNL_AQUEOUS_MODEL_PARAMETERS: rising "
                      "temperatures, dh_a, dh_b and bdot at each, and five co2_coefs");
  return TUFA_OK;
}

/* Linear between the table's temperatures, and level beyond them. */
static double tabulated(const chemistry *k, const tufa_list *column, double celsius) {
  const double *at = k->b_dot_temperatures.entries, *values = column->entries;
  int above = 0;
  while (above < column->count - 1 && at[above] < celsius)
    above++;
  if (above == 0 || celsius >= at[above])
    return values[above];
  const double share = (celsius - at[above - 1]) / (at[above] - at[above - 1]);
  return values[above - 1] + share * (values[above] - values[above - 1]);
}

/* Davies's equation serves an ion with no size. */
static activity_law debye_huckel_law(const chemistry *k, const species *sp, debye_huckel water) {
  const double strength = M_LN10 * water.A * sp->charge * sp->charge;
  if (k->activity != DAVIES && !isnan(sp->ion_size))
    return (activity_law){strength, water.B * sp->ion_size, M_LN10 * sp->salting};
  const double linear = sp->charge != 0 ? DAVIES_SLOPE * strength : M_LN10 * NEUTRAL_SALTING;
  return (activity_law){strength, 1, linear};
}

/* Helgeson's, with Drummond's equation for gases like CO₂. Other neutral species are ideal. */
static activity_law b_dot_law(const chemistry *k, const species *sp, double celsius) {
  const double *c = k->b_dot_co2.entries, T = celsius + KELVIN;
  if (sp->is_like_co2)
    return (activity_law){.linear = c[0] + c[1] * T + c[2] / T, .saturating = c[3] + c[4] * T};
  if (sp->charge == 0)
    return (activity_law){0};
  return (activity_law){M_LN10 * tabulated(k, &k->b_dot_a, celsius) * sp->charge * sp->charge,
                        tabulated(k, &k->b_dot_b, celsius) * sp->b_dot_size,
                        M_LN10 * tabulated(k, &k->b_dot, celsius)};
}

void activity_set_temperature(chemistry *k, double celsius) {
  const debye_huckel water = debye_huckel_of_water(celsius);
  for (species *sp = k->species; sp < k->species + k->species_count; sp++) {
    if (k->activity == IDEAL)
      sp->law = (activity_law){0};
    else if (k->activity == B_DOT && (sp->is_like_co2 || !isnan(sp->b_dot_size)))
      sp->law = b_dot_law(k, sp, celsius);
    else
      sp->law = debye_huckel_law(k, sp, water);
  }
}

static void warn_of_brine(const chemistry *k) {
  static const double strongest[] = {
      [DAVIES] = 1, [DEBYE_HUCKEL] = 1.5, [IDEAL] = INFINITY, [B_DOT] = 3};
  const tufa_mesh *mesh = tufa_mesh_of(k->instance);
  const double *ionic_strength = tufa_level(k->ionic_strength, 0);
  int cell = 0;
  while (cell < mesh->owned_cell_count && ionic_strength[cell] <= strongest[k->activity])
    cell++;
  if (cell < mesh->owned_cell_count)
    tufa_warn(k->instance,
              "the ionic strength is %.3g mol/L in %s, and its model of activity holds to about "
              "%g; solubilities may be off by tens of per cent, unless log_k is set for this brine",
              ionic_strength[cell], tufa_name_cell(mesh, cell).text, strongest[k->activity]);
}

/* Tables begin at 0.01 °C, and a temperature may overshoot a little. */
static void warn_beyond_table(const chemistry *k) {
  const tufa_mesh *mesh = tufa_mesh_of(k->instance);
  const double *celsius = tufa_cells(k->temperature), *table = k->b_dot_temperatures.entries;
  const double first = table[0], last = table[k->b_dot_temperatures.count - 1];
  int cell = 0;
  while (cell < mesh->owned_cell_count && celsius[cell] > first - 1 && celsius[cell] < last + 1)
    cell++;
  if (cell < mesh->owned_cell_count)
    tufa_warn(k->instance,
              "the temperature is %g °C in %s, but the database's B-dot table runs from %g to %g, "
              "and its nearest end is used; extend the table",
              celsius[cell], tufa_name_cell(mesh, cell).text, first, last);
}

void activity_warn_beyond_range(const chemistry *k) {
  warn_of_brine(k);
  if (k->activity == B_DOT)
    warn_beyond_table(k);
}
