#include "algebra/prune.h"

#include <math.h>

#include "algebra/panels.h"

/* Well below the rounding of single precision, since what is dropped may all have one sign. */
static const double NEGLIGIBLE = 1e-9;

/* The i-th row of the panel, as if the matrix had been scaled to pivots of 1. */
static bool matters(const column *c, int width, int i, const double *scales) {
  for (int j = 0; j < width; j++)
    if (fabs(c[j].values[i - j]) * scales[c[j].rows[0]] >
        NEGLIGIBLE * fabs(c[j].values[0]) * scales[c->rows[i]])
      return true;
  return false;
}

/* The columns may share their rows with others, so the panel gets a list of its own, at `rows`. */
static void prune_panel(column *c, int width, const double *scales, int *rows) {
  int count = 0;
  for (int i = 0; i < c->count; i++) {
    if (i >= width && !matters(c, width, i, scales))
      continue;
    for (int j = 0; count < i && j < width; j++)
      c[j].values[count - j] = c[j].values[i - j];
    rows[count++] = c->rows[i];
  }
  for (int j = 0; j < width; j++)
    c[j] = (column){count - j, rows + j, c[j].values};
}

static void prune(pool *owner, int size, column *columns, const double *scales) {
  size_t room = 0;
  for (int first = 0; first < size; first += panel_width(columns + first, size - first))
    room += columns[first].count;
  int *rows = NEW(owner, int, room);
  for (int first = 0, width; first < size; first += width) {
    width = panel_width(columns + first, size - first);
    prune_panel(columns + first, width, scales, rows);
    rows += columns[first].count;
  }
}

void prune_factors(pool *owner, int size, const factor_columns *factors) {
  SCRATCH_POOL(scratch);
  double *scales = NEW(&scratch, double, size);
  for (int j = 0; j < size; j++)
    scales[j] = sqrt(fabs(factors->L[j].values[0] * factors->M[j].values[0]));
  prune(owner, size, factors->L, scales);
  prune(owner, size, factors->M, scales);
}
