/* A map, and the layers that are drawn on it. */
#pragma once

#include "axis.h"
#include "section.h"

typedef struct map {
  const tufa_field_plot *plot;
  section shown;
  const corner *at_rest; /* null unless the shape is deformed */
  double magnification, exaggeration;
  const double *at_corners; /* recovered values, or their logarithms on such a scale */
  bool is_smooth;
  tufa_palette palette;
  axis x, y, bar;
  double least, greatest; /* in the window, which may pass the bar's range */
  const char *title;
} map;

/* What the frame holds, pixel by pixel. */
typedef struct raster {
  int width, height;
  double pixels_per_point;
  int *cells;        /* counted from 1, with 0 outside the mesh */
  unsigned *colours; /* 0xAARRGGBB */
} raster;

/* shading.c */
raster draw_colours(tufa_pool *owner, figure *f, const map *m);
void draw_bar(figure *f, const map *m);
bool is_dark_at(const map *m, double value);

/* The position in the raster of a point on the page; -1 outside the frame or the mesh. */
int pixel_at(const raster *r, double x, double y);

/* contours.c */
void draw_contours(figure *f, const map *m, const raster *beneath);

/* arrows.c: on a regular grid. Returns the size of the vector that has the longest. */
double draw_arrows(figure *f, const map *m, const raster *beneath);

/* Where a corner lies on the page. */
static inline void place_corner(const map *m, const corner *c, double *point) {
  point[0] = axis_position(&m->x, c->at[0]);
  point[1] = axis_position(&m->y, c->at[1]);
}

/* Cairo's coordinates have only 24 bits before the point, so a line is first cut to the frame.
 * Returns whether any of it is left. */
bool cut_to_frame(const figure *f, double ends[2][2]);
