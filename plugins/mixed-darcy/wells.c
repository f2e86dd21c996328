/* The wells' options and their reports. wells.h has the equation. */
#include "wells.h"

enum { INJECTED, PRODUCED, VOLUME_COUNT };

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
  if (f->is_rt0 && !isnan(w->radius))
    tufa_warn(self,
              "with rt0, the pressure in the well '%s' may be that of a well a quarter as wide; "
              "use bdm1 where it matters",
              w->entry.name);
  for (int i = 0; i < w->cells.count; i++)
    f->has_well[w->cells.members[i]] = true;
  w->line = linear_law_create(self, w->cells.count);
  w->volumes = tufa_create_optional_state(self, tufa_format(self, "%s_volumes", w->entry.name),
                                          TUFA_UNIFORM, VOLUME_COUNT, 1);
  TUFA_TRY(tufa_create_region(self, &w->cells));
  return add_reports(self, f, w);
}

tufa_status wells_declare(tufa_instance *self, flow *f) {
  f->has_well = TUFA_NEW(self, bool, f->mesh->cell_count);
  for (const well *w = first_well(f); w < end_of_wells(f); w++)
    if (fault_of(w))
      return tufa_blame(&w->entry,
                        TUFA_ERROR(TUFA_INVALID, "the well '%s' %s", w->entry.name, fault_of(w)));
  for (well *w = first_well(f); w < end_of_wells(f); w++)
    TUFA_TRY(tufa_blame(&w->entry, declare_well(self, f, w)));
  return TUFA_OK;
}

/* Reporting */

static const double NOTICEABLE_SHARE = 0.25; /* of a rate */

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

/* The rate that would move along the well, if it had one pressure and the usual resistance. */
static double rate_astray(const flow *f, const well *w) {
  enum { INDEX, DRIVE, SUM_COUNT };
  double sums[SUM_COUNT] = {0}, astray = 0;
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    const double in_bore = tufa_level(f->pressure, 0)[c->cell] - c->head + c->R * c->rate;
    c->drive = in_bore + connection_rise(f, c);
    sums[INDEX] += owned(f, c, connection_index(c));
    sums[DRIVE] += owned(f, c, connection_index(c) * c->drive);
  }
  tufa_sum_each(f->mesh, SUM_COUNT, sums);
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    astray += owned(f, c, connection_index(c) * fabs(c->drive - sums[DRIVE] / sums[INDEX]) / 2);
  return tufa_sum(f->mesh, astray);
}

/* A line divides its rate by the permeabilities alone, which is wrong between unlike pressures. */
static void watch_shares(const flow *f, const well *w) {
  const double rounding = 100 * tufa_field_noise(f->pressure) * w->total_index;
  const double astray = rate_astray(f, w);
  if (astray > NOTICEABLE_SHARE * fabs(target_rate(w)) + rounding && target_rate(w) != 0)
    tufa_warn(f->instance,
              "the well '%s' has no radius, so its rate divides by the permeabilities alone; the "
              "pressures along it would move about %.3g m³/s of that, so give it a radius",
              w->entry.name, astray);
}

static void record_well(flow *f, const well *w, const tufa_step *step) {
  double *injection = tufa_write(f->fluid_injection), *production = tufa_write(f->fluid_production);
  double rates[VOLUME_COUNT] = {0};
  for (const connection *c = w->connections; c < end_of_connections(w); c++) {
    const double rate = well_rate_into(f, c);
    (rate > 0 ? injection : production)[c->cell] += fabs(rate) / f->mesh->volumes[c->cell];
    rates[rate > 0 ? INJECTED : PRODUCED] += owned(f, c, fabs(rate));
  }
  tufa_sum_each(f->mesh, VOLUME_COUNT, rates);
  *tufa_write(w->injection_report) = rates[INJECTED];
  *tufa_write(w->production_report) = rates[PRODUCED];
  *tufa_write(w->control_report) = w->is_held ? SHUT : w->control;
  if (w->pressure_report)
    *tufa_write(w->pressure_report) = well_pressure(f, w);
  if (is_segment(w) && !follows_rock(w))
    watch_shares(f, w);
  if (step && w->control == BY_PRESSURE && w->direction == UNSTATED)
    watch_direction(f, w, rates[INJECTED] - rates[PRODUCED], step);
}

void wells_record(flow *f, const tufa_step *step) {
  for (const well *w = first_well(f); w < end_of_wells(f); w++)
    record_well(f, w, step);
}
