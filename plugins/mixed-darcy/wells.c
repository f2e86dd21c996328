/* The wells' options, their controls and their reports. wells.h has the equation. */
#include "wells.h"

enum { LOWER, UPPER };
enum { INJECTED, PRODUCED, VOLUME_COUNT };
enum { MOST_SWITCHES = 6 }; /* in one solve; a well that takes more sits between two controls */

static const double NOTICEABLE_REVERSAL = 0.01; /* of the volume that went the first way */

#define WELL(member) TUFA_MEMBER(well, member)
#define CONTROL (TUFA_OPTIONAL | TUFA_ON_DEMAND)

static const char *const directions[] = {"unstated", "production", "injection", "both", NULL};

const tufa_option well_options[] = {
    {WELL(at), TUFA_POINT, "m", "the place of a point well", .flags = TUFA_OPTIONAL},
    {WELL(from), TUFA_POINT, "m", "the first end of a segment", .flags = TUFA_OPTIONAL},
    {WELL(to), TUFA_POINT, "m", "the other end of a segment", .flags = TUFA_OPTIONAL},
    {WELL(radius), TUFA_NUMBER, "m", "radius, needed for a pressure", NULL, "(0, inf)",
     TUFA_OPTIONAL},
    {WELL(injection_rate), TUFA_INPUT, "m³/s", "rate into the rock", NULL, "[0, inf)",
     CONTROL | TUFA_STEP_MEAN},
    {WELL(production_rate), TUFA_INPUT, "m³/s", "rate out of the rock", NULL, "[0, inf)",
     CONTROL | TUFA_STEP_MEAN},
    {WELL(pressure), TUFA_INPUT, "Pa", "pressure in the well, at its first point",
     .flags = CONTROL},
    {WELL(min_pressure), TUFA_INPUT, "Pa", "pressure at which production_rate is cut back",
     .flags = CONTROL},
    {WELL(max_pressure), TUFA_INPUT, "Pa", "pressure at which injection_rate is cut back",
     .flags = CONTROL},
    {WELL(pressure_control), TUFA_INPUT, "1", "1 while the pressure holds, 0 while the rates do",
     NULL, "[0, 1]", CONTROL | TUFA_STEP_MEAN},
    {WELL(shut), TUFA_INPUT, "1", "1 while it is shut at the surface, else 0", NULL, "[0, 1]",
     CONTROL | TUFA_STEP_MEAN},
    {WELL(direction), TUFA_CHOICE, NULL, "with a pressure: it shuts rather than flow the other way",
     "unstated", .choices = directions},
    {0}};

/* Setting up */

static const char *fault_of(const well *w) {
  const bool has_rate = w->injection_rate || w->production_rate;
  if (!isnan(w->from[0]) + !isnan(w->to[0]) != (is_segment(w) ? 2 : 0))
    return "needs either 'at', or 'from' and 'to'";
  if (!has_rate && !w->pressure)
    return "needs one of injection_rate, production_rate and pressure";
  if (has_rate && w->pressure && !w->pressure_control)
    return "has a rate and a pressure; make that a min_pressure or max_pressure, or say by "
           "pressure_control when it holds";
  if (w->pressure_control && !(has_rate && w->pressure))
    return "has a pressure_control, so it needs both a rate and a pressure";
  if ((w->min_pressure && !w->production_rate) || (w->max_pressure && !w->injection_rate))
    return "has a limit with no rate: min_pressure is for production_rate, and max_pressure for "
           "injection_rate";
  if ((w->direction == PRODUCTION && w->injection_rate) ||
      (w->direction == INJECTION && w->production_rate))
    return "has a rate against its direction";
  return NULL;
}

/* What two wells in one cell inject could not be told apart. */
static tufa_status check_apart(const tufa_mesh *mesh, const well *a, const well *b) {
  bool meet = false;
  for (int i = 0; i < a->cells.count; i++)
    for (int j = 0; j < b->cells.count; j++)
      meet = meet || a->cells.members[i] == b->cells.members[j];
  return tufa_max(mesh, meet) > 0
             ? TUFA_ERROR(TUFA_INVALID,
                          "the wells '%s' and '%s' share a cell; refine the mesh there, or give "
                          "one well both an injection_rate and a production_rate",
                          a->entry.name, b->entry.name)
             : TUFA_OK;
}

static tufa_report_spec column(const flow *f, const well *w, const char *what, const char *unit) {
  return (tufa_report_spec){tufa_format(f->instance, "%s_%s", w->entry.name, what), unit};
}

static tufa_status add_reports(tufa_instance *self, const flow *f, well *w) {
  const tufa_report_spec columns[] = {column(f, w, "injection_rate", "m³/s"),
                                      column(f, w, "production_rate", "m³/s"),
                                      column(f, w, "pressure", "Pa"), column(f, w, "control", "1")};
  TUFA_TRY(tufa_create_report(self, &columns[0], &w->injection_report));
  TUFA_TRY(tufa_create_report(self, &columns[1], &w->production_report));
  if (w->has_pressure)
    TUFA_TRY(tufa_create_report(self, &columns[2], &w->pressure_report));
  return tufa_create_added_report(self, &columns[3], &w->control_report);
}

static tufa_status declare_well(tufa_instance *self, const flow *f, well *w) {
  TUFA_TRY(well_trace(f, w));
  for (const well *other = first_well(f); other < w; other++)
    TUFA_TRY(check_apart(f->mesh, other, w));
  w->has_pressure = well_has_pressure(f, w);
  w->is_divisible = is_segment(w);
  w->line = linear_law_create(self, w->cells.count);
  w->volumes = tufa_create_optional_state(self, tufa_format(self, "%s_volumes", w->entry.name),
                                          TUFA_UNIFORM, VOLUME_COUNT, 1);
  TUFA_TRY(tufa_create_region(self, &w->cells));
  return add_reports(self, f, w);
}

tufa_status wells_declare(tufa_instance *self, flow *f) {
  for (const well *w = first_well(f); w < end_of_wells(f); w++)
    if (fault_of(w))
      return tufa_blame(&w->entry,
                        TUFA_ERROR(TUFA_INVALID, "the well '%s' %s", w->entry.name, fault_of(w)));
  for (well *w = first_well(f); w < end_of_wells(f); w++)
    TUFA_TRY(tufa_blame(&w->entry, declare_well(self, f, w)));
  return TUFA_OK;
}

/* Before a solve */

static void find_indices(const flow *f, well *w) {
  double total = 0;
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    c->share = c->length * well_mobility(f, w, c->cell);
    c->R = c->resistance / c->share;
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

static double rate_into(const flow *f, const connection *c) {
  return c->rate + c->feedback * (tufa_level(f->pressure, 0)[c->cell] - c->feedback_from);
}

static double net_rate_of(const flow *f, const well *w) {
  double sum = 0;
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    sum += owned(f, c, rate_into(f, c));
  return tufa_sum(f->mesh, sum);
}

static double pressure_of(const flow *f, const well *w) {
  if (holds_pressure(w))
    return pressure_to_hold(w);
  const double in_bore = w->is_divisible ? w->bore_pressure : implied_pressure(f, w);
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
  const double rate = net_rate_of(f, w), p = pressure_of(f, w), sign = allowed_sign(w);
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

/* A pressure that was meant to produce may come to lie above the rock's. */
static void watch_direction(const flow *f, const well *w, double rate, const tufa_step *step) {
  double *volumes = tufa_write(w->volumes);
  const int now = rate > 0 ? INJECTED : PRODUCED;
  for (int way = 0; way < VOLUME_COUNT; way++)
    volumes[way] = tufa_level(w->volumes, 1)[way] + (way == now) * fabs(rate) * step->dt;
  const double earlier = volumes[!now], rounding = tufa_field_noise(f->pressure) * w->total_index;
  if (volumes[now] > NOTICEABLE_REVERSAL * earlier && earlier > 100 * rounding * step->time)
    tufa_warn(f->instance,
              "the well '%s' has turned round, and %s %.3g m³/s at t = %.6g s; give it direction = "
              "\"%s\" so that it shuts instead, or \"both\" if this is meant",
              w->entry.name, now == INJECTED ? "injects" : "produces", fabs(rate), step->time,
              now == INJECTED ? "production" : "injection");
}

static void record_well(flow *f, const well *w, const tufa_step *step) {
  double *injection = tufa_write(f->fluid_injection), *production = tufa_write(f->fluid_production);
  double rates[VOLUME_COUNT] = {0};
  for (const connection *c = w->connections; c < end_of_connections(w); c++) {
    const double rate = rate_into(f, c);
    (rate > 0 ? injection : production)[c->cell] += fabs(rate) / f->mesh->volumes[c->cell];
    rates[rate > 0 ? INJECTED : PRODUCED] += owned(f, c, fabs(rate));
  }
  tufa_sum_each(f->mesh, VOLUME_COUNT, rates);
  *tufa_write(w->injection_report) = rates[INJECTED];
  *tufa_write(w->production_report) = rates[PRODUCED];
  *tufa_write(w->control_report) = w->is_held ? SHUT : w->control;
  if (w->pressure_report)
    *tufa_write(w->pressure_report) = pressure_of(f, w);
  if (step && w->control == BY_PRESSURE && w->direction == UNSTATED)
    watch_direction(f, w, rates[INJECTED] - rates[PRODUCED], step);
}

void wells_record(flow *f, const tufa_step *step) {
  for (const well *w = first_well(f); w < end_of_wells(f); w++)
    record_well(f, w, step);
}
