/* The options and the hooks. network.h has the equations. */
#include <string.h>

#include "network.h"

static const tufa_option immobile_options[] = {{TUFA_MEMBER(immobile, initial), TUFA_INPUT,
                                                "mol/m³", "amount per volume of rock at time 0",
                                                NULL, "[0, inf)", TUFA_ON_DEMAND},
                                               {0}};

static const tufa_option term_options[] = {
    {TUFA_MEMBER(term, coefficient), TUFA_NUMBER, "1", "moles made; negative for those consumed"},
    {0}};

static const tufa_option reaction_options[] = {
    {TUFA_MEMBER(reaction, rate), TUFA_INPUT, "mol/m³/s",
     "per volume of rock; negative to run back", .flags = TUFA_ON_DEMAND | TUFA_STEP_MEAN},
    {TUFA_MEMBER(reaction, stoichiometry), TUFA_GROUPS, NULL,
     "coefficients of solutes and immobile species, by name", .flags = TUFA_BARE,
     .members = term_options, sizeof(term)},
    {0}};

static const tufa_option options[] = {
    {TUFA_MEMBER(network, immobile), TUFA_GROUPS, NULL, "species that stay in their cells, by name",
     .flags = TUFA_BARE, .members = immobile_options, sizeof(immobile)},
    {TUFA_MEMBER(network, reactions), TUFA_GROUPS, NULL, "reactions, by name",
     .members = reaction_options, sizeof(reaction)},
    {TUFA_MEMBER(network, tolerance), TUFA_NUMBER, "1", "relative tolerance of the integration",
     "1e-7", "(0, 1)"},
    {0}};

static tufa_status add_output(network *n, const char *name, const char *suffix, unsigned flags,
                              tufa_field **made) {
  const tufa_option output = {
      .name = tufa_format(n->instance, "%s%s", name, suffix), .unit = "mol/m³", .flags = flags};
  return tufa_create_output(n->instance, &output, made);
}

/* A species with no initial amount here is a solute. */
static tufa_status add_species(network *n, const tufa_entry *entry, tufa_field *initial) {
  if (n->species_count == MOST_SPECIES)
    return TUFA_ERROR(TUFA_INVALID, "a network may have at most %d species", MOST_SPECIES);
  species *s = &n->species[n->species_count++];
  *s = (species){entry, .initial = initial};
  if (!initial)
    return add_output(n, entry->name, "_from_reactions", TUFA_HIDDEN, &s->release);
  TUFA_TRY(add_output(n, entry->name, "", TUFA_UNKNOWN | TUFA_PICTURED, &s->value));
  return tufa_create_balance(n->instance, entry->name, "immobile", "mol", &s->balance);
}

static tufa_status add_reaction(network *n, reaction *r) {
  if (r->stoichiometry.count == 0)
    return TUFA_ERROR(TUFA_INVALID,
                      "the reaction '%s' needs a stoichiometry, such as { A = -1, B = 2 }",
                      r->entry.name);
  const term *terms = r->stoichiometry.entries;
  for (const term *t = terms; t < terms + r->stoichiometry.count; t++) {
    int i = 0;
    while (i < n->species_count && strcmp(n->species[i].entry->name, t->entry.name) != 0)
      i++;
    if (i == n->species_count)
      TUFA_TRY(add_species(n, &t->entry, NULL));
    r->coefficients[i] = t->coefficient;
  }
  return add_output(n, r->entry.name, "_extent", 0, &r->extent);
}

static tufa_status declare(tufa_instance *self, void *state) {
  network *n = state;
  n->instance = self;
  n->mesh = tufa_mesh_of(self);
  n->reaction = n->reactions.entries;
  if (n->reactions.count == 0 || n->reactions.count > MOST_REACTIONS)
    return TUFA_ERROR(TUFA_INVALID, "'reactions' must have from 1 to %d entries, but has %d",
                      MOST_REACTIONS, n->reactions.count);
  const immobile *all = n->immobile.entries;
  for (const immobile *s = all; s < all + n->immobile.count; s++)
    TUFA_TRY(tufa_blame(&s->entry, add_species(n, &s->entry, s->initial)));
  for (reaction *r = n->reaction; r < n->reaction + n->reactions.count; r++)
    TUFA_TRY(tufa_blame(&r->entry, add_reaction(n, r)));
  n->concluded = tufa_create_state(self, "concluded", TUFA_P0, n->species_count, 1);
  n->largest = tufa_create_state(self, "largest", TUFA_UNIFORM, n->species_count, 1);
  return tufa_create_ode(self, n->species_count + n->reactions.count, &n->ode);
}

static tufa_status initialise(tufa_instance *self, void *state) {
  const network *n = state;
  for (const species *s = n->species; s < n->species + n->immobile.count; s++) {
    TUFA_TRY(tufa_field_update(s->initial));
    TUFA_TRY(tufa_field_set_outside(s->value, s->initial));
    memcpy(tufa_write(s->value), tufa_cells(s->initial), n->mesh->cell_count * sizeof(double));
  }
  return TUFA_OK;
}

static tufa_status find_solute(network *n, species *s) {
  const char *name = s->entry->name;
  s->value = tufa_find_input(n->instance, &(tufa_option){name});
  s->capacity = s->value ? tufa_find_capacity(n->instance, s->value) : NULL;
  s->uptake = tufa_find_uptake(n->instance, s->release);
  if (!s->capacity)
    return TUFA_ERROR(TUFA_INVALID, "'%s' is neither under 'immobile' nor a solute of a transport",
                      name);
  if (!s->uptake)
    return TUFA_ERROR(
        TUFA_INVALID,
        "the solute '%s' has another solute_release, and can take up only one; remove "
        "that, or give this rate to the transport as solute_source",
        name);
  return TUFA_OK;
}

static tufa_status prepare(tufa_instance *self, void *state) {
  network *n = state;
  for (species *s = n->species + n->immobile.count; s < n->species + n->species_count; s++)
    TUFA_TRY(tufa_blame(s->entry, find_solute(n, s)));
  return TUFA_OK;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  return kinetics_advance(state, step);
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  network *n = state;
  for (const species *s = n->species; s < n->species + n->immobile.count; s++)
    tufa_balance_close(s->balance, step, tufa_level(s->value, 0));
  return splitting_conclude(n, step);
}

TUFA_PLUGIN(.name = "reactions",
            .summary = "A network of reactions among solutes and immobile species",
            .state_size = sizeof(network), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .advance = advance, .conclude = conclude,
            .supports_axisymmetry = true);
