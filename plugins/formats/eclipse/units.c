/* What Eclipse's keywords measure. */
#include <math.h>
#include <string.h>

#include "deck.h"

typedef enum measure { UNKNOWN, NUMBER, LENGTH, PERMEABILITY, PRESSURE } measure;

static const struct known {
  const char *name;
  measure measure;
  bool is_property;
  double usual;
} known[] = {
    {"PERMX", PERMEABILITY, true, NAN},  {"PERMY", PERMEABILITY, true, NAN},
    {"PERMZ", PERMEABILITY, true, NAN},  {"PERMXY", PERMEABILITY, true, NAN},
    {"PERMYZ", PERMEABILITY, true, NAN}, {"PERMZX", PERMEABILITY, true, NAN},
    {"PORO", NUMBER, true, NAN},         {"NTG", NUMBER, true, 1},
    {"ACTNUM", NUMBER, true, 1},         {"MULTX", NUMBER, true, 1},
    {"MULTY", NUMBER, true, 1},          {"MULTZ", NUMBER, true, 1},
    {"MULTX-", NUMBER, true, 1},         {"MULTY-", NUMBER, true, 1},
    {"MULTZ-", NUMBER, true, 1},         {"MULTPV", NUMBER, true, 1},
    {"FIPNUM", NUMBER, true, 1},         {"SATNUM", NUMBER, true, 1},
    {"PVTNUM", NUMBER, true, 1},         {"EQLNUM", NUMBER, true, 1},
    {"ROCKNUM", NUMBER, true, 1},        {"FLUXNUM", NUMBER, true, 1},
    {"MULTNUM", NUMBER, true, 1},        {"SWAT", NUMBER, true, NAN},
    {"SWATINIT", NUMBER, true, NAN},     {"PRESSURE", PRESSURE, true, NAN},
    {"DX", LENGTH, true, NAN},           {"DY", LENGTH, true, NAN},
    {"DZ", LENGTH, true, NAN},           {"TOPS", LENGTH, true, NAN},
    {"DXV", LENGTH, false, NAN},         {"DYV", LENGTH, false, NAN},
    {"DZV", LENGTH, false, NAN},         {"COORD", LENGTH, false, NAN},
    {"ZCORN", LENGTH, false, NAN},
};

static struct known about(const char *name) {
  for (size_t i = 0; i < sizeof known / sizeof *known; i++)
    if (!strcmp(known[i].name, name))
      return known[i];
  return (struct known){name, UNKNOWN, false, NAN};
}

bool is_property(const char *name) { return about(name).is_property; }
double default_of(const char *name) { return about(name).usual; }

double unit_of(const deck *d, const char *name) {
  static const struct {
    const char *name;
    double length, pressure;
  } systems[] = {{"METRIC", 1, 1e5},
                 {"FIELD", 0.3048, 6894.757293168361},
                 {"LAB", 0.01, 101325},
                 {"PVT-M", 1, 101325}};
  size_t s = sizeof systems / sizeof *systems - 1;
  while (s > 0 && !(d->system && !strcmp(systems[s].name, d->system)))
    s--;
  const double units[] = {[UNKNOWN] = NAN,
                          [NUMBER] = 1,
                          [LENGTH] = d->grid_unit > 0 ? d->grid_unit : systems[s].length,
                          [PERMEABILITY] = 9.869233e-16,
                          [PRESSURE] = systems[s].pressure};
  return units[about(name).measure];
}
