/* How far a guess is from what the cells then do. */
#include <math.h>

#include "coupling.h"

static const double MISS_OF_WHOLE = 10, MISS_OF_CELL = 200; /* over the tolerance */
static const double WORST_ERROR = 0.02; /* of all that has reacted, without a warning */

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
double worst_miss(const chemistry *k, const double *reach) {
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
double worst_overdraft(const chemistry *k) {
  double worst = 0;
  for (int j = 0; j < k->system.n; j++) {
    if (is_signed(&k->system.components[j]))
      continue;
    double least = 0, greatest = 0;
    for (int cell = 0; cell < k->mesh->owned_cell_count; cell++) {
      const double total = total_in(k, j, cell);
      least = tufa_lesser(least, total);
      greatest = tufa_greater(greatest, total);
    }
    least = tufa_min(k->mesh, least);
    greatest = tufa_max(k->mesh, greatest);
    worst = greatest > 0 ? tufa_greater(worst, -least / greatest) : worst;
  }
  return worst / (HARDLY * k->tolerance);
}

/* Steps that could not be made to agree, as when transport is subcycled, are judged together. */
void miss_tally(const chemistry *k, const tufa_step *step) {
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
