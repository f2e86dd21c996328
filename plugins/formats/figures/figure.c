#include "figure.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>

static const double FONT_SIZE = 10, TICK = 4, PIXELS_PER_POINT = 1.6;

static double scaled(const axis *a, double x) { return a->log ? log10(x) : x; }

void axis_fit(axis *a, double lower, double upper, double margin) {
  lower = scaled(a, lower);
  upper = scaled(a, upper);
  double pad = margin * (upper - lower);
  if (upper - lower <= 1e-9 * fabs(upper))
    pad = a->log || upper == 0 ? 1 : 0.05 * fabs(upper);
  a->lower = a->log ? pow(10, lower - pad) : lower - pad;
  a->upper = a->log ? pow(10, upper + pad) : upper + pad;
}

double axis_share(const axis *a, double x) {
  return (scaled(a, x) - scaled(a, a->lower)) / (scaled(a, a->upper) - scaled(a, a->lower));
}

double axis_position(const axis *a, double x) {
  return a->from + (a->to - a->from) * axis_share(a, x);
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned count) {
  return fwrite(bytes, 1, count, stream) == count ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

void figure_open(figure *f, FILE *stream, const char *ending, double width, double height) {
  const bool svg = !strcmp(ending, ".svg");
  f->is_raster = !strcmp(ending, ".png");
  f->stream = stream;
  if (f->is_raster)
    f->surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(width * PIXELS_PER_POINT),
                                            (int)(height * PIXELS_PER_POINT));
  else
    f->surface = (svg ? cairo_svg_surface_create_for_stream
                      : cairo_pdf_surface_create_for_stream)(write_bytes, f->stream, width, height);
  f->pen = cairo_create(f->surface);
  if (f->is_raster)
    cairo_scale(f->pen, PIXELS_PER_POINT, PIXELS_PER_POINT);
  figure_colour(f, 0xffffff);
  cairo_paint(f->pen);
  cairo_select_font_face(f->pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(f->pen, FONT_SIZE);
  cairo_font_options_t *options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options(f->pen, options);
  cairo_font_options_destroy(options);
}

tufa_status figure_close(figure *f) {
  cairo_status_t fault = cairo_status(f->pen);
  if (!fault && f->is_raster)
    fault = cairo_surface_write_to_png_stream(f->surface, write_bytes, f->stream);
  cairo_destroy(f->pen);
  cairo_surface_destroy(f->surface);
  if (fault && fault != CAIRO_STATUS_WRITE_ERROR) /* the core says why a write failed */
    return TUFA_ERROR(TUFA_FAILED, "cannot draw: %s", cairo_status_to_string(fault));
  return TUFA_OK;
}

void figure_colour(figure *f, unsigned rgb) {
  cairo_set_source_rgb(f->pen, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
}

/* Returns the width. */
static double show_text(figure *f, double x, double y, double anchor, const char *text) {
  cairo_text_extents_t size = {0};
  cairo_text_extents(f->pen, text, &size);
  cairo_move_to(f->pen, x - anchor * size.x_advance, y + 0.36 * FONT_SIZE);
  cairo_show_text(f->pen, text);
  cairo_new_path(f->pen);
  return size.x_advance;
}

void figure_text(figure *f, double x, double y, double anchor, const char *text) {
  figure_colour(f, 0x202020);
  if (text)
    show_text(f, x, y, anchor, text);
}

enum { MOST_TICKS = 40 };

static int round_ticks(const axis *a, double *ticks) {
  const double wanted = fmax(2, fabs(a->to - a->from) / (a->to > a->from ? 70 : 45)),
               rough = (a->upper - a->lower) / wanted;
  const double decade = pow(10, floor(log10(rough))), lead = rough / decade;
  const double step = decade * (lead < 1.5 ? 1 : lead < 3.5 ? 2 : lead < 7.5 ? 5 : 10);
  const double first = ceil(a->lower / step - 1e-9);
  int count = 0;
  for (; count < MOST_TICKS && (first + count) * step <= a->upper + 1e-9 * step; count++)
    ticks[count] = (first + count) * step + 0.0;
  return count;
}

static int decade_ticks(const axis *a, double *ticks) {
  static const double leads[] = {1, 2, 5};
  const double decades = log10(a->upper / a->lower);
  const int stride = (int)ceil(decades / 8);
  int count = 0;
  for (int power = (int)floor(log10(a->lower)); pow(10, power) <= a->upper; power += stride)
    for (int i = 0; i < (decades < 2.5 ? 3 : 1) && count < MOST_TICKS; i++) {
      const double x = leads[i] * pow(10, power);
      if (x >= a->lower && x <= a->upper)
        ticks[count++] = x;
    }
  return count;
}

/* The shortest form that keeps the ticks apart, with no + or 0 in an exponent. */
static void format_tick(char *text, size_t size, const axis *a, double x) {
  const double largest = a->log ? x : fmax(fabs(a->lower), fabs(a->upper));
  int digits = 0;
  const bool plain = x == 0 || (largest < 1e6 && largest >= 1e-3);
  if (plain) {
    snprintf(text, size, "%.10g", x);
    return;
  }
  const int power = (int)floor(log10(fabs(x)) + 1e-9);
  const double lead = x / pow(10, power);
  while (digits < 9 && fabs(lead * pow(10, digits) - round(lead * pow(10, digits))) > 1e-4)
    digits++;
  snprintf(text, size, "%.*fe%d", digits, lead, power);
}

/* Returns the width of the number. */
static double draw_tick(figure *f, const axis *a, axis_side side, double across, double x) {
  char text[40];
  format_tick(text, sizeof text, a, x);
  const double along = axis_position(a, x), out = side == AXIS_LEFT ? -TICK : TICK;
  const bool below = side == AXIS_BELOW;
  cairo_move_to(f->pen, below ? along : across, below ? across : along);
  cairo_rel_line_to(f->pen, below ? 0 : out, below ? out : 0);
  cairo_stroke(f->pen);
  return below ? show_text(f, along, across + TICK + 0.8 * FONT_SIZE, 0.5, text)
               : show_text(f, across + 1.6 * out, along, side == AXIS_LEFT, text);
}

/* Long numbers, such as map coordinates, have room side by side only at every few ticks. */
static int stride_with_room(figure *f, const axis *a, const double *ticks, int count) {
  double stride = 1;
  for (int i = 1; i < count; i++) {
    char text[40];
    cairo_text_extents_t size = {0};
    format_tick(text, sizeof text, a, ticks[i]);
    cairo_text_extents(f->pen, text, &size);
    const double gap = fabs(axis_position(a, ticks[i]) - axis_position(a, ticks[i - 1]));
    stride = fmax(stride, ceil((size.x_advance + FONT_SIZE) / gap));
  }
  return (int)fmin(stride, MOST_TICKS);
}

void figure_axis(figure *f, const axis *a, axis_side side, double across) {
  double ticks[MOST_TICKS], widest = 0;
  int count = a->log ? decade_ticks(a, ticks) : 0;
  if (count < 2)
    count = round_ticks(a, ticks);
  figure_colour(f, 0x202020);
  cairo_set_line_width(f->pen, 0.7);
  const int stride = side == AXIS_BELOW ? stride_with_room(f, a, ticks, count) : 1;
  for (int i = 0; i < count; i += stride)
    widest = fmax(widest, draw_tick(f, a, side, across, ticks[i]));
  const double middle = (a->from + a->to) / 2, away = 1.6 * TICK + widest + FONT_SIZE;
  if (side == AXIS_BELOW) {
    figure_text(f, middle, across + TICK + 2.3 * FONT_SIZE, 0.5, a->label);
    return;
  }
  cairo_save(f->pen);
  cairo_translate(f->pen, across + (side == AXIS_LEFT ? -away : away), middle);
  cairo_rotate(f->pen, -M_PI / 2);
  figure_text(f, 0, 0, 0.5, a->label);
  cairo_restore(f->pen);
}

void figure_frame(figure *f, const axis *x, const axis *y, const char *title) {
  figure_axis(f, x, AXIS_BELOW, y->from);
  figure_axis(f, y, AXIS_LEFT, x->from);
  cairo_rectangle(f->pen, x->from, y->to, x->to - x->from, y->from - y->to);
  cairo_stroke(f->pen);
  figure_text(f, (x->from + x->to) / 2, y->to - 1.3 * FONT_SIZE, 0.5, title);
}
