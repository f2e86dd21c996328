/* What a map shows of a mesh: its triangles in 2D, and their cut by a plane in 3D. */
#pragma once

#include <tufa/output.h>

/* A point on the edge between two vertices. */
typedef struct corner {
  double at[2];
  int from, to;
  double share;
} corner;

typedef struct polygon {
  int cell, count;
  int corners[4];
} polygon;

typedef struct section {
  int axes[2];
  TUFA_ARRAY(corner) corners;
  TUFA_ARRAY(polygon) polygons;
} section;

/* The plane is where coordinate `normal` equals `at`; in 2D `normal` is 2. It reads only the
 * mesh's vertices and cell_vertices. */
section section_of(tufa_pool *owner, const tufa_mesh *view, int normal, double at);

static inline double value_at_corner(const corner *c, const double *at_vertices) {
  return at_vertices[c->from] + c->share * (at_vertices[c->to] - at_vertices[c->from]);
}

typedef struct side {
  int ends[2]; /* among the corners */
} side;

typedef TUFA_ARRAY(side) side_list;

/* The sides that only one polygon has. */
side_list section_outline(tufa_pool *owner, const section *s);

/* The box around the vertices. */
void extent_of(const tufa_mesh *view, double *lower, double *upper);
