#include "overlay.h"

#include <math.h>

/* Where each vertex lies on the colour bar, from 0 to 1. */
static double *heights_at_vertices(tufa_pool *owner, const map *m) {
  const tufa_mesh *view = m->view;
  double *heights = TUFA_POOL_NEW(owner, double, view->vertex_count);
  double *weights = TUFA_POOL_NEW(owner, double, view->vertex_count);
  for (int i = 0; i < view->cell_count * (view->dim + 1); i++) {
    const int cell = i / (view->dim + 1);
    heights[view->cell_vertices[i]] += view->volumes[cell] * m->values[cell];
    weights[view->cell_vertices[i]] += view->volumes[cell];
  }
  for (int v = 0; v < view->vertex_count; v++)
    heights[v] = axis_share(&m->bar, heights[v] / weights[v]);
  return heights;
}

static double height_at(const corner *c, const double *heights) {
  return heights[c->from] + c->share * (heights[c->to] - heights[c->from]);
}

static void trace_level(figure *f, const map *m, const polygon *p, const double *heights,
                        double level) {
  for (int i = 0; i < p->count; i++) {
    const corner *a = &p->corners[i], *b = &p->corners[(i + 1) % p->count];
    const double before = height_at(a, heights) - level, after = height_at(b, heights) - level;
    if ((before < 0) == (after < 0))
      continue;
    const double share = before / (before - after);
    cairo_line_to(f->pen, axis_position(&m->x, a->at[0] + share * (b->at[0] - a->at[0])),
                  axis_position(&m->y, a->at[1] + share * (b->at[1] - a->at[1])));
  }
  cairo_new_sub_path(f->pen);
}

void draw_contours(figure *f, const map *m, int count) {
  TUFA_SCRATCH(scratch);
  const double *heights = heights_at_vertices(&scratch, m);
  cairo_set_line_width(f->pen, 0.6);
  cairo_set_line_cap(f->pen, CAIRO_LINE_CAP_ROUND);
  for (int k = 1; k <= count; k++) {
    const double level = k / (count + 1.0);
    figure_colour(f, level < 0.5 ? 0xffffff : 0x202020);
    for (int i = 0; i < m->shown.polygons.count; i++)
      trace_level(f, m, &m->shown.polygons.items[i], heights, level);
    cairo_stroke(f->pen);
  }
}

static const double SPACING = 16; /* of the arrows, in points */

typedef struct arrow {
  double x, y, along, up;
} arrow;

static bool holds(const map *m, const polygon *p, double x, double y) {
  int turns = 0;
  for (int i = 0; i < p->count; i++) {
    const double *a = p->corners[i].at, *b = p->corners[(i + 1) % p->count].at;
    const double ax = axis_position(&m->x, a[0]) - x, ay = axis_position(&m->y, a[1]) - y;
    turns += ax * (axis_position(&m->y, b[1]) - y) > ay * (axis_position(&m->x, b[0]) - x);
  }
  return turns % p->count == 0;
}

/* The range of grid lines that a polygon may reach on one axis. */
static void reach_of(const polygon *p, const axis *a, int k, int lines, int *reach) {
  reach[0] = lines;
  reach[1] = 0;
  for (int i = 0; i < p->count; i++) {
    const int line = (int)fmin(fmax(axis_share(a, p->corners[i].at[k]) * lines, 0), lines - 1);
    reach[0] = line < reach[0] ? line : reach[0];
    reach[1] = line > reach[1] ? line : reach[1];
  }
}

static void place_arrows(const map *m, const polygon *p, const int *lines, arrow *grid) {
  const double *vector = m->vectors + m->view->dim * p->cell;
  int across[2], up[2];
  reach_of(p, &m->x, 0, lines[0], across);
  reach_of(p, &m->y, 1, lines[1], up);
  for (int i = across[0]; i <= across[1]; i++)
    for (int j = up[0]; j <= up[1]; j++) {
      /* Not quite the middle, which on a regular mesh would be an edge. */
      const double x = m->x.from + (m->x.to - m->x.from) * (i + 0.501) / lines[0];
      const double y = m->y.from + (m->y.to - m->y.from) * (j + 0.5003) / lines[1];
      if (holds(m, p, x, y))
        grid[j * lines[0] + i] = (arrow){x, y, vector[m->shown.axes[0]], vector[m->shown.axes[1]]};
    }
}

static void trace_arrow(figure *f, const map *m, const arrow *a, double length) {
  const double along = a->along * (m->x.to - m->x.from) / (m->x.upper - m->x.lower);
  const double up = a->up * (m->y.to - m->y.from) / (m->y.upper - m->y.lower);
  cairo_save(f->pen);
  cairo_translate(f->pen, a->x, a->y);
  cairo_rotate(f->pen, atan2(up, along));
  cairo_move_to(f->pen, -length / 2, 0);
  cairo_line_to(f->pen, length / 2, 0);
  cairo_move_to(f->pen, 0.2 * length, 0.15 * length);
  cairo_line_to(f->pen, length / 2, 0);
  cairo_line_to(f->pen, 0.2 * length, -0.15 * length);
  cairo_restore(f->pen);
}

double draw_arrows(figure *f, const map *m) {
  TUFA_SCRATCH(scratch);
  const int lines[] = {(int)((m->x.to - m->x.from) / SPACING),
                       (int)((m->y.from - m->y.to) / SPACING)};
  arrow *grid =
            TUFA_POOL_NEW(&scratch, arrow, lines[0] * lines[1]), *end = grid + lines[0] * lines[1];
  for (int i = 0; i < m->shown.polygons.count; i++)
    place_arrows(m, &m->shown.polygons.items[i], lines, grid);
  double longest = 0;
  for (const arrow *a = grid; a < end; a++)
    longest = fmax(longest, hypot(a->along, a->up));
  for (const arrow *a = grid; a < end; a++)
    if (hypot(a->along, a->up) > 0.01 * longest)
      trace_arrow(f, m, a, 0.9 * SPACING * hypot(a->along, a->up) / longest);
  /* Dark on a light halo, to show on every colour. */
  cairo_set_line_cap(f->pen, CAIRO_LINE_CAP_ROUND);
  for (int pass = 0; pass < 2; pass++) {
    figure_colour(f, pass ? 0x202020 : 0xffffff);
    cairo_set_line_width(f->pen, pass ? 0.7 : 1.6);
    cairo_stroke_preserve(f->pen);
  }
  cairo_new_path(f->pen);
  return longest;
}
