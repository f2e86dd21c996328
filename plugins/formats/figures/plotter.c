#include "plotter.h"

#include <stdlib.h>

static int by_first_number(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Through the cell means, at the cells' middles. */
static tufa_status draw_profile(FILE *stream, const char *ending, const tufa_field_plot *plot) {
  TUFA_SCRATCH(scratch);
  const int count = plot->mesh->cell_count;
  double *pairs = TUFA_POOL_NEW(&scratch, double, 2 * count);
  double *x = TUFA_POOL_NEW(&scratch, double, count), *y = TUFA_POOL_NEW(&scratch, double, count);
  for (int cell = 0; cell < count; cell++) {
    pairs[2 * cell] = plot->mesh->centroids[cell];
    pairs[2 * cell + 1] = plot->values[cell];
  }
  qsort(pairs, count, 2 * sizeof(double), by_first_number);
  for (int i = 0; i < count; i++) {
    x[i] = pairs[2 * i];
    y[i] = pairs[2 * i + 1];
  }
  const tufa_scale along = {"x", "m", plot->length_unit, plot->window[0]};
  const tufa_series line = {NULL, count, x, y};
  return draw_lines(stream, ending,
                    &(tufa_line_plot){plot->title, plot->page, along, plot->scale, 1, &line});
}

static tufa_status draw_field(FILE *stream, const char *ending, const tufa_field_plot *plot) {
  return (plot->mesh->dim == 1 ? draw_profile : draw_map)(stream, ending, plot);
}

static const char *const endings[] = {".png", ".svg", ".pdf", NULL};

TUFA_PLOTTER(.summary = "Line plots, maps and slices, by cairo", .endings = endings,
             .draw_lines = draw_lines, .draw_field = draw_field);
