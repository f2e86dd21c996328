/* One step of the network. CVODE integrates the species, on which it judges its error, and beside
 * them the extents, from which the result is made. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "network.h"

/* A reaction fades as a species that it consumes falls to this share of its scale, so that no rate
 * law can take what is not there. */
static const double EXHAUSTED = 1e-9;
static const double LEAST_SCALE = 1e-12; /* mol/m³ */

enum { MOST_UNKNOWNS = MOST_SPECIES + MOST_REACTIONS, BATCH = 16 };

double value_in(const species *s, int cell, int level) {
  if (!s->release)
    return tufa_level(s->value, level)[cell];
  const double pending = tufa_level(s->release, level)[cell] - tufa_cells(s->uptake)[cell];
  return tufa_cells(s->value)[cell] + pending / capacity_in(s, cell);
}

/* Below 0 it turns the reaction back, which keeps it smooth for the integrator. */
static double availability(const network *n, const reaction *r, double rate, const double *values) {
  double least = 1;
  for (int i = 0; i < n->species_count; i++)
    if (r->coefficients[i] * rate < 0)
      least = tufa_lesser(least, values[i] / (fabs(values[i]) + EXHAUSTED * n->species[i].scale));
  return least;
}

tufa_status find_rates(const network *n, const tufa_points *cells, int stride, const double *values,
                       double *rates) {
  double tried[MOST_SPECIES][TUFA_BATCH], found[TUFA_BATCH];
  tufa_trial trials[MOST_SPECIES];
  for (int i = 0; i < n->species_count; i++) {
    trials[i] = (tufa_trial){n->species[i].value, tried[i]};
    for (int p = 0; p < cells->count; p++)
      tried[i][p] = tufa_greater(values[stride * p + i], 0);
  }
  const tufa_points points = {cells->count, cells->cells, NULL, n->species_count, trials};
  for (int r = 0; r < n->reactions.count; r++) {
    TUFA_TRY(tufa_evaluate(n->reaction[r].rate, &points, found));
    for (int p = 0; p < cells->count; p++)
      rates[stride * p + r] =
          found[p] * availability(n, &n->reaction[r], found[p], values + stride * p);
  }
  return TUFA_OK;
}

typedef struct batch {
  const network *network;
  int first, count, width;
  double y[BATCH * MOST_UNKNOWNS], tolerances[BATCH * MOST_UNKNOWNS];
} batch;

static tufa_status find_changes(void *context, int count, const int *which, double t,
                                const double *y, double *changes) {
  const batch *b = context;
  const network *n = b->network;
  int cells[BATCH];
  for (int p = 0; p < count; p++)
    cells[p] = b->first + which[p];
  TUFA_TRY(find_rates(n, &(tufa_points){count, cells}, b->width, y, changes + n->species_count));
  for (int p = 0; p < count; p++, changes += b->width)
    for (int i = 0; i < n->species_count; i++) {
      changes[i] = 0;
      for (int r = 0; r < n->reactions.count; r++)
        changes[i] += n->reaction[r].coefficients[i] * changes[n->species_count + r];
      changes[i] /= capacity_in(&n->species[i], cells[p]);
    }
  return TUFA_OK;
}

/* The extents follow from the species, and need no tolerance of their own. */
static void load(batch *b) {
  const network *n = b->network;
  for (int p = 0; p < b->count; p++) {
    double *y = b->y + b->width * p, *tolerances = b->tolerances + b->width * p, largest = 0;
    for (int i = 0; i < n->species_count; i++) {
      y[i] = tufa_greater(value_in(&n->species[i], b->first + p, 1), 0);
      tolerances[i] = 0.01 * EXHAUSTED * n->species[i].scale;
      largest =
          tufa_greater(largest, n->species[i].scale * capacity_in(&n->species[i], b->first + p));
    }
    for (int k = n->species_count; k < b->width; k++) {
      y[k] = 0;
      tolerances[k] = n->tolerance * largest;
    }
  }
}

/* The rounding of the sums that carry a species' change to its field. */
static double margin_of(const species *s, int cell, double turned_over) {
  const double released = s->release ? fabs(tufa_level(s->release, 1)[cell]) : 0;
  return 8 * DBL_EPSILON * (released + turned_over);
}

/* Cuts the reactions that consume one species to what there is. Returns whether it had to. */
static bool ration(const network *n, int i, int cell, bool counts_gains, double *extents) {
  const species *s = &n->species[i];
  double gained = 0, consumed = 0;
  for (int r = 0; r < n->reactions.count; r++) {
    const double change = n->reaction[r].coefficients[i] * extents[r];
    *(change > 0 ? &gained : &consumed) += fabs(change);
  }
  const double held = capacity_in(s, cell) * value_in(s, cell, 1) + (counts_gains ? gained : 0);
  const double margin = margin_of(s, cell, gained + consumed);
  if (consumed <= tufa_greater(held - margin, 0))
    return false;
  for (int r = 0; r < n->reactions.count; r++)
    if (n->reaction[r].coefficients[i] * extents[r] < 0)
      extents[r] *= tufa_greater(held - 2 * margin, 0) / consumed;
  return true;
}

/* The integrator's error may overdraw a species by a trace. A cut takes from what other reactions
 * were to have, so it is repeated; in the end each gets only what was there before. */
static void keep_positive(const network *n, int cell, double *extents) {
  enum { MOST_ROUNDS = 100 };
  bool has_cut = true;
  for (int round = 0; has_cut && round <= MOST_ROUNDS; round++) {
    has_cut = false;
    for (int i = 0; i < n->species_count; i++)
      has_cut = ration(n, i, cell, round < MOST_ROUNDS, extents) || has_cut;
  }
}

static void store(const network *n, const double *extents) {
  const int count = n->reactions.count;
  for (int r = 0; r < count; r++) {
    const double *old = tufa_level(n->reaction[r].extent, 1);
    double *extent = tufa_write(n->reaction[r].extent);
    for (int cell = 0; cell < n->mesh->owned_cell_count; cell++)
      extent[cell] = old[cell] + extents[count * cell + r];
  }
  for (int i = 0; i < n->species_count; i++) {
    const species *s = &n->species[i];
    tufa_field *field = s->release ? s->release : s->value;
    const double *old = tufa_level(field, 1);
    double *amounts = tufa_write(field);
    tufa_turnover turnover = {0};
    for (int cell = 0; cell < n->mesh->owned_cell_count; cell++) {
      double change = 0;
      for (int r = 0; r < count; r++)
        change += n->reaction[r].coefficients[i] * extents[count * cell + r];
      amounts[cell] = old[cell] + change;
      turnover.generated += n->mesh->volumes[cell] * change;
    }
    if (s->balance)
      tufa_balance_record(s->balance, &turnover);
  }
}

/* A species that is nowhere yet goes by the scarcest of the others. */
static void find_scales(network *n) {
  double least = INFINITY;
  for (species *s = n->species; s < n->species + n->species_count; s++) {
    double largest = 0;
    for (int cell = 0; cell < n->mesh->owned_cell_count; cell++)
      largest = tufa_greater(largest, value_in(s, cell, 1));
    s->scale = tufa_max(n->mesh, largest);
    least = s->scale > 0 ? tufa_lesser(least, s->scale) : least;
  }
  for (species *s = n->species; s < n->species + n->species_count; s++)
    s->scale = tufa_greater(s->scale > 0 ? s->scale : isfinite(least) ? least : 0, LEAST_SCALE);
}

tufa_status kinetics_advance(network *n, const tufa_step *step) {
  TUFA_SCRATCH(scratch);
  const int count = n->reactions.count, cells = n->mesh->owned_cell_count;
  double *extents = TUFA_POOL_NEW(&scratch, double, (size_t)count * cells);
  find_scales(n);
  batch b = {n, .width = n->species_count + count};
  for (b.first = 0; b.first < cells; b.first += BATCH) {
    b.count = cells - b.first < BATCH ? cells - b.first : BATCH;
    load(&b);
    const tufa_ode_problem problem = {b.count,      find_changes, &b,  step->dt,
                                      n->tolerance, b.tolerances, true};
    TUFA_TRY(tufa_ode_integrate(n->ode, &problem, b.y));
    for (int p = 0; p < b.count; p++) {
      double *of_cell = extents + (size_t)count * (b.first + p);
      keep_positive(n, b.first + p,
                    memcpy(of_cell, b.y + b.width * p + n->species_count, count * sizeof(double)));
    }
  }
  store(n, extents);
  return TUFA_OK;
}
