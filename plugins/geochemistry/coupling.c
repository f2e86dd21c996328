/* Reaction and transport within one step.
 *
 * Each reaction is guessed to go on as in the last step, and transport carries what that releases.
 * Every cell then reacts from there, and so finds what the guess has missed. Up to a Courant number
 * of 1, it is enough to release the miss in place. Beyond that, the water that has left the cell
 * should have had its share. The guess is then corrected by Newton's method, and transport is
 * repeated, until the two agree. The result is that of an implicit step of both together. */
#include <math.h>

#include "coupling.h"

enum { MOST_ROUNDS = 15, OVERDRAFT_ROUNDS = 4 };

void coupling_declare(chemistry *k) {
  const int m = k->reaction_count;
  coupling *c = k->coupling = TUFA_NEW(k->instance, coupling, 1);
  if (m == 0)
    return;
  c->rates = tufa_create_optional_state(k->instance, "rates", TUFA_P0, m, 2);
  c->history = tufa_create_optional_state(k->instance, "history", TUFA_UNIFORM, HISTORY_SIZE, 1);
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
  const bool is_constant = tufa_max(k->mesh, drift) == 0;
  for (const reaction *r = k->reactions; r < k->reactions + k->kinetic_count; r++) {
    const bool reads_time = tufa_field_reads_time(k->system.phases[r->which].rate);
    tufa_field_set_exact(r->store, is_constant && !reads_time);
  }
  return TUFA_OK;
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
  c->phase = GUESSED;
  return TUFA_OK;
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
  tufa_write(c->history)[LONG_STEPS] = is_long ? tufa_level(c->history, 1)[LONG_STEPS] + 1 : 0;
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
  TUFA_TRY(guess_correct(k, step->dt));
  c->phase = GUESSED;
  tufa_carry_again(k->instance);
  return TUFA_OK;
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
  tufa_write(c->history)[IS_UNCHECKED] = c->phase != AGREED;
  if (c->phase != AGREED)
    tufa_write(c->history)[LONG_STEPS] = 0;
  if (c->response)
    miss_tally(k, step);
  c->phase = IDLE;
  return TUFA_OK;
}
