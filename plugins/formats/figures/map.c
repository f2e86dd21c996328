/* Pictures of a field's cell means. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "overlay.h"

/* Nine stops of the viridis colour map (van der Walt and Smith, CC0). */
static void use_viridis(figure *f, double share) {
  static const unsigned stops[] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                   0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  const double position = 8 * fmin(fmax(share, 0), 1);
  const int below = position < 7 ? (int)position : 7;
  unsigned rgb = 0;
  for (int shift = 0; shift < 24; shift += 8) {
    const double from = stops[below] >> shift & 255, to = stops[below + 1] >> shift & 255;
    rgb |= (unsigned)lround(from + (position - below) * (to - from)) << shift;
  }
  figure_colour(f, rgb);
}

static tufa_status fit_colours(map *m, const double *range) {
  double lower = INFINITY, upper = -INFINITY;
  for (int i = 0; i < m->shown.polygons.count; i++) {
    lower = fmin(lower, m->values[m->shown.polygons.items[i].cell]);
    upper = fmax(upper, m->values[m->shown.polygons.items[i].cell]);
  }
  if (m->shown.polygons.count == 0)
    return TUFA_ERROR(TUFA_INVALID, "the slice misses the mesh");
  if (m->bar.log && (range ? range[0] : lower) <= 0)
    return TUFA_ERROR(TUFA_INVALID, "a logarithmic scale cannot show %g; give a positive range",
                      range ? range[0] : lower);
  axis_fit(&m->bar, range ? range[0] : lower, range ? range[1] : upper, 0);
  return TUFA_OK;
}

static void draw_polygons(figure *f, const map *m) {
  /* Smoothed edges would let the page show through between cells. */
  cairo_set_antialias(f->pen, CAIRO_ANTIALIAS_NONE);
  cairo_set_line_width(f->pen, 0.25);
  cairo_set_line_join(f->pen, CAIRO_LINE_JOIN_BEVEL);
  for (int i = 0; i < m->shown.polygons.count; i++) {
    const polygon *p = &m->shown.polygons.items[i];
    use_viridis(f, axis_share(&m->bar, m->values[p->cell]));
    for (const corner *c = p->corners; c < p->corners + p->count; c++)
      cairo_line_to(f->pen, axis_position(&m->x, c->at[0]), axis_position(&m->y, c->at[1]));
    cairo_close_path(f->pen);
    if (!f->is_raster)
      cairo_stroke_preserve(f->pen);
    cairo_fill(f->pen);
  }
}

static void draw_bar(figure *f, const axis *bar, double left) {
  enum { BANDS = 128, WIDTH = 12 };
  for (int band = 0; band < BANDS; band++) {
    const double y = bar->from + (bar->to - bar->from) * band / BANDS;
    use_viridis(f, (band + 0.5) / BANDS);
    cairo_rectangle(f->pen, left, y, WIDTH, bar->to - y);
    cairo_fill(f->pen);
  }
  cairo_set_antialias(f->pen, CAIRO_ANTIALIAS_DEFAULT);
  figure_axis(f, bar, AXIS_RIGHT, left + WIDTH);
}

static void lay_out(map *m) {
  static const char *const labels[] = {"x (m)", "y (m)", "z (m)"};
  double lower[3], upper[3];
  extent_of(m->view, lower, upper);
  const int a = m->shown.axes[0], b = m->shown.axes[1];
  /* True to scale, unless that would leave a sliver. */
  const double aspect = fmin(fmax((upper[b] - lower[b]) / (upper[a] - lower[a]), 0.2), 3);
  const double width = fmin(500, 380 / aspect), left = 72, top = 28;
  m->x = (axis){lower[a], upper[a], false, left, left + width, labels[a]};
  m->y = (axis){lower[b], upper[b], false, top + width * aspect, top, labels[b]};
  m->bar.from = m->y.from;
  m->bar.to = m->y.to;
}

static tufa_status draw_map(FILE *stream, const char *ending, map *m, const char *title,
                            const tufa_field_plot *plot) {
  TUFA_SCRATCH(scratch);
  lay_out(m);
  TUFA_TRY(fit_colours(m, plot->range));
  figure f;
  figure_open(&f, stream, ending, m->x.to + 100, m->y.from + (m->vectors ? 54 : 40));
  draw_polygons(&f, m);
  draw_bar(&f, &m->bar, m->x.to + 12);
  if (plot->contours)
    draw_contours(&f, m, plot->contours);
  if (m->vectors) {
    const char *unit = plot->arrow_unit ? plot->arrow_unit : "";
    figure_text(&f, m->x.from, m->y.from + 43, 0,
                tufa_pool_format(&scratch, "longest arrow: %.3g %s", draw_arrows(&f, m), unit));
  }
  figure_frame(&f, &m->x, &m->y, title);
  return figure_close(&f);
}

static int by_first_number(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static tufa_status draw_profile(FILE *stream, const char *ending, const map *m, const char *title) {
  TUFA_SCRATCH(scratch);
  const int count = m->view->cell_count;
  double *pairs = TUFA_POOL_NEW(&scratch, double, 2 * count);
  double *x = TUFA_POOL_NEW(&scratch, double, count), *y = TUFA_POOL_NEW(&scratch, double, count);
  for (int cell = 0; cell < count; cell++) {
    pairs[2 * cell] = m->view->centroids[cell];
    pairs[2 * cell + 1] = m->values[cell];
  }
  qsort(pairs, count, 2 * sizeof(double), by_first_number);
  for (int i = 0; i < count; i++) {
    x[i] = pairs[2 * i];
    y[i] = pairs[2 * i + 1];
  }
  return draw_lines(stream, ending,
                    &(tufa_line_plot){title, "x (m)", m->bar.label, false, m->bar.log, 1,
                                      &(tufa_series){NULL, count, x, y, false}});
}

static tufa_status draw_field(FILE *stream, const char *ending, const tufa_field_plot *plot) {
  TUFA_SCRATCH(scratch);
  map m = {
      .view = plot->mesh, .values = plot->values, .vectors = plot->arrows, .bar.log = plot->log};
  m.bar.label = plot->unit && strcmp(plot->unit, "1") != 0 ? plot->unit : NULL;
  const char *title = plot->title;
  if (m.view->dim == 1)
    return draw_profile(stream, ending, &m, title);

  double lower[3] = {0}, upper[3] = {0};
  extent_of(m.view, lower, upper);
  const int normal = plot->has_slice ? plot->slice_axis : 2;
  double at = plot->has_slice ? plot->slice_at : (lower[2] + upper[2]) / 2;
  if (m.view->dim == 3)
    title = tufa_pool_format(&scratch, "%s, %c = %.6g m", title, "xyz"[normal], at);
  if (at == upper[normal]) /* no vertex would lie above it */
    at -= 1e-9 * (upper[normal] - lower[normal]);
  m.shown = section_of(&scratch, m.view, normal, at);
  return draw_map(stream, ending, &m, title, plot);
}

static const char *const endings[] = {".png", ".svg", ".pdf", NULL};

TUFA_PLOTTER(.summary = "Line plots, maps and slices, by cairo", .endings = endings,
             .draw_lines = draw_lines, .draw_field = draw_field);
