#include "output/transect.h"

#include <math.h>
#include <stdlib.h>

static const double ROUNDING = 1e-9; /* of a barycentric coordinate */

/* The part of the line that lies in a cell. */
typedef struct piece {
  double begin, end;
  int cell;
  double first[4], last[4]; /* the barycentric coordinates of the whole line's ends */
} piece;

typedef LIST(piece) piece_list;

static piece piece_in(const tufa_mesh *view, int cell, const double *from, const double *to) {
  piece p = {0, 1, cell};
  tufa_barycentric(view, cell, from, p.first);
  tufa_barycentric(view, cell, to, p.last);
  for (int i = 0; i <= view->dim; i++) {
    const double rise = p.last[i] - p.first[i], crossing = -(p.first[i] + ROUNDING) / rise;
    if (rise > 0)
      p.begin = fmax(p.begin, crossing);
    else if (rise < 0)
      p.end = fmin(p.end, crossing);
    else if (p.first[i] < -ROUNDING)
      p.end = 0;
  }
  return p;
}

static int by_beginning(const void *a, const void *b) {
  const piece *p = a, *q = b;
  return p->begin != q->begin ? (p->begin > q->begin) - (p->begin < q->begin) : p->cell - q->cell;
}

/* A cell that the line only touches is left out. */
static bool is_crossed(const piece *p, int dim, double from) {
  double moved = 0;
  for (int i = 0; i <= dim; i++)
    moved = fmax(moved, fabs(p->last[i] - p->first[i]) * (p->end - fmax(from, p->begin)));
  return moved > 1e3 * ROUNDING;
}

static piece_list sorted_pieces(pool *owner, const tufa_mesh *view, const double *from,
                                const double *to) {
  piece_list pieces = {0};
  for (int cell = 0; cell < view->cell_count; cell++) {
    const piece p = piece_in(view, cell, from, to);
    if (p.end > p.begin)
      *APPEND(owner, pieces) = p;
  }
  if (pieces.count)
    qsort(pieces.items, pieces.count, sizeof(piece), by_beginning);
  return pieces;
}

static transect_point point_of(const tufa_mesh *view, const piece *p, const double *at_vertices,
                               double share) {
  double sum = 0;
  for (int i = 0; i <= view->dim; i++)
    sum += fmax(p->first[i] + share * (p->last[i] - p->first[i]), 0) *
           at_vertices[view->cell_vertices[(size_t)(view->dim + 1) * p->cell + i]];
  return (transect_point){share, sum};
}

transect transect_of(pool *owner, const tufa_mesh *view, const double *means, tufa_shading shading,
                     const double *from, const double *to) {
  SCRATCH_POOL(scratch);
  bool is_continuous;
  const double *at_vertices = tufa_recover(&scratch, view, means, &is_continuous);
  const bool is_smooth = shading ? shading == TUFA_SMOOTH : is_continuous;
  const piece_list pieces = sorted_pieces(&scratch, view, from, to);
  transect line = {0};
  double reached = 0;
  for (int i = 0; i < pieces.count; i++) {
    const piece *p = &pieces.items[i];
    if (!is_crossed(p, view->dim, reached))
      continue;
    const double begin = fmax(reached, p->begin);
    const bool follows_gap = line.count && begin - reached > 1e-4 * (p->end - begin);
    if (follows_gap)
      *APPEND(owner, line) = (transect_point){reached, NAN};
    for (int end = is_smooth && line.count && !follows_gap; end < 2; end++) {
      const double share = end ? p->end : begin;
      *APPEND(owner, line) = is_smooth ? point_of(view, p, at_vertices, share)
                                       : (transect_point){share, means[p->cell]};
    }
    reached = p->end;
  }
  return line;
}
