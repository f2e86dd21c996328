/* Line plots, with a legend where it covers nothing. */
#include <math.h>
#include <string.h>

#include "axis.h"
#include "plotter.h"

/* Okabe and Ito's colours, which readers with any colour vision can tell apart. */
static const unsigned colours[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                   0xe69f00, 0x56b4e9, 0x000000};
enum { COLOUR_COUNT = sizeof colours / sizeof *colours };

static const double USUAL_WIDTH = 140, ASPECT = 0.64;
static const double KEY_LENGTH = 16, KEY_HEIGHT = 1.4 * FONT_SIZE, GAP = 6, MARK = 2.2;

typedef struct chart {
  const tufa_line_plot *plot;
  axis x, y;
  int *styles;     /* [series], which is the same for the same label */
  bool is_crowded; /* a draft has had its legend beside the frame, so all later ones do */
} chart;

static bool is_shown(const chart *c, const tufa_series *s, int i) {
  return !isnan(s->y[i]) && (!c->x.log || s->x[i] > 0) && (!c->y.log || s->y[i] > 0);
}

static void include(double *extent, double x) {
  extent[0] = fmin(extent[0], x);
  extent[1] = fmax(extent[1], x);
}

/* The vertical axis suits what lies within the range of the other. */
static tufa_status fit_axes(tufa_pool *owner, chart *c) {
  const tufa_line_plot *plot = c->plot;
  const double *within = plot->x.range;
  double x[2] = {INFINITY, -INFINITY}, y[2] = {INFINITY, -INFINITY};
  for (const tufa_series *s = plot->series; s < plot->series + plot->series_count; s++)
    for (int i = 0; i < s->count; i++)
      if (!isnan(s->y[i]) && (!within || (s->x[i] >= within[0] && s->x[i] <= within[1]))) {
        include(x, s->x[i]);
        include(y, s->y[i]);
      }
  if (x[0] > x[1])
    return TUFA_ERROR(TUFA_INVALID, "there is nothing to plot%s", within ? " in that range" : "");
  c->x.is_position = plot->x.unit && !strcmp(plot->x.unit, "m") && !plot->x.log;
  TUFA_TRY(axis_fit(owner, &c->x, &plot->x, x[0], x[1], 0.03));
  return axis_fit(owner, &c->y, &plot->y, y[0], y[1], 0.05);
}

/* The position of the first series with that one's label. */
static int first_like(const tufa_line_plot *plot, int series) {
  const char *label = plot->series[series].label;
  for (int i = 0; label && i < series; i++)
    if (plot->series[i].label && !strcmp(plot->series[i].label, label))
      return i;
  return series;
}

static bool has_key(const tufa_line_plot *plot, int series) {
  return plot->series[series].label && first_like(plot, series) == series;
}

static void take_style(figure *f, int style, bool as_points) {
  static const double dashes[] = {4, 2};
  figure_colour(f, colours[style % COLOUR_COUNT]);
  cairo_set_line_width(f->pen, as_points ? 0.8 : 1.2);
  cairo_set_line_join(f->pen, CAIRO_LINE_JOIN_ROUND);
  cairo_set_dash(f->pen, dashes, style / COLOUR_COUNT % 2 && !as_points ? 2 : 0, 0);
}

/* Circles, squares, triangles and diamonds, which differ in grey too. */
static void trace_mark(figure *f, int style, double x, double y) {
  static const struct {
    int corners;
    double turn, size;
  } shapes[] = {{24, 0, 1}, {4, 0.5, 1.25}, {3, 0.25, 1.35}, {4, 0, 1.3}};
  cairo_new_sub_path(f->pen);
  for (int i = 0; i < shapes[style % 4].corners; i++) {
    const double angle = 2 * M_PI * (i + shapes[style % 4].turn) / shapes[style % 4].corners;
    const double radius = MARK * shapes[style % 4].size;
    cairo_line_to(f->pen, x + radius * cos(angle), y + radius * sin(angle));
  }
  cairo_close_path(f->pen);
}

/* Cairo's coordinates have only 24 bits before the point. */
static double place_on(const axis *a, double x) {
  return fmin(fmax(axis_position(a, x), -1e5), 1e5);
}

static void draw_series(figure *f, const chart *c, int series) {
  const tufa_series *s = &c->plot->series[series];
  take_style(f, c->styles[series], s->as_points);
  for (int i = 0; i < s->count; i++) {
    const double x = place_on(&c->x, s->x[i]), y = place_on(&c->y, s->y[i]);
    if (!is_shown(c, s, i))
      cairo_new_sub_path(f->pen);
    else if (s->as_points || s->count == 1)
      trace_mark(f, c->styles[series], x, y);
    else
      cairo_line_to(f->pen, x, y);
  }
  cairo_stroke(f->pen);
}

/* The legend */

static bool holds(const cairo_rectangle_t *box, double x, double y) {
  return fabs(x - box->x - box->width / 2) < box->width / 2 + GAP &&
         fabs(y - box->y - box->height / 2) < box->height / 2 + GAP / 2;
}

static bool passes_through(const chart *c, const tufa_series *s, const cairo_rectangle_t *box) {
  for (int i = 0; i < s->count; i++) {
    if (!is_shown(c, s, i))
      continue;
    const int before = i > 0 && !s->as_points && is_shown(c, s, i - 1) ? i - 1 : i;
    const double x = place_on(&c->x, s->x[i]), dx = place_on(&c->x, s->x[before]) - x;
    const double y = place_on(&c->y, s->y[i]), dy = place_on(&c->y, s->y[before]) - y;
    const int samples = (int)(hypot(dx, dy) / GAP) + 1;
    for (int k = 0; k <= samples; k++)
      if (holds(box, x + dx * k / samples, y + dy * k / samples))
        return true;
  }
  return false;
}

static bool is_free(const chart *c, const cairo_rectangle_t *box) {
  for (int i = 0; i < c->plot->series_count; i++)
    if (passes_through(c, &c->plot->series[i], box))
      return false;
  return true;
}

/* In a corner or at the middle of a side, or else beside the frame. */
static cairo_rectangle_t place_legend(figure *f, const chart *c) {
  static const double places[][2] = {{1, 0},   {0, 0},   {1, 1},   {0, 1},
                                     {1, 0.5}, {0, 0.5}, {0.5, 0}, {0.5, 1}};
  cairo_rectangle_t box = {0};
  for (int i = 0; i < c->plot->series_count; i++)
    if (has_key(c->plot, i)) {
      box.width =
          fmax(box.width, KEY_LENGTH + GAP + figure_text_width(f, c->plot->series[i].label));
      box.height += KEY_HEIGHT;
    }
  const double room[] = {f->width - box.width - 2 * GAP, f->height - box.height - 2 * GAP};
  for (size_t i = 0; room[0] > 0 && room[1] > 0 && i < sizeof places / sizeof *places; i++) {
    box.x = GAP + places[i][0] * room[0];
    box.y = GAP + places[i][1] * room[1];
    if (is_free(c, &box))
      return box;
  }
  return (cairo_rectangle_t){f->width + 2 * GAP, 0, box.width, box.height};
}

static void draw_key(figure *f, const chart *c, int first, double x, double y) {
  for (int i = first; i < c->plot->series_count; i++) {
    if (c->styles[i] != c->styles[first])
      continue;
    take_style(f, c->styles[i], c->plot->series[i].as_points);
    if (c->plot->series[i].as_points) {
      trace_mark(f, c->styles[i], x + KEY_LENGTH / 2, y);
    } else {
      cairo_move_to(f->pen, x, y);
      cairo_rel_line_to(f->pen, KEY_LENGTH, 0);
    }
    cairo_stroke(f->pen);
  }
  figure_colour(f, INK);
  figure_text(f, x + KEY_LENGTH + GAP, y, 0, c->plot->series[first].label);
}

static void draw_legend(figure *f, chart *c) {
  cairo_rectangle_t box = place_legend(f, c);
  if (c->is_crowded)
    box = (cairo_rectangle_t){f->width + 2 * GAP};
  c->is_crowded = box.x > f->width;
  cairo_save(f->pen);
  for (int i = 0, keys = 0; i < c->plot->series_count; i++)
    if (has_key(c->plot, i))
      draw_key(f, c, i, box.x, box.y + KEY_HEIGHT * (keys++ + 0.5));
  cairo_restore(f->pen);
}

static void paint(figure *f, void *subject) {
  chart *c = subject;
  axes_place(f, &c->x, &c->y);
  figure_clip_to_frame(f);
  for (int i = 0; !f->is_draft && i < c->plot->series_count; i++)
    draw_series(f, c, i);
  cairo_restore(f->pen);
  draw_legend(f, c);
  axes_draw(f, &c->x, &c->y, c->plot->title);
}

tufa_status draw_lines(FILE *stream, const char *ending, const tufa_line_plot *plot) {
  TUFA_SCRATCH(scratch);
  chart c = {plot, .styles = TUFA_POOL_NEW(&scratch, int, plot->series_count)};
  for (int i = 0, used = 0; i < plot->series_count; i++)
    c.styles[i] = first_like(plot, i) == i ? used++ : c.styles[first_like(plot, i)];
  TUFA_TRY(fit_axes(&scratch, &c));
  return figure_draw(stream, ending, &(figure_plan){plot->page, USUAL_WIDTH, ASPECT, paint, &c});
}
