/* The units in which pictures and reports may show numbers, and in which data may come. */
#include <string.h>
#include <tufa/output.h>

#include "base/names.h"
#include "base/pool.h"

#define DAY 86400.0
#define YEAR (365.25 * DAY)

/* Those that are chosen by size come in rising order. */
static const tufa_unit units[] = {
    {"Pa", "Pa", 1, 1e-3},
    {"kPa", "Pa", 1e3, 2e3},
    {"MPa", "Pa", 1e6, 1e6},
    {"GPa", "Pa", 1e9, 2e9},
    {"bar", "Pa", 1e5},
    {"atm", "Pa", 101325},
    {"psi", "Pa", 6894.757293168},
    {"s", "s", 1, 1e-3},
    {"min", "s", 60, 600},
    {"h", "s", 3600, 3 * 3600},
    {"days", "s", DAY, 3 * DAY},
    {"years", "s", YEAR, 2 * YEAR},
    {"kyr", "s", 1e3 * YEAR, 1e4 * YEAR},
    {"Myr", "s", 1e6 * YEAR, 1e6 * YEAR},
    {"µm", "m", 1e-6, 1e-7},
    {"mm", "m", 1e-3, 5e-4},
    {"m", "m", 1, 0.2},
    {"km", "m", 1e3, 5e3},
    {"cm", "m", 0.01},
    {"ft", "m", 0.3048},
    {"mD", "m²", 9.869233e-16},
    {"D", "m²", 9.869233e-13},
    {"m/day", "m/s", 1 / DAY},
    {"m/year", "m/s", 1 / YEAR},
    {"mm/year", "m/s", 1e-3 / YEAR},
    {"L/s", "m³/s", 1e-3},
    {"m³/h", "m³/s", 1 / 3600.0},
    {"m³/day", "m³/s", 1 / DAY},
    {"mol/L", "mol/m³", 1e3},
    {"mmol/L", "mol/m³", 1},
    {"µmol/L", "mol/m³", 1e-3},
    {"mmol/kg", "mol/kg", 1e-3},
    {"cP", "Pa·s", 1e-3},
    {"%", "1", 0.01},
    {0},
};

const tufa_unit *tufa_units(void) { return units; }

/* As a keyboard without µ, ², ³ or ° has it. */
static const char *as_typed(pool *owner, const char *name) {
  static const char *const signs[][2] = {
      {"µ", "u"}, {"²", "2"}, {"³", "3"}, {"^", ""}, {"°", "deg"}};
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
    for (const char *at; (at = strstr(name, signs[i][0]));)
      name = pool_format(owner, "%.*s%s%s", (int)(at - name), name, signs[i][1],
                         at + strlen(signs[i][0]));
  return name;
}

static bool is_named(const char *own, const char *wanted) {
  static const char *const others[][2] = {{"s", "sec"},     {"s", "seconds"},  {"min", "minutes"},
                                          {"h", "hr"},      {"h", "hours"},    {"days", "d"},
                                          {"days", "day"},  {"years", "year"}, {"years", "yr"},
                                          {"m/day", "m/d"}, {"1", "-"}};
  for (size_t i = 0; i < sizeof others / sizeof *others; i++)
    if (!strcmp(others[i][0], own) && !strcmp(others[i][1], wanted))
      return true;
  SCRATCH_POOL(scratch);
  return !strcmp(as_typed(&scratch, own), as_typed(&scratch, wanted));
}

tufa_status tufa_find_unit(const char *si, const char *name, tufa_unit *found) {
  *found = (tufa_unit){si, si, 1};
  if (si && is_named(si, name))
    return TUFA_OK;
  candidates known = {.wrong = name};
  if (si)
    candidates_add(&known, si);
  for (const tufa_unit *u = units; u->name; u++) {
    if (si && strcmp(u->si, si) != 0)
      continue;
    *found = *u;
    if (is_named(u->name, name))
      return TUFA_OK;
    if (!si || strcmp(u->name, si) != 0)
      candidates_add(&known, u->name);
  }
  SCRATCH_POOL(scratch);
  return UNKNOWN_NAME(&known, si ? pool_format(&scratch, "unit for values in %s", si) : "unit");
}

tufa_unit tufa_readable_unit(const char *si, double largest) {
  tufa_unit chosen = {si, si, 1};
  for (const tufa_unit *u = units; si && u->name; u++)
    if (u->least > 0 && largest >= u->least && !strcmp(u->si, si))
      chosen = *u;
  return chosen;
}
