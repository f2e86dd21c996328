/* Each species' activity coefficient, as a law of the ionic strength. */
#include <math.h>

#include "aqueous.h"

static const double DAVIES_SLOPE = 0.3, NEUTRAL_SALTING = 0.1, USUAL_SCREENING = 1.5;
enum { CO2_COEFFICIENTS = 5 };

tufa_status activity_check(const aqueous *a) {
  if (a->activity != B_DOT)
    return TUFA_OK;
  const int count = a->b_dot_temperatures.count;
  const double *temperatures = a->b_dot_temperatures.entries;
  bool is_table = count > 0 && a->b_dot_a.count == count && a->b_dot_b.count == count &&
                  a->b_dot.count == count;
  for (int i = 1; i < count; i++)
    is_table = is_table && temperatures[i] > temperatures[i - 1];
  if (!is_table || a->b_dot_co2.count != CO2_COEFFICIENTS)
    return TUFA_ERROR(TUFA_INVALID,
                      "the B-dot model needs the database's LLNL_AQUEOUS_MODEL_PARAMETERS: rising "
                      "temperatures, dh_a, dh_b and bdot at each, and five co2_coefs");
  return TUFA_OK;
}

/* Linear between the table's temperatures, and level beyond them. */
static double tabulated(const aqueous *a, const tufa_list *column, double celsius) {
  const double *at = a->b_dot_temperatures.entries, *values = column->entries;
  int above = 0;
  while (above < column->count - 1 && at[above] < celsius)
    above++;
  if (above == 0 || celsius >= at[above])
    return values[above];
  const double share = (celsius - at[above - 1]) / (at[above] - at[above - 1]);
  return values[above - 1] + share * (values[above] - values[above - 1]);
}

/* Davies's equation serves an ion with no size, and an exchanged one whose a and b are both 0. */
static activity_law debye_huckel_law(const aqueous *a, const species *sp, double z,
                                     const solvent *water) {
  const double strength = M_LN10 * water->A * z * z;
  const bool asks_for_davies = sp->site >= 0 && sp->ion_size == 0 && sp->salting == 0;
  if (a->activity != DAVIES && !isnan(sp->ion_size) && !asks_for_davies)
    return (activity_law){strength, water->B * sp->ion_size, M_LN10 * sp->salting};
  const double linear = z != 0 ? DAVIES_SLOPE * strength : M_LN10 * NEUTRAL_SALTING;
  return (activity_law){strength, 1, linear};
}

/* Helgeson's, with Drummond's equation for gases like CO₂. Other neutral species are ideal. */
static activity_law b_dot_law(const aqueous *a, const species *sp, double z, double celsius) {
  const double *c = a->b_dot_co2.entries, T = celsius + KELVIN;
  if (sp->is_like_co2)
    return (activity_law){.linear = c[0] + c[1] * T + c[2] / T, .saturating = c[3] + c[4] * T};
  if (z == 0)
    return (activity_law){0};
  return (activity_law){M_LN10 * tabulated(a, &a->b_dot_a, celsius) * z * z,
                        tabulated(a, &a->b_dot_b, celsius) * sp->b_dot_size,
                        M_LN10 * tabulated(a, &a->b_dot, celsius)};
}

activity_law activity_law_of(const aqueous *a, const species *sp, const solvent *water) {
  if (a->activity == IDEAL || sp->ion < 0)
    return (activity_law){0};
  const double z = a->species[sp->ion].charge;
  if (a->activity == PITZER) /* a start, which medium.c fits to Pitzer's equations */
    return (activity_law){M_LN10 * water->A * z * z, USUAL_SCREENING};
  if (a->activity == B_DOT && (sp->is_like_co2 || !isnan(sp->b_dot_size)))
    return b_dot_law(a, sp, z, water->celsius);
  if (sp->site >= 0 && isnan(sp->ion_size))
    return (activity_law){0};
  return debye_huckel_law(a, sp, z, water);
}
