/* Pictures. A path's ending chooses the format: .png, .svg or .pdf. */
#pragma once

#include "field/field.h"

typedef struct series {
  const char *label; /* may be null */
  int count;
  const double *x, *y;
  bool as_points;
} series;

typedef struct line_plot {
  const char *title, *x_label, *y_label;
  bool x_log, y_log;
  int series_count;
  const series *series;
} line_plot;

tufa_status plot_lines(const char *path, const line_plot *plot);

typedef struct field_plot {
  const char *title, *unit; /* by default the field's name with the time, and its own unit */
  bool log;
  const double *range; /* of the colours; null for that of the values */
  int contours;
  tufa_field *arrows;
  const char *arrow_unit;
  bool has_slice; /* in 3D; if not, the slice is the plane z = constant through the middle */
  int slice_axis;
  double slice_at;
} field_plot;

/* The cell means: a profile in 1D, a map in 2D, a slice in 3D. Of a vector or tensor, the norm. */
tufa_status plot_field(const char *path, tufa_field *field, const field_plot *plot);
