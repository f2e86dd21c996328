/* The guess of what each reaction moves in a step: first from the past, then by Newton's method. */
#include <math.h>
#include <string.h>

#include "coupling.h"

static const double SMOOTH = 0.5; /* the greatest change of a rate in a step that is a trend */

void undo_reactions(chemistry *k) {
  const size_t bytes = k->mesh->cell_count * sizeof(double);
  for (int j = 0; j < k->system.n; j++)
    memcpy(k->ledgers[j].released, tufa_level(k->ledgers[j].release, 1), bytes);
  for (reaction *r = k->reactions; r < k->reactions + k->reaction_count; r++)
    memcpy(r->left, r->before, bytes);
}

/* An amount near its noise shows no front. */
static double relaxation_rate(const chemistry *k, int i, int cell, double moved) {
  const reaction *r = &k->reactions[i];
  if (r->kind == SORPTION ||
      fabs(moved) < HARDLY * HARDLY * k->tolerance * noticeable_amount(k, r, cell))
    return 0;
  return r->kind == KINETIC ? kinetics_relaxation_rate(k, i, cell) : INFINITY;
}

static void note_guess(const chemistry *k, double dt) {
  TUFA_SCRATCH(scratch);
  const int m = k->reaction_count, count = m * k->mesh->owned_cell_count;
  tufa_guess *guesses = TUFA_POOL_NEW(&scratch, tufa_guess, count);
  for (int i = 0; i < count; i++) {
    const double amount = k->coupling->guess[i];
    const reaction *r = &k->reactions[i % m];
    if (amount != 0)
      guesses[i] = (tufa_guess){amount, relaxation_rate(k, i % m, i / m, amount),
                                dt * fmax(r->before[i / m], r->left[i / m]) / fabs(amount)};
  }
  tufa_response_note_guess(k->coupling->response, guesses);
}

/* A mineral may not have as much as was guessed. */
static void release_guess(chemistry *k, double dt) {
  double *guess = k->coupling->guess;
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
    for (const reaction *r = k->reactions; r < k->reactions + k->reaction_count; r++, guess++) {
      release(k, r, cell, *guess);
      *guess = moved_in(r, cell);
    }
  if (k->coupling->response)
    note_guess(k, dt);
}

/* A guess that nothing checks may swing ever wider. So it is only of kinetics, and takes no more
 * than the water holds. */
static double cautious(const chemistry *k, int i, int cell, double guess) {
  const reaction *r = &k->reactions[i];
  return r->kind == KINETIC ? tufa_greater(guess, -noticeable_amount(k, r, cell)) : 0;
}

/* The trend of a rate is followed only in long steps, where Newton's method checks the outcome. */
void guess_from_past(chemistry *k, const tufa_step *step) {
  const coupling *c = k->coupling;
  const double *last = tufa_level(c->rates, 1), *before = tufa_level(c->rates, 2);
  const bool is_unchecked = tufa_level(c->history, 1)[IS_UNCHECKED];
  const bool has_trend = tufa_level(c->history, 1)[LONG_STEPS] >= 2 && step->past_count >= 2;
  const double ahead =
      has_trend ? (step->dt + step->past_dt[0]) / (step->past_dt[0] + step->past_dt[1]) : 0;
  for (int i = 0; i < k->reaction_count * k->mesh->owned_cell_count; i++) {
    const double trend = ahead * (last[i] - before[i]);
    c->guess[i] = step->dt * (last[i] + (fabs(trend) < SMOOTH * fabs(last[i]) ? trend : 0));
    if (is_unchecked)
      c->guess[i] = cautious(k, i % k->reaction_count, i / k->reaction_count, c->guess[i]);
  }
  release_guess(k, step->dt);
}

tufa_status guess_correct(chemistry *k, double dt) {
  TUFA_SCRATCH(scratch);
  coupling *c = k->coupling;
  const int m = k->reaction_count, owned = m * k->mesh->owned_cell_count;
  double *stiffness = TUFA_POOL_NEW(&scratch, double, (size_t)m * m * k->mesh->cell_count);
  double *amounts = TUFA_POOL_NEW(&scratch, double, (size_t)m * k->mesh->cell_count);
  for (int i = 0; i < owned; i++)
    amounts[i] = moved_in(&k->reactions[i % m], i / m) - c->guess[i];
  TUFA_TRY(stiffness_find(k, dt, stiffness));
  TUFA_TRY(tufa_response_solve(c->response, dt, stiffness, amounts));
  for (int i = 0; i < owned; i++)
    c->guess[i] += amounts[i];
  TUFA_TRY(cells_update(k));
  undo_reactions(k);
  release_guess(k, dt);
  return TUFA_OK;
}
