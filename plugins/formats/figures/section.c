#include "section.h"

#include <math.h>

static void add_corner(const section *s, const tufa_mesh *view, polygon *p, corner made) {
  const double *a = view->vertices + view->dim * made.from;
  const double *b = view->vertices + view->dim * made.to;
  for (int k = 0; k < 2; k++)
    made.at[k] = a[s->axes[k]] + made.share * (b[s->axes[k]] - a[s->axes[k]]);
  p->corners[p->count++] = made;
}

/* The edges from each vertex below the plane to each above it, in an order that goes round. */
static void cut_cell(const section *s, const tufa_mesh *view, int normal, double at, polygon *p) {
  int sides[2][4], counts[2] = {0};
  for (int i = 0; i < 4; i++) {
    const int vertex = view->cell_vertices[4 * p->cell + i];
    const int above = view->vertices[3 * vertex + normal] > at;
    sides[above][counts[above]++] = vertex;
  }
  for (int i = 0; i < counts[0]; i++)
    for (int j = 0; j < counts[1]; j++) {
      const int from = sides[0][i], to = sides[1][i % 2 ? counts[1] - 1 - j : j];
      const double a = view->vertices[3 * from + normal], b = view->vertices[3 * to + normal];
      add_corner(s, view, p, (corner){.from = from, to, (at - a) / (b - a)});
    }
}

section section_of(tufa_pool *owner, const tufa_mesh *view, int normal, double at) {
  section s = {{normal == 0, normal == 2 ? 1 : 2}};
  for (int cell = 0; cell < view->cell_count; cell++) {
    polygon p = {cell};
    if (view->dim == 3)
      cut_cell(&s, view, normal, at, &p);
    for (int i = 0; view->dim == 2 && i < 3; i++) {
      const int vertex = view->cell_vertices[3 * cell + i];
      add_corner(&s, view, &p, (corner){.from = vertex, vertex, 0});
    }
    if (p.count)
      *TUFA_APPEND(owner, s.polygons) = p;
  }
  return s;
}

void extent_of(const tufa_mesh *view, double *lower, double *upper) {
  for (int a = 0; a < view->dim; a++) {
    lower[a] = upper[a] = view->vertices[a];
    for (int v = 1; v < view->vertex_count; v++) {
      lower[a] = fmin(lower[a], view->vertices[v * view->dim + a]);
      upper[a] = fmax(upper[a], view->vertices[v * view->dim + a]);
    }
  }
}
