#include "batch.h"

#include <math.h>

static const double LAST_TRACE = 1e-3; /* mol/m³: under this, dissolution fades with the amount */

batch *batch_create(chemistry *k) {
  batch *b = TUFA_NEW(k->instance, batch, 1);
  b->k = k;
  return b;
}

static tufa_status consider(batch *b, reading meaning) {
  const chemistry *k = b->k;
  bool is_read = false;
  for (const reaction *r = k->reactions; r < k->reactions + k->kinetic_count; r++)
    is_read = is_read || tufa_field_reads(k->system.phases[r->which].rate, meaning.field);
  if (!is_read)
    return TUFA_OK;
  if (b->trial_count == TUFA_MAX_TRIALS)
    return TUFA_ERROR(TUFA_INVALID, "the rates may read at most %d of the water's fields",
                      TUFA_MAX_TRIALS);
  b->meanings[b->trial_count] = meaning;
  b->trials[b->trial_count] = (tufa_trial){meaning.field, b->values[b->trial_count]};
  b->trial_count++;
  return TUFA_OK;
}

tufa_status batch_find_trials(batch *b) {
  const chemistry *k = b->k;
  b->trial_count = 0;
  for (int i = 0; i < k->reading_count; i++)
    TUFA_TRY(consider(b, k->readings[i]));
  for (int j = 0; j < k->system.n; j++) {
    TUFA_TRY(consider(b, (reading){k->ledgers[j].total, TOTAL, j}));
    if (k->ledgers[j].uptake)
      TUFA_TRY(consider(b, (reading){k->system.components[j].transported, TOTAL, j}));
  }
  b->reading_count = b->trial_count;
  for (int i = 0; i < k->reaction_count; i++)
    TUFA_TRY(consider(b, (reading){k->reactions[i].store, .which = i}));
  return TUFA_OK;
}

double faded_rate(double rate, double amount) {
  return rate > 0 ? rate * tufa_lesser(amount / LAST_TRACE, 1) : rate;
}

static double trial_value(const batch *b, int trial, int point) {
  const reading *meaning = &b->meanings[trial];
  if (trial >= b->reading_count)
    return b->stores[point][meaning->which];
  return reading_of(b->k, &b->solutions[point], meaning->kind, meaning->which);
}

tufa_status batch_find_rates(batch *b, int count, const int *which, double *rates) {
  const chemistry *k = b->k;
  int cells[TUFA_BATCH];
  for (int i = 0; i < count; i++) {
    cells[i] = b->cells[which[i]];
    for (int trial = 0; trial < b->trial_count; trial++)
      b->values[trial][i] = trial_value(b, trial, which[i]);
  }
  const tufa_points points = {count, cells, NULL, b->trial_count, b->trials};
  for (int m = 0; m < k->kinetic_count; m++) {
    double rate[TUFA_BATCH];
    TUFA_TRY(tufa_evaluate(k->system.phases[k->reactions[m].which].rate, &points, rate));
    for (int i = 0; i < count; i++)
      rates[i * k->kinetic_count + m] = faded_rate(rate[i], b->stores[which[i]][m]);
  }
  return TUFA_OK;
}
