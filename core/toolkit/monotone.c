/* The limiter's monotone step: backward Euler for the cell means, with upwind advection and
 * two-point diffusion. */
#include <string.h>

#include "toolkit/limiter.h"

void monotone_create(limiter *l) {
  tufa_instance *self = l->equation->instance;
  const tufa_mesh *mesh = l->equation->mesh;
  l->system = tufa_create_system(self, tufa_format(self, "%s_limiter", l->equation->spec.name),
                                 tufa_space_of(mesh, TUFA_P0), 1, TUFA_GENERAL);
  l->cell_stencil = tufa_system_couple_cells(l->system);
  l->face_stencil =
      tufa_system_couple(l->system, &(tufa_stencil){mesh->interior_face_count, 2, 2,
                                                    mesh->face_cells, mesh->face_cells});
  l->rhs = TUFA_NEW(self, double, mesh->cell_count);
  l->monotone_means = TUFA_NEW(self, double, mesh->cell_count);
  l->face_flows = TUFA_NEW(self, double, mesh->face_count);
  l->cell_flows = TUFA_NEW(self, double, CELL_FLOW_COUNT * mesh->cell_count);
}

exchange exchange_at(const tufa_equation *e, int face) {
  const double *nodes = tufa_level(e->flux, 0) + e->mesh->dim * face;
  double flow = 0;
  for (int k = 0; k < e->mesh->dim; k++)
    flow += nodes[k];
  return (exchange){tufa_greater(flow, 0) + e->conductance[face],
                    tufa_greater(-flow, 0) + e->conductance[face]};
}

static double sum_over_face(const tufa_mesh *mesh, const double *at_points, int face) {
  double sum = 0;
  for (int k = 0; at_points && face >= mesh->interior_face_count && k < mesh->dim; k++)
    sum += at_points[(face - mesh->interior_face_count) * mesh->dim + k];
  return sum;
}

static double loss_in(const tufa_scalar *s, int cell) {
  return s->equation->decay[cell] + (s->own.loss ? s->own.loss[cell] : 0);
}

static void assemble_monotone(limiter *l, const tufa_scalar *s) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *rates = tufa_level(e->held_rates, 0), *production = tufa_level(e->production, 0);
  tufa_system_clear(l->system);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double loss = mesh->volumes[cell] * (rates[RATE_COUNT * cell + EULER_RATE] +
                                               loss_in(s, cell) + production[cell]);
    tufa_system_add(l->system, l->cell_stencil, cell, &loss);
  }
  for (int face = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++) {
    const exchange x = exchange_at(e, face);
    const double out = x.out + sum_over_face(mesh, s->own.transfer, face);
    if (face < mesh->interior_face_count)
      tufa_system_add(l->system, l->face_stencil, face, (double[]){x.out, -x.back, -x.out, x.back});
    else
      tufa_system_add(l->system, l->cell_stencil, mesh->face_cells[2 * face], &out);
  }
  l->is_assembled = !s->own.has_losses; /* for the next scalar too */
}

static double value_beyond(const limiter *l, const tufa_scalar_data *data, int face) {
  const tufa_mesh *mesh = l->equation->mesh;
  if (face < mesh->interior_face_count)
    return l->monotone_means[mesh->face_cells[2 * face + 1]];
  double mean = 0;
  for (int k = 0; k < mesh->dim; k++)
    mean += data->boundary[(face - mesh->interior_face_count) * mesh->dim + k] / mesh->dim;
  return mean;
}

static void find_monotone_flows(limiter *l, const tufa_scalar *s, const tufa_scalar_data *data) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *injection = tufa_level(e->injection, 0), *production = tufa_level(e->production, 0);
  for (int face = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++) {
    const exchange x = exchange_at(e, face);
    const double out = x.out + sum_over_face(mesh, s->own.transfer, face);
    l->face_flows[face] = out * l->monotone_means[mesh->face_cells[2 * face]] -
                          x.back * value_beyond(l, data, face) -
                          sum_over_face(mesh, s->own.entry, face);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double volume = mesh->volumes[cell], mean = l->monotone_means[cell];
    double *flow = l->cell_flows + CELL_FLOW_COUNT * cell;
    flow[PRODUCED] = volume * production[cell] * mean;
    flow[INJECTED] = data->injected ? volume * injection[cell] * data->injected[cell] : 0;
    flow[GENERATED] = volume * ((data->source ? data->source[cell] : 0) - loss_in(s, cell) * mean);
  }
}

tufa_status monotone_step(limiter *l, const tufa_scalar *s, const tufa_scalar_data *data,
                          double range) {
  const tufa_equation *e = l->equation;
  const tufa_mesh *mesh = e->mesh;
  if (!l->is_assembled || s->own.has_losses)
    assemble_monotone(l, s);
  /* The flows of the state 0 are the right-hand side. */
  memset(l->monotone_means, 0, mesh->cell_count * sizeof(double));
  find_monotone_flows(l, s, data);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    l->rhs[cell] = s->supply[cell] / e->step.dt;
    l->monotone_means[cell] = eg_cell_mean(mesh, tufa_level(s->values, 0), cell);
  }
  add_net_flows(mesh, l->face_flows, l->cell_flows, l->rhs);
  TUFA_TRY(
      tufa_system_solve(l->system, l->rhs, l->monotone_means, equation_tolerance(e, 1e-3 * range)));
  find_monotone_flows(l, s, data);
  return TUFA_OK;
}
