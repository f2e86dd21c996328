/* What a scalar has in the flow's wells: the mean of what they take, by rate. A well that also
 * gives water to other layers gives them that, mixed with what comes from the surface. */
#include <string.h>
#include <tufa/parallel.h>

#include "model/model.h"
#include "toolkit/conditions.h"
#include "toolkit/equation.h"

/* A well is a region whose maker reports its rates. */
static bool is_well(const model *m, const char *region) {
  SCRATCH_POOL(scratch);
  const char *name = pool_format(&scratch, "%s_production_rate", region);
  for (int i = 0; i < m->reports.count; i++)
    if (!strcmp(m->reports.items[i].field->name, name))
      return true;
  return false;
}

tufa_status tufa_report_at_wells(tufa_instance *self, const tufa_field *scalar) {
  const group_list *regions = &self->model->fields->regions;
  for (int i = 0; i < regions->count; i++) {
    const char *well = regions->items[i]->name;
    const tufa_report_spec spec = {tufa_format(self, "%s_%s", well, scalar->name), scalar->unit};
    tufa_field *report;
    if (is_well(self->model, well))
      TUFA_TRY(tufa_create_added_report(self, &spec, &report));
  }
  return TUFA_OK;
}

static tufa_field *own_report(tufa_instance *self, const char *well, const char *scalar) {
  const char *name = tufa_format(self, "%s_%s", well, scalar);
  for (int i = 0; i < self->stored.count; i++)
    if (self->stored.items[i]->flags & TUFA_ADDED && !strcmp(self->stored.items[i]->name, name))
      return self->stored.items[i];
  return NULL;
}

void wells_find_mixes(tufa_conditions *c) {
  tufa_instance *self = c->instance;
  const group_list *regions = &self->model->fields->regions;
  for (int i = 0; i < regions->count; i++) {
    well_mix mix = {.report = own_report(self, regions->items[i]->name, c->spec.name)};
    if (!mix.report || tufa_find_region(self, regions->items[i]->name, &mix.cells) != TUFA_OK)
      continue;
    const tufa_option as_input = {.name = mix.report->name, .flags = TUFA_ON_DEMAND};
    mix.input = instance_add_input(self, &as_input, mix.report, NULL);
    tufa_mark_passive(self, mix.input);
    *APPEND(&self->model->memory, c->mixes) = mix;
  }
}

/* A well that takes nothing has the mean of its cells. */
void wells_mix(const tufa_conditions *c, const tufa_field *values) {
  enum { RATE, CARRIED, VOLUME, HELD, SUM_COUNT };
  const double *nodes = tufa_level(values, 0);
  for (const well_mix *mix = c->mixes.items; mix < c->mixes.items + c->mixes.count; mix++) {
    double sums[SUM_COUNT] = {0};
    for (int i = 0; i < mix->cells->count && mix->cells->members[i] < c->mesh->owned_cell_count;
         i++) {
      const int cell = mix->cells->members[i];
      const double volume = c->mesh->volumes[cell], mean = eg_cell_mean(c->mesh, nodes, cell);
      const double rate = c->production ? volume * c->production[cell] : 0;
      sums[RATE] += rate;
      sums[CARRIED] += rate * mean;
      sums[VOLUME] += volume;
      sums[HELD] += volume * mean;
    }
    tufa_sum_each(c->mesh, SUM_COUNT, sums);
    const double standing = sums[VOLUME] > 0 ? sums[HELD] / sums[VOLUME] : 0;
    *tufa_write(mix->report) = sums[RATE] > 0 ? sums[CARRIED] / sums[RATE] : standing;
    tufa_field_set_noise(mix->report, tufa_field_noise(values));
  }
}

/* Of what the well injects, the share that it has itself taken. */
static double crossing_share(const tufa_conditions *c, const tufa_group *cells,
                             const double *injection) {
  enum { IN, OUT, SUM_COUNT };
  double sums[SUM_COUNT] = {0};
  for (int i = 0; i < cells->count && cells->members[i] < c->mesh->owned_cell_count; i++) {
    const int cell = cells->members[i];
    sums[IN] += c->mesh->volumes[cell] * injection[cell];
    sums[OUT] += c->production ? c->mesh->volumes[cell] * c->production[cell] : 0;
  }
  tufa_sum_each(c->mesh, SUM_COUNT, sums);
  return sums[IN] > 0 ? tufa_lesser(sums[OUT] / sums[IN], 1) : 0;
}

static void set_passive(tufa_instance *self, const tufa_field *input, bool is_passive) {
  for (int i = 0; i < self->inputs.count; i++)
    if (self->inputs.items[i].field == input)
      self->inputs.items[i].is_passive = is_passive;
}

/* With crossflow the report is an input too, so the core repeats the solve until they agree. */
void wells_cross(tufa_conditions *c, const double *injection) {
  memcpy(c->entering, c->injected, c->mesh->cell_count * sizeof(double));
  for (const well_mix *mix = c->mixes.items; mix < c->mixes.items + c->mixes.count; mix++) {
    const double share = injection ? crossing_share(c, mix->cells, injection) : 0;
    set_passive(c->instance, mix->input, share == 0);
    for (int i = 0; i < mix->cells->count; i++) {
      const int cell = mix->cells->members[i];
      c->fresh_shares[cell] = 1 - share;
      c->entering[cell] += share * (*tufa_level(mix->report, 0) - c->injected[cell]);
    }
  }
}
