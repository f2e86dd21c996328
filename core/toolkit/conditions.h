/* The insides of tufa_conditions. */
#pragma once

#include <tufa/advection.h>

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
