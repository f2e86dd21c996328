/* A network of reactions, cell by cell. Reaction r has a rate law R_r and an extent ξ_r, both per
 * volume of rock, and species i has the coefficient ν_ir in it:
 *
 *   dξ_r/dt = R_r,   θ_i dc_i/dt = Σ_r ν_ir R_r
 *
 * θ is a solute's capacity, and 1 for an immobile species. Species change only by the extents, so
 * whatever the coefficients conserve is conserved exactly. Solutes get their change through
 * <tufa/release.h>. */
#pragma once

#include <tufa/tufa.h>

enum { MOST_SPECIES = 30, MOST_REACTIONS = 64 }; /* each species takes one of a law's trials */

typedef struct immobile {
  tufa_entry entry;
  tufa_field *initial;
} immobile;

typedef struct term {
  tufa_entry entry;
  double coefficient;
} term;

typedef struct reaction {
  tufa_entry entry;
  tufa_field *rate;
  tufa_list stoichiometry;
  double coefficients[MOST_SPECIES];
  tufa_field *extent;
} reaction;

typedef struct species {
  const tufa_entry *entry; /* that first names it */
  tufa_field *value;
  tufa_field *initial;                     /* of an immobile one */
  tufa_field *release, *uptake, *capacity; /* of a solute */
  tufa_balance *balance;                   /* of an immobile one */
  double scale;                            /* of its values, in this step */
} species;

typedef struct network {
  tufa_list immobile, reactions;
  double tolerance;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  reaction *reaction; /* [reactions.count] */
  int species_count;
  species species[MOST_SPECIES];
  tufa_field *concluded; /* [cell][species] the values with all that is released, after a step */
  tufa_field *largest;   /* [species] of those so far */
  tufa_ode *ode;
} network;

static inline double capacity_in(const species *s, int cell) {
  return s->capacity ? tufa_cells(s->capacity)[cell] : 1;
}

/* kinetics.c */

/* With what had been released at that level, but is not yet taken up. */
double value_in(const species *s, int cell, int level);

/* rates[point][reaction], from values[point][species]. Each point's row is `stride` long in both.
 */
tufa_status find_rates(const network *n, const tufa_points *cells, int stride, const double *values,
                       double *rates);

tufa_status kinetics_advance(network *n, const tufa_step *step);

/* splitting.c */
tufa_status splitting_conclude(network *n, const tufa_step *step);
