/* Kinetic minerals, by CVODE. The unknowns of a cell are the amounts that dissolve during the step.
 *
 * The water also drifts as transport moved it in the last step. So a steady reaction front is a
 * steady state of the split at any step, and steps may be many CFL steps long. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

static const double LAST_TRACE = 1e-3; /* mol/m³: under this, dissolution fades with the amount */

typedef struct kinetic_batch {
  chemistry *k;
  int count, cells[TUFA_BATCH];
  solution solutions[TUFA_BATCH];
  double absolute[TUFA_BATCH * MOST_PHASES];

  /* The outputs that the rate laws read, and so need at trial values. */
  int trial_count;
  tufa_trial trials[TUFA_MAX_TRIALS];
  struct {
    enum { PH, STRENGTH, TOTAL, ACTIVITY, CONCENTRATION, RATIO, INDEX, SETTLED, AMOUNT } kind;
    int which;
  } meanings[TUFA_MAX_TRIALS];
  double values[TUFA_MAX_TRIALS][TUFA_BATCH];
} kinetic_batch;

tufa_status kinetics_declare(chemistry *k) {
  for (int p = 0; p < k->phase_count; p++)
    if (k->phases[p].rate)
      k->kinetic[k->kinetic_count++] = p;
  if (!k->kinetic_count)
    return TUFA_OK;
  k->batch = TUFA_NEW(k->instance, kinetic_batch, 1);
  k->batch->k = k;
  return tufa_create_ode(k->instance, k->kinetic_count, &k->ode);
}

static tufa_status consider(kinetic_batch *b, const tufa_field *field, int kind, int which) {
  bool is_read = false;
  for (int m = 0; m < b->k->kinetic_count; m++)
    is_read = is_read || tufa_field_reads(b->k->phases[b->k->kinetic[m]].rate, field);
  if (!is_read)
    return TUFA_OK;
  if (b->trial_count == TUFA_MAX_TRIALS)
    return TUFA_ERROR(TUFA_INVALID, "the rates may read at most %d of the water's fields",
                      TUFA_MAX_TRIALS);
  b->meanings[b->trial_count].kind = kind;
  b->meanings[b->trial_count].which = which;
  b->trials[b->trial_count] = (tufa_trial){field, b->values[b->trial_count]};
  b->trial_count++;
  return TUFA_OK;
}

static tufa_status find_trials(kinetic_batch *b) {
  const chemistry *k = b->k;
  b->trial_count = 0;
  TUFA_TRY(consider(b, k->pH, PH, 0));
  TUFA_TRY(consider(b, k->ionic_strength, STRENGTH, 0));
  for (int j = 0; j < k->n; j++) {
    TUFA_TRY(consider(b, k->components[j].total, TOTAL, j));
    if (k->components[j].uptake)
      TUFA_TRY(consider(b, k->components[j].transported, TOTAL, j));
  }
  for (int i = 0; i < k->species_count; i++) {
    TUFA_TRY(consider(b, k->species[i].activity, ACTIVITY, i));
    TUFA_TRY(consider(b, k->species[i].concentration, CONCENTRATION, i));
  }
  for (int p = 0; p < k->phase_count; p++) {
    TUFA_TRY(consider(b, k->phases[p].saturation_ratio, RATIO, p));
    TUFA_TRY(consider(b, k->phases[p].saturation_index, INDEX, p));
    if (is_at_equilibrium(&k->phases[p]))
      TUFA_TRY(consider(b, k->phases[p].amount, SETTLED, p));
  }
  for (int m = 0; m < k->kinetic_count; m++)
    TUFA_TRY(consider(b, k->phases[k->kinetic[m]].amount, AMOUNT, m));
  return TUFA_OK;
}

static double amount_left(const chemistry *k, int m, int cell, const double *dissolved) {
  return tufa_greater(tufa_level(k->phases[k->kinetic[m]].amount, 1)[cell] - dissolved[m], 0);
}

static double trial_value(const kinetic_batch *b, int t, int i, const double *dissolved) {
  const solution *s = &b->solutions[i];
  const int which = b->meanings[t].which;
  switch (b->meanings[t].kind) {
  case PH:
    return -s->x[b->k->proton] / M_LN10;
  case STRENGTH:
    return exp(s->x[b->k->n]);
  case TOTAL:
    return LITRES * dissolved_total(b->k, s, which);
  case SETTLED:
    return (s->available[which] - s->x[b->k->n + 1 + which]) * LITRES * water_in(b->k, b->cells[i]);
  case ACTIVITY:
    return exp(s->ln_activity[which]);
  case CONCENTRATION:
    return LITRES * s->molality[which];
  case RATIO:
    return exp(s->ln_saturation[which]);
  case INDEX:
    return s->ln_saturation[which] / M_LN10;
  default:
    return amount_left(b->k, which, b->cells[i], dissolved);
  }
}

/* Speciates point i of the batch at t, once `dissolved` has left its minerals. */
static tufa_status try_water(kinetic_batch *b, int i, double t, const double *dissolved) {
  chemistry *k = b->k;
  const int cell = b->cells[i];
  const double per_water = 1 / water_in(k, cell);
  for (int j = 0; j < k->n; j++) {
    double total = tufa_level(k->components[j].total, 1)[cell] +
                   t * tufa_level(k->components[j].trend, 1)[cell];
    for (int m = 0; m < k->kinetic_count; m++)
      total += coefficient(&k->phases[k->kinetic[m]].made, j) * dissolved[m] * per_water;
    b->solutions[i].rules[j] = (rule){BY_TOTAL, total / LITRES};
  }
  return speciate(k, &b->solutions[i]);
}

static double fading_of(double rate, double amount) {
  return rate > 0 ? tufa_lesser(amount / LAST_TRACE, 1) : 1;
}

static tufa_status find_rates(void *context, int count, const int *which, double t, const double *y,
                              double *rates) {
  kinetic_batch *b = context;
  const chemistry *k = b->k;
  const int width = k->kinetic_count;
  int cells[TUFA_BATCH];
  for (int i = 0; i < count; i++) {
    cells[i] = b->cells[which[i]];
    TUFA_TRY(try_water(b, which[i], t, y + i * width));
    for (int trial = 0; trial < b->trial_count; trial++)
      b->values[trial][i] = trial_value(b, trial, which[i], y + i * width);
  }
  const tufa_points points = {count, cells, NULL, b->trial_count, b->trials};
  for (int m = 0; m < width; m++) {
    double rate[TUFA_BATCH];
    TUFA_TRY(tufa_evaluate(k->phases[k->kinetic[m]].rate, &points, rate));
    for (int i = 0; i < count; i++) {
      const double left = amount_left(k, m, cells[i], y + i * width);
      rates[i * width + m] = rate[i] * fading_of(rate[i], left);
    }
  }
  return TUFA_OK;
}

/* The drift may not come, so a mineral grows by no more than the water has now. */
static double within_supply(const chemistry *k, int p, int cell, double moles) {
  for (int j = 0; j < k->n; j++) {
    const double nu = coefficient(&k->phases[p].made, j);
    const double held = tufa_greater(total_in(k, j, cell, 0), 0) * water_in(k, cell);
    if (!k->components[j].is_signed && nu * moles < -held)
      moles = -held / nu;
  }
  return moles;
}

static tufa_status integrate(kinetic_batch *b, double dt) {
  chemistry *k = b->k;
  double y[TUFA_BATCH * MOST_PHASES] = {0};
  const tufa_ode_problem problem = {b->count, find_rates, b, dt, k->tolerance, b->absolute};
  TUFA_TRY(tufa_ode_integrate(k->ode, &problem, y));
  for (int i = 0; i < b->count * k->kinetic_count; i++) {
    const int p = k->kinetic[i % k->kinetic_count], cell = b->cells[i / k->kinetic_count];
    dissolve(k, p, cell, within_supply(k, p, cell, y[i]));
  }
  b->count = 0;
  return TUFA_OK;
}

/* The amount of a mineral that would change the scarcest of its elements in the water by itself. */
static double noticeable_amount(const chemistry *k, int p, int cell) {
  double least = INFINITY;
  for (int j = 0; j < k->n; j++)
    if (!k->components[j].is_signed && coefficient(&k->phases[p].made, j) > 0)
      least = tufa_lesser(least, tufa_level(k->components[j].total, 1)[cell] /
                                     coefficient(&k->phases[p].made, j));
  return water_in(k, cell) * tufa_greater(isinf(least) ? 1 : least, 1e-3);
}

/* What a mineral needs over a step, from the least work to the most. */
typedef enum pace {
  AT_REST, /* it is gone, or the water is saturated with it */
  STEADY,  /* the water hardly changes, so its present rate holds */
  BRISK,
} pace;

static pace pace_of(const chemistry *k, int m, int cell, double dt, double negligible) {
  const phase *mineral = &k->phases[k->kinetic[m]];
  const double rate = tufa_cells(mineral->rate)[cell];
  if (tufa_level(mineral->amount, 1)[cell] == 0 && rate >= 0)
    return AT_REST;
  for (int j = 0; j < k->n; j++)
    if (fabs(tufa_level(k->components[j].trend, 1)[cell]) * dt * water_in(k, cell) >= negligible)
      return BRISK;
  /* `negligible` moves the saturation index by about the tolerance. */
  const double to_go = fabs(tufa_level(mineral->saturation_index, 1)[cell]) / k->tolerance;
  if (fabs(rate) * dt < negligible * tufa_lesser(to_go / 2, 1))
    return STEADY;
  return to_go < 1 ? AT_REST : BRISK;
}

/* However little a step dissolves, many of them add up. */
static void react_steadily(chemistry *k, int m, int cell, double dt) {
  const int p = k->kinetic[m];
  const double rate = tufa_cells(k->phases[p].rate)[cell];
  const double fading = fading_of(rate, tufa_level(k->phases[p].amount, 1)[cell]);
  dissolve(k, p, cell, within_supply(k, p, cell, fading * rate * dt));
}

static void restart_from_level_1(chemistry *k) {
  const size_t bytes = tufa_mesh_of(k->instance)->cell_count * sizeof(double);
  for (int j = 0; j < k->n; j++)
    memcpy(tufa_write(k->components[j].release), tufa_level(k->components[j].release, 1), bytes);
  for (int m = 0; m < k->kinetic_count; m++)
    memcpy(tufa_write(k->phases[k->kinetic[m]].amount),
           tufa_level(k->phases[k->kinetic[m]].amount, 1), bytes);
}

/* A step's own error, within the tolerance, is no reason to shorten it. */
static void note_noise(const chemistry *k) {
  const tufa_mesh *mesh = tufa_mesh_of(k->instance);
  for (int m = 0; m < k->kinetic_count; m++) {
    double largest = 0;
    for (int cell = 0; cell < mesh->owned_cell_count; cell++)
      largest = tufa_greater(largest, noticeable_amount(k, k->kinetic[m], cell));
    const double noise = 0.1 * k->tolerance * tufa_max(mesh, largest);
    tufa_field_set_noise(k->phases[k->kinetic[m]].amount, noise);
  }
}

tufa_status kinetics_advance(chemistry *k, const tufa_step *step) {
  kinetic_batch *b = k->batch;
  if (!b)
    return TUFA_OK;
  restart_from_level_1(k);
  for (int m = 0; m < k->kinetic_count; m++)
    TUFA_TRY(tufa_field_update(k->phases[k->kinetic[m]].rate));
  TUFA_TRY(find_trials(b));
  note_noise(k);
  b->count = 0;
  for (int cell = 0; cell < tufa_mesh_of(k->instance)->owned_cell_count; cell++) {
    pace paces[MOST_PHASES] = {0};
    bool is_brisk = false;
    for (int m = 0; m < k->kinetic_count; m++) {
      const double negligible = k->tolerance * noticeable_amount(k, k->kinetic[m], cell);
      b->absolute[b->count * k->kinetic_count + m] = negligible;
      paces[m] = pace_of(k, m, cell, step->dt, negligible);
      is_brisk = is_brisk || paces[m] == BRISK;
    }
    for (int m = 0; m < k->kinetic_count && !is_brisk; m++)
      if (paces[m] == STEADY)
        react_steadily(k, m, cell, step->dt);
    if (!is_brisk)
      continue;
    solution_of_cell(k, cell, &b->solutions[b->count]);
    b->cells[b->count++] = cell;
    if (b->count == TUFA_BATCH)
      TUFA_TRY(integrate(b, step->dt));
  }
  return b->count ? integrate(b, step->dt) : TUFA_OK;
}
