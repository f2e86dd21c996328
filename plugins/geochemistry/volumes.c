/* The volumes of dissolved species, by Appelo, Parkhurst and Post (2014): that of Helgeson, Kirkham
 * and Flowers at infinite dilution, and Redlich's terms in the ionic strength. They give
 *
 *   ln K(p) = ln K(1 atm) − ΔV (p − 1 atm) / RT,
 *
 * and the room that solutes leave for water in a litre. */
#include <math.h>

#include "aqueous.h"

volume_law volume_law_of(const species *sp, const solvent *water) {
  const double *c = sp->volume.entries;
  if (sp->volume.count == 0)
    return (volume_law){.power = 1};
  const double per_calorie = 41.84; /* cm³ bar */
  const double warmth = water->celsius + KELVIN - 228, load = 2600 + water->pascals / 1e5;
  const double intrinsic = 0.1 * c[0] + 100 * c[1] / load + (c[2] + 1e4 * c[3] / load) / warmth;
  return (volume_law){.dilute = per_calorie * (intrinsic - 1e5 * c[4] * water->born_slope),
                      .electric = sp->charge * sp->charge * water->volume_slope / 2,
                      .size = c[5] * water->B,
                      .slope = sp->charge == 0 ? 0 : c[6] + c[7] / warmth + c[8] * warmth,
                      .power = c[9]};
}

typedef struct strength {
  double I, root, ln;
} strength;

static strength strength_of(const aqueous *a, const solution *s) {
  const double root = exp(s->x[a->n] / 2);
  return (strength){root * root, root, s->x[a->n]};
}

static double volume_at(const volume_law *law, strength at) {
  const double raised = law->slope == 0 || law->power == 1 ? at.I : exp(law->power * at.ln);
  return law->dilute + law->electric * at.root / (1 + law->size * at.root) + law->slope * raised;
}

void volumes_set_reference(aqueous *a, double celsius, double pascals) {
  a->reference = solvent_at(celsius, liquid_pressure(celsius, pascals));
  for (int i = 0; i < a->species_count; i++)
    a->reference_volumes[i] = volume_law_of(&a->species[i], &a->reference);
}

static double volume_of_parts(const formation *f, const double *of_components, double of_water) {
  double volume = f->water * of_water;
  for (const term *t = f->terms; t < f->terms + f->term_count; t++)
    volume += t->count * of_components[t->of];
  return volume;
}

/* Sorbed species have no known volumes, so their constants stay. */
void volumes_shift_constants(const aqueous *a, const solution *s, double *shifts) {
  const strength at = strength_of(a, s);
  double *own = shifts, of_components[MOST_COMPONENTS];
  for (int i = 0; i < a->species_count; i++)
    own[i] = volume_at(&s->species[i].volume, at);
  for (int j = 0; j < a->n; j++)
    of_components[j] = a->components[j].master < 0 ? 0 : own[a->components[j].master];
  const double of_water = 1e3 * WATER_WEIGHT / s->water.density;
  const double per_volume =
      -1e-6 * (s->water.pascals - ATMOSPHERE) / (GAS_CONSTANT * (s->water.celsius + KELVIN));
  for (int i = 0; i < a->species_count; i++) {
    const species *sp = &a->species[i];
    const double parts =
        sp->site < 0 ? volume_of_parts(&sp->made, of_components, of_water) : own[i];
    shifts[i] = per_volume * (own[i] - parts);
  }
  for (int p = 0; p < a->phase_count; p++) {
    const double parts = volume_of_parts(&a->phases[p].made, of_components, of_water);
    shifts[a->species_count + p] = per_volume * (1e6 * a->phases[p].molar_volume - parts);
  }
}

double water_in_litre(const aqueous *a, const solution *s, double factor, measure litre) {
  const strength at = strength_of(a, s);
  const bool is_own = litre == PER_OWN_LITRE;
  double filled = 0;
  for (int i = 0; i < a->species_count; i++) {
    const volume_law *law = is_own ? &s->species[i].volume : &a->reference_volumes[i];
    filled += 1e-3 * factor * s->species[i].amount * volume_at(law, at);
  }
  return (is_own ? s->water.density : a->reference.density) * (1 - filled);
}
