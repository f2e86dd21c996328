/* What data that vary in time add to a step of BDF, beyond their mean over that step: see
 * equation.h. The means over earlier steps are found again, with all other fields as they are now,
 * so whatever a law reads of those counts at the end of the step. */
#include <string.h>

#include "field/field.h"
#include "toolkit/conditions.h"
#include "toolkit/equation.h"

/* One earlier step. */
typedef struct past_step {
  int level;
  period times;
  double weight;
  double *means; /* room for one boundary, or all cells */
} past_step;

static bool varies(tufa_field *field) {
  return field && (tufa_field_reads_time(field) || tufa_field_reads_rate(field));
}

static tufa_status recall_boundary(tufa_scalar *s, const past_step *past,
                                   const tufa_flux_boundary *b) {
  const tufa_equation *e = s->equation;
  const tufa_group *faces = b->entry.faces;
  const int dim = e->mesh->dim;
  TUFA_TRY(field_mean_on_faces(b->inflow, &past->times, faces, e->face_rule, past->means));
  for (int i = 0; i < dim * faces->count; i++) {
    const int face = faces->members[i / dim];
    const int point = dim * (face - e->mesh->interior_face_count) + i % dim;
    const double leaving = tufa_dot(dim, tufa_level(e->flux, past->level) + dim * face,
                                    e->face_rule->points + dim * (i % dim));
    const double difference = past->means[i] - s->conditions->at_boundary[point];
    s->past_inflow[point] += past->weight * tufa_greater(-leaving, 0) * difference;
  }
  return TUFA_OK;
}

static tufa_status recall_flux(tufa_scalar *s, const past_step *past, const tufa_flux_boundary *b) {
  const tufa_equation *e = s->equation;
  const tufa_group *faces = b->entry.faces;
  const int dim = e->mesh->dim;
  double *present = s->conditions->samples;
  TUFA_TRY(field_mean_on_faces(b->flux, &past->times, faces, e->face_rule, past->means));
  TUFA_TRY(tufa_sample_faces(b->flux, faces, e->face_rule, present));
  for (int i = 0; i < dim * faces->count; i++) {
    const int face = faces->members[i / dim];
    const double weight =
        past->weight * s->conditions->flux_scale * eg_point_area(e, face, i % dim);
    s->past_inflow[dim * (face - e->mesh->interior_face_count) + i % dim] +=
        weight * (past->means[i] - present[i]);
  }
  return TUFA_OK;
}

/* A well's value replaces that of the sources around it. */
static tufa_status recall_injection(tufa_scalar *s, const past_step *past) {
  const tufa_conditions *c = s->conditions;
  const tufa_mesh *mesh = c->mesh;
  const tufa_points all = {mesh->cell_count, s->values->set->all_cells};
  memcpy(past->means, c->injected, mesh->cell_count * sizeof(double));
  if (c->spec.injected)
    TUFA_TRY(field_mean_over(c->spec.injected, &past->times, &all, past->means));
  for (int w = 0; w < c->spec.wells.count; w++) {
    const tufa_points cells = {c->well_cells[w]->count, c->well_cells[w]->members};
    tufa_field *value = ((const tufa_scalar_well *)c->spec.wells.entries)[w].value;
    TUFA_TRY(field_mean_over(value, &past->times, &cells, c->samples));
    for (int i = 0; i < cells.count; i++)
      past->means[cells.cells[i]] = c->samples[i];
  }
  const double *injection = tufa_level(s->equation->injection, past->level);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const double water = past->weight * mesh->volumes[cell] * injection[cell];
    s->past_cell_flows[CELL_FLOW_COUNT * cell + INJECTED] +=
        water * c->fresh_shares[cell] * (past->means[cell] - c->injected[cell]);
  }
  return TUFA_OK;
}

static tufa_status recall_source(tufa_scalar *s, const past_step *past) {
  const tufa_mesh *mesh = s->equation->mesh;
  const tufa_points all = {mesh->cell_count, s->values->set->all_cells};
  TUFA_TRY(field_mean_over(s->source, &past->times, &all, past->means));
  const double *present = tufa_cells(s->source), weight = past->weight * s->source_scale;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    s->past_cell_flows[CELL_FLOW_COUNT * cell + GENERATED] +=
        weight * mesh->volumes[cell] * (past->means[cell] - present[cell]);
  return TUFA_OK;
}

static bool injection_varies(const tufa_conditions_spec *spec) {
  for (int w = 0; w < spec->wells.count; w++)
    if (varies(((const tufa_scalar_well *)spec->wells.entries)[w].value))
      return true;
  return varies(spec->injected);
}

static tufa_status recall_step(tufa_scalar *s, const past_step *past) {
  const tufa_conditions_spec *spec = &s->conditions->spec;
  const tufa_flux_boundary *all = s->conditions->boundaries;
  for (const tufa_flux_boundary *b = all; b < all + spec->boundary.count; b++) {
    if (varies(b->inflow))
      TUFA_TRY(recall_boundary(s, past, b));
    if (varies(b->flux))
      TUFA_TRY(recall_flux(s, past, b));
  }
  if (injection_varies(spec))
    TUFA_TRY(recall_injection(s, past));
  return varies(s->source) ? recall_source(s, past) : TUFA_OK;
}

static bool any_data_vary(const tufa_scalar *s) {
  const tufa_conditions_spec *spec = &s->conditions->spec;
  for (int k = 0; k < spec->boundary.count; k++)
    if (varies(s->conditions->boundaries[k].inflow) || varies(s->conditions->boundaries[k].flux))
      return true;
  return injection_varies(spec) || varies(s->source);
}

tufa_status scalar_recall_data(tufa_scalar *s) {
  const tufa_equation *e = s->equation;
  const int points = e->mesh->dim * e->mesh->boundary_face_count, cells = e->mesh->cell_count;
  if (!s->past_inflow && !(s->conditions && any_data_vary(s)))
    return TUFA_OK;
  if (!s->past_inflow) {
    s->past_inflow = TUFA_NEW(e->instance, double, points);
    s->past_cell_flows = TUFA_NEW(e->instance, double, CELL_FLOW_COUNT * cells);
  }
  memset(s->past_inflow, 0, points * sizeof(double));
  memset(s->past_cell_flows, 0, sizeof(double) * CELL_FLOW_COUNT * cells);
  SCRATCH_POOL(scratch);
  past_step past = {.times.from = e->step.time - e->step.dt,
                    .means = NEW(&scratch, double, points + cells)};
  for (past.level = 1; past.level < e->order; past.level++) {
    past.times = (period){past.times.from - e->step.past_dt[past.level - 1], past.times.from};
    past.weight = e->b[past.level];
    TUFA_TRY(recall_step(s, &past));
  }
  return TUFA_OK;
}
