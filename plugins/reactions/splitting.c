/* Reaction and transport take turns, so the rates miss what transport changes within a step. That
 * error can be steady, and then no change in time shows it. It is measured here, from the rates
 * with and without transport's change. */
#include <math.h>

#include "network.h"

/* An error that a fast reaction removes again in each step does not add up over the steps. */
static const double WEIGHT_OF_STANDING_ERROR = 0.05;

/* The mean error, over the largest value, that a step may leave without a warning. */
static const double WORST_MEAN_ERROR = 0.01;

enum { BATCH = 16, STRIDE = MOST_REACTIONS };

/* Over all cells, for one solute. */
typedef struct errors {
  double local;    /* the largest that one step adds */
  double standing; /* the integral of that which builds up */
} errors;

/* States, [cell of the batch][STRIDE] */
typedef struct state {
  double values[BATCH * STRIDE], rates[BATCH * STRIDE];
} state;

static double net_rate(const network *n, int i, const double *rates) {
  double sum = 0;
  for (int r = 0; r < n->reactions.count; r++)
    sum += n->reaction[r].coefficients[i] * rates[r];
  return sum;
}

static void load(const network *n, const tufa_points *cells, state *moved, state *unmoved) {
  const double *before = tufa_level(n->concluded, 1), *now = tufa_level(n->concluded, 0);
  for (int p = 0; p < cells->count; p++)
    for (int i = 0; i < n->species_count; i++) {
      const species *s = &n->species[i];
      const int cell = cells->cells[p], at = n->species_count * cell + i;
      moved->values[STRIDE * p + i] = unmoved->values[STRIDE * p + i] = now[at];
      if (!s->release)
        continue;
      const double released = tufa_level(s->release, 0)[cell] - tufa_level(s->release, 1)[cell];
      unmoved->values[STRIDE * p + i] =
          tufa_greater(before[at] + released / capacity_in(s, cell), 0);
    }
}

static tufa_status add_errors(const network *n, const tufa_points *cells, double dt,
                              errors *found) {
  state moved, unmoved;
  load(n, cells, &moved, &unmoved);
  TUFA_TRY(find_rates(n, cells, STRIDE, moved.values, moved.rates));
  TUFA_TRY(find_rates(n, cells, STRIDE, unmoved.values, unmoved.rates));
  for (int p = 0; p < cells->count; p++)
    for (int i = 0; i < n->species_count; i++) {
      const double per_rate = dt / capacity_in(&n->species[i], cells->cells[p]);
      const double with = per_rate * net_rate(n, i, moved.rates + STRIDE * p);
      const double without = per_rate * net_rate(n, i, unmoved.rates + STRIDE * p);
      const double value = fabs(moved.values[STRIDE * p + i]), missed = fabs(with - without);
      const double carried = fabs(moved.values[STRIDE * p + i] - unmoved.values[STRIDE * p + i]);
      const double reacted = fmax(fabs(with), fabs(without));
      const double standing =
          missed > 0 ? fmin(0.5 * missed / reacted * value, fmin(carried, reacted)) : 0;
      found[i].local = fmax(found[i].local, fmin(missed, WEIGHT_OF_STANDING_ERROR * carried));
      found[i].standing += n->mesh->volumes[cells->cells[p]] * standing;
    }
  return TUFA_OK;
}

static void report(const network *n, const species *s, const errors *found, double dt) {
  double volume = 0;
  for (int cell = 0; cell < n->mesh->owned_cell_count; cell++)
    volume += n->mesh->volumes[cell];
  const double mean = tufa_sum(n->mesh, found->standing) / tufa_sum(n->mesh, volume);
  const double size = tufa_level(n->largest, 0)[s - n->species];
  tufa_field_add_step_error(s->value, found->local);
  if (mean > WORST_MEAN_ERROR * size)
    tufa_warn(
        n->instance,
        "a step of %.3g s is too long for the reactions and the transport to take turns: '%s' "
        "is off by about %.2g%% on average; shorten the steps, or give the rates to the "
        "transport as solute_source",
        dt, s->entry->name, 100 * mean / size);
}

tufa_status splitting_conclude(network *n, const tufa_step *step) {
  double *concluded = tufa_write(n->concluded), *largest = tufa_write(n->largest);
  bool has_solute = false;
  for (int i = 0; i < n->species_count; i++) {
    const species *s = &n->species[i];
    has_solute = has_solute || s->release;
    TUFA_TRY(tufa_field_update(s->value));
    TUFA_TRY(tufa_field_update(s->uptake));
    TUFA_TRY(tufa_field_update(s->capacity));
    for (int cell = 0; cell < n->mesh->cell_count; cell++) {
      concluded[n->species_count * cell + i] = value_in(s, cell, 0);
      largest[i] = tufa_greater(largest[i], concluded[n->species_count * cell + i]);
    }
    largest[i] = tufa_max(n->mesh, largest[i]);
  }
  if (!has_solute || step->dt == 0)
    return TUFA_OK;
  const int *all = tufa_cell_points(n->instance).cells, count = n->mesh->owned_cell_count;
  errors found[MOST_SPECIES] = {0};
  for (int first = 0; first < count; first += BATCH) {
    const tufa_points cells = {count - first < BATCH ? count - first : BATCH, all + first};
    TUFA_TRY(add_errors(n, &cells, step->dt, found));
  }
  for (int i = 0; i < n->species_count; i++)
    if (n->species[i].release)
      report(n, &n->species[i], &found[i], step->dt);
  return TUFA_OK;
}
