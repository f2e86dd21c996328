/* From the options to a system that can be solved: names become positions, and reactions sparse. */
#include <math.h>
#include <string.h>

#include "aqueous.h"

int position_of(const char *name, const tufa_list *list, size_t size) {
  for (int i = 0; name && i < list->count; i++)
    if (!strcmp(((const tufa_entry *)((const char *)list->entries + size * i))->name, name))
      return i;
  return -1;
}

static tufa_status find_named(const char *name, const tufa_list *list, size_t size, int *found) {
  *found = position_of(name, list, size);
  return name && *found < 0 ? TUFA_ERROR(TUFA_INVALID, "there is no '%s'", name) : TUFA_OK;
}

static tufa_status declare_formation(tufa_instance *self, const aqueous *a, formation *f) {
  if (f->stoichiometry.count != a->n || f->log_k.count != LOG_K_TERMS)
    return TUFA_ERROR(TUFA_INVALID,
                      "'%s' needs a coefficient for each component, and six for log K",
                      f->entry.name);
  f->terms = TUFA_NEW(self, term, a->n + 2);
  for (int j = 0; j < a->n; j++)
    if (coefficient(f, j) != 0)
      f->terms[f->term_count++] = (term){j, coefficient(f, j)};
  return TUFA_OK;
}

static void add_site_terms(const aqueous *a, species *sp) {
  const site *on = &a->sites[sp->site];
  formation *f = &sp->made;
  f->terms[f->term_count++] = (term){site_log(a, sp->site), sp->occupancy};
  if (on->surface >= 0)
    f->terms[f->term_count++] =
        (term){surface_log(a, on->surface), sp->charge - sp->occupancy * on->charge};
}

static bool is_master(const species *sp) {
  const formation *f = &sp->made;
  const double *log_k = f->log_k.entries;
  return f->term_count == 1 && f->terms[0].count == 1 && sp->site < 0 && f->water == 0 &&
         tufa_dot(LOG_K_TERMS, log_k, log_k) == 0;
}

static tufa_status declare_species(tufa_instance *self, aqueous *a, int i) {
  species *sp = &a->species[i];
  TUFA_TRY(declare_formation(self, a, &sp->made));
  TUFA_TRY(find_named(sp->site_name, &a->site_list, sizeof(site), &sp->site));
  TUFA_TRY(find_named(sp->ion_name, &a->species_list, sizeof(species), &sp->ion));
  if (sp->volume.count != 0 && (sp->volume.count != VOLUME_TERMS || sp->site >= 0))
    return TUFA_ERROR(TUFA_INVALID, "a volume has ten coefficients, and is a dissolved species'");
  a->has_volumes = a->has_volumes || sp->volume.count;
  if (sp->site >= 0)
    add_site_terms(a, sp);
  else
    sp->ion = i;
  if (is_master(sp))
    a->components[sp->made.terms[0].of].master = i;
  return TUFA_OK;
}

static tufa_status declare_interaction(const aqueous *a, interaction *t) {
  for (int k = 0; k < 3; k++)
    TUFA_TRY(find_named(t->names[k], &a->species_list, sizeof(species), &t->of[k]));
  const bool lacks_alpha = (t->kind == BETA_1 || t->kind == BETA_2) && isnan(t->alpha);
  if (t->coefficients.count != PITZER_TERMS || (t->kind == TRIPLE && t->of[2] < 0) || lacks_alpha)
    return TUFA_ERROR(TUFA_INVALID, "'%s' lacks a species, its alpha or one of six coefficients",
                      t->entry.name);
  return TUFA_OK;
}

static tufa_status declare_pitzer(tufa_instance *self, aqueous *a) {
  interaction *all = a->interaction_list.entries;
  for (interaction *t = all; t < all + a->interaction_list.count; t++)
    TUFA_TRY(tufa_blame(&t->entry, declare_interaction(a, t)));
  a->chloride = position_of("Cl-", &a->species_list, sizeof(species));
  if (a->macinnes.count && (a->macinnes.count != 3 * PITZER_TERMS || a->chloride < 0))
    return TUFA_ERROR(TUFA_INVALID, "macinnes needs 18 coefficients, and the species Cl-");
  pitzer_declare(self, a);
  return TUFA_OK;
}

/* What a mole of each species and phase adds to each balance. */
static void find_weights(tufa_instance *self, aqueous *a) {
  a->weights = TUFA_NEW(self, double, (a->species_count + a->phase_count) * a->log_count);
  for (int i = 0; i < a->species_count + a->phase_count; i++) {
    const species *sp = i < a->species_count ? &a->species[i] : NULL;
    const formation *f = sp ? &sp->made : &a->phases[i - a->species_count].made;
    double *row = a->weights + a->log_count * i;
    for (const term *t = f->terms; t < f->terms + f->term_count; t++)
      row[t->of] = t->count;
    if (sp && sp->site < 0)
      row[a->n] = sp->charge * sp->charge / 2;
    else if (sp && a->sites[sp->site].surface >= 0)
      row[surface_log(a, a->sites[sp->site].surface)] = sp->charge;
  }
}

static tufa_status count_parts(aqueous *a) {
  a->components = a->component_list.entries;
  a->species = a->species_list.entries;
  a->phases = a->phase_list.entries;
  a->sites = a->site_list.entries;
  a->surfaces = a->surface_list.entries;
  a->n = a->component_list.count;
  a->species_count = a->species_list.count;
  a->phase_count = a->phase_list.count;
  a->site_count = a->site_list.count;
  a->surface_count = a->surface_list.count;
  a->log_count = a->n + 1 + a->site_count + a->surface_count;
  if (a->n > MOST_COMPONENTS || a->species_count > MOST_SPECIES || a->phase_count > MOST_PHASES ||
      a->site_count > MOST_SITES || a->surface_count > MOST_SITES)
    return TUFA_ERROR(TUFA_INVALID,
                      "there may be at most %d components, %d species, %d phases and %d kinds of "
                      "site, and there are %d, %d, %d and %d",
                      MOST_COMPONENTS, MOST_SPECIES, MOST_PHASES, MOST_SITES, a->n,
                      a->species_count, a->phase_count, a->site_count);
  return TUFA_OK;
}

static tufa_status declare_components(aqueous *a) {
  a->proton = a->electron = -1;
  for (int j = a->n - 1; j >= 0; j--) {
    a->components[j].master = -1;
    a->proton = a->components[j].is_proton ? j : a->proton;
    a->electron = a->components[j].is_electron ? j : a->electron;
  }
  if (a->proton < 0)
    return TUFA_ERROR(TUFA_INVALID,
                      "it has no component H⁺; physics.geochemistry writes its options");
  return TUFA_OK;
}

tufa_status system_declare(tufa_instance *self, aqueous *a) {
  TUFA_TRY(count_parts(a));
  TUFA_TRY(declare_components(a));
  for (site *s = a->sites; s < a->sites + a->site_count; s++)
    TUFA_TRY(find_named(s->surface_name, &a->surface_list, sizeof(surface), &s->surface));
  for (int i = 0; i < a->species_count; i++)
    TUFA_TRY(tufa_blame(&a->species[i].made.entry, declare_species(self, a, i)));
  for (phase *p = a->phases; p < a->phases + a->phase_count; p++) {
    TUFA_TRY(tufa_blame(&p->made.entry, declare_formation(self, a, &p->made)));
    if (p->rate && !p->initial)
      return TUFA_ERROR(TUFA_INVALID, "'%s' has a rate, so it needs an initial amount",
                        p->made.entry.name);
  }
  if (a->activity == DEBYE_HUCKEL && a->b_dot_temperatures.count)
    a->activity = B_DOT;
  TUFA_TRY(activity_check(a));
  TUFA_TRY(a->activity == PITZER ? declare_pitzer(self, a) : TUFA_OK);
  find_weights(self, a);
  a->has_rivals = assemblage_has_rivals(a);
  a->reference_volumes = TUFA_NEW(self, volume_law, a->species_count);
  return TUFA_OK;
}
