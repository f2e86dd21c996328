/* Kinetic minerals over one step, by CVODE.
 *
 * A guess of what they dissolve has been released, and transport has carried it. Each cell now goes
 * through the step again, while transport and the guess act at an even pace. The unknowns are what
 * dissolves beyond the guess. So a steady front stays steady at any step, and a closed cell is
 * exact to the tolerance. */
#include <math.h>
#include <string.h>

#include "batch.h"

static const double SCARCEST = 1e-6; /* mol/m³: the least total that sets a tolerance */

/* The errors of short steps add up, so the tolerance is on what a step is expected to move, down to
 * this share of what the water holds. */
static const double LEAST_SHARE = 1e-3;

/* Of the tolerance, for each of CVODE's own steps, whose errors add up as well. */
static const double LOCAL_SHARE = 0.25;

typedef struct kinetics {
  batch *batch;
  tufa_ode *ode;
  double *start_rates; /* [cell][kinetic reaction] */
  double dt, absolute[TUFA_BATCH * MOST_PHASES];
  double loosest[MOST_PHASES], wettest; /* of all cells: a tolerance per m³ of water, and water */

  /* Of the evaluation under way */
  const int *which;
  const double *beyond;
  double progress; /* through the step, from 0 to 1 */
} kinetics;

tufa_status kinetics_declare(chemistry *k) {
  if (k->kinetic_count == 0)
    return TUFA_OK;
  kinetics *self = k->kinetics = TUFA_NEW(k->instance, kinetics, 1);
  self->batch = k->batch;
  self->start_rates = TUFA_NEW(k->instance, double, k->kinetic_count * k->mesh->cell_count);
  return tufa_create_ode(k->instance, k->kinetic_count, &self->ode);
}

double noticeable_amount(const chemistry *k, const reaction *r, int cell) {
  double least = INFINITY;
  for (int j = 0; j < k->system.n; j++) {
    if (is_signed(&k->system.components[j]) || r->stoichiometry[j] <= 0)
      continue;
    const double total = tufa_greater(k->ledgers[j].total_before[cell], total_in(k, j, cell));
    least = tufa_lesser(least, total / r->stoichiometry[j]);
  }
  return water_in(k, cell) * tufa_greater(isinf(least) ? 1 : least, SCARCEST);
}

static bool try_water(const kinetics *self, int point, const double *beyond) {
  batch *b = self->batch;
  const chemistry *k = b->k;
  const int cell = b->cells[point];
  double totals[MOST_COMPONENTS], *stores = b->stores[point];
  find_contents(k, cell, self->progress, totals, stores);
  for (int m = 0; m < k->kinetic_count; m++) {
    stores[m] = tufa_greater(stores[m] - beyond[m], 0);
    for (int j = 0; j < k->system.n; j++)
      totals[j] += k->reactions[m].stoichiometry[j] * beyond[m] / water_in(k, cell);
  }
  solution *s = &b->solutions[point];
  solution_fill(k, cell, totals, stores, s);
  if (!speciate(&k->system, s))
    return false;
  for (int i = k->kinetic_count; b->trial_count > b->reading_count && i < k->reaction_count; i++)
    stores[i] = store_at_equilibrium(k, &k->reactions[i], cell, s);
  return true;
}

/* Returns the cell that failed, or −1. */
static double try_waters(void *context, int first, int end) {
  const kinetics *self = context;
  const int width = self->batch->k->kinetic_count;
  for (int i = first; i < end; i++)
    if (!try_water(self, self->which[i], self->beyond + width * i))
      return self->batch->cells[self->which[i]];
  return -1;
}

static tufa_status find_rates(void *context, int count, const int *which, double t,
                              const double *beyond, double *rates) {
  kinetics *self = context;
  batch *b = self->batch;
  const int width = b->k->kinetic_count;
  self->which = which;
  self->beyond = beyond;
  self->progress = t / self->dt;
  const double failed = tufa_for_range(count, try_waters, self);
  if (failed >= 0)
    return no_speciation_in(b->k, (int)failed);
  TUFA_TRY(batch_find_rates(b, count, which, rates));
  for (int i = 0; i < count; i++)
    for (int m = 0; m < width; m++)
      rates[width * i + m] -= moved_in(&b->k->reactions[m], b->cells[which[i]]) / self->dt;
  return TUFA_OK;
}

/* A mineral grows by no more than the water has, and gives back what its guess overdrew. */
static void react(chemistry *k, const reaction *r, int cell, double moles) {
  const double grown = tufa_greater(-moved_in(r, cell), 0);
  for (int j = 0; j < k->system.n; j++)
    if (!is_signed(&k->system.components[j]) && r->stoichiometry[j] > 0) {
      const double held = total_in(k, j, cell) * water_in(k, cell) / r->stoichiometry[j];
      moles = tufa_greater(moles, tufa_lesser(-held, grown));
    }
  release(k, r, cell, moles);
}

static double load_waters(void *context, int first, int end) {
  batch *b = context;
  for (int i = first; i < end; i++)
    solution_of_cell(b->k, b->cells[i], &b->solutions[i]);
  return 0;
}

static tufa_status integrate(kinetics *self) {
  batch *b = self->batch;
  chemistry *k = b->k;
  const int width = k->kinetic_count;
  double beyond[TUFA_BATCH * MOST_PHASES];
  memset(beyond, 0, sizeof(double) * width * b->count);
  tufa_for_range(b->count, load_waters, b);
  const tufa_ode_problem problem = {
      b->count, find_rates, self, self->dt, LOCAL_SHARE * k->tolerance, self->absolute};
  TUFA_TRY(tufa_ode_integrate(self->ode, &problem, beyond));
  for (int i = 0; i < b->count; i++)
    for (int m = 0; m < width; m++)
      react(k, &k->reactions[m], b->cells[i], beyond[width * i + m]);
  b->count = 0;
  return TUFA_OK;
}

/* What a mineral needs over a step, from the least work to the most. */
typedef enum pace {
  AT_REST, /* the water is saturated with it, and stays so */
  STEADY,  /* the water hardly changes, so its first rate holds */
  BRISK,
} pace;

static double steady_amount(const kinetics *self, int m, int cell) {
  const chemistry *k = self->batch->k;
  const double rate = self->start_rates[k->kinetic_count * cell + m];
  return self->dt * faded_rate(rate, k->reactions[m].before[cell]);
}

/* `change` is the largest of any total in the cell, in mol/m³ of rock. */
static pace pace_of(const kinetics *self, int m, int cell, double change, double noticeable) {
  const chemistry *k = self->batch->k;
  const reaction *r = &k->reactions[m];
  const double amount = steady_amount(self, m, cell);
  const double to_go = M_LN10 * fabs(tufa_level(k->saturation_indices[r->which], 1)[cell]);
  const double drift = change / noticeable + drift_of_conditions(k, cell);
  const double own_drift = fabs(amount - moved_in(r, cell)) / noticeable;
  const bool keeps_amount = fabs(amount) <= k->tolerance * r->before[cell];
  if (keeps_amount && drift + own_drift <= k->tolerance * tufa_lesser(to_go, 1))
    return STEADY;
  return drift + to_go < HARDLY * k->tolerance ? AT_REST : BRISK;
}

static double change_in(const chemistry *k, int cell) {
  double largest = 0;
  for (int j = 0; j < k->system.n; j++)
    largest = tufa_greater(largest, fabs(total_in(k, j, cell) - k->ledgers[j].total_before[cell]));
  return largest * water_in(k, cell);
}

/* However little a step dissolves, many of them add up, so a steady rate is never dropped. */
static void react_or_add_to_batch(kinetics *self, int cell) {
  batch *b = self->batch;
  chemistry *k = b->k;
  const double change = change_in(k, cell);
  pace paces[MOST_PHASES] = {0};
  bool is_brisk = false;
  for (int m = 0; m < k->kinetic_count; m++) {
    const double noticeable = noticeable_amount(k, &k->reactions[m], cell);
    const double expected = change + fabs(steady_amount(self, m, cell)) + LEAST_SHARE * noticeable;
    const double absolute = LOCAL_SHARE * k->tolerance * tufa_lesser(noticeable, expected);
    self->absolute[b->count * k->kinetic_count + m] = absolute;
    self->loosest[m] = tufa_greater(self->loosest[m], absolute / water_in(k, cell));
    paces[m] = pace_of(self, m, cell, change, noticeable);
    is_brisk = is_brisk || paces[m] == BRISK;
  }
  self->wettest = tufa_greater(self->wettest, water_in(k, cell));
  if (is_brisk)
    b->cells[b->count++] = cell;
  for (int m = 0; m < k->kinetic_count && !is_brisk; m++) {
    const reaction *r = &k->reactions[m];
    if (paces[m] == STEADY)
      react(k, r, cell, steady_amount(self, m, cell) - moved_in(r, cell));
  }
}

/* A step's own error, within the tolerance, is no reason to shorten it. */
static void note_noise(const kinetics *self) {
  const chemistry *k = self->batch->k;
  double of_totals[MOST_COMPONENTS] = {0};
  for (int m = 0; m < k->kinetic_count; m++) {
    const double noise = 0.1 / LOCAL_SHARE * tufa_max(k->mesh, self->loosest[m]);
    tufa_field_set_noise(k->reactions[m].store, noise * tufa_max(k->mesh, self->wettest));
    for (int j = 0; j < k->system.n; j++)
      of_totals[j] += fabs(k->reactions[m].stoichiometry[j]) * noise;
  }
  for (int j = 0; j < k->system.n; j++)
    tufa_field_set_noise(k->ledgers[j].total, of_totals[j]);
}

tufa_status kinetics_react(chemistry *k, double dt) {
  kinetics *self = k->kinetics;
  if (!self)
    return TUFA_OK;
  self->dt = dt;
  self->batch->count = 0;
  self->wettest = 0;
  memset(self->loosest, 0, sizeof self->loosest);
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++) {
    react_or_add_to_batch(self, cell);
    if (self->batch->count == TUFA_BATCH)
      TUFA_TRY(integrate(self));
  }
  TUFA_TRY(self->batch->count ? integrate(self) : TUFA_OK);
  note_noise(self);
  return TUFA_OK;
}

tufa_status kinetics_begin(chemistry *k) {
  for (int m = 0; m < k->kinetic_count; m++) {
    tufa_field *law = k->system.phases[k->reactions[m].which].rate;
    TUFA_TRY(tufa_field_update(law));
    const double *rates = tufa_cells(law);
    for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
      k->kinetics->start_rates[k->kinetic_count * cell + m] = rates[cell];
  }
  return k->kinetic_count ? batch_find_trials(k->batch) : TUFA_OK;
}

/* The first rate, over how far the water then had to go. Near saturation Ω goes about as the square
 * of the content. Far from it, one scarce element may set Ω alone. */
double kinetics_relaxation_rate(const chemistry *k, int m, int cell) {
  const reaction *r = &k->reactions[m];
  const double ln_ratio = M_LN10 * tufa_level(k->saturation_indices[r->which], 1)[cell];
  const double to_go = fabs(expm1(-ln_ratio)) / 2 * noticeable_amount(k, r, cell);
  return to_go > 0 ? fabs(k->kinetics->start_rates[k->kinetic_count * cell + m]) / to_go : 0;
}
