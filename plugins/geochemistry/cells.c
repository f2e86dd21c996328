/* Between the fields and one cell's solution. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

double water_in(const chemistry *k, int cell) {
  return tufa_cells(k->components[0].capacity ? k->components[0].capacity : k->own_capacity)[cell];
}

double total_in(const chemistry *k, int j, int cell, int level) {
  const component *c = &k->components[j];
  const double pending =
      tufa_level(c->release, level)[cell] - (c->uptake ? tufa_cells(c->uptake)[cell] : 0);
  return tufa_cells(c->transported)[cell] + pending / water_in(k, cell);
}

void solution_of_cell(const chemistry *k, int cell, solution *s) {
  s->temperature = tufa_cells(k->temperature)[cell];
  memset(s->x, 0, sizeof s->x);
  memcpy(s->x, tufa_level(k->guesses, 0) + (k->n + 1) * cell, (k->n + 1) * sizeof(double));
  for (int p = 0; p < k->phase_count; p++)
    s->available[p] = is_at_equilibrium(&k->phases[p])
                          ? tufa_level(k->phases[p].amount, 0)[cell] / (LITRES * water_in(k, cell))
                          : NAN;
}

void dissolve(chemistry *k, int p, int cell, double moles) {
  double *amount = tufa_write(k->phases[p].amount) + cell;
  /* What the water gets is what the amount really loses, after rounding. */
  const double left = moles < (1 - 1e-14) * *amount ? *amount - moles : 0, lost = *amount - left;
  *amount = left;
  for (int j = 0; j < k->n; j++)
    tufa_write(k->components[j].release)[cell] += coefficient(&k->phases[p].made, j) * lost;
}

static void record(chemistry *k, int cell, const solution *s) {
  memcpy(tufa_write(k->guesses) + (k->n + 1) * cell, s->x, (k->n + 1) * sizeof(double));
  tufa_write(k->pH)[cell] = -s->x[k->proton] / M_LN10;
  tufa_write(k->ionic_strength)[cell] = exp(s->x[k->n]);
  for (int i = 0; i < k->species_count; i++) {
    tufa_write(k->species[i].concentration)[cell] = LITRES * s->molality[i];
    tufa_write(k->species[i].activity)[cell] = exp(s->ln_activity[i]);
  }
  for (int p = 0; p < k->phase_count; p++) {
    tufa_write(k->phases[p].saturation_index)[cell] = s->ln_saturation[p] / M_LN10;
    tufa_write(k->phases[p].saturation_ratio)[cell] = exp(s->ln_saturation[p]);
    if (is_at_equilibrium(&k->phases[p]))
      dissolve(k, p, cell, s->x[k->n + 1 + p] * LITRES * water_in(k, cell));
  }
  for (int j = 0; j < k->n; j++)
    tufa_write(k->components[j].total)[cell] = total_in(k, j, cell, 0);
}

tufa_status cells_equilibrate(chemistry *k) {
  const tufa_mesh *mesh = tufa_mesh_of(k->instance);
  TUFA_TRY(tufa_field_update(k->temperature));
  for (int j = 0; j < k->n; j++) {
    TUFA_TRY(tufa_field_update(k->components[j].transported));
    TUFA_TRY(tufa_field_update(k->components[j].uptake));
    TUFA_TRY(tufa_field_update(k->components[j].capacity));
  }
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    solution s;
    solution_of_cell(k, cell, &s);
    for (int j = 0; j < k->n; j++)
      s.rules[j] = (rule){BY_TOTAL, total_in(k, j, cell, 0) / LITRES};
    if (speciate(k, &s) != TUFA_OK)
      return TUFA_ERROR(TUFA_RETRY, "no speciation in %s: %s", tufa_name_cell(mesh, cell).text,
                        tufa_message());
    record(k, cell, &s);
  }
  activity_warn_beyond_range(k);
  return TUFA_OK;
}
