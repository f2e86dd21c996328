/* A page with one pair of axes, drawn by cairo. Lengths are in points. */
#pragma once

#include <cairo.h>
#include <tufa/output.h>

typedef struct axis {
  double lower, upper; /* of the data */
  bool log;
  double from, to; /* on the page */
  const char *label;
} axis;

/* Makes a usable range, even from a single value, with `margin` of it added at each end. */
void axis_fit(axis *a, double lower, double upper, double margin);

/* How far along the axis a value lies, from 0 to 1, and where that is on the page. */
double axis_share(const axis *a, double x);
double axis_position(const axis *a, double x);

typedef struct figure {
  cairo_surface_t *surface;
  cairo_t *pen;
  FILE *stream;
  bool is_raster;
} figure;

/* `ending` is ".png", ".svg" or ".pdf". */
void figure_open(figure *f, FILE *stream, const char *ending, double width, double height);
tufa_status figure_close(figure *f);

/* `anchor` is how much of the text lies before the point: 0, 0.5 or 1. It is centred vertically. */
void figure_text(figure *f, double x, double y, double anchor, const char *text);

typedef enum axis_side { AXIS_BELOW, AXIS_LEFT, AXIS_RIGHT } axis_side;

/* Ticks, numbers and the label, along the line at `across` on the page. */
void figure_axis(figure *f, const axis *a, axis_side side, double across);

/* The frame, both axes and the title. */
void figure_frame(figure *f, const axis *x, const axis *y, const char *title);

/* Sets the pen's colour from 0xRRGGBB. */
void figure_colour(figure *f, unsigned rgb);

/* lines.c */
tufa_status draw_lines(FILE *stream, const char *ending, const tufa_line_plot *plot);
