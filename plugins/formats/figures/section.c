#include "section.h"

#include <math.h>
#include <stdlib.h>

/* The corners on the edges from a vertex form a chain, so that each is made once. */
typedef struct cutter {
  tufa_pool *owner;
  const tufa_mesh *view;
  section made;
  int *newest;           /* [vertex], counted from 1 */
  TUFA_ARRAY(int) older; /* [corner], likewise */
} cutter;

static int corner_like(cutter *c, corner wanted) {
  const int newest = c->made.corners.count ? c->newest[wanted.from] : 0;
  for (int known = newest; known; known = c->older.items[known - 1])
    if (c->made.corners.items[known - 1].to == wanted.to)
      return known - 1;
  const double *a = c->view->vertices + c->view->dim * wanted.from;
  const double *b = c->view->vertices + c->view->dim * wanted.to;
  for (int k = 0; k < 2; k++)
    wanted.at[k] = a[c->made.axes[k]] + wanted.share * (b[c->made.axes[k]] - a[c->made.axes[k]]);
  *TUFA_APPEND(c->owner, c->made.corners) = wanted;
  *TUFA_APPEND(c->owner, c->older) = newest;
  c->newest[wanted.from] = c->made.corners.count;
  return c->made.corners.count - 1;
}

/* The edges from each vertex below the plane to each above it, in an order that goes round. */
static void cut_cell(cutter *c, int normal, double at, polygon *p) {
  const tufa_mesh *view = c->view;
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
      p->corners[p->count++] = corner_like(c, (corner){.from = from, to, (at - a) / (b - a)});
    }
}

section section_of(tufa_pool *owner, const tufa_mesh *view, int normal, double at) {
  cutter c = {owner,
              view,
              {{normal == 0, normal == 2 ? 1 : 2}},
              TUFA_POOL_NEW(owner, int, view->vertex_count)};
  for (int cell = 0; cell < view->cell_count; cell++) {
    polygon p = {cell};
    if (view->dim == 3)
      cut_cell(&c, normal, at, &p);
    for (int i = 0; view->dim == 2 && i < 3; i++) {
      const int vertex = view->cell_vertices[3 * cell + i];
      p.corners[p.count++] = corner_like(&c, (corner){.from = vertex, vertex, 0});
    }
    if (p.count)
      *TUFA_APPEND(owner, c.made.polygons) = p;
  }
  return c.made;
}

static int by_ends(const void *a, const void *b) {
  const int *p = ((const side *)a)->ends, *q = ((const side *)b)->ends;
  return p[0] != q[0] ? p[0] - q[0] : p[1] - q[1];
}

side_list section_outline(tufa_pool *owner, const section *s) {
  TUFA_SCRATCH(scratch);
  side *all = TUFA_POOL_NEW(&scratch, side, 4 * (size_t)s->polygons.count), *end = all;
  for (int i = 0; i < s->polygons.count; i++) {
    const polygon *p = &s->polygons.items[i];
    for (int k = 0; k < p->count; k++) {
      const int a = p->corners[k], b = p->corners[(k + 1) % p->count];
      *end++ = (side){{a < b ? a : b, a < b ? b : a}};
    }
  }
  qsort(all, end - all, sizeof(side), by_ends);
  side_list outline = {0};
  for (const side *one = all; one < end; one++)
    if ((one == all || by_ends(one - 1, one)) && (one + 1 == end || by_ends(one, one + 1)))
      *TUFA_APPEND(owner, outline) = *one;
  return outline;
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
