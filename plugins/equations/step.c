/* One step in time. It is BDF2, written for the mean flows and sources over the step, so that those
 * balance each cell exactly and other plugins can ride on them. */
#include <string.h>

#include "equations.h"

static bool is_mean(const equations *e, tufa_field *law) {
  return law && (tufa_field_reads_time(law) || tufa_field_reads_rate(law));
}

/* Laws of the time, rates, and fluxes from other plugins, are means over the step already. */
static bool has_mean_laws(const equations *e) {
  bool has_flux = false;
  for (const unknown *u = e->first; u < e->end; u++)
    has_flux = has_flux || u->flux;
  return has_flux || tufa_max(e->mesh, any_law(e, is_mean)) > 0;
}

/* past += what the present laws give at the old state, less what the old laws gave there. So a rate
 * brings in exactly its own mean, and only the unknowns' trend is carried over. */
static tufa_status follow_new_laws(equations *e) {
  e->trial.means = tufa_level(e->means, 1);
  e->trial.fixed = tufa_level(e->fixed, 1);
  const tufa_status status = system_evaluate(e, &e->trial);
  e->trial.fixed = tufa_level(e->fixed, 0);
  TUFA_TRY(status);
  const double *flows = tufa_level(e->end_flows, 1), *sources = tufa_level(e->end_sources, 1);
  for (int i = 0; i < e->n * e->mesh->face_count; i++)
    e->step.past_flows[i] += e->trial.flows[i] - flows[i];
  for (int i = 0; i < e->n * e->mesh->cell_count; i++)
    e->step.past_sources[i] += e->trial.sources[i] - sources[i];
  return TUFA_OK;
}

static tufa_status weigh_step(equations *e, const tufa_step *step) {
  const int size = e->n * e->mesh->cell_count;
  const double *amounts = tufa_level(e->amounts, 1), *owed = tufa_level(e->owed, 1);
  for (int i = 0; i < size; i++)
    e->step.old_amounts[i] = amounts[i] - step->make_up * owed[i];
  e->step.per_dt = 1 / step->dt;
  e->step.memory = 0;
  double b[TUFA_MAX_HISTORY];
  if (tufa_bdf_weights(step, e->order, b) < 2)
    return TUFA_OK;
  e->step.memory = bounds_allow_memory(e, -b[1] / b[0], step->dt / step->past_dt[0]);
  memcpy(e->step.past_flows, tufa_level(e->mean_flows, 1),
         sizeof(double) * e->n * e->mesh->face_count);
  memcpy(e->step.past_sources, tufa_level(e->mean_sources, 1), sizeof(double) * size);
  return has_mean_laws(e) ? follow_new_laws(e) : TUFA_OK;
}

/* A later sweep of an iteration starts from the last one's result. */
static double *guess(equations *e, const tufa_step *step) {
  const int size = e->n * e->mesh->cell_count;
  const double *last = tufa_level(e->means, 1), *before = tufa_level(e->means, 2);
  double *means = tufa_write(e->means);
  if (tufa_max(e->mesh, memcmp(means, last, size * sizeof(double)) != 0) > 0 ||
      step->past_count < 2)
    return means;
  for (int cell = 0, i = 0; cell < e->mesh->cell_count; cell++)
    for (const unknown *u = e->first; u < e->end; u++, i++) {
      const double ahead = last[i] + step->dt / step->past_dt[0] * (last[i] - before[i]);
      means[i] = ahead >= u->limits[LOWER] && ahead <= u->limits[UPPER] ? ahead : last[i];
    }
  return means;
}

static void find_means_over_step(equations *e) {
  double *flows = tufa_write(e->mean_flows), *sources = tufa_write(e->mean_sources);
  for (int i = 0; i < e->n * e->mesh->face_count; i++)
    flows[i] = mean_over_step(&e->step, e->now.flows[i], e->step.past_flows[i]);
  for (int i = 0; i < e->n * e->mesh->cell_count; i++)
    sources[i] = mean_over_step(&e->step, e->now.sources[i], e->step.past_sources[i]);
}

static void find_owed(equations *e, double dt) {
  const tufa_mesh *mesh = e->mesh;
  const int n = e->n;
  const double *old = tufa_level(e->amounts, 1), *earlier = tufa_level(e->owed, 1);
  const double *flows = tufa_level(e->mean_flows, 0), *sources = tufa_level(e->mean_sources, 0);
  double *owed = tufa_write(e->owed);
  for (int i = 0; i < n * mesh->cell_count; i++)
    owed[i] = earlier[i] + (e->now.amounts[i] - old[i]) - dt * sources[i];
  for (int face = 0; face < mesh->face_count; face++)
    for (int side = 0; side < 2 && mesh->face_cells[2 * face + side] >= 0; side++) {
      const int cell = mesh->face_cells[2 * face + side];
      const double per_flow = (side ? -dt : dt) / mesh->volumes[cell];
      for (int j = 0; j < n; j++)
        owed[n * cell + j] += per_flow * flows[n * face + j];
    }
}

static void report_to_core(equations *e) {
  for (const unknown *u = e->first; u < e->end; u++) {
    tufa_field_set_noise(u->value, u->noise);
    if (u->flux)
      tufa_set_crossing_time(e->instance,
                             e->mesh->least_diameter / tufa_max(e->mesh, u->greatest_speed));
  }
}

tufa_status step_advance(equations *e, const tufa_step *step) {
  TUFA_TRY(boundary_update_values(e));
  bounds_begin_step(e);
  TUFA_TRY(system_refresh(e));
  TUFA_TRY(weigh_step(e, step));
  TUFA_TRY(solve(e, tufa_level(e->means, 1), guess(e, step)));
  report_to_core(e);
  find_means_over_step(e);
  TUFA_TRY(bounds_enforce(e));
  find_owed(e, step->dt);
  return TUFA_OK;
}
