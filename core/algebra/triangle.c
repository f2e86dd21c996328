/* Triangular solves by selective inversion (Raghavan), on the panels of panels.h.
 *
 * Let a panel have the diagonal block L₁ and the rows L₂ below it. Its part of solving L x = b is
 *
 *   x₁ = L₁⁻¹ b₁,   b₂ = b₂ − L₂ x₁
 *
 * We store W = [L₁⁻¹; −L₂ L₁⁻¹] in place of the panel. Both lines are then the one dense product W
 * b₁, scattered to the panel's rows, with no division and no chain from one column to the next. The
 * transposed solve gathers those rows and multiplies by Wᵀ, taking the panels in reverse.
 *
 * W is stored by tiles, and within a tile by columns, so that a solve reads it straight through.
 * One column of one tile is one vector, and positions `at` count in those. The kernels take the
 * width and the precision as constants, and are compiled for each case. */
#include "algebra/triangle.h"

#include <string.h>
#include <tufa/kernel.h>

#include "algebra/panels.h"
#include "algebra/sparse.h"
#include "base/threads.h"

enum { AHEAD = 4096 }; /* bytes that are fetched before they are needed */

typedef double doubles __attribute__((vector_size(TILE * sizeof(double)), aligned(8), may_alias));
typedef float floats __attribute__((vector_size(TILE * sizeof(float)), aligned(4), may_alias));

struct triangle {
  int size;
  bool single;   /* precision */
  bool is_large; /* the values outgrow the cache */
  pool storage;
  panel_layout layout;
  void *values;
};

triangle *triangle_create(pool *owner, int size) {
  triangle *t = NEW(owner, triangle, 1);
  t->size = size;
  pool_adopt(owner, &t->storage);
  return t;
}

void triangle_forget(triangle *t) {
  pool_release(&t->storage);
  t->values = NULL;
}

/* Packing */

/* Entry (row, j) of [I; −L₂], and 0 in the rows that only fill a tile. Column j starts at its
 * diagonal, which is the panel's row j. */
TUFA_KERNEL double right_side(const panel *p, const column *c, int row, int j) {
  if (row < p->width)
    return row == j;
  return row < c->count ? -c[j].values[row - j] : 0;
}

/* Solves W L₁ = [I; −L₂] by back substitution, for one tile of rows at a time. */
TUFA_VECTORISED static void pack_panel(triangle *t, const panel *p, const column *c) {
  double per_diagonal[WIDEST];
  for (int j = 0; j < p->width; j++)
    per_diagonal[j] = 1 / c[j].values[0];
  for (int tile = 0; tile < p->tile_count; tile++) {
    const int top = tile * TILE;
    const bool lies_in_L2 = top >= p->width && top + TILE <= c->count;
    doubles w[WIDEST];
    for (int j = p->width - 1; j >= 0; j--) {
      if (lies_in_L2)
        w[j] = -*(const doubles *)(c[j].values + top - j);
      else
        for (int i = 0; i < TILE; i++)
          w[j][i] = right_side(p, c, top + i, j);
      for (int k = j + 1; k < p->width; k++)
        w[j] -= w[k] * c[j].values[k - j];
      w[j] *= per_diagonal[j];
      const size_t at = p->value_start / TILE + (size_t)tile * p->width + j;
      if (t->single)
        ((floats *)t->values)[at] = __builtin_convertvector(w[j], floats);
      else
        ((doubles *)t->values)[at] = w[j];
    }
  }
}

static void lay_out(triangle *t, const column *columns, bool in_single_precision) {
  triangle_forget(t);
  t->single = in_single_precision;
  t->layout = panels_lay_out(&t->storage, t->size, columns);
  const size_t count = t->layout.panels[t->layout.count].value_start;
  const size_t size = t->single ? sizeof(float) : sizeof(double);
  t->values = pool_allocate(&t->storage, count, size);
  t->is_large = outgrows_cache(count * size);
}

void triangle_pack(triangle *t, const column *columns, bool in_single_precision) {
  if (!t->values || t->single != in_single_precision)
    lay_out(t, columns, in_single_precision);
  const panel_layout *l = &t->layout;
#pragma omp parallel for schedule(static, 64) if (threads_are_worthwhile(t->size))
  for (int p = 0; p < l->count; p++)
    pack_panel(t, &l->panels[p], columns + l->panels[p].first);
}

/* Solving */

/* One column of a tile, as doubles. A macro, since a function cannot return an AVX vector portably.
 */
#define TILE_COLUMN(single, values, at)                                                            \
  ((single) ? (doubles){((const float *)(values))[TILE * (at)],                                    \
                        ((const float *)(values))[TILE * (at) + 1],                                \
                        ((const float *)(values))[TILE * (at) + 2],                                \
                        ((const float *)(values))[TILE * (at) + 3]}                                \
            : ((const doubles *)(values))[at])

/* A large factor comes from memory, and the processor's own look-ahead loses its way among the
 * short loops. `ahead` is in bytes. */
TUFA_KERNEL void fetch_ahead(const int width, const bool single, const triangle *t, size_t at,
                             const int *rows, const int ahead) {
  const int column_bytes = TILE * (single ? sizeof(float) : sizeof(double));
  for (int byte = 0; byte < width * column_bytes; byte += 64)
    fetch_early((const char *)t->values + at * column_bytes + byte + ahead, t->is_large);
  fetch_early((const char *)rows + ahead / 4, t->is_large);
}

/* x[rows] += W x₁, after x₁ is taken out of x, since W's first rows put its new value there. */
TUFA_KERNEL void scatter_panel(const int width, const bool single, const triangle *t,
                               const panel *p, double *x) {
  double own[WIDEST];
  for (int j = 0; j < width; j++) {
    own[j] = x[p->first + j];
    x[p->first + j] = 0;
  }
  const int *rows = t->layout.rows + p->row_start;
  const void *values = t->values;
  size_t at = p->value_start / TILE;
  for (int tile = p->tile_count; tile > 0; tile--, rows += TILE, at += width) {
    fetch_ahead(width, single, t, at, rows, AHEAD);
    doubles sum = TILE_COLUMN(single, values, at) * own[0];
    for (int j = 1; j < width; j++)
      sum += TILE_COLUMN(single, values, at + j) * own[j];
    for (int i = 0; i < TILE; i++)
      x[rows[i]] += sum[i];
  }
}

/* x₁ = Wᵀ x[rows]. It reads the tiles backwards, as the whole transposed solve does its memory. */
TUFA_KERNEL void gather_panel(const int width, const bool single, const triangle *t, const panel *p,
                              double *x) {
  doubles sums[WIDEST];
  for (int j = 0; j < width; j++)
    sums[j] = (doubles){0};
  const int *rows = t->layout.rows + p[1].row_start;
  const void *values = t->values;
  size_t at = p[1].value_start / TILE;
  for (int tile = p->tile_count; tile > 0; tile--) {
    rows -= TILE;
    at -= width;
    fetch_ahead(width, single, t, at, rows, -AHEAD);
    const doubles known = {x[rows[0]], x[rows[1]], x[rows[2]], x[rows[3]]};
    for (int j = 0; j < width; j++)
      sums[j] += TILE_COLUMN(single, values, at + j) * known;
  }
  for (int j = 0; j < width; j++)
    x[p->first + j] = (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
}

TUFA_KERNEL void solve_panel(const int width, const bool transposed, const bool single,
                             const triangle *t, const panel *p, double *x) {
  if (transposed)
    gather_panel(width, single, t, p, x);
  else
    scatter_panel(width, single, t, p, x);
}

TUFA_KERNEL void sweep_as(const bool transposed, const bool single, const triangle *t, int first,
                          int end, double *x) {
  for (int i = 0; i < end - first; i++) {
    const panel *p = &t->layout.panels[transposed ? end - 1 - i : first + i];
#define WIDTH(width)                                                                               \
  case width:                                                                                      \
    solve_panel(width, transposed, single, t, p, x);                                               \
    break;
    switch (p->width) { WIDTH(1) WIDTH(2) WIDTH(3) WIDTH(4) WIDTH(5) WIDTH(6) WIDTH(7) WIDTH(8) }
#undef WIDTH
  }
}

/* Solves with the panels from `first` to before `end`. */
TUFA_VECTORISED static void sweep(const triangle *t, bool transposed, int first, int end,
                                  double *x) {
  if (transposed && t->single)
    sweep_as(true, true, t, first, end, x);
  else if (transposed)
    sweep_as(true, false, t, first, end, x);
  else if (t->single)
    sweep_as(false, true, t, first, end, x);
  else
    sweep_as(false, false, t, first, end, x);
}

static void sweep_halves(const triangle *t, bool transposed, double *x) {
  const int starts[] = {0, t->layout.second_half, t->layout.separator};
  if (!threads_are_worthwhile(t->size)) {
    sweep(t, transposed, starts[0], starts[2], x);
    return;
  }
#pragma omp parallel for schedule(static) num_threads(2)
  for (int half = 0; half < 2; half++)
    sweep(t, transposed, starts[half], starts[half + 1], x);
}

void triangle_solve(const triangle *t, double *x) {
  const int shared = t->layout.first_shared_row;
  double *copy = x + t->size; /* of the shared rows, for the second half */
  memset(copy + shared, 0, (t->size - shared) * sizeof(double));
  sweep_halves(t, false, x);
  for (int row = shared; row < t->size; row++)
    x[row] += copy[row];
  sweep(t, false, t->layout.separator, t->layout.count, x);
}

void triangle_solve_transposed(const triangle *t, double *x) {
  const int shared = t->layout.first_shared_row;
  double *copy = x + t->size;
  sweep(t, true, t->layout.separator, t->layout.count, x);
  memcpy(copy + shared, x + shared, (t->size - shared) * sizeof(double));
  sweep_halves(t, true, x);
}
