#include "axis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double TICK = 3.5;
static const double LEAST_PLAIN = 1e-2, GREATEST_PLAIN = 1e5; /* with no power of ten */

/* Numbers */

static void append(numeral *n, const char *text) {
  const size_t length = strlen(n->text);
  snprintf(n->text + length, sizeof n->text - length, "%s", text);
}

static void append_power(numeral *n, int power) {
  static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  char digits[16];
  snprintf(digits, sizeof digits, "%d", abs(power));
  append(n, power < 0 ? "10⁻" : "10");
  for (const char *digit = digits; *digit; digit++)
    append(n, raised[*digit - '0']);
}

static int power_of(double x) { return (int)floor(log10(fabs(x)) + 1e-9); }

static numeral with_power(double x, int digits) {
  numeral n;
  const double lead = fabs(x) / pow(10, power_of(x));
  snprintf(n.text, sizeof n.text, "%s%.*g×", x < 0 ? "−" : "", digits, lead);
  if (!strcmp(n.text, "1×"))
    n.text[0] = '\0';
  append_power(&n, power_of(x));
  return n;
}

numeral numeral_of(double x, int digits) {
  if (x != 0 && (fabs(x) < LEAST_PLAIN / 10 || fabs(x) >= GREATEST_PLAIN))
    return with_power(x, digits);
  numeral n;
  const int whole_digits = x == 0 ? 1 : power_of(x) + 1;
  snprintf(n.text, sizeof n.text, "%s%.*g", x < 0 ? "−" : "",
           digits > whole_digits ? digits : whole_digits, fabs(x));
  return n;
}

double round_number(double x) {
  const double decade = pow(10, floor(log10(x))), lead = x / decade;
  return decade * (lead < 1.42 ? 1 : lead < 3.17 ? 2 : lead < 7.08 ? 5 : 10);
}

/* The scale */

static double scaled(const axis *a, double x) { return a->log ? log10(x) : x; }

static double largest_on(const axis *a) { return fmax(fabs(a->lower), fabs(a->upper)); }

static bool needs_power(const axis *a, double unit) {
  const double largest = largest_on(a) / unit;
  return !a->log && !a->is_position && (largest < LEAST_PLAIN || largest >= GREATEST_PLAIN);
}

/* With no unit, the label may name one itself, so each number then has its own power of ten. */
static tufa_status choose_unit(tufa_pool *owner, axis *a, const tufa_scale *scale) {
  tufa_unit unit =
      tufa_readable_unit(scale->unit, a->is_position ? a->upper - a->lower : largest_on(a));
  if (scale->display_unit && !scale->unit)
    return TUFA_ERROR(TUFA_INVALID,
                      "cannot convert to %s from an unknown unit; name it with tufa.with_unit",
                      scale->display_unit);
  if (scale->display_unit)
    TUFA_TRY(tufa_find_unit(scale->unit, scale->display_unit, &unit));
  numeral shown = {""};
  a->unit = unit.size;
  if (unit.name && needs_power(a, unit.size)) {
    append_power(&shown, power_of(largest_on(a) / unit.size));
    a->unit *= pow(10, power_of(largest_on(a) / unit.size));
  }
  const char *name = unit.name && strcmp(unit.name, "1") != 0 ? unit.name : "";
  const char *whole =
      tufa_pool_format(owner, "%s%s%s", shown.text, *shown.text && *name ? " " : "", name);
  a->label = scale->label && *scale->label ? scale->label : whole;
  if (a->label != whole && *whole)
    a->label = tufa_pool_format(owner, "%s (%s)", scale->label, whole);
  return TUFA_OK;
}

tufa_status axis_fit(tufa_pool *owner, axis *a, const tufa_scale *scale, double lower, double upper,
                     double margin) {
  a->log = scale->log;
  a->lower = scale->range ? scale->range[0] : lower;
  a->upper = scale->range ? scale->range[1] : upper;
  if (a->log && a->lower <= 0)
    return TUFA_ERROR(TUFA_INVALID, "a logarithmic scale cannot show %g; give a positive range",
                      a->lower);
  const double from = scaled(a, a->lower), to = scaled(a, a->upper);
  double pad = scale->range ? 0 : margin * (to - from);
  if (to - from <= 1e-9 * fabs(to) + 1e-290)
    pad = a->log || fabs(to) < 1e-280 ? 1 : 0.05 * fabs(to);
  a->lower = a->log ? a->lower / pow(10, pad) : from - pad;
  a->upper = a->log ? a->upper * pow(10, pad) : to + pad;
  return choose_unit(owner, a, scale);
}

double axis_share(const axis *a, double x) {
  return (scaled(a, x) - scaled(a, a->lower)) / (scaled(a, a->upper) - scaled(a, a->lower));
}

double axis_position(const axis *a, double x) {
  return a->from + (a->to - a->from) * axis_share(a, x);
}

/* Round values */

static int multiples_of(const axis *a, double step, double *values) {
  const double first = ceil(a->lower / step - 1e-6);
  int count = 0;
  for (; count < MOST_TICKS && (first + count - 1e-6) * step <= a->upper; count++)
    values[count] = (first + count) * step + 0.0;
  return count;
}

/* `leads` has the first digits. */
static int in_decades(const axis *a, int stride, const char *leads, double *values) {
  const int first = stride * (int)floor(log10(a->lower / a->unit) / stride);
  int count = 0;
  for (int power = first; a->unit * pow(10, power) <= 1.000001 * a->upper; power += stride)
    for (const char *lead = leads; *lead && count < MOST_TICKS; lead++) {
      values[count] = (*lead - '0') * pow(10, power) * a->unit;
      count += values[count] >= 0.999999 * a->lower && values[count] <= 1.000001 * a->upper;
    }
  return count;
}

static double decades_of(const axis *a) { return a->log ? log10(a->upper) - log10(a->lower) : 0; }

int axis_round_values(const axis *a, double wanted, double *values) {
  const double decades = decades_of(a);
  if (decades >= 1)
    return in_decades(a, (int)ceil(decades / wanted / 1.5),
                      2.5 * decades < wanted || decades < 2 ? "125" : "1", values);
  const double rough = (a->upper - a->lower) / a->unit / wanted;
  return multiples_of(a, round_number(rough) * a->unit, values);
}

/* Drawing */

typedef struct ticks {
  int count;
  double values[MOST_TICKS];
  numeral numerals[MOST_TICKS];
} ticks;

/* All in one form, and on a linear axis with the same decimals. */
static numeral numeral_at(const axis *a, const ticks *t, int i) {
  const double x = t->values[i] / a->unit;
  if (decades_of(a) >= 1 || t->count < 2) {
    const bool is_plain = t->values[0] / a->unit > 9e-4 && t->values[t->count - 1] / a->unit < 2e4;
    return is_plain || x == 0 ? numeral_of(x, 9) : with_power(x, 9);
  }
  const double largest = largest_on(a) / a->unit;
  if (x != 0 && (a->is_position ? largest < 1e-6 || largest > 1e9
                                : largest < LEAST_PLAIN || largest >= GREATEST_PLAIN))
    return with_power(x, 10);
  numeral n;
  const int decimals = x == 0 && needs_power(a, a->unit)
                           ? 0
                           : -power_of((t->values[1] - t->values[0]) / a->unit * 1.001);
  snprintf(n.text, sizeof n.text, "%s%.*f", x < 0 ? "−" : "", decimals > 0 ? decimals : 0, fabs(x));
  return n;
}

static void choose_ticks(const axis *a, axis_side side, ticks *t) {
  const double wanted = fmax(2.5, fabs(a->to - a->from) / (side == AXIS_BELOW ? 55 : 36));
  t->count = axis_round_values(a, wanted, t->values);
  if (t->count < 2)
    t->count = axis_round_values(a, 2 * wanted, t->values);
  for (int i = 0; i < t->count; i++)
    t->numerals[i] = numeral_at(a, t, i);
}

/* Long numbers, such as map coordinates, have room side by side only at every few ticks. */
static int stride_with_room(figure *f, const axis *a, axis_side side, const ticks *t) {
  double stride = 1;
  for (int i = 1; i < t->count; i++) {
    const double width = fmax(figure_text_width(f, t->numerals[i].text),
                              figure_text_width(f, t->numerals[i - 1].text));
    const double gap = fabs(axis_position(a, t->values[i]) - axis_position(a, t->values[i - 1]));
    stride = fmax(stride, ceil((side == AXIS_BELOW ? width + FONT_SIZE / 2 : FONT_SIZE) / gap));
  }
  return (int)fmin(stride, MOST_TICKS);
}

static void draw_marks(figure *f, const axis *a, axis_side side, double across, double length,
                       int count, const double *values) {
  const bool below = side == AXIS_BELOW;
  const double out = side == AXIS_LEFT ? -length : length;
  for (int i = 0; i < count; i++) {
    const double along = axis_position(a, values[i]);
    cairo_move_to(f->pen, below ? along : across, below ? across : along);
    cairo_rel_line_to(f->pen, below ? 0 : out, below ? out : 0);
  }
  cairo_stroke(f->pen);
}

/* Returns the width of the widest. */
static double draw_numerals(figure *f, const axis *a, axis_side side, double across,
                            const ticks *t) {
  const int stride = stride_with_room(f, a, side, t);
  double widest = 0;
  for (int i = 0; i < t->count; i += stride) {
    const double along = axis_position(a, t->values[i]);
    const char *text = t->numerals[i].text;
    if (side == AXIS_BELOW)
      figure_text(f, along, across + TICK + 0.85 * FONT_SIZE, 0.5, text);
    else
      figure_text(f, across + (side == AXIS_LEFT ? -1.7 : 1.7) * TICK, along, side == AXIS_LEFT,
                  text);
    widest = fmax(widest, figure_text_width(f, text));
  }
  return widest;
}

void axis_draw(figure *f, const axis *a, axis_side side, double across) {
  ticks t;
  double minor[MOST_TICKS];
  choose_ticks(a, side, &t);
  figure_colour(f, INK);
  cairo_set_line_width(f->pen, 0.6);
  draw_marks(f, a, side, across, TICK, t.count, t.values);
  if (decades_of(a) >= 1 && fabs(a->to - a->from) > 25 * decades_of(a))
    draw_marks(f, a, side, across, TICK / 2, in_decades(a, 1, "123456789", minor), minor);
  const double away = 1.7 * TICK + draw_numerals(f, a, side, across, &t) + FONT_SIZE;
  if (side == AXIS_BELOW)
    figure_caption(f, across + TICK + 2.4 * FONT_SIZE, a->label);
  else
    figure_turned_text(f, across + (side == AXIS_LEFT ? -away : away), (a->from + a->to) / 2,
                       -M_PI / 2, a->label);
}

void axes_place(const figure *f, axis *x, axis *y) {
  x->from = y->to = 0;
  x->to = f->width;
  y->from = f->height;
}

void axes_draw(figure *f, const axis *x, const axis *y, const char *title) {
  axis_draw(f, x, AXIS_BELOW, f->height);
  axis_draw(f, y, AXIS_LEFT, 0);
  cairo_rectangle(f->pen, 0, 0, f->width, f->height);
  cairo_stroke(f->pen);
  figure_caption(f, -1.3 * FONT_SIZE, title);
}
