/* A scalar's fluxes at boundaries, and a source that reads the scalars of its instance. Each is
 * linearised about the present values, and its loss goes into the matrix. Only losses do: a gain
 * that grows with the value is left to the core's repeats, which also couple the scalars. */
#include <math.h>
#include <string.h>

#include "base/ranks.h"
#include "model/model.h"
#include "toolkit/conditions.h"
#include "toolkit/equation.h"
#include "toolkit/system.h"

static bool has_implicit_source(const tufa_scalar *s) {
  const tufa_instance *self = s->equation->instance;
  for (int i = 0; s->source && i < self->scalars.count; i++)
    if (tufa_field_reads(s->source, self->scalars.items[i]->values))
      return true;
  return false;
}

/* Collective. */
static bool has_losses(const tufa_scalar *s) {
  bool found = has_implicit_source(s), is_possible = s->source != NULL;
  for (int k = 0; s->conditions && k < s->conditions->spec.boundary.count; k++) {
    const tufa_flux_boundary *b = &s->conditions->boundaries[k];
    is_possible = is_possible || passes_flux(b);
    found = found || b->transfer || (b->flux && tufa_field_reads(b->flux, s->values));
  }
  return is_possible && ranks_any(found);
}

static bool shares_equation(const tufa_scalar *s) {
  const tufa_instance *self = s->equation->instance;
  for (int i = 0; i < self->scalars.count; i++)
    if (self->scalars.items[i] != s && self->scalars.items[i]->equation == s->equation)
      return true;
  return false;
}

void own_terms_foresee(tufa_scalar *s) {
  tufa_instance *self = s->equation->instance;
  s->own.has_losses = s->own.has_losses || has_losses(s);
  if (s->own.has_losses && !s->own.system && shares_equation(s))
    s->own.system = system_create_like(
        self, tufa_format(self, "%s_implicit", tufa_field_name(s->values)), s->equation->system);
}

/* Boundaries */

/* Adds one law's line at a boundary's points, per area. */
static void add_lines(tufa_scalar *s, const tufa_group *faces, const double *gains,
                      const double *losses) {
  const tufa_mesh *mesh = s->equation->mesh;
  for (int i = 0; i < mesh->dim * faces->count; i++) {
    const int face = faces->members[i / mesh->dim];
    const int point = mesh->dim * (face - mesh->interior_face_count) + i % mesh->dim;
    const double weight =
        s->conditions->flux_scale * eg_point_area(s->equation, face, i % mesh->dim);
    s->own.entry[point] += weight * gains[i];
    s->own.transfer[point] += weight * losses[i];
  }
}

static tufa_status add_boundary(tufa_scalar *s, const tufa_flux_boundary *b,
                                const tufa_points *points) {
  SCRATCH_POOL(scratch);
  double *gains = NEW(&scratch, double, points->count);
  double *losses = NEW(&scratch, double, points->count);
  double *c = NEW(&scratch, double, points->count);
  if (b->flux) {
    TUFA_TRY(tufa_differentiate(b->flux, points, s->values, 0, gains, losses));
    TUFA_TRY(tufa_evaluate(s->values, points, c));
    for (int i = 0; i < points->count; i++) {
      losses[i] = tufa_greater(-losses[i], 0);
      gains[i] += losses[i] * c[i];
    }
    add_lines(s, b->entry.faces, gains, losses);
  }
  if (b->transfer) {
    TUFA_TRY(tufa_evaluate(b->transfer, points, losses));
    TUFA_TRY(tufa_evaluate(b->fixed, points, gains));
    for (int i = 0; i < points->count; i++)
      gains[i] *= losses[i];
    add_lines(s, b->entry.faces, gains, losses);
  }
  return TUFA_OK;
}

static tufa_status update_boundaries(tufa_scalar *s) {
  const tufa_conditions *c = s->conditions;
  const int count = c->mesh->dim * c->mesh->boundary_face_count;
  if (s->own.entry) {
    memset(s->own.entry, 0, count * sizeof(double));
    memset(s->own.transfer, 0, count * sizeof(double));
  }
  for (int k = 0; k < c->spec.boundary.count; k++) {
    if (!passes_flux(&c->boundaries[k]))
      continue;
    if (!s->own.entry) {
      s->own.entry = TUFA_NEW(c->instance, double, count);
      s->own.transfer = TUFA_NEW(c->instance, double, count);
    }
    TUFA_TRY(add_boundary(s, &c->boundaries[k], &c->points[k]));
  }
  return TUFA_OK;
}

/* The source */

/* Patankar's device: a sink that vanishes with c is taken in proportion to c, where its tangent
 * would overdraw. A law that has no value at 0 is no such sink. */
static void keep_positive(tufa_scalar *s, const tufa_points *cells, const double *source) {
  SCRATCH_POOL(scratch);
  const double *c = tufa_cells(s->values);
  double *at_zero = NEW(&scratch, double, cells->count);
  const tufa_trial zero = {s->values, NEW(&scratch, double, cells->count)};
  const tufa_points emptied = {cells->count, cells->cells, NULL, 1, &zero};
  if (tufa_evaluate(s->source, &emptied, at_zero) != TUFA_OK)
    return;
  for (int cell = 0; cell < cells->count; cell++)
    if (c[cell] > 0 && at_zero[cell] >= 0 && source[cell] + s->own.loss[cell] * c[cell] < 0) {
      s->own.loss[cell] = -source[cell] / c[cell];
      s->own.gain[cell] = 0;
    }
}

static tufa_status linearise_source(tufa_scalar *s) {
  own_terms *own = &s->own;
  const tufa_points cells = tufa_cell_points(s->equation->instance);
  double *source = own->weighted_gain, *slopes = own->weighted_loss; /* as room */
  TUFA_TRY(tufa_field_update(s->values));
  TUFA_TRY(tufa_differentiate(s->source, &cells, s->values, 0, source, slopes));
  const double *c = tufa_cells(s->values);
  for (int cell = 0; cell < cells.count; cell++) {
    source[cell] *= s->source_scale;
    own->loss[cell] = own->slope_loss[cell] = tufa_greater(-s->source_scale * slopes[cell], 0);
    own->gain[cell] = source[cell] + own->loss[cell] * c[cell];
  }
  keep_positive(s, &cells, source);
  return TUFA_OK;
}

/* Σ b_j times what the cell generated in the earlier steps j. */
static double past_generation(const tufa_equation *e, const tufa_scalar *s, int cell) {
  double sum = 0;
  for (int j = 1; j < e->order && j <= s->cell_flows->history; j++)
    sum += e->b[j] * tufa_level(s->cell_flows, j)[CELL_FLOW_COUNT * cell + GENERATED];
  return sum;
}

/* BDF carries a part of the last step's sink into this one, even if nothing is left to take. */
static void mark_overdrawn(const tufa_equation *e, const tufa_scalar *s, bool *is_overdrawn) {
  const double *theta = tufa_level(s->equation->capacity, 1), *old = tufa_level(s->values, 1);
  for (int cell = 0; cell < e->mesh->cell_count; cell++) {
    const double held = theta[cell] * e->mesh->volumes[cell] * eg_cell_mean(e->mesh, old, cell);
    const double carried = e->step.dt * past_generation(e, s, cell) / e->b[0];
    is_overdrawn[cell] = is_overdrawn[cell] || fabs(held) < 2 * carried;
  }
}

/* Where BDF might overdraw any of the scalars, all of them take their sources by backward Euler, so
 * that a reaction keeps its proportions. */
static void weigh_source(tufa_scalar *s) {
  SCRATCH_POOL(scratch);
  const tufa_equation *e = s->equation;
  own_terms *own = &s->own;
  bool *is_overdrawn = NEW(&scratch, bool, e->mesh->cell_count);
  for (int i = 0; i < e->instance->scalars.count; i++)
    if (has_implicit_source(e->instance->scalars.items[i]))
      mark_overdrawn(e, e->instance->scalars.items[i], is_overdrawn);
  for (int cell = 0; cell < e->mesh->cell_count; cell++) {
    own->weighted_gain[cell] = own->gain[cell];
    own->weighted_loss[cell] = own->loss[cell];
    if (!is_overdrawn[cell])
      continue;
    const double recalled =
        s->past_cell_flows ? s->past_cell_flows[CELL_FLOW_COUNT * cell + GENERATED] : 0;
    const double past = (past_generation(e, s, cell) - recalled) / e->mesh->volumes[cell];
    own->weighted_gain[cell] = e->b[0] * own->gain[cell] + past;
    own->weighted_loss[cell] = e->b[0] * own->loss[cell] + (e->b[0] - 1) * e->decay[cell];
  }
}

static tufa_status update_source(tufa_scalar *s) {
  own_terms *own = &s->own;
  double **const arrays[] = {&own->gain, &own->loss, &own->slope_loss, &own->weighted_gain,
                             &own->weighted_loss};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    if (!*arrays[i])
      *arrays[i] = TUFA_NEW(s->equation->instance, double, s->equation->mesh->cell_count);
  TUFA_TRY(linearise_source(s));
  weigh_source(s);
  return TUFA_OK;
}

tufa_status own_terms_update(tufa_scalar *s) {
  if (s->conditions)
    TUFA_TRY(update_boundaries(s));
  if (s->own.gain || (s->source && ranks_any(has_implicit_source(s))))
    TUFA_TRY(update_source(s));
  own_terms_foresee(s);
  return TUFA_OK;
}

/* The matrix */

void eg_basis_on_boundary(const tufa_equation *e, int point, double *psi) {
  const int dim = e->mesh->dim, face = e->mesh->interior_face_count + point / dim;
  const int side = e->mesh->face_sides[2 * face];
  psi[side] = 0;
  psi[dim + 1] = 1;
  for (int k = 0; k < dim; k++)
    psi[tufa_side_vertex(side, k)] = e->face_rule->points[dim * (point % dim) + k];
}

void eg_add_loss(tufa_equation *e, tufa_system *system, int cell, double of_mean,
                 double of_slopes) {
  const tufa_mesh *mesh = e->mesh;
  const int corners = mesh->dim + 1, n = corners + 1;
  double A[5 * 5];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      const double means = (i < corners ? tufa_cell_share(mesh->dim, mesh, cell, i) : 1) *
                           (j < corners ? tufa_cell_share(mesh->dim, mesh, cell, j) : 1);
      const double slopes =
          i < corners && j < corners ? tufa_cell_overlap(mesh->dim, mesh, cell, i, j) - means : 0;
      A[i * n + j] = mesh->volumes[cell] * (of_mean * means + of_slopes * slopes);
    }
  tufa_system_add(system, e->cell_stencil, cell, A);
  e->is_matrix_plain &= system != e->system;
}

static void add_transfer_at_point(const tufa_scalar *s, tufa_system *system, int point) {
  const tufa_mesh *mesh = s->equation->mesh;
  const int n = mesh->dim + 2, face = mesh->interior_face_count + point / mesh->dim;
  double psi[5], A[5 * 5];
  eg_basis_on_boundary(s->equation, point, psi);
  for (int i = 0; i < n * n; i++)
    A[i] = s->own.transfer[point] * psi[i / n] * psi[i % n];
  tufa_system_add(system, s->equation->cell_stencil, mesh->face_cells[2 * face], A);
  s->equation->is_matrix_plain &= system != s->equation->system;
}

tufa_system *own_terms_assemble(tufa_scalar *s) {
  const tufa_mesh *mesh = s->equation->mesh;
  tufa_system *system = s->own.system ? s->own.system : s->equation->system;
  if (s->own.system)
    system_copy_matrix(system, s->equation->system);
  for (int cell = 0; s->own.loss && cell < mesh->cell_count; cell++)
    eg_add_loss(s->equation, system, cell, s->own.weighted_loss[cell], s->own.slope_loss[cell]);
  for (int point = 0; s->own.entry && point < mesh->dim * mesh->boundary_face_count; point++)
    if (s->own.transfer[point] > 0)
      add_transfer_at_point(s, system, point);
  return system;
}
