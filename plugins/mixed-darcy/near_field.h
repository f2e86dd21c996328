/* The rock around one cell of a well, seen across the well and stretched until it is isotropic.
 *
 * The mesh takes the well for a source that fills its cells. Potential theory gives both the mean
 * pressure in a cell from that source, and the pressure on the true well. The resistance is their
 * difference. Closed walls nearby act as mirrors. */
#pragma once

#include <stdbool.h>

enum { MOST_SOURCES = 64, MOST_WALLS = 8 };

typedef enum spreading {
  FROM_SHEET,  /* the potential is −r/2 */
  FROM_LINE,   /* −ln r / 2π */
  FROM_POINT,  /* 1/(4π r) */
  FROM_SLEEVE, /* a cylinder about the axis, on which the first coordinate is the radius */
  FROM_POLE,   /* a point on the axis */
} spreading;

/* A cell, with the well at the origin. */
typedef struct simplex {
  double corners[4][3];
  double weight; /* its share of the source */
} simplex;

/* The rock lies where normal·x ≤ distance. */
typedef struct wall {
  double normal[3], distance;
} wall;

typedef struct near_field {
  spreading kind;
  int corner_count;
  bool is_ring;      /* the cells weigh by their radii, */
  double axis_at;    /* from an axis at this first coordinate */
  double radius;     /* of the well */
  double open_share; /* of the directions from the well, those that lead into rock */
  int source_count, wall_count;
  simplex sources[MOST_SOURCES]; /* the cell itself is the first */
  wall walls[MOST_WALLS];
} near_field;

/* The potential of a unit source at a distance. */
double near_field_potential(spreading kind, double distance);

/* The furthest that any source reaches from the well. */
double near_field_width(const near_field *rock);

/* On the well and in the cell, per unit of rate. */
void near_field_potentials(const near_field *rock, double *on_well, double *in_cell);

/* Coordinate k, from 0 to 1, of point i of a sequence that fills the cube evenly. */
double even_sequence(int i, int k);
