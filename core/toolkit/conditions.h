/* The insides of tufa_conditions. */
#pragma once

#include <tufa/advection.h>

#include "base/pool.h"

/* What one scalar has at one of the flow's wells. */
typedef struct well_mix {
  const tufa_group *cells;
  tufa_field *report, *input; /* the input is the same field, and is passive without crossflow */
} well_mix;

typedef LIST(well_mix) well_mixes;

struct tufa_conditions {
  tufa_instance *instance;
  const tufa_mesh *mesh;
  tufa_conditions_spec spec; /* its boundaries are the next */
  const tufa_flux_boundary *boundaries;
  tufa_points *points; /* [boundary] of those with a flux or a transfer */
  double flux_scale;
  bool *fixed, *is_given; /* [boundary face] */
  bool *injects_given;    /* [cell] */
  double *at_boundary;    /* [boundary face][point] */
  double *injected;       /* [cell] */
  double *samples;        /* room for one boundary or one well */
  uint64_t *seen;         /* [boundary] */
  const tufa_group **well_cells;
  tufa_field *unnamed_inflow; /* [cell] the water that has entered with no value, over its own */

  well_mixes mixes;
  const double *production; /* [cell] of the step under way, or null */
  double *fresh_shares;     /* [cell] of the injected water that has not come from another layer */
  double *entering;         /* [cell] `injected`, mixed with that other water */

  /* The least and the greatest value on this rank. These take in the vertices, as probes may. */
  double initial_range[2];
  double (*boundary_ranges)[2]; /* [boundary] */
  double injected_range[2];
};

static inline bool passes_flux(const tufa_flux_boundary *b) { return b->flux || b->transfer; }

static inline void widen(double *range, double x) {
  range[0] = tufa_lesser(range[0], x);
  range[1] = tufa_greater(range[1], x);
}

/* A rule whose points are the vertices of a simplex. It has no weights. */
tufa_rule vertex_rule(int dim);

/* wells.c. All but the first are collective. */
void wells_find_mixes(tufa_conditions *c);

/* Sets the reports, from the scalar's values. */
void wells_mix(const tufa_conditions *c, const tufa_field *values);

/* Sets `fresh_shares` and `entering`. */
void wells_cross(tufa_conditions *c, const double *injection);
