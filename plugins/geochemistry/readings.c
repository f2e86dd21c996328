/* The outputs, and how they follow from a solution. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

enum { LONE_READINGS = 7, NEW = TUFA_ADDED, HIDDEN_NEW = TUFA_HIDDEN | TUFA_ADDED };

/* The star of `format` stands for the name. */
static tufa_status add_output(chemistry *k, const char *format, const char *name, const char *unit,
                              unsigned flags, tufa_field **field) {
  const char *star = strchr(format, '*');
  const tufa_option output = {
      .name = tufa_format(k->instance, "%.*s%s%s", (int)(star - format), format, name, star + 1),
      .unit = unit,
      .flags = flags};
  return tufa_create_output(k->instance, &output, field);
}

static tufa_status add_reading(chemistry *k, const char *format, const char *name, const char *unit,
                               unsigned flags, reading what) {
  TUFA_TRY(add_output(k, format, name, unit, flags, &what.field));
  k->readings[k->reading_count++] = what;
  return TUFA_OK;
}

/* A database may have gained a species since a checkpoint was written. */
static tufa_status declare_species(chemistry *k, int i) {
  const char *name = k->system.species[i].made.entry.name;
  TUFA_TRY(add_reading(k, "[*]", name, "mol/m³", NEW, (reading){NULL, CONCENTRATION, i}));
  return add_reading(k, "a(*)", name, "1", HIDDEN_NEW, (reading){NULL, ACTIVITY, i});
}

static tufa_status declare_phase(chemistry *k, int p) {
  const phase *it = &k->system.phases[p];
  const char *name = it->made.entry.name;
  const unsigned flags = it->rate ? TUFA_EVOLVING : it->initial ? 0 : TUFA_HIDDEN;
  TUFA_TRY(add_output(k, "*", name, "mol/m³", flags, &k->amounts[p]));
  TUFA_TRY(add_reading(k, "SI(*)", name, "1", 0, (reading){NULL, SATURATION_INDEX, p}));
  k->saturation_indices[p] = k->readings[k->reading_count - 1].field;
  return add_reading(k, "SR(*)", name, "1", TUFA_HIDDEN, (reading){NULL, SATURATION_RATIO, p});
}

static tufa_status declare_whole_water(chemistry *k) {
  k->readings[k->reading_count++] = (reading){k->pH, PH};
  k->readings[k->reading_count++] = (reading){k->ionic_strength, STRENGTH};
  if (k->system.electron >= 0)
    TUFA_TRY(add_reading(k, "*", "pe", "1", NEW | TUFA_PICTURED, (reading){NULL, PE}));
  TUFA_TRY(add_reading(k, "a(*)", "H2O", "1", HIDDEN_NEW, (reading){NULL, WATER_ACTIVITY}));
  TUFA_TRY(add_reading(k, "*", "water_mass", "kg/m³", HIDDEN_NEW, (reading){NULL, WATER_MASS}));
  TUFA_TRY(add_reading(k, "*", "alkalinity", "mol/m³", HIDDEN_NEW, (reading){NULL, ALKALINITY}));
  return add_reading(k, "*", "charge_error", "%", HIDDEN_NEW, (reading){NULL, CHARGE_ERROR});
}

static tufa_status declare_valence(chemistry *k, int v) {
  const valence *it = (const valence *)k->valence_list.entries + v;
  if (it->atoms.count != k->system.species_count)
    return TUFA_ERROR(TUFA_INVALID, "'%s' needs a number for each species", it->entry.name);
  return add_reading(k, "total(*)", it->entry.name, "mol/m³", 0, (reading){NULL, VALENCE_TOTAL, v});
}

tufa_status readings_declare(chemistry *k) {
  const aqueous *a = &k->system;
  const int most = LONE_READINGS + 2 * (a->species_count + a->phase_count) + k->valence_list.count;
  k->readings = TUFA_NEW(k->instance, reading, most);
  for (int j = 0; j < a->n; j++) {
    const char *name = a->components[j].entry.name;
    TUFA_TRY(add_output(k, "*_release", name, "mol/m³", TUFA_HIDDEN, &k->ledgers[j].release));
    TUFA_TRY(add_output(k, "total(*)", name, "mol/m³", 0, &k->ledgers[j].total));
  }
  for (int i = 0; i < a->species_count; i++)
    TUFA_TRY(declare_species(k, i));
  for (int p = 0; p < a->phase_count; p++)
    TUFA_TRY(declare_phase(k, p));
  for (int v = 0; v < k->valence_list.count; v++)
    TUFA_TRY(declare_valence(k, v));
  return declare_whole_water(k);
}

static double dissolved(const aqueous *a, const solution *s, int i) {
  return a->species[i].site < 0 ? s->species[i].amount : 0;
}

static double alkalinity_of(const aqueous *a, const solution *s) {
  double sum = 0;
  for (int i = 0; i < a->species_count; i++)
    sum += a->species[i].alkalinity * dissolved(a, s, i);
  return sum;
}

/* 100 (cations − anions) / (cations + anions), in equivalents of the species. */
static double charge_error_of(const aqueous *a, const solution *s) {
  double net = 0, gross = 0;
  for (int i = 0; i < a->species_count; i++) {
    net += a->species[i].charge * dissolved(a, s, i);
    gross += fabs(a->species[i].charge) * dissolved(a, s, i);
  }
  return 100 * net / gross;
}

static double valence_total_of(const chemistry *k, const solution *s, int v) {
  const double *atoms = ((const valence *)k->valence_list.entries)[v].atoms.entries;
  double sum = 0;
  for (int i = 0; i < k->system.species_count; i++)
    sum += atoms[i] * dissolved(&k->system, s, i);
  return sum;
}

double reading_of(const chemistry *k, const solution *s, reading_kind kind, int which) {
  const aqueous *a = &k->system;
  switch (kind) {
  case PH:
    return -s->x[a->proton] / M_LN10;
  case PE:
    return -s->x[a->electron] / M_LN10;
  case STRENGTH:
    return exp(s->x[a->n]);
  case WATER_ACTIVITY:
    return exp(s->ln_water_activity);
  case WATER_MASS:
    return LITRES * s->water_mass;
  case ALKALINITY:
    return LITRES * alkalinity_of(a, s);
  case CHARGE_ERROR:
    return charge_error_of(a, s);
  case VALENCE_TOTAL:
    return LITRES * valence_total_of(k, s, which);
  case ACTIVITY:
    return exp(s->species[which].ln_activity);
  case CONCENTRATION:
    return LITRES * s->species[which].amount;
  case SATURATION_RATIO:
    return exp(tufa_lesser(s->ln_saturation[which], 700));
  case SATURATION_INDEX:
    return s->ln_saturation[which] / M_LN10;
  default:
    return LITRES * total_of(a, s, which, false);
  }
}
