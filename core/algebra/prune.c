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

static void prune_panel(column *c, int width, const double *scales) {
  int count = width;
  for (int i = width; i < c->count; i++) {
    if (!matters(c, width, i, scales))
      continue;
    for (int j = 0; j < width; j++) {
      c[j].rows[count - j] = c[j].rows[i - j];
      c[j].values[count - j] = c[j].values[i - j];
    }
    count++;
  }
  for (int j = 0; j < width; j++)
    c[j].count = count - j;
}

static void prune(int size, column *columns, const double *scales) {
  for (int first = 0, width; first < size; first += width) {
    width = panel_width(columns + first, size - first);
    prune_panel(columns + first, width, scales);
  }
}

void prune_factors(int size, const factor_columns *factors) {
  SCRATCH_POOL(scratch);
  double *scales = NEW(&scratch, double, size);
  for (int j = 0; j < size; j++)
    scales[j] = sqrt(fabs(factors->L[j].values[0] * factors->M[j].values[0]));
  prune(size, factors->L, scales);
  prune(size, factors->M, scales);
}
