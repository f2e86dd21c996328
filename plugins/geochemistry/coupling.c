/* Reaction and transport within one step.
 *
 * Each reaction is guessed to go on as in the last step, and transport carries what that releases.
 * Every cell then reacts from there, and so finds what the guess has missed. Up to a Courant number
 * of 1, it is enough to release the miss in place. Beyond that, the water that has left the cell
 * should have had its share. The guess is then corrected by Newton's method, and transport is
 * repeated, until the two agree. The result is that of an implicit step of both together. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

enum { MOST_ROUNDS = 15, OVERDRAFT_ROUNDS = 4 };
enum { UNCHECKED = -1 }; /* in long_steps, after a step in which the two did not come to agree */
static const double MISS_OF_WHOLE = 10, MISS_OF_CELL = 200; /* over the tolerance */
static const double SMOOTH = 0.5; /* the greatest change of a rate in a step that is a trend */
static const double WORST_ERROR = 0.02; /* of all that has reacted, without a warning */

enum { MISPLACED, MOVED, TALLY_SIZE };

typedef struct coupling {
  tufa_response *response;
  tufa_field *rates;      /* [cell][reaction] the means of the last step */
  tufa_field *tallies;    /* [reaction] integrals over the run: see tally_errors */
  tufa_field *long_steps; /* how many in a row have been made to agree by Newton's method */
  double *guess;          /* [cell][reaction] */
  int round;
  enum { IDLE, GUESSED, REACTED, AGREED } phase; /* of the step under way */
} coupling;

void coupling_declare(chemistry *k) {
  const int m = k->reaction_count;
  coupling *c = k->coupling = TUFA_NEW(k->instance, coupling, 1);
  if (m == 0)
    return;
  c->rates = tufa_create_optional_state(k->instance, "rates", TUFA_P0, m, 2);
  c->long_steps = tufa_create_optional_state(k->instance, "long_steps", TUFA_UNIFORM, 1, 1);
  c->tallies = tufa_create_optional_state(k->instance, "tallies", TUFA_UNIFORM, TALLY_SIZE * m, 1);
  c->guess = TUFA_NEW(k->instance, double, (size_t)m * k->mesh->cell_count);
}

void coupling_connect(chemistry *k) {
  tufa_field *scalars[MOST_COMPONENTS], *totals[MOST_COMPONENTS];
  if (k->coupling->response || !k->ledgers[0].uptake)
    return;
  for (int j = 0; j < k->system.n; j++) {
    scalars[j] = k->system.components[j].transported;
    totals[j] = k->ledgers[j].total;
  }
  k->coupling->response =
      tufa_create_response(k->instance, k->system.n, scalars, totals, k->reaction_count);
}

static double moved_in(const reaction *r, int cell) { return r->before[cell] - r->left[cell]; }

static void undo_reactions(chemistry *k) {
  const size_t bytes = k->mesh->cell_count * sizeof(double);
  for (int j = 0; j < k->system.n; j++)
    memcpy(k->ledgers[j].released, tufa_level(k->ledgers[j].release, 1), bytes);
  for (reaction *r = k->reactions; r < k->reactions + k->reaction_count; r++)
    memcpy(r->left, r->before, bytes);
}

/* An amount near its noise shows no front. */
static double relaxation_rate(const chemistry *k, int i, int cell, double moved) {
  const reaction *r = &k->reactions[i];
  if (r->kind == SORPTION || moved == 0 ||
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
static tufa_status release_guess(chemistry *k, double dt) {
  TUFA_TRY(cells_update(k));
  undo_reactions(k);
  double *guess = k->coupling->guess;
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
    for (const reaction *r = k->reactions; r < k->reactions + k->reaction_count; r++, guess++) {
      release(k, r, cell, *guess);
      *guess = moved_in(r, cell);
    }
  if (k->coupling->response)
    note_guess(k, dt);
  k->coupling->phase = GUESSED;
  return TUFA_OK;
}

static tufa_status react_kinetically(chemistry *k, double dt) {
  TUFA_TRY(cells_update(k));
  k->coupling->phase = REACTED;
  return kinetics_react(k, dt);
}

/* Under constant conditions the result is as exact as CVODE's at any step, so a script's own long
 * steps deserve no warning. */
static tufa_status react_in_closed_cells(chemistry *k, const tufa_step *step) {
  TUFA_TRY(react_kinetically(k, step->dt));
  double drift = 0;
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
    drift = tufa_greater(drift, drift_of_conditions(k, cell));
  const bool is_exact = tufa_max(k->mesh, drift) == 0 && !step->is_controlled;
  for (const reaction *r = k->reactions; is_exact && r < k->reactions + k->kinetic_count; r++) {
    double moved = 0;
    for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
      moved = tufa_greater(moved, fabs(moved_in(r, cell)));
    if (!tufa_field_reads_time(k->system.phases[r->which].rate))
      tufa_field_set_noise(r->store, tufa_max(k->mesh, moved));
  }
  return TUFA_OK;
}

/* A guess that nothing checks may swing ever wider. So it is only of kinetics, and takes no more
 * than the water holds. */
static double cautious(const chemistry *k, int i, int cell, double guess) {
  const reaction *r = &k->reactions[i];
  return r->kind == KINETIC ? tufa_greater(guess, -noticeable_amount(k, r, cell)) : 0;
}

/* The trend of a rate is followed only in long steps, where Newton's method checks the outcome. */
static void guess_from_past(const chemistry *k, const tufa_step *step) {
  const coupling *c = k->coupling;
  const double *last = tufa_level(c->rates, 1), *before = tufa_level(c->rates, 2);
  const bool is_unchecked = *tufa_level(c->long_steps, 1) == UNCHECKED;
  const bool has_trend = *tufa_level(c->long_steps, 1) >= 2 && step->past_count >= 2;
  const double ahead =
      has_trend ? (step->dt + step->past_dt[0]) / (step->past_dt[0] + step->past_dt[1]) : 0;
  for (int i = 0; i < k->reaction_count * k->mesh->owned_cell_count; i++) {
    const double trend = ahead * (last[i] - before[i]);
    c->guess[i] = step->dt * (last[i] + (fabs(trend) < SMOOTH * fabs(last[i]) ? trend : 0));
    if (is_unchecked)
      c->guess[i] = cautious(k, i % k->reaction_count, i / k->reaction_count, c->guess[i]);
  }
}

tufa_status coupling_advance(chemistry *k, const tufa_step *step) {
  coupling *c = k->coupling;
  if (k->reaction_count == 0)
    return TUFA_OK;
  TUFA_TRY(cells_update(k));
  undo_reactions(k);
  TUFA_TRY(kinetics_begin(k));
  c->round = 0;
  if (!k->ledgers[0].uptake)
    return react_in_closed_cells(k, step);
  guess_from_past(k, step);
  return release_guess(k, step->dt);
}

/* What is released in the wrong place: each cell that the water crosses beyond the first takes the
 * miss along once more. The local solve's own error is no miss. */
static double misplaced_in(const chemistry *k, int i, int cell, const double *reach) {
  const reaction *r = &k->reactions[i];
  const double miss = fabs(moved_in(r, cell) - k->coupling->guess[k->reaction_count * cell + i]);
  if (reach[cell] <= 1 || miss == 0)
    return 0;
  const double of_water = HARDLY * k->tolerance * (r->kind == KINETIC ? 1 : HARDLY);
  const double of_store = r->kind == SORPTION ? 1e-9 : 1e-15;
  const double noise = of_water * noticeable_amount(k, r, cell) + of_store * fabs(r->left[cell]);
  return (reach[cell] - 1) * tufa_greater(miss - noise, 0);
}

/* The integrals of what one reaction has misplaced and moved, and the same in their largest cells.
 */
static void measure_reaction(const chemistry *k, int i, const double *reach, double *sums,
                             double *peaks) {
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++) {
    const double guessed = fabs(k->coupling->guess[k->reaction_count * cell + i]);
    const double sizes[TALLY_SIZE] = {
        [MISPLACED] = reach ? misplaced_in(k, i, cell, reach) : 0,
        [MOVED] = tufa_greater(fabs(moved_in(&k->reactions[i], cell)), guessed)};
    for (int which = 0; which < TALLY_SIZE; which++) {
      sums[which] += k->mesh->volumes[cell] * sizes[which];
      peaks[which] = tufa_greater(peaks[which], sizes[which]);
    }
  }
  tufa_sum_each(k->mesh, TALLY_SIZE, sums);
}

/* Over its tolerance, for the reaction that is furthest off. Later steps make good much of a miss,
 * so a single cell may have more than the whole. */
static double worst_miss(const chemistry *k, const double *reach) {
  double worst = 0;
  for (int i = 0; i < k->reaction_count; i++) {
    double sums[TALLY_SIZE] = {0}, peaks[TALLY_SIZE] = {0};
    measure_reaction(k, i, reach, sums, peaks);
    const double in_cell = tufa_max(k->mesh, peaks[MISPLACED]) / tufa_max(k->mesh, peaks[MOVED]);
    if (sums[MISPLACED] > 0)
      worst =
          fmax(worst, fmax(sums[MISPLACED] / sums[MOVED] / MISS_OF_WHOLE, in_cell / MISS_OF_CELL));
  }
  return worst / k->tolerance;
}

/* How far below 0 the guesses have drawn any element, over its greatest total and the tolerance. */
static double worst_overdraft(const chemistry *k) {
  double worst = 0;
  for (int j = 0; j < k->system.n; j++) {
    if (is_signed(&k->system.components[j]))
      continue;
    double least = 0, greatest = 0;
    for (int cell = 0; cell < k->mesh->owned_cell_count; cell++) {
      least = tufa_lesser(least, total_in(k, j, cell));
      greatest = tufa_greater(greatest, total_in(k, j, cell));
    }
    least = tufa_min(k->mesh, least);
    greatest = tufa_max(k->mesh, greatest);
    worst = greatest > 0 ? tufa_greater(worst, -least / greatest) : worst;
  }
  return worst / (HARDLY * k->tolerance);
}

static tufa_status correct_guess(chemistry *k, double dt) {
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
  return release_guess(k, dt);
}

static double largest_of(const tufa_mesh *mesh, const double *values) {
  double largest = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    largest = tufa_greater(largest, values[cell]);
  return tufa_max(mesh, largest);
}

tufa_status coupling_revise(chemistry *k, const tufa_step *step) {
  coupling *c = k->coupling;
  TUFA_TRY(react_kinetically(k, step->dt));
  const double *reach = tufa_response_reach(c->response, step->dt);
  const bool is_long = largest_of(k->mesh, reach) > 1;
  *tufa_write(c->long_steps) = is_long ? fmax(*tufa_level(c->long_steps, 1), 0) + 1 : 0;
  if (is_long && k->reaction_count > k->kinetic_count)
    TUFA_TRY(cells_equilibrate(k, TO_REACT));
  const double miss = is_long ? worst_miss(k, reach) : 0;
  const bool is_overdrawn = is_long && c->round < OVERDRAFT_ROUNDS && worst_overdraft(k) > 1;
  if (miss <= 1 && !is_overdrawn) {
    c->phase = AGREED;
    return TUFA_OK;
  }
  if (++c->round > MOST_ROUNDS)
    return step->can_be_cut ? TUFA_ERROR(TUFA_RETRY, "reaction and transport do not come to agree")
                            : TUFA_OK;
  TUFA_TRY(correct_guess(k, step->dt));
  tufa_carry_again(k->instance);
  return TUFA_OK;
}

/* Steps that could not be made to agree, as when transport is subcycled, are judged together. */
static void tally_errors(const chemistry *k, const tufa_step *step) {
  const coupling *c = k->coupling;
  const double *reach = c->phase == AGREED ? NULL : tufa_response_reach(c->response, step->dt);
  for (int i = 0; i < k->reaction_count; i++) {
    double sums[TALLY_SIZE] = {0}, peaks[TALLY_SIZE] = {0};
    double *tally = tufa_write(c->tallies) + TALLY_SIZE * i;
    measure_reaction(k, i, reach, sums, peaks);
    tally[MISPLACED] += sums[MISPLACED];
    tally[MOVED] += sums[MOVED];
    if (step->time == step->run_end && tally[MISPLACED] > WORST_ERROR * tally[MOVED])
      tufa_warn(k->instance,
                "the steps are too long for reaction and transport to take turns, and the change "
                "of '%s' may be off by %.0f%%; shorten the steps toward the CFL step, or run both "
                "in model:run with no subcycle between them",
                tufa_field_name(k->reactions[i].store), 100 * tally[MISPLACED] / tally[MOVED]);
  }
}

tufa_status coupling_conclude(chemistry *k, const tufa_step *step) {
  coupling *c = k->coupling;
  const int m = k->reaction_count;
  TUFA_TRY(c->phase == GUESSED ? react_kinetically(k, step->dt) : cells_update(k));
  TUFA_TRY(cells_equilibrate(k, TO_REPORT));
  if (c->phase == IDLE)
    return TUFA_OK;
  double *rates = tufa_write(c->rates);
  for (int cell = 0; cell < k->mesh->owned_cell_count; cell++)
    for (int i = 0; i < m; i++)
      rates[m * cell + i] = moved_in(&k->reactions[i], cell) / step->dt;
  if (c->phase != AGREED)
    *tufa_write(c->long_steps) = UNCHECKED;
  if (c->response)
    tally_errors(k, step);
  c->phase = IDLE;
  return TUFA_OK;
}
