/* Warnings of use beyond the range of a model. */
#include <math.h>
#include <stdio.h>

#include "chemistry.h"

static const double GREATEST_PRESSURE = 100e6; /* of water's equations */
static const double SLIGHT_PRESSURE = 5e6;     /* moves calcite's solubility product by 10% */
static const double IDEAL_GAS = 1e6;           /* Pa, at which CO₂'s fugacity is 5% less */
static const double NOTICEABLE_VOLUME = 0.05;
static const double MAJOR_ION = 0.1; /* mol/L */

/* Where a limit is passed: a water, or else a cell. */
typedef struct spot {
  const chemistry *k;
  const water *water;
  int cell;
} spot;

static tufa_cell_name name_of(spot at) {
  if (!at.water)
    return tufa_name_cell(at.k->mesh, at.cell);
  tufa_cell_name name;
  snprintf(name.text, sizeof name.text, "the water '%s'", at.water->entry.name);
  return name;
}

static double strongest(const aqueous *a) {
  static const double by_model[] = {
      [DAVIES] = 1, [DEBYE_HUCKEL] = 1.5, [IDEAL] = INFINITY, [B_DOT] = 3, [PITZER] = 20};
  return by_model[a->activity];
}

static void check_strength(spot at, double I) {
  const aqueous *a = &at.k->system;
  if (I > strongest(a))
    tufa_warn(at.k->instance,
              "the ionic strength is %.3g mol/kg in %s, and its model of activity holds to about "
              "%g; solubilities may be off by tens of per cent%s",
              I, name_of(at).text, strongest(a),
              a->activity == PITZER ? "" : ". Use a database for Pitzer's model");
}

/* B-dot tables begin at 0.01 °C, and a temperature may overshoot a little. */
static void check_temperature(spot at, double celsius) {
  const aqueous *a = &at.k->system;
  if (celsius > at.k->hottest + 1)
    tufa_warn(at.k->instance,
              "the temperature is %g °C in %s, but the database's constants hold only to %g, and "
              "are extrapolated; use one that is made for this heat%s",
              celsius, name_of(at).text, at.k->hottest,
              celsius <= 200 ? ", such as tufa.share \"databases/reservoir.dat\"" : "");
  if (a->activity != B_DOT)
    return;
  const double *table = a->b_dot_temperatures.entries;
  const double first = table[0], last = table[a->b_dot_temperatures.count - 1];
  if (celsius <= first - 1 || celsius >= last + 1)
    tufa_warn(at.k->instance,
              "the temperature is %g °C in %s, but the database's B-dot table runs from %g to %g, "
              "and its nearest end is used; extend the table",
              celsius, name_of(at).text, first, last);
}

static void check_pressure(spot at, double pascals) {
  const aqueous *a = &at.k->system;
  if (pascals > GREATEST_PRESSURE && a->has_volumes)
    tufa_warn(at.k->instance,
              "the pressure is %.3g MPa in %s, and the volumes of water and solutes hold only to "
              "100; the constants are extrapolated",
              pascals / 1e6, name_of(at).text);
  if (pascals > SLIGHT_PRESSURE && !a->has_volumes && a->phase_count)
    tufa_warn(at.k->instance,
              "the pressure is %.3g MPa in %s, but the database has no volumes of species, so its "
              "constants stay as at 1 atm, where a carbonate's K is 2%% less for each MPa; add Vm, "
              "or set pressure = 0 if the constants are for this depth",
              pascals / 1e6, name_of(at).text);
}

void limits_check_cells(const chemistry *k) {
  const double *ionic_strength = tufa_level(k->ionic_strength, 0);
  int saltiest = 0, hottest = 0, coldest = 0, deepest = 0;
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++) {
    saltiest = ionic_strength[cell] > ionic_strength[saltiest] ? cell : saltiest;
    hottest = k->in.temperature[cell] > k->in.temperature[hottest] ? cell : hottest;
    coldest = k->in.temperature[cell] < k->in.temperature[coldest] ? cell : coldest;
    deepest = k->in.pressure && k->in.pressure[cell] > k->in.pressure[deepest] ? cell : deepest;
  }
  if (k->mesh->owned_cell_count == 0)
    return;
  check_strength((spot){k, NULL, saltiest}, ionic_strength[saltiest]);
  check_temperature((spot){k, NULL, hottest}, k->in.temperature[hottest]);
  check_temperature((spot){k, NULL, coldest}, k->in.temperature[coldest]);
  check_pressure((spot){k, NULL, deepest}, k->in.pressure ? k->in.pressure[deepest] : 0);
}

static void check_gases(const chemistry *k, const water *w) {
  const water_rule *given = w->rules.entries;
  for (const water_rule *r = given; r < given + w->rules.count; r++) {
    const int p = position_of(r->phase, &k->system.phase_list, sizeof(phase));
    if (p < 0 || !(r->partial_pressure > IDEAL_GAS))
      continue;
    const phase *gas = &k->system.phases[p];
    if (isnan(gas->critical_temperature + gas->critical_pressure))
      tufa_warn(k->instance,
                "the water '%s' has %s at %g MPa, which is taken as an ideal gas: of CO₂, 60%% too "
                "much dissolves at 10 MPa. Give the phase its T_c, P_c and Omega",
                w->entry.name, r->phase, r->partial_pressure / 1e6);
  }
}

/* Only amounts in the rock show the mass of water in a litre. */
static void check_volume(const chemistry *k, const water *w, const solution *s) {
  if (k->system.has_real_volumes || k->accepts_nominal_volumes || k->reaction_count == 0)
    return;
  const double mass = water_in_litre(&k->system, s, 1, PER_LITRE_OF_PORES);
  if (fabs(mass - 1) > NOTICEABLE_VOLUME)
    tufa_warn(k->instance,
              "a litre of the water '%s' holds %.2f kg of H₂O in the rock, but is taken to hold 1, "
              "so amounts that react are off by as much; set volumes = \"real\", or \"nominal\" if "
              "that is meant",
              w->entry.name, mass);
}

static bool have_parameters(const aqueous *a, int i, int j) {
  const interaction *all = a->interaction_list.entries;
  for (const interaction *t = all; t < all + a->interaction_list.count; t++)
    if (t->kind <= C_PHI && ((t->of[0] == i && t->of[1] == j) || (t->of[0] == j && t->of[1] == i)))
      return true;
  return false;
}

static bool is_major(const aqueous *a, const solution *s, int i, double sign) {
  return sign * a->species[i].charge > 0 && s->species[i].amount > MAJOR_ION;
}

static void check_salts(const chemistry *k, const water *w, const solution *s) {
  const aqueous *a = &k->system;
  for (int i = 0; a->activity == PITZER && i < a->species_count; i++)
    for (int j = 0; is_major(a, s, i, 1) && j < a->species_count; j++)
      if (is_major(a, s, j, -1) && !have_parameters(a, i, j))
        tufa_warn(k->instance,
                  "the water '%s' is rich in %s and %s, for which the database has none of "
                  "Pitzer's parameters, so their activities may be far off; add them",
                  w->entry.name, a->species[i].made.entry.name, a->species[j].made.entry.name);
}

void limits_check_water(const chemistry *k, const water *w, const solution *s) {
  const spot at = {k, w};
  check_temperature(at, s->water.celsius);
  check_pressure(at, s->water.pascals);
  check_gases(k, w);
  check_volume(k, w, s);
  check_salts(k, w, s);
}
