/* Pictures of a field's cell means. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "field/query.h"
#include "plot/figure.h"
#include "plot/plot.h"

/* A cell as the picture shows it: itself in 2D, and its cut by the slice in 3D. */
typedef struct polygon {
  int count;
  double corners[4][2];
  double value;
} polygon;

typedef struct map {
  const tufa_mesh *view;
  int components;
  const double *means;
  int axes[2];
  LIST(polygon) polygons;
} map;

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

static void add_corner(const map *m, polygon *p, const double *a, const double *b, double share) {
  for (int k = 0; k < 2; k++)
    p->corners[p->count][k] = a[m->axes[k]] + share * (b[m->axes[k]] - a[m->axes[k]]);
  p->count++;
}

/* The edges from each vertex below the plane to each above it, in an order that goes round. */
static polygon cut_cell(const map *m, int cell, int normal, double at) {
  const double *sides[2][4];
  int counts[2] = {0};
  for (int i = 0; i < 4; i++) {
    const double *x = tufa_cell_vertex(m->view, cell, i);
    const int above = x[normal] > at;
    sides[above][counts[above]++] = x;
  }
  polygon p = {0};
  for (int i = 0; i < counts[0]; i++)
    for (int j = 0; j < counts[1]; j++) {
      const double *a = sides[0][i], *b = sides[1][i % 2 ? counts[1] - 1 - j : j];
      add_corner(m, &p, a, b, (at - a[normal]) / (b[normal] - a[normal]));
    }
  return p;
}

static void collect_polygons(pool *owner, map *m, int normal, double at) {
  for (int cell = 0; cell < m->view->cell_count; cell++) {
    polygon p = m->view->dim == 3 ? cut_cell(m, cell, normal, at) : (polygon){0};
    for (int i = 0; m->view->dim == 2 && i < 3; i++)
      add_corner(m, &p, tufa_cell_vertex(m->view, cell, i), tufa_cell_vertex(m->view, cell, i), 0);
    p.value = magnitude(m->components, m->means + cell * m->components);
    if (p.count)
      *APPEND(owner, m->polygons) = p;
  }
}

static tufa_status fit_colours(const map *m, axis *bar) {
  double lower = INFINITY, upper = -INFINITY;
  for (int i = 0; i < m->polygons.count; i++) {
    lower = fmin(lower, m->polygons.items[i].value);
    upper = fmax(upper, m->polygons.items[i].value);
  }
  if (m->polygons.count == 0)
    return TUFA_ERROR(TUFA_INVALID, "the slice misses the mesh");
  if (bar->log && lower <= 0)
    return TUFA_ERROR(TUFA_INVALID, "a logarithmic scale cannot show %g", lower);
  axis_fit(bar, lower, upper, 0);
  return TUFA_OK;
}

static void draw_polygons(figure *f, const map *m, const axis *x, const axis *y, const axis *bar) {
  /* Smoothed edges would let the page show through between cells. */
  cairo_set_antialias(f->pen, CAIRO_ANTIALIAS_NONE);
  cairo_set_line_width(f->pen, 0.25);
  cairo_set_line_join(f->pen, CAIRO_LINE_JOIN_BEVEL);
  for (const polygon *p = m->polygons.items; p < m->polygons.items + m->polygons.count; p++) {
    use_viridis(f, (axis_position(bar, p->value) - bar->from) / (bar->to - bar->from));
    for (int i = 0; i < p->count; i++)
      cairo_line_to(f->pen, axis_position(x, p->corners[i][0]), axis_position(y, p->corners[i][1]));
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

static tufa_status draw_map(const char *path, const map *m, const char *title, axis *bar) {
  static const char *const labels[] = {"x (m)", "y (m)", "z (m)"};
  double lower[3], upper[3];
  mesh_extent(m->view, lower, upper);
  const int a = m->axes[0], b = m->axes[1];
  /* True to scale, unless that would leave a sliver. */
  const double aspect = fmin(fmax((upper[b] - lower[b]) / (upper[a] - lower[a]), 0.2), 3);
  const double width = fmin(500, 380 / aspect), left = 72, top = 28;
  const axis x = {lower[a], upper[a], false, left, left + width, labels[a]};
  const axis y = {lower[b], upper[b], false, top + width * aspect, top, labels[b]};
  bar->from = y.from;
  bar->to = y.to;
  TUFA_TRY(fit_colours(m, bar));
  figure f;
  TUFA_TRY(figure_open(&f, path, x.to + 100, y.from + 40));
  draw_polygons(&f, m, &x, &y, bar);
  draw_bar(&f, bar, x.to + 12);
  figure_frame(&f, &x, &y, title);
  return figure_close(&f);
}

static int by_first_number(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static tufa_status draw_profile(const char *path, const map *m, const char *title,
                                const axis *values) {
  SCRATCH_POOL(scratch);
  const int count = m->view->cell_count;
  double *pairs = NEW(&scratch, double, 2 * count);
  double *x = NEW(&scratch, double, count), *y = NEW(&scratch, double, count);
  for (int cell = 0; cell < count; cell++) {
    pairs[2 * cell] = m->view->centroids[cell];
    pairs[2 * cell + 1] = magnitude(m->components, m->means + cell * m->components);
  }
  qsort(pairs, count, 2 * sizeof(double), by_first_number);
  for (int i = 0; i < count; i++) {
    x[i] = pairs[2 * i];
    y[i] = pairs[2 * i + 1];
  }
  return plot_lines(path, &(line_plot){title, "x (m)", values->label, false, values->log, 1,
                                       &(series){NULL, count, x, y, false}});
}

tufa_status plot_field(const char *path, tufa_field *field, const field_plot *plot) {
  SCRATCH_POOL(scratch);
  const tufa_mesh *view = whole_of(field->set->mesh);
  map m = {.view = view};
  TUFA_TRY(field_gather(&scratch, field, &m.means));
  if (!m.means)
    return TUFA_OK;
  field = field_target(field);
  m.components = field->components;
  const char *title =
      pool_format(&scratch, "%s at t = %.8g s", plot->title, *tufa_level(field->set->time, 0));
  axis values = {.log = plot->log,
                 .label = field->unit && strcmp(field->unit, "1") != 0 ? field->unit : NULL};
  if (view->dim == 1)
    return draw_profile(path, &m, title, &values);

  double lower[3] = {0}, upper[3] = {0};
  mesh_extent(view, lower, upper);
  const int normal = plot->has_slice && view->dim == 3 ? plot->slice_axis : 2;
  double at = plot->has_slice ? plot->slice_at : (lower[2] + upper[2]) / 2;
  if (view->dim == 3)
    title = pool_format(&scratch, "%s, %c = %.6g m", title, "xyz"[normal], at);
  if (at == upper[normal]) /* no vertex would lie above it */
    at -= 1e-9 * (upper[normal] - lower[normal]);
  m.axes[0] = normal == 0;
  m.axes[1] = normal == 2 ? 1 : 2;
  collect_polygons(&scratch, &m, normal, at);
  return draw_map(path, &m, title, &values);
}
