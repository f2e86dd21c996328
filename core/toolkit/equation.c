/* An equation's pattern, and the history of its coefficients. */
#include "toolkit/equation.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "model/model.h"
#include "toolkit/conditions.h"
#include "toolkit/limiter.h"
#include "toolkit/response.h"

static void couple_faces(tufa_equation *e) {
  const tufa_mesh *view = e->mesh;
  const int corners = view->dim + 1, width = corners + 3, count = view->interior_face_count;
  int *cell_pairs = TUFA_NEW(e->instance, int, 2 * count);
  int *vertices = TUFA_NEW(e->instance, int, (corners + 1) * count);
  e->face_nodes = TUFA_NEW(e->instance, int, width * count);
  for (int face = 0; face < count; face++) {
    const int *cells = view->face_cells + 2 * face;
    int *nodes = e->face_nodes + width * face;
    memcpy(nodes, view->cell_vertices + corners * cells[0], corners * sizeof(int));
    nodes[corners] = view->cell_vertices[corners * cells[1] + view->face_sides[2 * face + 1]];
    memcpy(vertices + (corners + 1) * face, nodes, (corners + 1) * sizeof(int));
    for (int s = 0; s < 2; s++)
      cell_pairs[2 * face + s] = nodes[corners + 1 + s] = view->vertex_count + cells[s];
  }
  /* Only the cell nodes jump, so a face joins no two vertices. */
  e->flow_stencil =
      tufa_system_couple(e->system, &(tufa_stencil){count, 2, width, cell_pairs, e->face_nodes});
  e->symmetry_stencil =
      tufa_system_couple(e->system, &(tufa_stencil){count, corners + 1, 2, vertices, cell_pairs});
}

/* Constants lie in both halves of the space, so each body has one node too many. */
static void fix_one_cell_of_each_body(tufa_equation *e) {
  const tufa_mesh *view = e->mesh;
  for (int cell = 0; cell < view->cell_count; cell++)
    if (view->cell_origins[cell] == view->body_origins[view->cell_bodies[cell]])
      tufa_system_fix(e->system, view->vertex_count + cell);
}

static tufa_field *create_history(tufa_equation *e, const char *what, tufa_element element,
                                  int levels) {
  return tufa_create_state(e->instance, tufa_format(e->instance, "%s_%s", e->spec.name, what),
                           element, 1, levels);
}

tufa_equation *tufa_create_equation(tufa_instance *self, const tufa_equation_spec *spec) {
  const tufa_mesh *view = tufa_mesh_of(self);
  const int dim = view->dim, cells = view->cell_count, past = spec->order - 1;
  tufa_equation *e = TUFA_NEW(self, tufa_equation, 1);
  *e = (tufa_equation){
      .instance = self,
      .mesh = view,
      .space = tufa_space_of(view, TUFA_EG1),
      .face_rule = tufa_rule_of(dim - 1, 2),
      .spec = *spec,
      .decay = TUFA_NEW(self, double, cells),
                        .blended_flux = TUFA_NEW(self, double, dim * view->face_count),
                            .blended_injection = TUFA_NEW(self, double, cells),
                                .blended_production = TUFA_NEW(self, double, cells),
                                    .face_flow = TUFA_NEW(self, double, (dim + 4) * view->interior_face_count),
                                        .exit_flow = TUFA_NEW(self, double, (dim + 2) * view->boundary_face_count),
                                            .entry_load = TUFA_NEW(self, double, dim * (dim + 2) * view->boundary_face_count),
                                                    .trace_bounds = TUFA_NEW(self, double, cells),
                                                        .conductance = TUFA_NEW(self, double, view->face_count)};
  e->capacity = create_history(e, "storage", TUFA_P0, 1);
  e->held_rates = tufa_create_optional_state(self, tufa_format(self, "%s_held_rates", spec->name),
                                             TUFA_P0, RATE_COUNT, 1);
  e->flux = create_history(e, "flux", TUFA_BDM1, past);
  e->injection = create_history(e, "injection", TUFA_P0, past);
  e->production = create_history(e, "production", TUFA_P0, past);
  e->system = tufa_create_system(self, spec->name, e->space, 1, TUFA_GENERAL);
  e->cell_stencil = tufa_system_couple_cells(e->system);
  couple_faces(e);
  fix_one_cell_of_each_body(e);
  if (spec->limited)
    e->limiter = limiter_create(e);
  return e;
}

void tufa_equation_start(tufa_equation *e, const double *capacity) {
  memcpy(tufa_write(e->capacity), capacity, e->mesh->cell_count * sizeof(double));
  for (int i = 0; i < e->instance->scalars.count; i++)
    if (e->instance->scalars.items[i]->equation == e)
      own_terms_foresee(e->instance->scalars.items[i]);
}

/* The weights sum to 1, and this way what is steady stays the same to the last bit. */
static void record_and_blend(const tufa_equation *e, tufa_field *history, const double *now,
                             double *blend) {
  if (!now)
    return;
  const int size = history->size;
  memcpy(tufa_write(history), now, size * sizeof(double));
  memcpy(blend, now, size * sizeof(double));
  for (int j = 1; j < e->order; j++) {
    const double *level = tufa_level(history, j), b = e->b[j];
    for (int i = 0; i < size; i++)
      blend[i] += b * (level[i] - now[i]);
  }
}

void tufa_equation_assemble(tufa_equation *e, const tufa_step *step,
                            const tufa_coefficients *given) {
  e->step = *step;
  e->order = tufa_bdf_weights(step, e->spec.order, e->b);
  e->diffusion = given->diffusion;
  const double *old = tufa_level(e->capacity, 1);
  double *theta = tufa_write(e->capacity);
  for (int cell = 0; cell < e->mesh->cell_count; cell++) {
    theta[cell] = step->share * given->capacity[cell] + (1 - step->share) * old[cell];
    e->decay[cell] = given->decay ? given->decay[cell] * theta[cell] : 0;
  }
  record_and_blend(e, e->flux, given->flux, e->blended_flux);
  record_and_blend(e, e->injection, given->injection, e->blended_injection);
  record_and_blend(e, e->production, given->production, e->blended_production);
  if (held_terms_update(e)) {
    equation_assemble_matrix(e);
    e->is_matrix_plain = true;
    if (e->limiter)
      e->limiter->is_assembled = false;
  }
  if (e->response && e->response->equation == e)
    fronts_update(e->response, step->dt);
  if (e->response)
    fronts_flatten(e->response, e);
}

tufa_tolerance equation_tolerance(const tufa_equation *e, double range) {
  const double relative = 1e-10;
  const double mean_capacity = tufa_integral(e->mesh, tufa_level(e->capacity, 0)) /
                               tufa_sum(e->mesh, e->mesh->owned_cell_count);
  return (tufa_tolerance){relative * range * mean_capacity / e->step.dt, relative * range};
}

void eg_range(const tufa_mesh *mesh, const double *c, double *range) {
  double own[2] = {INFINITY, -INFINITY};
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    widen(own, eg_cell_mean(mesh, c, cell));
  range[0] = tufa_min(mesh, own[0]);
  range[1] = tufa_max(mesh, own[1]);
}
