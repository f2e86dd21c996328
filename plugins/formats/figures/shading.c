/* The colours of a map, and their bar. Cairo's own polygons would let the page show through between
 * cells, and could not be smooth on a scale of many colours. So the frame is filled pixel by pixel.
 */
#include <math.h>
#include <tufa/kernel.h>

#include "map.h"

enum { STOPS = 9, SHADES = 512 };
static const double BAR_GAP = 9, BAR_WIDTH = 9;

/* Viridis (van der Walt and Smith, CC0), red and blue from Cynthia Brewer's ColorBrewer, and greys.
 */
static const unsigned palettes[][STOPS] = {
    [TUFA_SEQUENTIAL] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962,
                         0xaddc30, 0xfde725},
    [TUFA_DIVERGING] = {0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582,
                        0xd6604d, 0xb2182b},
    [TUFA_GREY] = {0xf8f8f8, 0xe0e0e0, 0xc8c8c8, 0xb0b0b0, 0x989898, 0x808080, 0x686868, 0x505050,
                   0x383838}};

/* A diverging palette is white at 0, or on a logarithmic scale at 1. */
static double place_in_palette(const map *m, double share) {
  if (m->palette != TUFA_DIVERGING)
    return share;
  const double middle = axis_share(&m->bar, m->bar.log ? 1 : 0);
  return 0.5 + 0.5 * (share - middle) / fmax(fabs(middle), fabs(1 - middle));
}

static unsigned colour_at(const map *m, double share) {
  const unsigned *stops = palettes[m->palette];
  const double position = (STOPS - 1) * place_in_palette(m, share);
  const int below = (int)fmin(position, STOPS - 2);
  unsigned rgb = 0;
  for (int shift = 0; shift < 24; shift += 8) {
    const double from = stops[below] >> shift & 255, to = stops[below + 1] >> shift & 255;
    rgb |= (unsigned)lround(from + (position - below) * (to - from)) << shift;
  }
  return rgb;
}

bool is_dark_at(const map *m, double value) {
  const unsigned rgb = colour_at(m, fmin(fmax(axis_share(&m->bar, value), 0), 1));
  return 0.3 * (rgb >> 16) + 0.59 * (rgb >> 8 & 255) + 0.11 * (rgb & 255) < 125;
}

static void list_shades(const map *m, unsigned *shades) {
  for (int i = 0; i < SHADES; i++)
    shades[i] = 0xff000000 | colour_at(m, i / (SHADES - 1.0));
}

/* In pixels, with the share of the bar. */
typedef struct spot {
  double x, y, share;
} spot;

static spot spot_of(const map *m, const raster *r, const polygon *p, int i) {
  const corner *c = &m->shown.corners.items[p->corners[i]];
  const double smooth = m->at_corners[p->corners[i]];
  const double value = !m->is_smooth ? m->plot->values[p->cell]
                       : m->bar.log  ? pow(10, smooth)
                                     : smooth;
  return (spot){r->width * axis_share(&m->x, c->at[0]),
                r->height * (1 - axis_share(&m->y, c->at[1])),
                m->bar.log && value <= 0 ? 0 : axis_share(&m->bar, value)};
}

/* The first pixel whose centre lies at or after a place. */
static int pixel_from(double place, int count) {
  return (int)tufa_lesser(tufa_greater(ceil(place - 0.5), 0), count);
}

/* Where a row enters a convex polygon, and where it leaves. */
static void cross_row(const spot *spots, int count, double y, spot *left, spot *right) {
  *left = (spot){INFINITY};
  *right = (spot){-INFINITY};
  for (int i = 0; i < count; i++) {
    const spot *a = &spots[i], *b = &spots[(i + 1) % count];
    const spot *top = a->y < b->y ? a : b, *bottom = a->y < b->y ? b : a;
    if (y < top->y || y >= bottom->y)
      continue;
    const double part = (y - top->y) / (bottom->y - top->y);
    const spot crossing = {top->x + part * (bottom->x - top->x), y,
                           top->share + part * (bottom->share - top->share)};
    *left = crossing.x < left->x ? crossing : *left;
    *right = crossing.x > right->x ? crossing : *right;
  }
}

static void fill_polygon(raster *r, const map *m, const polygon *p, const unsigned *shades) {
  spot spots[4], left, right;
  double top = INFINITY, bottom = -INFINITY;
  for (int i = 0; i < p->count; i++) {
    spots[i] = spot_of(m, r, p, i);
    top = tufa_lesser(top, spots[i].y);
    bottom = tufa_greater(bottom, spots[i].y);
  }
  for (int row = pixel_from(top, r->height); row < pixel_from(bottom, r->height); row++) {
    cross_row(spots, p->count, row + 0.5, &left, &right);
    const double slope = (right.share - left.share) / (right.x - left.x);
    const int end = pixel_from(right.x, r->width);
    for (int column = pixel_from(left.x, r->width); column < end; column++) {
      const double share = left.share + slope * (column + 0.5 - left.x);
      r->cells[row * r->width + column] = p->cell + 1;
      r->colours[row * r->width + column] = shades[pixel_from(share * SHADES - 0.5, SHADES - 1)];
    }
  }
}

/* Stretches some pixels over a box. */
static void draw_image(figure *f, unsigned *pixels, int width, int height, cairo_rectangle_t box) {
  cairo_surface_t *image = cairo_image_surface_create_for_data(
      (unsigned char *)pixels, CAIRO_FORMAT_ARGB32, width, height, 4 * width);
  cairo_save(f->pen);
  cairo_translate(f->pen, box.x, box.y);
  cairo_scale(f->pen, box.width / width, box.height / height);
  cairo_set_source_surface(f->pen, image, 0, 0);
  cairo_pattern_set_filter(cairo_get_source(f->pen), CAIRO_FILTER_NEAREST);
  cairo_paint(f->pen);
  cairo_restore(f->pen);
  cairo_surface_finish(image); /* a page that still needs the pixels takes its copy now */
  cairo_surface_destroy(image);
}

raster draw_colours(tufa_pool *owner, figure *f, const map *m) {
  raster r = {(int)ceil(f->width * f->pixels_per_point), (int)ceil(f->height * f->pixels_per_point),
              f->pixels_per_point};
  r.cells = TUFA_POOL_NEW(owner, int, (size_t)r.width * r.height);
  r.colours = TUFA_POOL_NEW(owner, unsigned, (size_t)r.width * r.height);
  unsigned shades[SHADES];
  list_shades(m, shades);
  for (int i = 0; i < m->shown.polygons.count; i++)
    fill_polygon(&r, m, &m->shown.polygons.items[i], shades);
  draw_image(f, r.colours, r.width, r.height, (cairo_rectangle_t){0, 0, f->width, f->height});
  return r;
}

int pixel_at(const raster *r, double x, double y) {
  const double column = floor(x * r->pixels_per_point), row = floor(y * r->pixels_per_point);
  if (!(column >= 0 && column < r->width && row >= 0 && row < r->height))
    return -1;
  const int pixel = (int)row * r->width + (int)column;
  return r->cells[pixel] ? pixel : -1;
}

/* Shows that the values go on beyond that end of the bar, 0 or 1. */
static void draw_tip(figure *f, const map *m, int end) {
  cairo_move_to(f->pen, f->width + BAR_GAP, end ? 0 : f->height);
  cairo_rel_line_to(f->pen, BAR_WIDTH / 2, (end ? -0.8 : 0.8) * BAR_WIDTH);
  cairo_line_to(f->pen, f->width + BAR_GAP + BAR_WIDTH, end ? 0 : f->height);
  figure_colour(f, colour_at(m, end));
  cairo_fill_preserve(f->pen);
  figure_colour(f, INK);
  cairo_stroke(f->pen);
}

void draw_bar(figure *f, const map *m) {
  const double left = f->width + BAR_GAP;
  unsigned shades[SHADES];
  list_shades(m, shades);
  draw_image(f, shades, 1, SHADES, (cairo_rectangle_t){left, f->height, BAR_WIDTH, -f->height});
  axis_draw(f, &m->bar, AXIS_RIGHT, left + BAR_WIDTH);
  cairo_rectangle(f->pen, left, 0, BAR_WIDTH, f->height);
  cairo_stroke(f->pen);
  if (!(axis_share(&m->bar, m->least) > -0.002))
    draw_tip(f, m, 0);
  if (axis_share(&m->bar, m->greatest) > 1.002)
    draw_tip(f, m, 1);
}
