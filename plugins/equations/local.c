/* A system in which nothing flows is an ODE in each cell, which CVODE integrates to its own
 * tolerance at any step: du/dt = f / (∂m/∂u). */
#include <math.h>
#include <string.h>

#include "equations.h"

static const double RELATIVE_TOLERANCE = 1e-8;
static const double ABSOLUTE_TOLERANCE = 1e-11; /* of the unknown's size */

/* Each m must follow its own unknown, and no other. */
static tufa_status is_explicit(const equations *e, const unknown *u, bool *result) {
  *result = is_local(u);
  for (const unknown *other = e->first; u->storage && other < e->end; other++)
    *result = *result && (other == u || !tufa_field_reads(u->storage, other->value));
  const tufa_points all = tufa_cell_points(e->instance);
  for (int first = 0; *result && first < all.count; first += TUFA_BATCH) {
    cell_trials at;
    double amounts[TUFA_BATCH], slopes[TUFA_BATCH];
    cell_trials_set(e, batch_size(first, all.count, TUFA_BATCH), all.cells + first,
                    tufa_level(e->means, 0) + e->n * first, &at);
    TUFA_TRY(storage_with_slope(u, &at, amounts, slopes));
    for (int p = 0; p < at.points.count; p++)
      *result = *result && slopes[p] != 0;
  }
  return TUFA_OK;
}

tufa_status local_prepare(equations *e) {
  bool suits = !any_law(e, reads_a_gradient);
  for (const unknown *u = e->first; suits && u < e->end; u++)
    TUFA_TRY(is_explicit(e, u, &suits));
  return tufa_min(e->mesh, suits) > 0 ? tufa_create_ode(e->instance, e->n, &e->ode) : TUFA_OK;
}

typedef struct batch {
  const equations *e;
  int first;
} batch;

static tufa_status find_rates_of(const equations *e, const unknown *u, const cell_trials *at,
                                 double *rates) {
  double sources[TUFA_BATCH] = {0}, amounts[TUFA_BATCH], slopes[TUFA_BATCH];
  if (u->source)
    TUFA_TRY(tufa_evaluate(u->source, &at->points, sources));
  TUFA_TRY(storage_with_slope(u, at, amounts, slopes));
  for (int p = 0; p < at->points.count; p++) {
    if (slopes[p] == 0)
      return TUFA_ERROR(TUFA_RETRY, "the storage of '%s' stops changing with it at %g, in %s",
                        u->entry.name, at->values[u->index][p],
                        tufa_name_cell(e->mesh, at->points.cells[p]).text);
    rates[e->n * p + u->index] = sources[p] / slopes[p];
  }
  return TUFA_OK;
}

/* A trial may fall just under 0, where a law such as √u has no value. */
static tufa_status find_rates(void *context, int count, const int *which, double t, const double *y,
                              double *rates) {
  const batch *b = context;
  const equations *e = b->e;
  int cells[TUFA_BATCH];
  for (int p = 0; p < count; p++)
    cells[p] = b->first + which[p];
  cell_trials at;
  cell_trials_set(e, count, cells, y, &at);
  for (const unknown *u = e->first; u < e->end; u++)
    for (int p = 0; u->limits[LOWER] >= 0 && p < count; p++)
      if (at.values[u->index][p] < 0 && at.values[u->index][p] > -u->resolution)
        at.values[u->index][p] = 0;
  for (const unknown *u = e->first; u < e->end; u++)
    TUFA_TRY(find_rates_of(e, u, &at, rates));
  return TUFA_OK;
}

/* An unknown that is 0 everywhere goes by what its source would make of it. */
static tufa_status find_tolerances(equations *e, double dt, double *tolerances) {
  TUFA_TRY(cells_evaluate(e, &e->now, false));
  for (const unknown *u = e->first; u < e->end; u++) {
    double size = 0, gain = 0;
    for (int i = u->index; i < e->n * e->mesh->owned_cell_count; i += e->n) {
      size = tufa_greater(size, fabs(e->now.means[i]));
      gain = tufa_greater(gain, dt * fabs(e->now.sources[i]));
    }
    size = tufa_max(e->mesh, size);
    gain = tufa_max(e->mesh, gain);
    const double tolerance = ABSOLUTE_TOLERANCE * (size > 0   ? size
                                                   : gain > 0 ? 1e-3 * gain
                                                              : 1e-12);
    for (int p = 0; p < TUFA_BATCH; p++)
      tolerances[e->n * p + u->index] = tolerance;
    tufa_field_set_noise(u->value, 100 * tolerance);
  }
  return TUFA_OK;
}

/* Other plugins may have changed the law of m, which the old amounts must still obey. */
static tufa_status restore_amounts(equations *e, const unknown *u, double *means) {
  TUFA_SCRATCH(scratch);
  double *wanted = TUFA_POOL_NEW(&scratch, double, e->mesh->cell_count);
  for (int cell = 0; cell < e->mesh->cell_count; cell++)
    wanted[cell] = tufa_level(e->amounts, 1)[e->n * cell + u->index];
  bool are_met;
  TUFA_TRY(cells_reach_amounts(e, u, wanted, NAN, means, &are_met));
  return are_met ? TUFA_OK
                 : TUFA_ERROR(TUFA_RETRY, "no value of '%s' has the amount that was stored",
                              u->entry.name);
}

static tufa_status integrate(equations *e, double dt, double *means) {
  double tolerances[TUFA_BATCH * MOST_UNKNOWNS];
  TUFA_TRY(find_tolerances(e, dt, tolerances));
  for (batch b = {e}; b.first < e->mesh->owned_cell_count; b.first += TUFA_BATCH) {
    const int count = batch_size(b.first, e->mesh->owned_cell_count, TUFA_BATCH);
    const tufa_ode_problem problem = {count,      find_rates, &b, dt, RELATIVE_TOLERANCE,
                                      tolerances, true};
    TUFA_TRY(tufa_ode_integrate(e->ode, &problem, means + e->n * b.first));
  }
  const double *old = tufa_level(e->means, 1);
  for (int i = 0; i < e->n * e->mesh->owned_cell_count; i++)
    if (old[i] >= 0 && means[i] < 0 && means[i] > -e->first[i % e->n].resolution)
      means[i] = 0;
  tufa_share(tufa_space_of(e->mesh, TUFA_P0), e->n, means);
  return TUFA_OK;
}

tufa_status local_advance(equations *e, const tufa_step *step) {
  const int size = e->n * e->mesh->cell_count;
  double *means = memcpy(tufa_write(e->means), tufa_level(e->means, 1), size * sizeof(double));
  e->now.means = means;
  bounds_start(e);
  for (const unknown *u = e->first; u < e->end; u++)
    if (u->storage)
      TUFA_TRY(restore_amounts(e, u, means));
  TUFA_TRY(integrate(e, step->dt, means));
  TUFA_TRY(cells_evaluate(e, &e->now, false));
  const double *old = tufa_level(e->amounts, 1);
  double *sources = tufa_write(e->mean_sources);
  for (int i = 0; i < size; i++)
    sources[i] = (e->now.amounts[i] - old[i]) / step->dt;
  return TUFA_OK;
}
