/* Axes, with their units and numbers. */
#pragma once

#include "figure.h"

typedef struct axis {
  double lower, upper; /* in the unit of the data */
  bool log;
  bool is_position; /* its numbers stay in full, and its unit suits its length */
  double from, to;  /* on the page */
  double unit;      /* the size of the one that is shown */
  const char *label;
} axis;

/* Sets all but `is_position`, `from` and `to`. Where the scale has no range, it is that of the data
 * with `margin` of it added at each end. */
tufa_status axis_fit(tufa_pool *owner, axis *a, const tufa_scale *scale, double lower, double upper,
                     double margin);

/* How far along the axis a value lies, from 0 to 1, and where that is on the page. */
double axis_share(const axis *a, double x);
double axis_position(const axis *a, double x);

enum { MOST_TICKS = 256 };

/* About so many round values within the range. Returns how many. */
int axis_round_values(const axis *a, double wanted, double *values);

/* The nearest of 1, 2 and 5 times a power of ten. */
double round_number(double x);

typedef struct numeral {
  char text[48];
} numeral;

/* Such as "0.25" or "−2×10⁻⁵". */
numeral numeral_of(double x, int digits);

typedef enum axis_side { AXIS_BELOW, AXIS_LEFT, AXIS_RIGHT } axis_side;

/* Ticks, numbers and the label, along the line at `across` on the page. */
void axis_draw(figure *f, const axis *a, axis_side side, double across);

/* Stretches both axes over the frame. */
void axes_place(const figure *f, axis *x, axis *y);

/* The frame, both axes and the title. */
void axes_draw(figure *f, const axis *x, const axis *y, const char *title);
