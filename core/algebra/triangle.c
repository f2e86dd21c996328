/* Columns with one pattern form a panel, at most 8 wide. A panel [L₁; L₂] is stored as
 * W = [L₁⁻¹; −L₂ L₁⁻¹], in tiles of 4 rows, so that each solve is one dense product a panel.
 *
 * The panels fall into two halves that touch none of each other's rows, and the separator above
 * them. The second half works on a copy of the separator's rows, so the halves can run on two
 * threads, with the same result as on one. */
#include "algebra/triangle.h"

#include <string.h>
#include <tufa/kernel.h>

enum { WIDEST = 8, TILE = 4 };

typedef double doubles __attribute__((vector_size(TILE * sizeof(double)), aligned(8), may_alias));
typedef float floats __attribute__((vector_size(TILE * sizeof(float)), aligned(4), may_alias));

typedef struct panel {
  int first, width, tile_count;
  size_t row_start, value_start;
} panel;

struct triangle {
  int size;
  bool single;
  panel *panels;
  int panel_count;
  int second_half, separator; /* the panels at which they start */
  int *first_touch;           /* [row] the first panel with an entry in it */
  pool storage;
  size_t row_room, value_room; /* in bytes */
  int *rows;
  void *values;
};

static void release(void *storage) { pool_release(storage); }

triangle *triangle_create(pool *owner, int size) {
  triangle *t = NEW(owner, triangle, 1);
  t->size = size;
  t->panels = NEW(owner, panel, size + 1);
  t->first_touch = NEW(owner, int, size);
  pool_defer(owner, release, &t->storage);
  return t;
}

static bool continues(const column *left, const column *right) {
  return right->count == left->count - 1 &&
         (right->rows == left->rows + 1 ||
          !memcmp(right->rows, left->rows + 1, right->count * sizeof(int)));
}

/* The last entry of `panels` only marks the ends of the arrays. */
static void find_panels(triangle *t, const column *columns) {
  panel next = {0};
  for (t->panel_count = 0; next.first < t->size; t->panel_count++) {
    const column *c = columns + next.first;
    next.width = 1;
    while (next.width < WIDEST && next.first + next.width < t->size &&
           continues(c + next.width - 1, c + next.width))
      next.width++;
    next.tile_count = (c->count + TILE - 1) / TILE;
    t->panels[t->panel_count] = next;
    next.first += next.width;
    next.row_start += (size_t)TILE * next.tile_count;
    next.value_start += (size_t)TILE * next.tile_count * next.width;
  }
  t->panels[t->panel_count] = next;
}

static void find_halves(triangle *t, const column *columns) {
  for (int p = t->panel_count - 1; p >= 0; p--)
    for (int i = 0; i < columns[t->panels[p].first].count; i++)
      t->first_touch[columns[t->panels[p].first].rows[i]] = p;
  size_t best = 0;
  t->second_half = t->separator = 0;
  for (int start = 1; start < t->panel_count; start++) {
    int end = start;
    for (int row = t->panels[start].first; row < t->size && t->first_touch[row] >= start;)
      end += ++row == t->panels[end + 1].first;
    const size_t before = t->panels[start].value_start, after = t->panels[end].value_start - before;
    if (before > best && after > best) {
      best = before < after ? before : after;
      t->second_half = start;
      t->separator = end;
    }
  }
}

static void make_room(triangle *t) {
  const panel *end = &t->panels[t->panel_count];
  const size_t rows = end->row_start * sizeof(int);
  const size_t values = end->value_start * (t->single ? sizeof(float) : sizeof(double));
  if (rows <= t->row_room && values <= t->value_room)
    return;
  pool_release(&t->storage);
  t->rows = pool_allocate(&t->storage, t->row_room = rows, 1);
  t->values = pool_allocate(&t->storage, t->value_room = values, 1);
}

/* Rows that only fill a tile have zero values, and repeat a row that the panel has. */
static void pack_rows(triangle *t, int number, const column *c) {
  const panel *p = &t->panels[number];
  const bool uses_copy = number >= t->second_half && number < t->separator;
  const int shared = t->panels[t->separator].first;
  for (int i = 0; i < TILE * p->tile_count; i++) {
    const int row = c->rows[i < c->count ? i : (i - c->count) % c->count];
    t->rows[p->row_start + i] = uses_copy && row >= shared ? t->size + row : row;
  }
}

/* Solves W L₁ = [I; −L₂] for one tile of rows at a time. */
TUFA_VECTORISED static void pack_values(triangle *t, const panel *p, const column *c) {
  double per_diagonal[WIDEST];
  for (int j = 0; j < p->width; j++)
    per_diagonal[j] = 1 / c[j].values[0];
  for (int tile = 0, top = 0; tile < p->tile_count; tile++, top += TILE) {
    doubles w[WIDEST];
    for (int j = p->width - 1; j >= 0; j--) {
      if (top >= p->width && top + TILE <= c->count)
        w[j] = -*(const doubles *)(c[j].values + top - j);
      else
        for (int row = top; row < top + TILE; row++)
          w[j][row - top] = row < p->width ? row == j : row < c->count ? -c[j].values[row - j] : 0;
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

void triangle_pack(triangle *t, const column *columns, bool in_single_precision) {
  t->single = in_single_precision;
  find_panels(t, columns);
  find_halves(t, columns);
  make_room(t);
#pragma omp parallel for schedule(static, 64) if (t->size > 4096)
  for (int p = 0; p < t->panel_count; p++) {
    pack_rows(t, p, columns + t->panels[p].first);
    pack_values(t, &t->panels[p], columns + t->panels[p].first);
  }
}

#define TILE_COLUMN(single, values, at)                                                            \
  ((single) ? (doubles){((const float *)(values))[TILE * (at)],                                    \
                        ((const float *)(values))[TILE * (at) + 1],                                \
                        ((const float *)(values))[TILE * (at) + 2],                                \
                        ((const float *)(values))[TILE * (at) + 3]}                                \
            : ((const doubles *)(values))[at])

TUFA_KERNEL void scatter_panel(const int width, const bool single, const triangle *t,
                               const panel *p, double *x) {
  double own[WIDEST];
  for (int j = 0; j < width; j++) {
    own[j] = x[p->first + j];
    x[p->first + j] = 0;
  }
  const int *rows = t->rows + p->row_start;
  const void *values = t->values;
  size_t at = p->value_start / TILE;
  for (int tile = p->tile_count; tile > 0; tile--, rows += TILE, at += width) {
    doubles sum = TILE_COLUMN(single, values, at) * own[0];
    for (int j = 1; j < width; j++)
      sum += TILE_COLUMN(single, values, at + j) * own[j];
    for (int i = 0; i < TILE; i++)
      x[rows[i]] += sum[i];
  }
}

TUFA_KERNEL void gather_panel(const int width, const bool single, const triangle *t, const panel *p,
                              double *x) {
  doubles sums[WIDEST];
  for (int j = 0; j < width; j++)
    sums[j] = (doubles){0};
  const int *rows = t->rows + p->row_start;
  const void *values = t->values;
  size_t at = p->value_start / TILE;
  for (int tile = p->tile_count; tile > 0; tile--, rows += TILE, at += width) {
    const doubles known = {x[rows[0]], x[rows[1]], x[rows[2]], x[rows[3]]};
    for (int j = 0; j < width; j++)
      sums[j] += TILE_COLUMN(single, values, at + j) * known;
  }
  for (int j = 0; j < width; j++)
    x[p->first + j] = (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
}

TUFA_KERNEL void sweep_as(const bool transposed, const bool single, const triangle *t, int first,
                          int end, double *x) {
  for (int i = first; i < end; i++) {
    const panel *p = &t->panels[transposed ? end - 1 - (i - first) : i];
#define WIDTH(width)                                                                               \
  case width:                                                                                      \
    transposed ? gather_panel(width, single, t, p, x) : scatter_panel(width, single, t, p, x);     \
    break;
    switch (p->width) { WIDTH(1) WIDTH(2) WIDTH(3) WIDTH(4) WIDTH(5) WIDTH(6) WIDTH(7) WIDTH(8) }
#undef WIDTH
  }
}

TUFA_VECTORISED static void sweep(const triangle *t, bool transposed, int first, int end,
                                  double *x) {
  if (transposed)
    t->single ? sweep_as(true, true, t, first, end, x) : sweep_as(true, false, t, first, end, x);
  else
    t->single ? sweep_as(false, true, t, first, end, x) : sweep_as(false, false, t, first, end, x);
}

static void sweep_halves(const triangle *t, bool transposed, double *x) {
  const int starts[] = {0, t->second_half, t->separator};
#pragma omp parallel for schedule(static) num_threads(2) if (t->size > 4096)
  for (int half = 0; half < 2; half++)
    sweep(t, transposed, starts[half], starts[half + 1], x);
}

void triangle_solve(const triangle *t, double *x) {
  const int shared = t->panels[t->separator].first;
  memset(x + t->size + shared, 0, (t->size - shared) * sizeof(double));
  sweep_halves(t, false, x);
  for (int row = shared; row < t->size; row++)
    x[row] += x[t->size + row];
  sweep(t, false, t->separator, t->panel_count, x);
}

void triangle_solve_transposed(const triangle *t, double *x) {
  const int shared = t->panels[t->separator].first;
  sweep(t, true, t->separator, t->panel_count, x);
  memcpy(x + t->size + shared, x + shared, (t->size - shared) * sizeof(double));
  sweep_halves(t, true, x);
}
