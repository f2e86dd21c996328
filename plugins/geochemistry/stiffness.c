/* How much less each reaction moves over a step, if the water at its end holds more of what another
 * gives. Each water is nudged in the direction of each reaction in turn. */
#include <math.h>
#include <string.h>

#include "batch.h"

/* A mineral at equilibrium lets the water's saturation change by nothing. */
static const double RIGID = 1e12;

typedef struct probe {
  batch *batch;
  const double *direction; /* null for the water as it is */
  double nudges[TUFA_BATCH];
  double signs[TUFA_BATCH][MOST_REACTIONS]; /* of each reaction: see sign_of */
  double store_slopes[TUFA_BATCH][MOST_REACTIONS];
} probe;

/* What rises as the water's content does: ln Ω, or the sorbed amount. */
static double sign_of(const chemistry *k, const reaction *r, const solution *s) {
  return r->kind == SORPTION ? total_of(&k->system, s, r->which, true) : s->ln_saturation[r->which];
}

/* A change at the step's end acts on a rate more and more over the step, and Gauss's one point for
 * that weight is at two thirds. A mineral that is running out is limited by what it has at the end.
 */
static bool load(batch *b, int point) {
  const chemistry *k = b->k;
  solution *s = &b->solutions[point];
  double totals[MOST_COMPONENTS];
  find_contents(k, b->cells[point], k->kinetic_count ? 2.0 / 3 : 1, totals, b->stores[point]);
  for (int m = 0; m < k->kinetic_count; m++)
    b->stores[point][m] = k->reactions[m].left[b->cells[point]];
  solution_of_cell(k, b->cells[point], s);
  solution_fill(k, b->cells[point], totals, b->stores[point], s);
  return speciate(&k->system, s);
}

/* Returns the cell that failed, or −1. */
static double probe_waters(void *context, int first, int end) {
  probe *p = context;
  const chemistry *k = p->batch->k;
  for (int point = first; point < end; point++) {
    solution *s = &p->batch->solutions[point];
    if (p->direction)
      p->nudges[point] = speciation_nudge(&k->system, s, p->direction);
    else if (!load(p->batch, point))
      return p->batch->cells[point];
    for (int i = k->kinetic_count; i < k->reaction_count; i++)
      p->signs[point][i] = sign_of(k, &k->reactions[i], s);
  }
  return -1;
}

static tufa_status find_all_rates(batch *b, double *rates) {
  int all[TUFA_BATCH];
  for (int point = 0; point < b->count; point++)
    all[point] = point;
  return batch_find_rates(b, b->count, all, rates);
}

/* The slope of what each kinetic mineral gives over the step, by its own store. */
static tufa_status find_store_slopes(probe *p, double dt) {
  const double nudge = 1e-6;
  batch *b = p->batch;
  const int width = b->k->kinetic_count;
  double rates[TUFA_BATCH * MOST_PHASES], nudged[TUFA_BATCH * MOST_PHASES];
  TUFA_TRY(find_all_rates(b, rates));
  for (int i = 0; i < width * b->count; i++)
    b->stores[i / width][i % width] *= 1 + nudge;
  TUFA_TRY(find_all_rates(b, nudged));
  for (int i = 0; i < width * b->count; i++) {
    double *store = &b->stores[i / width][i % width];
    *store /= 1 + nudge;
    const double slope = *store > 0 ? dt * (nudged[i] - rates[i]) / (nudge * *store) : 0;
    p->store_slopes[i / width][i % width] = tufa_greater(slope, 0);
  }
  return TUFA_OK;
}

/* A kinetic mineral's sign is what it would take from a litre over the step, at its present rate.
 */
static tufa_status take_probe(probe *p, const double *direction, double dt) {
  batch *b = p->batch;
  const chemistry *k = b->k;
  p->direction = direction;
  const double failed = tufa_for_range(b->count, probe_waters, p);
  if (failed >= 0)
    return no_speciation_in(k, (int)failed);
  double rates[TUFA_BATCH * MOST_PHASES];
  TUFA_TRY(find_all_rates(b, rates));
  for (int point = 0; point < b->count; point++)
    for (int m = 0; m < k->kinetic_count; m++)
      p->signs[point][m] =
          -dt * rates[k->kinetic_count * point + m] / (LITRES * water_in(k, b->cells[point]));
  return TUFA_OK;
}

/* From the slopes of a reaction's sign to its row of the stiffness. */
static double factor_of(const reaction *r, int cell, double own_slope, double store_slope) {
  if (r->kind == SORPTION)
    return 1;
  if (!(own_slope > 0))
    return 0;
  if (r->kind == AT_EQUILIBRIUM)
    return r->left[cell] > 0 ? RIGID / own_slope : 0;
  const double share = tufa_fitted_share(own_slope + store_slope);
  return tufa_lesser(share / (1 + share * store_slope), RIGID / own_slope);
}

static tufa_status find_in_batch(probe *p, double dt, double *stiffness) {
  const batch *b = p->batch;
  const int m = b->k->reaction_count;
  double before[TUFA_BATCH][MOST_REACTIONS];
  TUFA_TRY(take_probe(p, NULL, dt));
  TUFA_TRY(find_store_slopes(p, dt));
  for (int l = 0; l < m; l++) {
    memcpy(before, p->signs, b->count * sizeof *before);
    TUFA_TRY(take_probe(p, b->k->reactions[l].stoichiometry, dt));
    for (int point = 0; point < b->count; point++)
      for (int i = 0; i < m; i++)
        stiffness[m * (m * point + i) + l] =
            p->nudges[point] > 0 ? (p->signs[point][i] - before[point][i]) / p->nudges[point] : 0;
  }
  for (int row = 0; row < m * b->count; row++) {
    const int point = row / m, i = row % m;
    const double factor = factor_of(&b->k->reactions[i], b->cells[point], stiffness[m * row + i],
                                    p->store_slopes[point][i]);
    for (int l = 0; l < m; l++)
      stiffness[m * row + l] *= factor;
  }
  return TUFA_OK;
}

tufa_status stiffness_find(chemistry *k, double dt, double *stiffness) {
  TUFA_SCRATCH(scratch);
  const size_t block = (size_t)k->reaction_count * k->reaction_count;
  const int count = k->mesh->owned_cell_count;
  probe *p = TUFA_POOL_NEW(&scratch, probe, 1);
  batch *b = p->batch = k->batch;
  for (int first = 0; first < count; first += TUFA_BATCH) {
    for (b->count = 0; b->count < TUFA_BATCH && first + b->count < count; b->count++)
      b->cells[b->count] = first + b->count;
    TUFA_TRY(find_in_batch(p, dt, stiffness + block * first));
  }
  return TUFA_OK;
}
