/* Flux-corrected transport for the cell means.
 *
 * The bounds are the range of all the data so far: the initial state, what has come in, and what
 * sources and reactions have made. A step that stays within them is left alone. Otherwise we take
 * a monotone step (backward Euler, upwind, two-point diffusion) and add back as much of each flow
 * of the accurate step as the bounds allow, by Zalesak's rule, repeatedly. Only flows change, so
 * nothing is created or lost, and this holds at any CFL number. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "toolkit/equation.h"

enum { MOST_PASSES = 30 };
static const double SLACK = 1e-12; /* relative: rounding is no violation */

typedef struct limiter {
  tufa_equation *equation;
  tufa_system *system;
  int cell_stencil, face_stencil;
  bool is_assembled;
  double *rhs, *means;
  double *face_flows, *cell_flows; /* of the monotone step, then of the corrected one */
  double *rise, *fall; /* [cell] the share that it can take of what would raise, lower it */
} limiter;

limiter *limiter_create(tufa_equation *e) {
  tufa_instance *self = e->instance;
  const tufa_mesh *mesh = e->mesh;
  limiter *l = TUFA_NEW(self, limiter, 1);
  *l = (limiter){.equation = e,
                 .system = tufa_create_system(self, tufa_format(self, "%s_limiter", e->spec.name),
                                              tufa_space_of(mesh, TUFA_P0), 1, TUFA_GENERAL),
                 .rhs = TUFA_NEW(self, double, mesh->cell_count),
                 .means = TUFA_NEW(self, double, mesh->cell_count),
                 .face_flows = TUFA_NEW(self, double, mesh->face_count),
                 .cell_flows = TUFA_NEW(self, double, CELL_FLOW_COUNT * mesh->cell_count),
                 .rise = TUFA_NEW(self, double, mesh->cell_count),
                 .fall = TUFA_NEW(self, double, mesh->cell_count)};
  l->cell_stencil = tufa_system_couple_cells(l->system);
  l->face_stencil =
      tufa_system_couple(l->system, &(tufa_stencil){mesh->interior_face_count, 2, 2,
                                                    mesh->face_cells, mesh->face_cells});
  return l;
}

void limiter_note_new_step(limiter *l) { l->is_assembled = false; }

/* The bounds */

static void widen(double *bounds, double x) {
  bounds[0] = tufa_lesser(bounds[0], x);
  bounds[1] = tufa_greater(bounds[1], x);
}

static void share_bounds(const tufa_mesh *mesh, double *bounds) {
  bounds[0] = tufa_min(mesh, bounds[0]);
  bounds[1] = tufa_max(mesh, bounds[1]);
}

static void widen_by_cells(const tufa_scalar *s, const tufa_scalar_data *data, double *bounds) {
  const tufa_equation *e = s->equation;
  const double *old = tufa_level(s->values, 1), *theta = tufa_level(e->capacity, 1);
  const double *injection = tufa_level(e->injection, 0);
  const bool first_step = bounds[0] > bounds[1];
  for (int cell = 0; cell < e->mesh->owned_cell_count; cell++) {
    const double gain = data->gain ? data->gain[cell] : 0;
    if (first_step || gain != 0)
      widen(bounds, eg_cell_mean(e->mesh, old, cell) + gain / theta[cell]);
    if (data->injected && injection[cell] > 0)
      widen(bounds, data->injected[cell]);
    if (data->source && data->source[cell] != 0)
      widen(bounds, data->source[cell] * INFINITY);
    if (e->decay[cell] > 0)
      widen(bounds, 0);
  }
}

static void update_bounds(tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = s->equation;
  const int dim = e->mesh->dim;
  double *bounds = memcpy(tufa_write(s->bounds), tufa_level(s->bounds, 1), 2 * sizeof(double));
  widen_by_cells(s, data, bounds);
  for (int point = 0; point < dim * e->mesh->boundary_face_count; point++)
    if (e->entry_load[point * (dim + 2) + dim + 1] > 0)
      widen(bounds, data->boundary[point]);
  share_bounds(e->mesh, bounds);
}

static double size_of_values(const tufa_scalar *s) {
  const tufa_mesh *mesh = s->equation->mesh;
  const double *c = tufa_level(s->values, 0);
  double size = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    size = tufa_greater(size, fabs(eg_cell_mean(mesh, c, cell)));
  return tufa_max(mesh, size);
}

static bool is_within_bounds(const tufa_scalar *s, double size) {
  const tufa_mesh *mesh = s->equation->mesh;
  const double *c = tufa_level(s->values, 0), *bounds = tufa_level(s->bounds, 0);
  double beyond = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    const double mean = eg_cell_mean(mesh, c, cell);
    beyond = tufa_greater(beyond, tufa_greater(bounds[0] - mean, mean - bounds[1]));
  }
  return tufa_max(mesh, beyond) <= SLACK * size;
}

/* The monotone step */

/* The flow through a face is out * (the first cell's mean) − back * (the value beyond). */
typedef struct exchange {
  double out, back;
} exchange;

static exchange exchange_at(const tufa_equation *e, int face) {
  const double *nodes = tufa_level(e->flux, 0) + e->mesh->dim * face;
  double flow = 0;
  for (int k = 0; k < e->mesh->dim; k++)
    flow += nodes[k];
  return (exchange){tufa_greater(flow, 0) + e->conductance[face],
                    tufa_greater(-flow, 0) + e->conductance[face]};
}

static void assemble_monotone(limiter *l) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *theta = tufa_level(e->capacity, 0), *production = tufa_level(e->production, 0);
  tufa_system_clear(l->system);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double loss =
        mesh->volumes[cell] * (theta[cell] / e->step.dt + e->decay[cell] + production[cell]);
    tufa_system_add(l->system, l->cell_stencil, cell, &loss);
  }
  for (int face = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++) {
    const exchange x = exchange_at(e, face);
    if (face < mesh->interior_face_count)
      tufa_system_add(l->system, l->face_stencil, face, (double[]){x.out, -x.back, -x.out, x.back});
    else
      tufa_system_add(l->system, l->cell_stencil, mesh->face_cells[2 * face], &x.out);
  }
  l->is_assembled = true;
}

static double value_beyond(const limiter *l, const tufa_scalar_data *data, int face) {
  const tufa_mesh *mesh = l->equation->mesh;
  if (face < mesh->interior_face_count)
    return l->means[mesh->face_cells[2 * face + 1]];
  double mean = 0;
  for (int k = 0; k < mesh->dim; k++)
    mean += data->boundary[(face - mesh->interior_face_count) * mesh->dim + k] / mesh->dim;
  return mean;
}

static void find_monotone_flows(limiter *l, const tufa_scalar_data *data) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *injection = tufa_level(e->injection, 0), *production = tufa_level(e->production, 0);
  for (int face = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++) {
    const exchange x = exchange_at(e, face);
    l->face_flows[face] =
        x.out * l->means[mesh->face_cells[2 * face]] - x.back * value_beyond(l, data, face);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double volume = mesh->volumes[cell], mean = l->means[cell];
    double *flow = l->cell_flows + CELL_FLOW_COUNT * cell;
    flow[PRODUCED] = volume * production[cell] * mean;
    flow[INJECTED] = data->injected ? volume * injection[cell] * data->injected[cell] : 0;
    flow[GENERATED] = volume * ((data->source ? data->source[cell] : 0) - e->decay[cell] * mean);
  }
}

static tufa_status step_monotone(limiter *l, tufa_scalar *s, const tufa_scalar_data *data,
                                 double size) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  if (!l->is_assembled)
    assemble_monotone(l);
  /* The flows of the state 0 are the right-hand side. */
  memset(l->means, 0, mesh->cell_count * sizeof(double));
  find_monotone_flows(l, data);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    l->rhs[cell] = s->supply[cell] / e->step.dt;
    l->means[cell] = eg_cell_mean(mesh, tufa_level(s->values, 0), cell);
  }
  add_net_flows(mesh, l->face_flows, l->cell_flows, l->rhs);
  TUFA_TRY(tufa_system_solve(l->system, l->rhs, l->means, equation_tolerance(e, 1e-3 * size)));
  find_monotone_flows(l, data);
  return TUFA_OK;
}

/* The correction */

/* What the accurate step's wells, sources and decay add to a cell, beyond the present ones. */
static double cell_surplus(const limiter *l, const double *accurate, int cell) {
  const double *a = accurate + CELL_FLOW_COUNT * cell, *b = l->cell_flows + CELL_FLOW_COUNT * cell;
  return (a[INJECTED] - b[INJECTED]) + (a[GENERATED] - b[GENERATED]) - (a[PRODUCED] - b[PRODUCED]);
}

static void note_push(limiter *l, int cell, double rate) {
  l->rise[cell] += tufa_greater(rate, 0);
  l->fall[cell] += tufa_greater(-rate, 0);
}

static void find_shares(limiter *l, const tufa_scalar *s) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *faces = tufa_level(s->face_flows, 0), *cells = tufa_level(s->cell_flows, 0);
  const double *theta = tufa_level(e->capacity, 0), *bounds = tufa_level(s->bounds, 0);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    l->rise[cell] = l->fall[cell] = 0;
    note_push(l, cell, cell_surplus(l, cells, cell));
  }
  for (int face = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++) {
    note_push(l, mesh->face_cells[2 * face], l->face_flows[face] - faces[face]);
    if (face < mesh->interior_face_count)
      note_push(l, mesh->face_cells[2 * face + 1], faces[face] - l->face_flows[face]);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double capacity = theta[cell] * mesh->volumes[cell] / e->step.dt;
    const double above = capacity * tufa_greater(bounds[1] - l->means[cell], 0);
    const double below = capacity * tufa_greater(l->means[cell] - bounds[0], 0);
    l->rise[cell] = l->rise[cell] > above ? above / l->rise[cell] : 1;
    l->fall[cell] = l->fall[cell] > below ? below / l->fall[cell] : 1;
  }
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, l->rise);
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, l->fall);
}

static double share_of(const limiter *l, int cell, double gain) {
  return cell < 0 ? 1 : gain > 0 ? l->rise[cell] : l->fall[cell];
}

/* Moves each flow toward the accurate one, and returns the largest change of a mean. */
static double correct(limiter *l, const tufa_scalar *s) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *faces = tufa_level(s->face_flows, 0), *cells = tufa_level(s->cell_flows, 0);
  double *gains = l->rhs, largest = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double surplus = cell_surplus(l, cells, cell), share = share_of(l, cell, surplus);
    gains[cell] = share * surplus;
    for (int i = CELL_FLOW_COUNT * cell; i < CELL_FLOW_COUNT * (cell + 1); i++)
      l->cell_flows[i] += share * (cells[i] - l->cell_flows[i]);
  }
  for (int face = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++) {
    const int from = mesh->face_cells[2 * face], to = mesh->face_cells[2 * face + 1];
    const double wanted = faces[face] - l->face_flows[face];
    const double added = wanted * tufa_lesser(share_of(l, from, -wanted), share_of(l, to, wanted));
    l->face_flows[face] += added;
    gains[from] -= added;
    if (to >= 0)
      gains[to] += added;
  }
  const double *theta = tufa_level(e->capacity, 0);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    const double change = gains[cell] * e->step.dt / (theta[cell] * mesh->volumes[cell]);
    l->means[cell] += change;
    largest = tufa_greater(largest, fabs(change));
  }
  return tufa_max(mesh, largest);
}

tufa_status limiter_apply(tufa_scalar *s, const tufa_scalar_data *data) {
  limiter *l = s->equation->limiter;
  const tufa_mesh *mesh = s->equation->mesh;
  update_bounds(s, data);
  const double size = size_of_values(s);
  if (is_within_bounds(s, size))
    return TUFA_OK;
  TUFA_TRY(step_monotone(l, s, data, size));
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    find_shares(l, s);
    if (correct(l, s) <= 1e-7 * size)
      break;
  }
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, l->means);
  double *c = tufa_write(s->values);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    c[mesh->vertex_count + cell] += l->means[cell] - eg_cell_mean(mesh, c, cell);
  memcpy(tufa_write(s->face_flows), l->face_flows, mesh->face_count * sizeof(double));
  memcpy(tufa_write(s->cell_flows), l->cell_flows,
         sizeof(double) * CELL_FLOW_COUNT * mesh->cell_count);
  return TUFA_OK;
}
