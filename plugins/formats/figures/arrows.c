/* Arrows over a map. */
#include <math.h>

#include "map.h"

static const double SPACING = 16; /* in points */

typedef struct arrow {
  double x, y, along, up;
} arrow;

typedef TUFA_ARRAY(arrow) arrow_list;

static arrow_list place_arrows(tufa_pool *owner, const figure *f, const map *m,
                               const raster *beneath) {
  const int columns = (int)(f->width / SPACING), rows = (int)(f->height / SPACING);
  arrow_list arrows = {0};
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++) {
      const double x = f->width * (column + 0.5) / columns, y = f->height * (row + 0.5) / rows;
      const int pixel = pixel_at(beneath, x, y);
      if (pixel < 0)
        continue;
      const double *vector = m->plot->arrows + m->plot->mesh->dim * (beneath->cells[pixel] - 1);
      *TUFA_APPEND(owner, arrows) =
          (arrow){x, y, vector[m->shown.axes[0]], vector[m->shown.axes[1]]};
    }
  return arrows;
}

static void trace_arrow(figure *f, const map *m, const arrow *a, double length) {
  cairo_save(f->pen);
  cairo_translate(f->pen, a->x, a->y);
  cairo_rotate(f->pen, atan2(-a->up * m->exaggeration, a->along));
  cairo_move_to(f->pen, -length / 2, 0);
  cairo_line_to(f->pen, length / 2, 0);
  cairo_move_to(f->pen, 0.2 * length, 0.15 * length);
  cairo_line_to(f->pen, length / 2, 0);
  cairo_line_to(f->pen, 0.2 * length, -0.15 * length);
  cairo_restore(f->pen);
}

double draw_arrows(figure *f, const map *m, const raster *beneath) {
  TUFA_SCRATCH(scratch);
  const arrow_list arrows = place_arrows(&scratch, f, m, beneath);
  double longest = 0;
  for (int i = 0; i < arrows.count; i++)
    longest = fmax(longest, hypot(arrows.items[i].along, arrows.items[i].up));
  for (int i = 0; i < arrows.count; i++) {
    const double share = hypot(arrows.items[i].along, arrows.items[i].up) / longest;
    if (share > 0.01)
      trace_arrow(f, m, &arrows.items[i], 0.9 * SPACING * share);
  }
  /* Dark on a light halo, to show on every colour. */
  for (int pass = 0; pass < 2; pass++) {
    figure_colour(f, pass ? INK : PAPER);
    cairo_set_line_width(f->pen, pass ? 0.6 : 1.3);
    cairo_stroke_preserve(f->pen);
  }
  cairo_new_path(f->pen);
  return longest;
}
