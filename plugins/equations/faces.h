/* The flow through a batch of faces. Everything is along the normal out of a face's first cell.
 *
 * On each side, the cell's mean and the face's vertices define a plane. Its `tilt` is the part of
 * its gradient that comes from the vertices' differences. With the value v at the face's centre,
 * and the distance d of the centroid, the first side's flow is
 *
 *   area · n·F + ease (mean − v) + skew,   ease = area · n·K n / d,   skew = −area · n·K tilt
 *
 * and v is such that both sides have the same. Each side has its own laws, but takes them at the
 * values on both, so that water enters a dry soil. */
#pragma once

#include "equations.h"

enum { FACE_BATCH = MOST_SAMPLES / 6 };

/* One unknown at one face. On a boundary, the face itself is the second side. */
typedef struct trace {
  number means[2], corners[3], far[2]; /* `far` is each cell's vertex off the face */
  number behind[2];                    /* the same, on the line from the centre through the mean */
  number tilts[2][3], gradients[2][3];
  number sides[2]; /* the means, shifted onto the normal through the face's centre */
  number centre;
  number seen;    /* by the laws of other unknowns */
  number carried; /* the value that F takes across */

  number conductance, share; /* of both sides in series, and the second side's weight */
  number at_centre;          /* v, if `has_kink` */
  bool has_kink;
  number conducted, flow;
} trace;

typedef struct face {
  int number, side_count;
  double area, distances[2];
  double shares[3];    /* of its vertices in its centre */
  double leverages[2]; /* each centroid's distance from the face, over that from the far vertex */
  double weight;       /* of the second side, in a value between them */
  const double *normal;
  trace traces[MOST_UNKNOWNS];
} face;

/* faces.c. The first `count` of e->faces are the batch. */

/* With `differentiates`, the means and the vertices are variables on the tape. */
void face_load(equations *e, const terms *at, int number, bool differentiates, face *f);

/* Gives an unknown its value on a boundary face. */
void face_set_value(const equations *e, const unknown *u, number value, face *f);

/* Adds a sample just inside one side, where `own` has that value. */
void face_add_sample(const equations *e, const face *f, int side, const unknown *own, number value);
void face_begin_samples(const equations *e);

/* Sets the flow to its part from K. */
tufa_status faces_conduct(equations *e, const unknown *u, int count);

tufa_status faces_find_interior_flows(equations *e, const terms *at, int first, int count,
                                      bool differentiates);

/* The variable for place k of a face's nodes: its cells, its vertices, and the far vertices. */
number trace_node(const trace *t, int dim, int k);

static inline number within_limits(const unknown *u, number x, number mean) {
  const number lower = lesser(constant(u->limits[LOWER]), mean);
  const number upper = greater(constant(u->limits[UPPER]), mean);
  return lesser(greater(x, lower), upper);
}

/* advection.c */

/* Sets the flow to its part from K, and adds that from F. */
tufa_status faces_advect(equations *e, unknown *u, int count);

/* A side's value continued to the face, from its far vertex. */
number reconstructed(const equations *e, const unknown *u, const face *f, int side);

/* system.c: adds the slopes of one unknown's flows to the Jacobian. */
void system_add_faces(equations *e, const unknown *u, int count);
