#include "near_field.h"

#include <math.h>
#include <string.h>
#include <tufa/kernel.h>

enum { PAIRS = 4096, FAR_PAIRS = 128, NEAR_IMAGES = 8, MOST_IMAGES = 512 };
static const double FURTHEST_IMAGE = 8; /* in widths of the source */

double even_sequence(int i, int k) {
  static const double primes[] = {2, 3, 5, 7, 11, 13, 17, 19};
  const double x = (i + 0.5) * sqrt(primes[k]);
  return x - floor(x);
}

double near_field_potential(spreading kind, double distance) {
  if (kind == FROM_SHEET)
    return -distance / 2;
  return kind == FROM_LINE || kind == FROM_SLEEVE ? -log(distance) / (2 * M_PI)
                                                  : 1 / (4 * M_PI * distance);
}

/* Images */

/* x ↦ turn x + origin */
typedef struct image {
  double turn[9], origin[3];
} image;

static void reflect(const wall *w, double distance, double *x) {
  const double beyond = tufa_dot(3, w->normal, x) - distance;
  for (int a = 0; a < 3; a++)
    x[a] -= 2 * beyond * w->normal[a];
}

static void move(const image *by, const double *x, double *moved) {
  for (int a = 0; a < 3; a++)
    moved[a] = by->origin[a] + by->turn[a] * x[0] + by->turn[3 + a] * x[1] + by->turn[6 + a] * x[2];
}

static double distance_between(const double *x, const double *y) {
  const double d[3] = {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
  return sqrt(tufa_dot(3, d, d));
}

/* Breadth first. An image is reflected in the walls that it lies before, as in a hall of mirrors.
 * `mark` is a point inside the rock. */
static int find_images(const near_field *rock, const double *mark, double size, image *images) {
  double marks[MOST_IMAGES][3];
  images[0] = (image){{1, 0, 0, 0, 1, 0, 0, 0, 1}};
  memcpy(marks[0], mark, sizeof marks[0]);
  int count = 1;
  for (int i = 0; i < count; i++)
    for (const wall *w = rock->walls; w < rock->walls + rock->wall_count && count < MOST_IMAGES;
         w++) {
      image *made = &images[count];
      *made = images[i];
      reflect(w, w->distance, made->origin);
      for (int column = 0; column < 3; column++)
        reflect(w, 0, made->turn + 3 * column);
      move(made, mark, marks[count]);
      bool is_new = tufa_dot(3, w->normal, marks[i]) < w->distance &&
                    distance_between(marks[count], mark) < FURTHEST_IMAGE * size;
      for (int other = 0; other < count && is_new; other++)
        is_new = distance_between(marks[other], marks[count]) > 1e-5 * size;
      count += is_new;
    }
  return count;
}

/* Means over pairs of points */

/* The gaps between sorted numbers are barycentric coordinates. Returns the point's weight. */
static double sample(const near_field *rock, const simplex *cell, int i, int first_k, double *x) {
  const int n = rock->corner_count;
  double cuts[5] = {0}, mean_radius = 0;
  for (int k = 1; k < n; k++) {
    int at = k;
    const double cut = even_sequence(i, first_k + k - 1);
    for (; cuts[at - 1] > cut; at--)
      cuts[at] = cuts[at - 1];
    cuts[at] = cut;
  }
  cuts[n] = 1;
  x[0] = x[1] = x[2] = 0;
  for (int k = 0; k < n; k++) {
    mean_radius += (cell->corners[k][0] - rock->axis_at) / n;
    for (int a = 0; a < 3; a++)
      x[a] += (cuts[k + 1] - cuts[k]) * cell->corners[k][a];
  }
  return rock->is_ring ? (x[0] - rock->axis_at) / mean_radius : 1;
}

static const simplex *source_at(const near_field *rock, double share) {
  const simplex *s = rock->sources;
  for (; s < rock->sources + rock->source_count - 1 && share > s->weight; s++)
    share -= s->weight;
  return s;
}

static double potential_between(const near_field *rock, const double *x, const double *y, int i) {
  if (rock->kind == FROM_SLEEVE)
    return near_field_potential(rock->kind, fmax(x[0], y[0]) - rock->axis_at);
  const double angle = rock->kind == FROM_POLE ? M_PI * even_sequence(i, 7) : 0;
  const double turned[3] = {y[0] * cos(angle), y[1], y[2] + y[0] * sin(angle)};
  return near_field_potential(rock->kind, distance_between(x, turned));
}

static double mean_potential(const near_field *rock, const image *of_source, int pairs) {
  double sum = 0, weights = 0;
  for (int i = 0; i < pairs; i++) {
    double x[3], y[3], mirrored[3];
    const double weight = sample(rock, rock->sources, i, 0, x) *
                          sample(rock, source_at(rock, (i + 0.5) / pairs), i, 3, y);
    move(of_source, y, mirrored);
    sum += weight * potential_between(rock, x, mirrored, i);
    weights += weight;
  }
  return sum / weights;
}

double near_field_width(const near_field *rock) {
  double width = 0;
  for (const simplex *s = rock->sources; s < rock->sources + rock->source_count; s++)
    for (int k = 0; k < rock->corner_count; k++)
      width = fmax(width, sqrt(tufa_dot(3, s->corners[k], s->corners[k])));
  return width;
}

/* The images that lie on the well itself count for as much as its open share implies, which also
 * serves at a corner where mirrors do not close. */
void near_field_potentials(const near_field *rock, double *on_well, double *in_cell) {
  double mark[3] = {0};
  const double origin[3] = {0}, size = near_field_width(rock);
  for (int k = 0; k < rock->corner_count; k++) {
    for (int a = 0; a < 3; a++)
      mark[a] += rock->sources->corners[k][a] / rock->corner_count;
  }
  image images[MOST_IMAGES];
  const int count = find_images(rock, mark, size, images);
  int on_itself = 0;
  for (int i = 0; i < count; i++)
    on_itself += distance_between(images[i].origin, origin) < 1e-6 * size;
  *on_well = *in_cell = 0;
  for (int i = 0; i < count; i++) {
    const double away = distance_between(images[i].origin, origin);
    const double weight = away < 1e-6 * size ? 1 / (rock->open_share * on_itself) : 1;
    *on_well += weight * near_field_potential(rock->kind, fmax(away, rock->radius));
    *in_cell += weight * mean_potential(rock, &images[i], i < NEAR_IMAGES ? PAIRS : FAR_PAIRS);
  }
}
