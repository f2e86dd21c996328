/* Wells. A rate is shared among a well's cells in proportion to length and mobility. A pressure
 * holds at the well's first point, and is hydrostatic along it. */
#include <math.h>

#include "flow.h"

static tufa_field *control_of(const well *w) {
  return w->pressure ? w->pressure : w->injection_rate ? w->injection_rate : w->production_rate;
}

static tufa_status check_options(const well *w) {
  const int ends = !isnan(w->from[0]) + !isnan(w->to[0]);
  if (ends != (isnan(w->at[0]) ? 2 : 0))
    return TUFA_ERROR(TUFA_INVALID, "the well '%s' needs either 'at', or 'from' and 'to'",
                      w->entry.name);
  if (!!w->pressure + !!w->injection_rate + !!w->production_rate != 1)
    return TUFA_ERROR(TUFA_INVALID,
                      "the well '%s' needs exactly one of injection_rate, "
                      "production_rate and pressure",
                      w->entry.name);
  return TUFA_OK;
}

/* What two wells in one cell inject could not be told apart. */
static tufa_status check_apart(const tufa_mesh *mesh, const well *a, const well *b) {
  bool meet = false;
  for (int i = 0; i < a->cells.count; i++)
    for (int j = 0; j < b->cells.count; j++)
      meet = meet || a->cells.members[i] == b->cells.members[j];
  return tufa_max(mesh, meet) > 0
             ? TUFA_ERROR(TUFA_INVALID,
                          "the wells '%s' and '%s' share a cell; refine the mesh there",
                          a->entry.name, b->entry.name)
             : TUFA_OK;
}

static tufa_status add_report(tufa_instance *self, const well *w, const char *what,
                              const char *unit, tufa_field **report) {
  const tufa_report_spec spec = {tufa_format(self, "%s_%s", w->entry.name, what), unit};
  return tufa_create_report(self, &spec, report);
}

static tufa_status declare_well(tufa_instance *self, const flow *f, well *w) {
  TUFA_TRY(check_options(w));
  TUFA_TRY(well_trace(self, w));
  for (const well *other = f->wells.entries; other < w; other++)
    TUFA_TRY(check_apart(f->mesh, other, w));
  w->indices = TUFA_NEW(self, double, w->cells.count);
  w->control = linear_law_create(self, w->cells.count);
  TUFA_TRY(tufa_create_region(self, &w->cells));
  TUFA_TRY(add_report(self, w, "injection_rate", "m³/s", &w->injection_report));
  TUFA_TRY(add_report(self, w, "production_rate", "m³/s", &w->production_report));
  return isnan(w->resistance) ? TUFA_OK
                              : add_report(self, w, "pressure", "Pa", &w->pressure_report);
}

tufa_status wells_declare(tufa_instance *self, flow *f) {
  well *all = f->wells.entries;
  for (well *w = all; w < all + f->wells.count; w++)
    TUFA_TRY(tufa_blame(&w->entry, declare_well(self, f, w)));
  return TUFA_OK;
}

/* How much higher the pressure in the well is at a cell's level than at its first point. */
static double head_at(const flow *f, const well *w, int cell) {
  const int dim = f->mesh->dim;
  const double *first = isnan(w->at[0]) ? w->from : w->at;
  double head = 0;
  for (int a = 0; f->gravity && a < dim; a++)
    head += tufa_cells(f->fluid_density)[cell] * tufa_cells(f->gravity)[dim * cell + a] *
            (f->mesh->centroids[dim * cell + a] - first[a]);
  return head;
}

/* The rate into a cell of the well, for each unit of its control. */
static double rate_per_control(const well *w, int i) {
  if (w->pressure)
    return w->indices[i] / w->resistance;
  return (w->injection_rate ? 1 : -1) * w->indices[i] / w->total_index;
}

static double rate_into(const flow *f, const well *w, int i) {
  const int cell = w->cells.members[i];
  const double p = tufa_level(f->pressure, 0)[cell], control = linear_law_at(&w->control, i, p);
  return rate_per_control(w, i) * (w->pressure ? control + head_at(f, w, cell) - p : control);
}

static tufa_status add_well(flow *f, well *w) {
  const tufa_points cells = {w->cells.count, w->cells.members};
  TUFA_TRY(linear_law_update(f, control_of(w), &cells, w->production_rate ? 1 : -1, &w->control));
  double total = 0;
  for (int i = 0; i < w->cells.count; i++) {
    w->indices[i] = w->lengths[i] * well_mobility(f, w, w->cells.members[i]);
    total += w->cells.members[i] < f->mesh->owned_cell_count ? w->indices[i] : 0;
  }
  w->total_index = tufa_sum(f->mesh, total);
  for (int i = 0; i < w->cells.count; i++) {
    f->supply[w->cells.members[i]] += rate_into(f, w, i);
    f->capacity[w->cells.members[i]] +=
        rate_per_control(w, i) * ((w->pressure != NULL) - w->control.slopes[i]);
  }
  return TUFA_OK;
}

tufa_status wells_add_to_balances(flow *f) {
  well *all = f->wells.entries;
  for (well *w = all; w < all + f->wells.count; w++)
    TUFA_TRY(tufa_blame(&w->entry, add_well(f, w)));
  return TUFA_OK;
}

static void record_well(flow *f, const well *w) {
  enum { IN, OUT, PRESSURE, SUM_COUNT };
  double *injection = tufa_write(f->fluid_injection), *production = tufa_write(f->fluid_production);
  double sums[SUM_COUNT] = {0};
  for (int i = 0; i < w->cells.count; i++) {
    const int cell = w->cells.members[i];
    const double rate = rate_into(f, w, i);
    (rate > 0 ? injection : production)[cell] += fabs(rate) / f->mesh->volumes[cell];
    if (cell >= f->mesh->owned_cell_count)
      continue;
    sums[rate > 0 ? IN : OUT] += fabs(rate);
    sums[PRESSURE] += w->indices[i] * (tufa_level(f->pressure, 0)[cell] - head_at(f, w, cell)) +
                      rate * w->resistance;
  }
  tufa_sum_each(f->mesh, SUM_COUNT, sums);
  *tufa_write(w->injection_report) = sums[IN];
  *tufa_write(w->production_report) = sums[OUT];
  if (w->pressure_report)
    *tufa_write(w->pressure_report) = sums[PRESSURE] / w->total_index;
}

void wells_record(flow *f) {
  const well *all = f->wells.entries;
  for (const well *w = all; w < all + f->wells.count; w++)
    record_well(f, w);
}
