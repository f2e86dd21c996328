/* How a carrier answers a change of what reactions release. A change δ, spread over the step,
 * leaves θu of itself in the water at the end, where
 *
 *   A θu = δ,   A = 1 + Δt L/θ.
 *
 * Reactions of stiffness K then move K θu less. So a guess that misses by r is corrected by
 *
 *   (A + K) θu = (1 + K) r.
 *
 * L is here the limiter's monotone transport of cell means, and not the carrier's own. That is one
 * small block a cell, and it changes how fast Newton's method converges but not to what. */
#include "toolkit/response.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "model/model.h"
#include "toolkit/limiter.h"

static tufa_scalar *scalar_behind(const tufa_instance *maker, const tufa_field *input) {
  const tufa_field *values = tufa_field_stored_in(input, TUFA_EG1);
  for (int i = 0; i < maker->model->instances.count; i++) {
    const tufa_instance *carrier = maker->model->instances.items[i];
    for (int k = 0; k < carrier->scalars.count; k++)
      if (carrier->scalars.items[k]->values == values && !carrier->maker)
        return carrier->scalars.items[k];
  }
  return NULL;
}

static tufa_response *create(tufa_instance *self, const tufa_equation *e, int width) {
  const tufa_mesh *mesh = e->mesh;
  tufa_response *r = TUFA_NEW(self, tufa_response, 1);
  r->equation = e;
  r->width = width;
  r->renewal_rates = TUFA_NEW(self, double, mesh->cell_count);
  r->reach = TUFA_NEW(self, double, mesh->cell_count);
  r->conduction_rates = TUFA_NEW(self, double, mesh->cell_count);
  r->fronts = tufa_create_optional_state(self, "fronts", TUFA_P0, 1, 1);
  r->unresolved = TUFA_NEW(self, double, mesh->cell_count);
  r->guesses = TUFA_NEW(self, tufa_guess, (size_t)width * mesh->cell_count);
  r->system = tufa_create_system(self, tufa_format(self, "%s_response", self->name),
                                 tufa_space_of(mesh, TUFA_P0), width, TUFA_GENERAL);
  r->cell_stencil = tufa_system_couple_cells(r->system);
  const tufa_stencil faces = {mesh->interior_face_count, 2, 2, mesh->face_cells, mesh->face_cells};
  r->face_stencil = tufa_system_couple(r->system, &faces);
  return r;
}

tufa_response *tufa_create_response(tufa_instance *self, int scalar_count,
                                    tufa_field *const *scalars, tufa_field *const *reacted,
                                    int reaction_count) {
  const tufa_scalar *first = scalar_count > 0 ? scalar_behind(self, scalars[0]) : NULL;
  if (!first || reaction_count < 1)
    return NULL;
  tufa_response *r = create(self, first->equation, reaction_count);
  for (int i = 0; i < scalar_count; i++) {
    tufa_scalar *s = scalar_behind(self, scalars[i]);
    if (!s)
      continue;
    s->values->reacted = reacted[i];
    s->values->unresolved = r->unresolved;
    s->equation->response = r;
  }
  self->carrier = first->equation->instance;
  self->carrier->maker = self;
  return r;
}

void tufa_response_note_guess(tufa_response *r, const tufa_guess *guesses) {
  const tufa_mesh *mesh = r->equation->mesh;
  const int numbers = sizeof *guesses / sizeof(double);
  memcpy(r->guesses, guesses, sizeof *guesses * r->width * mesh->owned_cell_count);
  tufa_share(tufa_space_of(mesh, TUFA_P0), numbers * r->width, &r->guesses->amount);
}

void tufa_carry_again(tufa_instance *self) { self->wants_carrying = true; }

/* BDF gives the newest values only a share 1/b₀ in the flows of its own step. */
static double span_of(const tufa_equation *e, double dt) {
  return dt == e->step.dt ? dt / e->b[0] : dt;
}

static double water_in(const tufa_equation *e, int cell) {
  return tufa_level(e->capacity, 0)[cell] * e->mesh->volumes[cell];
}

void response_find_rates(tufa_response *r) {
  const tufa_equation *e = r->equation;
  const tufa_mesh *mesh = e->mesh;
  const double *production = tufa_level(e->production, 0);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    double leaving = mesh->volumes[cell] * production[cell], conductance = 0;
    for (int side = 0; side <= mesh->dim; side++) {
      const int face = mesh->cell_faces[(mesh->dim + 1) * cell + side];
      const exchange x = exchange_at(e, face);
      leaving += mesh->face_cells[2 * face] == cell ? x.out : x.back;
      conductance += e->conductance[face];
    }
    r->renewal_rates[cell] = leaving / water_in(e, cell);
    r->conduction_rates[cell] = conductance / water_in(e, cell);
  }
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, r->renewal_rates);
}

/* Diffusion that renews a cell's water n times moves it only about √n / 2 cells. */
const double *tufa_response_reach(tufa_response *r, double dt) {
  const double span = span_of(r->equation, dt);
  for (int cell = 0; cell < r->equation->mesh->owned_cell_count; cell++) {
    const double by_diffusion = span * r->conduction_rates[cell];
    const double by_flow = span * r->renewal_rates[cell] - by_diffusion;
    r->reach[cell] = by_flow + fmin(by_diffusion, sqrt(by_diffusion) / 2);
  }
  return r->reach;
}

/* The unknown is θu. Each row is divided by its diagonal, since K may be all but infinite. */
typedef struct rows {
  const tufa_response *response;
  double span;
  double *scales, *rhs; /* [cell][reaction] */
  double *block;        /* room */
} rows;

static double diagonal_of_A(const rows *of, int cell) {
  return 1 + of->span * of->response->renewal_rates[cell];
}

static void add_cell(const rows *to, int cell, const double *K, const double *missed) {
  const tufa_response *r = to->response;
  const int m = r->width;
  for (int k = 0; k < m; k++) {
    const double scale = 1 / (diagonal_of_A(to, cell) + fabs(K[m * k + k]));
    for (int l = 0; l < m; l++)
      to->block[m * k + l] = scale * (K[m * k + l] + (k == l) * diagonal_of_A(to, cell));
    to->scales[m * cell + k] = scale;
    to->rhs[m * cell + k] = scale * (missed[k] + tufa_dot(m, K + m * k, missed));
  }
  tufa_system_add(r->system, r->cell_stencil, cell, to->block);
}

/* What the cell on that side of a face gains, for each unit of θu on the other. */
static double intake(const rows *of, int face, int side) {
  const tufa_equation *e = of->response->equation;
  const int *cells = e->mesh->face_cells + 2 * face;
  const exchange x = exchange_at(e, face);
  const double capacity = tufa_level(e->capacity, 0)[cells[1 - side]];
  return of->span * (side == 0 ? x.back : x.out) / (capacity * e->mesh->volumes[cells[side]]);
}

static void add_face(const rows *to, int face) {
  const tufa_response *r = to->response;
  const int m = r->width, *cells = r->equation->mesh->face_cells + 2 * face;
  memset(to->block, 0, sizeof(double) * 4 * m * m);
  for (int side = 0; side < 2; side++) {
    const double taken = intake(to, face, side);
    for (int k = 0; k < m; k++)
      to->block[2 * m * (m * side + k) + m * (1 - side) + k] =
          -to->scales[m * cells[side] + k] * taken;
  }
  tufa_system_add(r->system, r->face_stencil, face, to->block);
}

/* δ = A θu */
static void find_correction(const rows *of, const double *left, double *correction) {
  const tufa_response *r = of->response;
  const tufa_mesh *mesh = r->equation->mesh;
  const int m = r->width;
  for (int i = 0; i < m * mesh->cell_count; i++)
    correction[i] = diagonal_of_A(of, i / m) * left[i];
  for (int face = 0; face < mesh->interior_face_count; face++)
    for (int side = 0; side < 2; side++) {
      const int *cells = mesh->face_cells + 2 * face;
      const double taken = intake(of, face, side);
      for (int k = 0; k < m; k++)
        correction[m * cells[side] + k] -= taken * left[m * cells[1 - side] + k];
    }
}

tufa_status tufa_response_solve(tufa_response *r, double dt, const double *stiffness,
                                double *amounts) {
  SCRATCH_POOL(scratch);
  const tufa_mesh *mesh = r->equation->mesh;
  const int m = r->width, size = m * mesh->cell_count;
  rows all = {r, span_of(r->equation, dt)};
  all.scales = NEW(&scratch, double, size);
  all.rhs = NEW(&scratch, double, size);
  all.block = NEW(&scratch, double, 4 * m * m);
  tufa_system_clear(r->system);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    add_cell(&all, cell, stiffness + (size_t)m * m * cell, amounts + m * cell);
  for (int face = 0; face < mesh->interior_face_count; face++)
    add_face(&all, face);
  double largest = 0, *left = NEW(&scratch, double, size);
  for (int i = 0; i < m * mesh->owned_cell_count; i++)
    largest = tufa_greater(largest, fabs(all.rhs[i]));
  const tufa_tolerance tolerance = {1e-7 * tufa_max(mesh, largest), INFINITY};
  TUFA_TRY(tufa_system_solve(r->system, all.rhs, left, tolerance));
  find_correction(&all, left, amounts);
  return TUFA_OK;
}
