/* A page with one frame, drawn by cairo. Lengths are in points, from the frame's top left corner.
 */
#pragma once

#include <cairo.h>
#include <tufa/output.h>

#define FONT_SIZE 9.0
enum { INK = 0x202020, PAPER = 0xffffff };

typedef struct figure {
  cairo_t *pen;
  double width, height; /* of the frame */
  double text_width;    /* the most that a title or a note may take */
  double pixels_per_point;
  bool is_draft; /* to measure what lies around the frame, so its contents may be left out */
} figure;

typedef struct figure_plan {
  tufa_page page;
  double usual_width; /* mm */
  double aspect;      /* the frame's height over its width */
  void (*paint)(figure *f, void *subject);
  void *subject;
} figure_plan;

/* Gives the frame all the room that its labels leave. `ending` is ".png", ".svg" or ".pdf". */
tufa_status figure_draw(FILE *stream, const char *ending, const figure_plan *plan);

/* Sets the pen's colour from 0xRRGGBB. */
void figure_colour(figure *f, unsigned rgb);

double figure_text_width(figure *f, const char *text);

/* `anchor` is how much of the text lies before the point: 0, 0.5 or 1. It is centred vertically. */
void figure_text(figure *f, double x, double y, double anchor, const char *text);

/* The same about its middle, turned clockwise. */
void figure_turned_text(figure *f, double x, double y, double angle, const char *text);

/* Centred on the frame, and smaller if it would not fit. It may be null. */
void figure_caption(figure *f, double y, const char *text);

/* Until cairo_restore. */
void figure_clip_to_frame(figure *f);
