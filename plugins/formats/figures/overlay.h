/* Contours and arrows over a map. */
#pragma once

#include "figure.h"
#include "section.h"

typedef struct map {
  const tufa_mesh *view;
  section shown;
  const double *values;  /* [cell] */
  const double *vectors; /* [cell][dim], or null */
  axis x, y, bar;
} map;

/* `count` levels, evenly along the colour bar, of the values averaged at the vertices. */
void draw_contours(figure *f, const map *m, int count);

/* On a regular grid. Returns the size of the vector that has the longest arrow. */
double draw_arrows(figure *f, const map *m);
