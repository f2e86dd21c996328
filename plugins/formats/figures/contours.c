/* Contours of the recovered values, each with a label where one has room. */
#include <math.h>

#include "map.h"

enum { MOST_LABELLED = 40, CANDIDATES = 80, MOST_DOTS = 20000 };
static const double LABEL_SCALE = 0.85, HALF_HEIGHT = 0.5 * FONT_SIZE;

typedef struct segment {
  double ends[2][2];
} segment;

/* A box along the line, about a point of it. */
typedef struct label {
  double x, y, angle, half_width;
} label;

typedef struct dot {
  double x, y;
  int contour;
} dot;

typedef struct contour {
  double level;
  numeral name;
  TUFA_ARRAY(segment) segments;
  int first_dot, end_dot;
  label label; /* of no width if there is no room */
} contour;

typedef struct contour_set {
  int count;
  contour *all;
  TUFA_ARRAY(dot) dots; /* evenly along all of them */
} contour_set;

/* Lines */

static bool cross_polygon(const map *m, const polygon *p, double level, segment *s) {
  int found = 0;
  for (int i = 0; i < p->count && found < 2; i++) {
    const int a = p->corners[i], b = p->corners[(i + 1) % p->count];
    const double before = m->at_corners[a] - level, after = m->at_corners[b] - level;
    if ((before < 0) == (after < 0))
      continue;
    double from[2], to[2];
    place_corner(m, &m->shown.corners.items[a], from);
    place_corner(m, &m->shown.corners.items[b], to);
    for (int k = 0; k < 2; k++)
      s->ends[found][k] = from[k] + before / (before - after) * (to[k] - from[k]);
    found++;
  }
  return found == 2;
}

static contour trace(tufa_pool *owner, const figure *f, const map *m, double level) {
  contour c = {level, numeral_of(level / m->bar.unit, 8)};
  const double height = m->bar.log ? log10(level) : level;
  for (int i = 0; i < m->shown.polygons.count; i++) {
    segment s;
    if (cross_polygon(m, &m->shown.polygons.items[i], height, &s) && cut_to_frame(f, s.ends))
      *TUFA_APPEND(owner, c.segments) = s;
  }
  return c;
}

/* A level at an end of the bar would only show the noise on a plateau. */
static contour_set trace_all(tufa_pool *owner, const figure *f, const map *m) {
  double round[MOST_TICKS];
  const double *listed = m->plot->levels;
  const int count =
      listed ? m->plot->contours : axis_round_values(&m->bar, m->plot->contours + 1, round);
  contour_set set = {.all = TUFA_POOL_NEW(owner, contour, count)};
  for (int i = 0; i < count; i++)
    if (listed || fabs(axis_share(&m->bar, round[i]) - 0.5) < 0.5 - 0.1 / count)
      set.all[set.count++] = trace(owner, f, m, listed ? listed[i] : round[i]);
  return set;
}

static double length_of(const segment *s) {
  return hypot(s->ends[1][0] - s->ends[0][0], s->ends[1][1] - s->ends[0][1]);
}

static void add_dots(tufa_pool *owner, contour_set *set, int which, double spacing) {
  contour *c = &set->all[which];
  c->first_dot = set->dots.count;
  double next = 0;
  for (int i = 0; i < c->segments.count; i++) {
    const segment *s = &c->segments.items[i];
    const double length = length_of(s), *from = s->ends[0], *to = s->ends[1];
    while (next < length) {
      const double share = next / length;
      *TUFA_APPEND(owner, set->dots) =
          (dot){from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]), which};
      next += spacing;
    }
    next -= length;
  }
  c->end_dot = set->dots.count;
}

/* Labels */

/* Along the main axis of the contour's dots nearby, and never upside down. */
static label label_at(const contour_set *set, const contour *c, const dot *middle,
                      double half_width) {
  double xx = 0, xy = 0, yy = 0;
  for (int i = c->first_dot; i < c->end_dot; i++) {
    const double x = set->dots.items[i].x - middle->x, y = set->dots.items[i].y - middle->y;
    if (x * x + y * y < half_width * half_width) {
      xx += x * x;
      xy += x * y;
      yy += y * y;
    }
  }
  return (label){middle->x, middle->y, atan2(2 * xy, xx - yy) / 2, half_width};
}

/* The point at those shares of the half width and the half height. */
static dot point_of(const label *l, double along, double across) {
  const double x = along * l->half_width, y = across * HALF_HEIGHT;
  return (dot){l->x + x * cos(l->angle) - y * sin(l->angle),
               l->y + x * sin(l->angle) + y * cos(l->angle)};
}

/* Whether the label lies on the mesh when it is that many times as large. */
static bool fits(const label *l, const raster *beneath, double times) {
  for (int along = -1; along <= 1; along++)
    for (int across = -1; across <= 1; across += 2) {
      const dot corner = point_of(l, along * (1 + (times - 1) / 2), across * times);
      if (pixel_at(beneath, corner.x, corner.y) < 0)
        return false;
    }
  return true;
}

/* Between the long axes of two labels. */
static double distance_between(const label *a, const label *b) {
  double least = INFINITY;
  for (int i = -3; i <= 3; i++)
    for (int j = -3; j <= 3; j++) {
      const dot p = point_of(a, i / 3.0, 0), q = point_of(b, j / 3.0, 0);
      least = fmin(least, hypot(p.x - q.x, p.y - q.y));
    }
  return least;
}

/* A label that other lines cross could be taken for theirs, and one on a bend hides the bend. */
static double clutter_under(const contour_set *set, int which, const label *l) {
  const double cosine = cos(l->angle), sine = sin(l->angle);
  double clutter = 0;
  for (int i = 0; i < set->dots.count; i++) {
    const double x = set->dots.items[i].x - l->x, y = set->dots.items[i].y - l->y;
    const double across = fabs(y * cosine - x * sine) / HALF_HEIGHT;
    if (across > 1.2 || fabs(x * cosine + y * sine) > l->half_width)
      continue;
    if (set->dots.items[i].contour != which && across < 0.9)
      return INFINITY;
    clutter += set->dots.items[i].contour == which ? across * across : 1;
  }
  return clutter;
}

/* INFINITY where it cannot stand. It is best level, and away from the edge and from the others. */
static double cost_of(const contour_set *set, int which, const label *l, const raster *beneath) {
  if (!fits(l, beneath, 1.1))
    return INFINITY;
  double cost = fabs(l->angle) + 2 * !fits(l, beneath, 2.5) + !fits(l, beneath, 6);
  for (int i = 0; i < which; i++) {
    const double distance =
        set->all[i].label.half_width ? distance_between(l, &set->all[i].label) : INFINITY;
    cost += distance < 2.6 * HALF_HEIGHT ? INFINITY : 2 * HALF_HEIGHT / distance;
  }
  return isfinite(cost) ? cost + clutter_under(set, which, l) : cost;
}

static void place_label(figure *f, contour_set *set, int which, const raster *beneath) {
  contour *c = &set->all[which];
  const double half_width = LABEL_SCALE * figure_text_width(f, c->name.text) / 2 + 1.5;
  double least = INFINITY;
  for (int i = c->first_dot; i < c->end_dot; i += (c->end_dot - c->first_dot) / CANDIDATES + 1) {
    const label tried = label_at(set, c, &set->dots.items[i], half_width);
    const double cost = cost_of(set, which, &tried, beneath);
    if (cost < least) {
      least = cost;
      c->label = tried;
    }
  }
}

static void place_labels(tufa_pool *owner, figure *f, contour_set *set, const raster *beneath) {
  double length = 0;
  for (const contour *c = set->all; c < set->all + set->count; c++)
    for (int i = 0; i < c->segments.count; i++)
      length += length_of(&c->segments.items[i]);
  for (int i = 0; i < set->count; i++)
    add_dots(owner, set, i, fmax(1, length / MOST_DOTS));
  for (int i = 0; i < set->count; i++)
    place_label(f, set, i, beneath);
}

/* Drawing */

static void leave_gap(figure *f, const label *l) {
  cairo_rectangle(f->pen, 0, 0, f->width, f->height);
  cairo_new_sub_path(f->pen);
  for (int i = 0; i < 4; i++) {
    const dot corner = point_of(l, i < 2 ? -1 : 1, i % 3 ? -1 : 1);
    cairo_line_to(f->pen, corner.x, corner.y);
  }
  cairo_set_fill_rule(f->pen, CAIRO_FILL_RULE_EVEN_ODD);
  cairo_clip(f->pen);
}

static void draw_contour(figure *f, const map *m, const contour *c) {
  figure_colour(f, is_dark_at(m, c->level) ? PAPER : INK);
  cairo_save(f->pen);
  if (c->label.half_width) {
    cairo_set_font_size(f->pen, LABEL_SCALE * FONT_SIZE);
    figure_turned_text(f, c->label.x, c->label.y, c->label.angle, c->name.text);
    leave_gap(f, &c->label);
  }
  for (int i = 0; i < c->segments.count; i++) {
    const segment *s = &c->segments.items[i];
    cairo_move_to(f->pen, s->ends[0][0], s->ends[0][1]);
    cairo_line_to(f->pen, s->ends[1][0], s->ends[1][1]);
  }
  cairo_stroke(f->pen);
  cairo_restore(f->pen);
}

void draw_contours(figure *f, const map *m, const raster *beneath) {
  TUFA_SCRATCH(scratch);
  contour_set set = trace_all(&scratch, f, m);
  if (set.count <= MOST_LABELLED)
    place_labels(&scratch, f, &set, beneath);
  for (int i = 0; i < set.count; i++)
    draw_contour(f, m, &set.all[i]);
}
