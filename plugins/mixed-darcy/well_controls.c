/* What holds each well in a solve: a rate, a pressure or a limit. */
#include "wells.h"

enum { LOWER, UPPER };
enum { MOST_SWITCHES = 6 }; /* in one solve; a well that takes more sits between two controls */

/* Before a solve */

static void find_indices(const flow *f, well *w) {
  double total = 0;
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    c->share = c->length * well_mobility(f, w, c->cell);
    c->R = c->resistance / c->share + hybrid_missing_resistance(f, c->cell);
    total += owned(f, c, c->share);
  }
  w->total_index = tufa_sum(f->mesh, total);
  for (connection *c = w->connections; c < end_of_connections(w); c++)
    c->share /= w->total_index;
}

/* A law's mean over the well's cells, by their shares. Its line stays in w->line. */
static tufa_status read_law(const flow *f, well *w, tufa_field *law, double sign, double absent,
                            double *mean) {
  *mean = absent;
  if (!law)
    return TUFA_OK;
  TUFA_TRY(
      linear_law_update(f, law, &(tufa_points){w->cells.count, w->cells.members}, sign, &w->line));
  /* From the greatest value, so that a uniform one is exact. */
  double datum = -INFINITY, rise = 0;
  for (int i = 0; i < w->cells.count; i++)
    datum = tufa_greater(datum, w->line.values[i]);
  datum = tufa_max(f->mesh, datum);
  for (int i = 0; i < w->cells.count; i++)
    rise += owned(f, &w->connections[i], w->connections[i].share * (w->line.values[i] - datum));
  *mean = datum + tufa_sum(f->mesh, rise);
  return TUFA_OK;
}

/* A step that spans a switch has each part of the rate for its share of the time. */
static tufa_status read_controls(const flow *f, well *w) {
  double shut, by_pressure, injection, production;
  TUFA_TRY(read_law(f, w, w->shut, 0, 0, &shut));
  TUFA_TRY(read_law(f, w, w->pressure_control, 0, w->pressure != NULL, &by_pressure));
  TUFA_TRY(read_law(f, w, w->injection_rate, 0, 0, &injection));
  TUFA_TRY(read_law(f, w, w->production_rate, 0, 0, &production));
  TUFA_TRY(read_law(f, w, w->pressure, 0, NAN, &w->given_pressure));
  TUFA_TRY(read_law(f, w, w->min_pressure, 0, -INFINITY, &w->limits[LOWER]));
  TUFA_TRY(read_law(f, w, w->max_pressure, 0, INFINITY, &w->limits[UPPER]));
  w->net_rate = (1 - shut) * (injection - production);
  w->asked = by_pressure > 0.5 ? BY_PRESSURE : BY_RATE;
  if (w->asked == BY_PRESSURE ? shut > 0.5 : shut > 1 - 1e-9)
    w->asked = SHUT;
  return TUFA_OK;
}

/* The control that would replace its rate, or that rate itself. */
static control limit_of(const well *w) {
  if (w->asked != BY_RATE)
    return w->asked;
  if (w->net_rate < 0 && w->min_pressure)
    return AT_MIN_PRESSURE;
  return w->net_rate > 0 && w->max_pressure ? AT_MAX_PRESSURE : BY_RATE;
}

tufa_status wells_begin_solve(flow *f) {
  for (well *w = first_well(f); w < end_of_wells(f); w++) {
    find_indices(f, w);
    TUFA_TRY(tufa_blame(&w->entry, read_controls(f, w)));
    const bool was_limited = *tufa_level(w->control_report, 0) == limit_of(w);
    w->control = was_limited ? limit_of(w) : w->asked;
    w->is_held = false;
    w->switches = 0;
  }
  return TUFA_OK;
}

static double pressure_to_hold(const well *w) {
  return w->control == BY_PRESSURE ? w->given_pressure : w->limits[w->control == AT_MAX_PRESSURE];
}

/* The pressure in the well that its cells' pressures and rates imply. */
static double implied_pressure(const flow *f, const well *w) {
  double sum = 0;
  for (const connection *c = w->connections; c < end_of_connections(w); c++) {
    const double p = tufa_level(f->pressure, 0)[c->cell];
    sum += owned(f, c, c->share * (p - c->head + c->R * c->rate));
  }
  return tufa_sum(f->mesh, sum);
}

/* A law of the rock's pressure adds its slope to the cells, which makes each of the core's repeats
 * a step of Newton's method. A pressure may also differ from cell to cell. */
static tufa_status add_feedback(const flow *f, well *w, tufa_field *law, double sign) {
  double mean;
  TUFA_TRY(read_law(f, w, law, -sign, 0, &mean));
  for (int i = 0; law && i < w->cells.count; i++) {
    connection *c = &w->connections[i];
    const double per_unit =
        law == w->pressure ? 1 / tufa_greater(c->R, 1e-3 / w->total_index) : c->share;
    c->feedback += sign * per_unit * w->line.slopes[i];
    c->head += law == w->pressure ? w->line.values[i] - mean : 0;
  }
  return TUFA_OK;
}

static tufa_status add_well(flow *f, well *w) {
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    c->head = c->feedback = 0;
    c->feedback_from = tufa_level(f->pressure, 0)[c->cell];
    c->rate = holds_pressure(w) ? 0 : c->share * target_rate(w);
  }
  well_find_heads(f, w);
  if (w->control == BY_PRESSURE && !w->is_held)
    TUFA_TRY(add_feedback(f, w, w->pressure, 1));
  if (w->control == BY_RATE) {
    TUFA_TRY(add_feedback(f, w, w->injection_rate, 1));
    TUFA_TRY(add_feedback(f, w, w->production_rate, -1));
  }
  w->bore_pressure = holds_pressure(w) ? pressure_to_hold(w) : implied_pressure(f, w);
  for (const connection *c = w->connections; c < end_of_connections(w); c++) {
    f->supply[c->cell] += c->rate;
    f->capacity[c->cell] -= c->feedback;
  }
  return TUFA_OK;
}

tufa_status wells_add_to_balances(flow *f) {
  for (well *w = first_well(f); w < end_of_wells(f); w++)
    TUFA_TRY(tufa_blame(&w->entry, add_well(f, w)));
  return TUFA_OK;
}

/* After a solve */

double well_rate_into(const flow *f, const connection *c) {
  return c->rate + c->feedback * (tufa_level(f->pressure, 0)[c->cell] - c->feedback_from);
}

static double net_rate_of(const flow *f, const well *w) {
  double sum = 0;
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    sum += owned(f, c, well_rate_into(f, c));
  return tufa_sum(f->mesh, sum);
}

double well_pressure(const flow *f, const well *w) {
  if (holds_pressure(w))
    return pressure_to_hold(w);
  const double in_bore = follows_rock(w) ? w->bore_pressure : implied_pressure(f, w);
  return in_bore - w->overlap * target_rate(w) / w->total_index;
}

/* +1 if it may only inject under the present pressure, −1 if only produce, else 0. */
static double allowed_sign(const well *w) {
  if (w->control == BY_PRESSURE)
    return (w->direction == INJECTION) - (w->direction == PRODUCTION);
  return (w->control == AT_MAX_PRESSURE) - (w->control == AT_MIN_PRESSURE);
}

/* Pressures must differ by more than the solver's error, or a well at rest would flicker. */
static bool switch_control(const flow *f, well *w) {
  if (limit_of(w) <= BY_RATE)
    return false;
  const double rate = net_rate_of(f, w), p = well_pressure(f, w), sign = allowed_sign(w);
  const double noise = tufa_field_noise(f->pressure) + 1e-13 * fabs(p);
  const control before = w->control;
  const bool was_held = w->is_held;
  if (w->control == BY_RATE) {
    const bool is_beyond =
        w->net_rate < 0 ? p < w->limits[LOWER] - noise : p > w->limits[UPPER] + noise;
    w->control = is_beyond ? limit_of(w) : BY_RATE;
  } else if (w->is_held) {
    w->is_held = sign * (pressure_to_hold(w) - p) <= noise;
  } else if (sign * rate < 0) {
    w->is_held = true;
  } else if (w->asked == BY_RATE && sign * rate > sign * w->net_rate) {
    w->control = BY_RATE;
  }
  return w->control != before || w->is_held != was_held;
}

bool wells_switch(flow *f) {
  bool has_switched = false;
  for (well *w = first_well(f); w < end_of_wells(f); w++)
    if ((w->switches < MOST_SWITCHES || holds_pressure(w)) && switch_control(f, w)) {
      w->switches++;
      has_switched = true;
    }
  return has_switched;
}

bool wells_reach_limits(flow *f) {
  bool has_switched = false;
  for (well *w = first_well(f); w < end_of_wells(f); w++) {
    has_switched = has_switched || w->control != limit_of(w);
    w->control = limit_of(w);
  }
  return has_switched;
}
