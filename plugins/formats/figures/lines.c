/* Line plots, with a legend beside the axes. */
#include <math.h>

#include "figure.h"

/* Okabe and Ito's colours, which readers with any colour vision can tell apart. */
static const unsigned colours[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                   0xe69f00, 0x56b4e9, 0x000000};

static tufa_status fit(const tufa_line_plot *plot, bool vertical, axis *a) {
  double lower = INFINITY, upper = -INFINITY;
  for (const tufa_series *s = plot->series; s < plot->series + plot->series_count; s++)
    for (int i = 0; i < s->count; i++) {
      lower = fmin(lower, vertical ? s->y[i] : s->x[i]);
      upper = fmax(upper, vertical ? s->y[i] : s->x[i]);
    }
  if (lower > upper)
    return TUFA_ERROR(TUFA_INVALID, "there is nothing to plot");
  if (a->log && lower <= 0)
    return TUFA_ERROR(TUFA_INVALID, "a logarithmic axis cannot show %g", lower);
  axis_fit(a, lower, upper, 0.04);
  return TUFA_OK;
}

static void draw_point(figure *f, double x, double y) {
  cairo_new_sub_path(f->pen);
  cairo_arc(f->pen, x, y, 2.2, 0, 2 * M_PI);
}

static void draw_series(figure *f, const tufa_series *s, const axis *x, const axis *y) {
  for (int i = 0; i < s->count; i++) {
    if (s->as_points)
      draw_point(f, axis_position(x, s->x[i]), axis_position(y, s->y[i]));
    else
      cairo_line_to(f->pen, axis_position(x, s->x[i]), axis_position(y, s->y[i]));
  }
  cairo_stroke(f->pen);
}

static void draw_key(figure *f, const tufa_series *s, double x, double y) {
  if (s->as_points) {
    draw_point(f, x + 8, y);
  } else {
    cairo_move_to(f->pen, x, y);
    cairo_line_to(f->pen, x + 16, y);
  }
  cairo_stroke(f->pen);
  figure_text(f, x + 21, y, 0, s->label);
}

tufa_status draw_lines(FILE *stream, const char *ending, const tufa_line_plot *plot) {
  axis x = {.log = plot->x_log, .from = 72, .to = 412, .label = plot->x_label};
  axis y = {.log = plot->y_log, .from = 250, .to = 28, .label = plot->y_label};
  TUFA_TRY(fit(plot, false, &x));
  TUFA_TRY(fit(plot, true, &y));
  bool has_legend = false;
  for (int i = 0; i < plot->series_count; i++)
    has_legend = has_legend || plot->series[i].label;
  figure f;
  figure_open(&f, stream, ending, x.to + (has_legend ? 160 : 24), y.from + 40);
  cairo_set_line_width(f.pen, 1.1);
  for (int i = 0, keys = 0; i < plot->series_count; i++) {
    figure_colour(&f, colours[i % (sizeof colours / sizeof *colours)]);
    draw_series(&f, &plot->series[i], &x, &y);
    if (plot->series[i].label)
      draw_key(&f, &plot->series[i], x.to + 10, y.to + 8 + 15 * keys++);
  }
  figure_frame(&f, &x, &y, plot->title);
  return figure_close(&f);
}
