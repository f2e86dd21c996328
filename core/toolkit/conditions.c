/* What enters with the water: a scalar's data at boundaries and wells. */
#include "toolkit/conditions.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/pool.h"

/* Less water than this, over what its cell holds, is no more than an outlet breathes back in. */
static const double NOTICEABLE_INFLOW = 1e-2;

tufa_rule vertex_rule(int dim) {
  static const double identities[4][16] = {
      {1}, {[0] = 1, [3] = 1}, {[0] = 1, [4] = 1, [8] = 1}, {[0] = 1, [5] = 1, [10] = 1, [15] = 1}};
  return (tufa_rule){dim + 1, identities[dim]};
}

static void find_range(int count, const double *values, double *range) {
  range[0] = INFINITY;
  range[1] = -INFINITY;
  for (int i = 0; i < count; i++)
    widen(range, values[i]);
}

static tufa_status find_initial_range(tufa_conditions *c) {
  SCRATCH_POOL(scratch);
  const tufa_rule vertices = vertex_rule(c->mesh->dim);
  const int count = vertices.count * c->mesh->cell_count;
  double *samples = NEW(&scratch, double, count);
  TUFA_TRY(tufa_sample_cells(c->spec.initial, &vertices, samples));
  find_range(count, samples, c->initial_range);
  return TUFA_OK;
}

static const char *fault_of(const tufa_flux_boundary *b) {
  if (b->transfer && !b->fixed)
    return "has a transfer coefficient, so it needs the value outside";
  if (b->flux && b->fixed && !b->transfer)
    return "has a fixed value, so it can take no flux";
  if (b->inflow ? b->fixed != NULL : !b->fixed && !b->flux)
    return "needs exactly one of an inflow and a fixed value, or else a flux";
  return NULL;
}

static tufa_status prepare_boundaries(tufa_conditions *c) {
  const tufa_mesh *mesh = c->mesh;
  const double *initial = tufa_cells(c->spec.initial);
  for (int point = 0; point < mesh->dim * mesh->boundary_face_count; point++)
    c->at_boundary[point] =
        initial[mesh->face_cells[2 * (mesh->interior_face_count + point / mesh->dim)]];
  for (int k = 0; k < c->spec.boundary.count; k++) {
    const tufa_flux_boundary *b = &c->boundaries[k];
    if (fault_of(b))
      return tufa_blame(
          &b->entry, TUFA_ERROR(TUFA_INVALID, "the boundary '%s' %s", b->entry.name, fault_of(b)));
    for (int i = 0; i < b->entry.faces->count; i++) {
      const int number = b->entry.faces->members[i] - mesh->interior_face_count;
      c->is_given[number] = b->inflow || b->fixed;
      c->fixed[number] = b->fixed && !b->transfer;
    }
    if (passes_flux(b))
      c->points[k] = tufa_face_points(c->instance, b->entry.faces, tufa_rule_of(mesh->dim - 1, 2));
  }
  return TUFA_OK;
}

static tufa_status prepare_wells(tufa_conditions *c) {
  const int count = c->mesh->cell_count;
  memcpy(c->injected, tufa_cells(c->spec.initial), count * sizeof(double));
  memset(c->injects_given, c->spec.injected != NULL, count * sizeof(bool));
  for (int cell = 0; cell < count; cell++)
    c->fresh_shares[cell] = 1;
  wells_find_mixes(c);
  for (int w = 0; w < c->spec.wells.count; w++) {
    const tufa_entry *entry = &((const tufa_scalar_well *)c->spec.wells.entries)[w].entry;
    TUFA_TRY(tufa_blame(entry, tufa_find_region(c->instance, entry->name, &c->well_cells[w])));
    for (int i = 0; i < c->well_cells[w]->count; i++)
      c->injects_given[c->well_cells[w]->members[i]] = true;
  }
  return TUFA_OK;
}

tufa_status tufa_create_flux_conditions(tufa_instance *self, const tufa_conditions_spec *spec,
                                        double scale, tufa_conditions **made) {
  const tufa_mesh *mesh = tufa_mesh_of(self);
  const int faces = mesh->boundary_face_count, points = mesh->dim * faces;
  tufa_conditions *c = *made = TUFA_NEW(self, tufa_conditions, 1);
  *c = (tufa_conditions){self, mesh, *spec, spec->boundary.entries, .flux_scale = scale};
  c->points = TUFA_NEW(self, tufa_points, spec->boundary.count);
  c->fixed = TUFA_NEW(self, bool, faces);
  c->is_given = TUFA_NEW(self, bool, faces);
  c->injects_given = TUFA_NEW(self, bool, mesh->cell_count);
  c->at_boundary = TUFA_NEW(self, double, points);
  c->injected = TUFA_NEW(self, double, mesh->cell_count);
  c->entering = TUFA_NEW(self, double, mesh->cell_count);
  c->fresh_shares = TUFA_NEW(self, double, mesh->cell_count);
  c->samples = TUFA_NEW(self, double, points + mesh->cell_count);
  c->seen = TUFA_NEW(self, uint64_t, spec->boundary.count);
  c->well_cells = TUFA_NEW(self, const tufa_group *, spec->wells.count);
  tufa_mark_passive(self, spec->initial);
  c->boundary_ranges = tufa_allocate(self, spec->boundary.count, sizeof *c->boundary_ranges);
  for (int k = 0; k < spec->boundary.count; k++)
    find_range(0, NULL, c->boundary_ranges[k]);
  find_range(0, NULL, c->injected_range);
  c->unnamed_inflow = tufa_create_optional_state(
      self, tufa_format(self, "%s_unnamed_inflow", spec->name), TUFA_P0, 1, 1);
  TUFA_TRY(find_initial_range(c));
  TUFA_TRY(prepare_boundaries(c));
  return prepare_wells(c);
}

tufa_status tufa_create_conditions(tufa_instance *self, const tufa_conditions_spec *spec,
                                   tufa_conditions **made) {
  const tufa_scalar_boundary *given = spec->boundary.entries;
  tufa_flux_boundary *all = TUFA_NEW(self, tufa_flux_boundary, spec->boundary.count);
  for (int k = 0; k < spec->boundary.count; k++)
    all[k] = (tufa_flux_boundary){given[k].entry, given[k].inflow, given[k].fixed};
  tufa_conditions_spec widened = *spec;
  widened.boundary.entries = all;
  return tufa_create_flux_conditions(self, &widened, 1, made);
}

const bool *tufa_conditions_fixed(const tufa_conditions *c) { return c->fixed; }

void tufa_conditions_range(const tufa_conditions *c, double *least, double *greatest) {
  double lower = fmin(c->initial_range[0], c->injected_range[0]);
  double upper = fmax(c->initial_range[1], c->injected_range[1]);
  for (int k = 0; k < c->spec.boundary.count; k++) {
    lower = fmin(lower, c->boundary_ranges[k][0]);
    upper = fmax(upper, c->boundary_ranges[k][1]);
  }
  *least = tufa_min(c->mesh, lower);
  *greatest = tufa_max(c->mesh, upper);
}

static tufa_status update_boundaries(tufa_conditions *c) {
  const int dim = c->mesh->dim;
  for (int k = 0; k < c->spec.boundary.count; k++) {
    const tufa_flux_boundary *b = &c->boundaries[k];
    tufa_field *data = b->inflow ? b->inflow : b->fixed;
    if (!tufa_field_changed(data, &c->seen[k]))
      continue;
    TUFA_TRY(tufa_sample_faces(data, b->entry.faces, tufa_rule_of(dim - 1, 2), c->samples));
    for (int i = 0; i < b->entry.faces->count; i++)
      memcpy(c->at_boundary + dim * (b->entry.faces->members[i] - c->mesh->interior_face_count),
             c->samples + dim * i, dim * sizeof(double));
    /* A law need not have a value at a corner, and then its points' range stands. */
    const int count = dim * b->entry.faces->count;
    find_range(count, c->samples, c->boundary_ranges[k]);
    const tufa_rule vertices = vertex_rule(dim - 1);
    if (b->fixed && tufa_sample_faces(data, b->entry.faces, &vertices, c->samples) == TUFA_OK)
      find_range(count, c->samples, c->boundary_ranges[k]);
  }
  return TUFA_OK;
}

static tufa_status update_wells(tufa_conditions *c) {
  if (c->spec.injected)
    memcpy(c->injected, tufa_cells(c->spec.injected), c->mesh->cell_count * sizeof(double));
  for (int w = 0; w < c->spec.wells.count; w++) {
    const tufa_points cells = {c->well_cells[w]->count, c->well_cells[w]->members};
    TUFA_TRY(tufa_evaluate(((const tufa_scalar_well *)c->spec.wells.entries)[w].value, &cells,
                           c->samples));
    for (int i = 0; i < cells.count; i++)
      c->injected[cells.cells[i]] = c->samples[i];
  }
  return TUFA_OK;
}

static void find_injected_range(tufa_conditions *c, const double *injection) {
  find_range(0, NULL, c->injected_range);
  for (int cell = 0; injection && cell < c->mesh->cell_count; cell++)
    if (injection[cell] > 0)
      widen(c->injected_range, c->entering[cell]);
}

/* Returns whether the cell has now had enough of it to matter. */
static bool add_unnamed_inflow(const tufa_conditions *c, int cell, double share) {
  return share > 0 && (tufa_write(c->unnamed_inflow)[cell] += share) > NOTICEABLE_INFLOW;
}

static void watch_unnamed_inflow(const tufa_conditions *c, const tufa_coefficients *flow,
                                 double dt) {
  const tufa_mesh *mesh = c->mesh;
  memcpy(tufa_write(c->unnamed_inflow), tufa_level(c->unnamed_inflow, 1),
         mesh->cell_count * sizeof(double));
  for (int number = 0; flow->flux && number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, cell = mesh->face_cells[2 * face];
    double entering = 0;
    for (int k = 0; k < mesh->dim && !c->is_given[number]; k++)
      entering -= dt * flow->flux[mesh->dim * face + k];
    if (add_unnamed_inflow(c, cell, entering / (flow->capacity[cell] * mesh->volumes[cell])))
      tufa_warn(c->instance,
                "water enters at the boundary of %s, where '%s' has no condition, so it brings "
                "that cell's initial value of %g; give that boundary an 'inflow'",
                tufa_name_cell(mesh, cell).text, c->spec.name, c->at_boundary[mesh->dim * number]);
  }
  for (int cell = 0; flow->injection && cell < mesh->cell_count; cell++)
    if (!c->injects_given[cell] &&
        add_unnamed_inflow(
            c, cell, dt * c->fresh_shares[cell] * flow->injection[cell] / flow->capacity[cell]))
      tufa_warn(c->instance,
                "water is injected into %s with no value for '%s', so it brings that cell's "
                "initial value of %g; give it one under 'wells', or for all sources",
                tufa_name_cell(mesh, cell).text, c->spec.name, c->injected[cell]);
}

tufa_status tufa_conditions_update(tufa_conditions *c, const tufa_coefficients *flow, double dt,
                                   tufa_scalar_data *data) {
  TUFA_TRY(update_boundaries(c));
  TUFA_TRY(update_wells(c));
  c->production = flow->production;
  wells_cross(c, flow->injection);
  find_injected_range(c, flow->injection);
  watch_unnamed_inflow(c, flow, dt);
  data->boundary = c->at_boundary;
  data->injected = flow->injection ? c->entering : NULL;
  return TUFA_OK;
}
