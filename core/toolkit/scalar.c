/* One step of one scalar, and the flows that it implies. equation.h has the scheme. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "model/model.h"
#include "toolkit/conditions.h"
#include "toolkit/limiter.h"

static tufa_field *create_history(tufa_scalar *s, const char *what, tufa_element element,
                                  int components, int levels) {
  tufa_instance *self = s->equation->instance;
  return tufa_create_state(self, tufa_format(self, "%s_%s", tufa_field_name(s->values), what),
                           element, components, levels);
}

tufa_scalar *tufa_create_scalar(tufa_equation *e, tufa_field *values, tufa_balance *balance) {
  tufa_scalar *s = TUFA_NEW(e->instance, tufa_scalar, 1);
  *s = (tufa_scalar){
      .equation = e,
      .balance = balance,
      .values = values,
      .rhs = TUFA_NEW(e->instance, double, e->space->node_count),
                      .old_moments =
                          TUFA_NEW(e->instance, double, e->space->node_count),
                                   .supply = TUFA_NEW(e->instance, double, e->mesh->cell_count)};
  const int past = e->spec.order - 1;
  s->rate = create_history(s, "rate", TUFA_EG1, 1, past);
  s->face_flows = create_history(s, "face_flows", TUFA_FACE0, 1, past);
  s->cell_flows = create_history(s, "cell_flows", TUFA_P0, CELL_FLOW_COUNT, past);
  s->remainder = create_history(s, "owed", TUFA_P0, 1, 1); /* as checkpoints name it */
  s->bounds = create_history(s, "bounds", TUFA_UNIFORM, 2, 1);
  double *bounds = tufa_write(s->bounds);
  bounds[0] = INFINITY;
  bounds[1] = -INFINITY;
  if (e->limiter)
    tufa_field_set_reconstruction(values, bounds_hold_probe, s);
  return *APPEND(&e->instance->model->memory, e->instance->scalars) = s;
}

void tufa_scalar_attach(tufa_scalar *s, const tufa_conditions *conditions, tufa_field *source,
                        double source_scale) {
  s->conditions = conditions;
  s->source = source;
  s->source_scale = source_scale;
  s->source_used =
      TUFA_NEW(s->equation->instance, double, source ? s->equation->mesh->cell_count : 0);
  bounds_start(s, tufa_level(s->values, 0));
  if (conditions)
    wells_mix(conditions, s->values);
}

/* moments = ∫ (θ c + extra) ψ, where `extra` is an amount in each cell. */
TUFA_KERNEL void find_moments(const int dim, const tufa_mesh *mesh, const double *theta,
                              const double *c, const double *extra, double *moments) {
  memset(moments, 0, mesh->vertex_count * sizeof(double));
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int *vertex = mesh->cell_vertices + (dim + 1) * cell;
    const double capacity = theta[cell] * mesh->volumes[cell];
    double linear = 0;
    for (int i = 0; i <= dim; i++)
      linear += c[vertex[i]] * (1.0 / (dim + 1));
    const double amount = capacity * (linear + c[mesh->vertex_count + cell]) + extra[cell];
    moments[mesh->vertex_count + cell] = amount;
    for (int i = 0; i <= dim; i++)
      moments[vertex[i]] +=
          (amount + capacity * (c[vertex[i]] - linear) * (1.0 / (dim + 2))) * (1.0 / (dim + 1));
  }
}

static void find_moments_of_rings(const tufa_mesh *mesh, const double *theta, const double *c,
                                  const double *extra, double *moments) {
  const int dim = mesh->dim;
  memset(moments, 0, mesh->vertex_count * sizeof(double));
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const int *vertex = mesh->cell_vertices + (dim + 1) * cell, own = mesh->vertex_count + cell;
    const double capacity = theta[cell] * mesh->volumes[cell];
    moments[own] = capacity * eg_cell_mean(mesh, c, cell) + extra[cell];
    for (int i = 0; i <= dim; i++) {
      moments[vertex[i]] += (capacity * c[own] + extra[cell]) * tufa_cell_share(dim, mesh, cell, i);
      for (int j = 0; j <= dim; j++)
        moments[vertex[i]] += capacity * tufa_cell_overlap(dim, mesh, cell, i, j) * c[vertex[j]];
    }
  }
}

static void take_moments(const tufa_mesh *mesh, const double *theta, const double *c,
                         const double *extra, double *moments) {
  if (mesh->girths)
    find_moments_of_rings(mesh, theta, c, extra, moments);
  else
    TUFA_BY_DIM(mesh->dim, find_moments, mesh, theta, c, extra, moments);
}

static void find_old_moments(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = s->equation;
  const tufa_mesh *view = e->mesh;
  const double *remainder = tufa_level(s->remainder, 1);
  for (int cell = 0; cell < view->cell_count; cell++) {
    const double gain = data->gain ? data->gain[cell] * view->volumes[cell] : 0;
    s->supply[cell] = e->step.make_up * remainder[cell] + gain;
  }
  take_moments(view, tufa_level(e->capacity, 1), tufa_level(s->values, 1), s->supply,
               s->old_moments);
  memcpy(s->supply, s->old_moments + view->vertex_count, view->cell_count * sizeof(double));
}

/* values −= Σ_j≥1 b_j history_j, then values *= scale. */
static void remove_past(const tufa_equation *e, const tufa_field *history, double scale,
                        double *values) {
  for (int j = 1; j < e->order; j++) {
    const double *past = tufa_level(history, j), b = e->b[j];
    for (int i = 0; i < history->size; i++)
      values[i] -= b * past[i];
  }
  for (int i = 0; scale != 1 && i < history->size; i++)
    values[i] *= scale;
}

static double injected_in(const tufa_equation *e, const tufa_scalar_data *data, int cell) {
  return data->injected ? e->blended_injection[cell] * data->injected[cell] : 0;
}

/* A rate that is even over a cell. */
static void add_to_rhs(tufa_scalar *s, int cell, double rate) {
  const tufa_mesh *mesh = s->equation->mesh;
  const int corners = mesh->dim + 1;
  const int *nodes = s->equation->space->cell_nodes + cell * (corners + 1);
  for (int i = 0; i < corners; i++)
    s->rhs[nodes[i]] += rate * tufa_cell_share(mesh->dim, mesh, cell, i);
  s->rhs[nodes[corners]] += rate;
}

/* Rates at the points of the boundary. */
static void add_inflow_to_rhs(tufa_scalar *s, const double *inflow) {
  const tufa_equation *e = s->equation;
  const tufa_mesh *view = e->mesh;
  const int dim = view->dim, n = dim + 2;
  for (int point = 0; point < view->boundary_face_count * dim; point++) {
    const int cell = view->face_cells[2 * (view->interior_face_count + point / dim)];
    double psi[5];
    eg_basis_on_boundary(e, point, psi);
    for (int i = 0; i < n; i++)
      s->rhs[e->space->cell_nodes[n * cell + i]] += psi[i] * inflow[point];
  }
}

static void add_past_data_to_rhs(tufa_scalar *s) {
  for (int cell = 0; cell < s->equation->mesh->cell_count; cell++) {
    const double *flow = s->past_cell_flows + CELL_FLOW_COUNT * cell;
    add_to_rhs(s, cell, flow[INJECTED] + flow[GENERATED]);
  }
  add_inflow_to_rhs(s, s->past_inflow);
}

static void find_rhs(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = s->equation;
  const tufa_mesh *view = e->mesh;
  const int dim = view->dim, n = dim + 2;
  for (int i = 0; i < e->space->node_count; i++)
    s->rhs[i] = e->b[0] / e->step.dt * s->old_moments[i];
  remove_past(e, s->rate, 1, s->rhs);
  for (int cell = 0; (data->injected || data->source) && cell < view->cell_count; cell++) {
    const double rate = view->volumes[cell] *
                        (injected_in(e, data, cell) + (data->source ? data->source[cell] : 0));
    add_to_rhs(s, cell, rate);
  }
  for (int point = 0; point < view->boundary_face_count * dim; point++) {
    const int cell = view->face_cells[2 * (view->interior_face_count + point / dim)];
    for (int i = 0; i < n; i++)
      s->rhs[e->space->cell_nodes[cell * n + i]] +=
          e->entry_load[point * n + i] * data->boundary[point];
  }
  if (s->own.entry)
    add_inflow_to_rhs(s, s->own.entry);
  if (s->past_inflow)
    add_past_data_to_rhs(s);
}

/* Extrapolates the last two levels. */
static double *guess(tufa_scalar *s) {
  const tufa_equation *e = s->equation;
  const double *last = tufa_level(s->values, 1), *before = tufa_level(s->values, 2);
  const double ahead = e->step.past_count ? e->step.dt / e->step.past_dt[0] : 0;
  double *c = tufa_write(s->values);
  for (int i = 0; i < e->space->node_count; i++)
    c[i] = last[i] + ahead * (last[i] - before[i]);
  return c;
}

/* The matrix may hold rates of storage that have drifted a little. The difference, at the guess,
 * goes to the right-hand side, which leaves an error of second order. */
static void allow_for_held_rates(tufa_scalar *s, const double *c) {
  const tufa_equation *e = s->equation;
  if (e->has_new_rates)
    return;
  SCRATCH_POOL(scratch);
  const double *held = tufa_level(e->held_rates, 0), *theta = tufa_level(e->capacity, 0);
  double *drifts = NEW(&scratch, double, e->mesh->cell_count);
  const double *none = NEW(&scratch, double, e->mesh->cell_count);
  double *moments = NEW(&scratch, double, e->space->node_count);
  for (int cell = 0; cell < e->mesh->cell_count; cell++)
    drifts[cell] = held[RATE_COUNT * cell + BDF_RATE] - bdf_rate(e, theta[cell]);
  take_moments(e->mesh, drifts, c, none, moments);
  for (int i = 0; i < e->space->node_count; i++)
    s->rhs[i] += moments[i];
}

static double weighted_sum(int count, const double *weights, const int *nodes, const double *c) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += weights[i] * c[nodes[i]];
  return sum;
}

static double own_inflow(const tufa_scalar *s, int point, const int *nodes, const double *c) {
  double psi[5];
  eg_basis_on_boundary(s->equation, point, psi);
  const double value = weighted_sum(s->equation->mesh->dim + 2, psi, nodes, c);
  return s->own.entry[point] - s->own.transfer[point] * value;
}

static void find_face_flows(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = s->equation;
  const tufa_mesh *view = e->mesh;
  const int dim = view->dim, n = dim + 2, wide = dim + 4;
  const double *c = tufa_level(s->values, 0);
  double *flows = tufa_write(s->face_flows);
  for (int face = 0; face < view->interior_face_count; face++)
    flows[face] = weighted_sum(wide, e->face_flow + wide * face, e->face_nodes + wide * face, c);
  for (int number = 0; number < view->boundary_face_count; number++) {
    const int face = view->interior_face_count + number, cell = view->face_cells[2 * face];
    flows[face] = weighted_sum(n, e->exit_flow + n * number, e->space->cell_nodes + n * cell, c);
    for (int point = dim * number; point < dim * (number + 1); point++) {
      flows[face] -= e->entry_load[point * n + dim + 1] * data->boundary[point];
      flows[face] -= s->past_inflow ? s->past_inflow[point] : 0;
      flows[face] -= s->own.entry ? own_inflow(s, point, e->space->cell_nodes + n * cell, c) : 0;
    }
  }
  remove_past(e, s->face_flows, 1 / e->b[0], flows);
}

static void find_cell_flows(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = s->equation;
  const double *c = tufa_level(s->values, 0);
  double *flows = tufa_write(s->cell_flows);
  for (int cell = 0; cell < e->mesh->cell_count; cell++) {
    const double volume = e->mesh->volumes[cell], mean = eg_cell_mean(e->mesh, c, cell);
    double *flow = flows + CELL_FLOW_COUNT * cell;
    flow[PRODUCED] = volume * e->blended_production[cell] * mean;
    flow[INJECTED] = volume * injected_in(e, data, cell);
    const double loss = e->decay[cell] + (s->own.loss ? s->own.weighted_loss[cell] : 0);
    flow[GENERATED] = volume * ((data->source ? data->source[cell] : 0) - loss * mean);
  }
  for (int i = 0; s->past_cell_flows && i < s->cell_flows->size; i++)
    flows[i] += s->past_cell_flows[i];
  remove_past(e, s->cell_flows, 1 / e->b[0], flows);
}

void add_net_flows(const tufa_mesh *view, const double *face_flows, const double *cell_flows,
                   double *gains) {
  for (int cell = 0; cell < view->cell_count; cell++) {
    const double *flow = cell_flows + CELL_FLOW_COUNT * cell;
    gains[cell] += flow[INJECTED] + flow[GENERATED] - flow[PRODUCED];
  }
  for (int face = 0; face < view->interior_face_count + view->boundary_face_count; face++) {
    gains[view->face_cells[2 * face]] -= face_flows[face];
    if (face < view->interior_face_count)
      gains[view->face_cells[2 * face + 1]] += face_flows[face];
  }
}

/* The cell rows of T are exactly the net flows. What that leaves over is made up in later steps, so
 * the solver's error never builds up in the balance. */
static void settle(tufa_scalar *s) {
  const tufa_equation *e = s->equation;
  const tufa_mesh *view = e->mesh;
  const double *c = tufa_level(s->values, 0), *theta = tufa_level(e->capacity, 0);
  double *remainder = memset(tufa_write(s->remainder), 0, view->cell_count * sizeof(double));
  add_net_flows(view, tufa_level(s->face_flows, 0), tufa_level(s->cell_flows, 0), remainder);
  for (int cell = 0; cell < view->cell_count; cell++)
    remainder[cell] = s->supply[cell] + e->step.dt * remainder[cell] -
                      theta[cell] * view->volumes[cell] * eg_cell_mean(view, c, cell);
  double *rate = tufa_write(s->rate);
  take_moments(view, theta, c, remainder, rate);
  for (int i = 0; i < e->space->node_count; i++)
    rate[i] = (rate[i] - s->old_moments[i]) / e->step.dt;
  const double *earlier = tufa_level(s->remainder, 1);
  for (int cell = 0; cell < view->cell_count; cell++)
    remainder[cell] += (1 - e->step.make_up) * earlier[cell];
}

static void record_turnover(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_mesh *view = s->equation->mesh;
  const double dt = s->equation->step.dt, *face_flows = tufa_level(s->face_flows, 0);
  const double *cell_flows = tufa_level(s->cell_flows, 0);
  tufa_turnover turnover = {0};
  for (int number = 0; number < view->boundary_face_count; number++) {
    const int face = view->interior_face_count + number;
    if (view->face_cells[2 * face] < view->owned_cell_count)
      tufa_turnover_add(&turnover, dt * face_flows[face]);
  }
  for (int cell = 0; cell < view->owned_cell_count; cell++) {
    const double *flow = cell_flows + CELL_FLOW_COUNT * cell;
    turnover.outflow += dt * flow[PRODUCED];
    turnover.inflow += dt * flow[INJECTED];
    turnover.generated +=
        dt * flow[GENERATED] + (data->gain ? data->gain[cell] * view->volumes[cell] : 0);
  }
  tufa_balance_record(s->balance, &turnover);
}

static tufa_status solve(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = s->equation;
  find_old_moments(s, data);
  find_rhs(s, data);
  double range[2];
  eg_range(e->mesh, tufa_level(s->values, 1), range);
  const tufa_tolerance tolerance = equation_tolerance(e, range[1] - range[0]);
  double *c = guess(s);
  allow_for_held_rates(s, c);
  TUFA_TRY(tufa_system_solve(own_terms_assemble(s), s->rhs, c, tolerance));
  tufa_field_set_noise(s->values, 10 * tolerance.solution);
  find_face_flows(s, data);
  find_cell_flows(s, data);
  return TUFA_OK;
}

static void note_source_used(tufa_scalar *s, const double *source) {
  const tufa_mesh *mesh = s->equation->mesh;
  memcpy(s->source_used, source, mesh->cell_count * sizeof(double));
  for (int cell = 0; s->own.loss && cell < mesh->cell_count; cell++)
    s->source_used[cell] -= s->own.loss[cell] * eg_cell_mean(mesh, tufa_level(s->values, 0), cell);
}

tufa_status tufa_scalar_advance(tufa_scalar *s, const tufa_scalar_data *given) {
  TUFA_TRY(scalar_recall_data(s));
  TUFA_TRY(own_terms_update(s));
  tufa_scalar_data data = *given, weighted = *given;
  if (s->own.gain) {
    data.source = s->own.gain;
    weighted.source = s->own.weighted_gain;
  }
  TUFA_TRY(solve(s, &weighted));
  if (s->equation->limiter)
    TUFA_TRY(limiter_apply(s, &data));
  if (s->source)
    note_source_used(s, data.source);
  settle(s);
  record_turnover(s, &data);
  if (s->conditions)
    wells_mix(s->conditions, s->values);
  return TUFA_OK;
}

/* Most errors fade, but what a sink takes past the point at which it stops is never given back. */
static const double OVERDRAFT_WEIGHT = 10;

/* A source that reads what the step went on to change keeps its old trend to the step's end. The
 * values then show no error, even if it should have stopped on the way. */
static tufa_status find_lag_error(tufa_scalar *s, double dt) {
  TUFA_TRY(tufa_field_update(s->source));
  const double *source = tufa_cells(s->source), *theta = tufa_level(s->equation->capacity, 0);
  const double *c = tufa_cells(s->values);
  double largest = 0;
  for (int cell = 0; cell < s->equation->mesh->owned_cell_count; cell++) {
    const double missed = fabs(s->source_scale * source[cell] - s->source_used[cell]);
    const bool is_overdrawn = c[cell] < 0 && s->source_used[cell] < 0 && source[cell] >= 0;
    largest = tufa_greater(largest, (is_overdrawn ? OVERDRAFT_WEIGHT : 1) * missed / theta[cell]);
  }
  tufa_field_add_step_error(s->values, largest * dt);
  return TUFA_OK;
}

tufa_status tufa_scalar_conclude(tufa_scalar *s, const tufa_step *step) {
  TUFA_TRY(tufa_field_update(s->values));
  if (s->conditions && step->dt == 0)
    wells_mix(s->conditions, s->values);
  /* In a subcycle, the clock no longer spans the step that the source was a mean over. */
  if (s->source && step->dt > 0 && step->dt == *tufa_level(s->values->set->dt, 0))
    TUFA_TRY(find_lag_error(s, step->dt));
  const double *means = tufa_cells(s->values), *theta = tufa_level(s->equation->capacity, 0);
  for (int cell = 0; cell < s->equation->mesh->cell_count; cell++)
    s->supply[cell] = theta[cell] * means[cell];
  tufa_balance_close(s->balance, step, s->supply);
  return TUFA_OK;
}
