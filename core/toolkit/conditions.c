/* What enters with the water: a scalar's data at boundaries and wells. */
#include <string.h>
#include <tufa/advection.h>

struct tufa_conditions {
  tufa_instance *instance;
  const tufa_mesh *mesh;
  tufa_conditions_spec spec;
  bool *fixed, *is_given; /* [boundary face] */
  bool *injects_given;    /* [cell] */
  double *at_boundary;    /* [boundary face][point] */
  double *injected;       /* [cell] */
  double *samples;        /* room for one boundary or one well */
  uint64_t *seen;         /* [boundary] */
  const tufa_group **well_cells;
};

static tufa_status prepare_boundaries(tufa_conditions *c) {
  const tufa_mesh *mesh = c->mesh;
  const double *initial = tufa_cells(c->spec.initial);
  for (int point = 0; point < mesh->dim * mesh->boundary_face_count; point++)
    c->at_boundary[point] =
        initial[mesh->face_cells[2 * (mesh->interior_face_count + point / mesh->dim)]];
  const tufa_scalar_boundary *all = c->spec.boundary.entries;
  for (const tufa_scalar_boundary *b = all; b < all + c->spec.boundary.count; b++) {
    if (!b->inflow == !b->fixed)
      return tufa_blame(&b->entry, TUFA_ERROR(TUFA_INVALID,
                                              "the boundary '%s' needs exactly one "
                                              "of an inflow and a fixed value",
                                              b->entry.name));
    for (int i = 0; i < b->entry.faces->count; i++) {
      const int number = b->entry.faces->members[i] - mesh->interior_face_count;
      c->is_given[number] = true;
      c->fixed[number] = b->fixed != NULL;
    }
  }
  return TUFA_OK;
}

static tufa_status prepare_wells(tufa_conditions *c) {
  const int count = c->mesh->cell_count;
  memcpy(c->injected, tufa_cells(c->spec.initial), count * sizeof(double));
  memset(c->injects_given, c->spec.injected != NULL, count * sizeof(bool));
  for (int w = 0; w < c->spec.wells.count; w++) {
    const tufa_entry *entry = &((const tufa_scalar_well *)c->spec.wells.entries)[w].entry;
    TUFA_TRY(tufa_blame(entry, tufa_find_region(c->instance, entry->name, &c->well_cells[w])));
    for (int i = 0; i < c->well_cells[w]->count; i++)
      c->injects_given[c->well_cells[w]->members[i]] = true;
  }
  return TUFA_OK;
}

tufa_status tufa_create_conditions(tufa_instance *self, const tufa_conditions_spec *spec,
                                   tufa_conditions **made) {
  const tufa_mesh *mesh = tufa_mesh_of(self);
  const int faces = mesh->boundary_face_count, points = mesh->dim * faces;
  tufa_conditions *c = *made = TUFA_NEW(self, tufa_conditions, 1);
  *c = (tufa_conditions){.instance = self,
                         .mesh = mesh,
                         .spec = *spec,
                         .fixed = TUFA_NEW(self, bool, faces),
                         .is_given = TUFA_NEW(self, bool, faces),
                         .injects_given = TUFA_NEW(self, bool, mesh->cell_count),
                         .at_boundary = TUFA_NEW(self, double, points),
                         .injected = TUFA_NEW(self, double, mesh->cell_count),
                         .samples = TUFA_NEW(self, double, points + mesh->cell_count),
                         .seen = TUFA_NEW(self, uint64_t, spec->boundary.count),
                         .well_cells = TUFA_NEW(self, const tufa_group *, spec->wells.count)};
  TUFA_TRY(prepare_boundaries(c));
  return prepare_wells(c);
}

const bool *tufa_conditions_fixed(const tufa_conditions *c) { return c->fixed; }

static tufa_status update_boundaries(tufa_conditions *c) {
  const int dim = c->mesh->dim;
  for (int k = 0; k < c->spec.boundary.count; k++) {
    const tufa_scalar_boundary *b = (const tufa_scalar_boundary *)c->spec.boundary.entries + k;
    tufa_field *data = b->inflow ? b->inflow : b->fixed;
    if (!tufa_field_changed(data, &c->seen[k]))
      continue;
    TUFA_TRY(tufa_sample_faces(data, b->entry.faces, tufa_rule_of(dim - 1, 2), c->samples));
    for (int i = 0; i < b->entry.faces->count; i++)
      memcpy(c->at_boundary + dim * (b->entry.faces->members[i] - c->mesh->interior_face_count),
             c->samples + dim * i, dim * sizeof(double));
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

static void notice_unnamed_inflow(const tufa_conditions *c, const tufa_coefficients *flow,
                                  double dt) {
  const tufa_mesh *mesh = c->mesh;
  const double noticeable = 1e-6 / dt;
  for (int number = 0; flow->flux && number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, cell = mesh->face_cells[2 * face];
    if (!c->is_given[number] &&
        -flow->flux[mesh->dim * face] > noticeable * flow->capacity[cell] * mesh->volumes[cell])
      tufa_notice(c->instance,
                  "water enters at the boundary of %s, where '%s' has no condition; "
                  "it brings that cell's initial value",
                  tufa_name_cell(mesh, cell).text, c->spec.name);
  }
  for (int cell = 0; flow->injection && cell < mesh->cell_count; cell++)
    if (flow->injection[cell] > noticeable * flow->capacity[cell] && !c->injects_given[cell])
      tufa_notice(c->instance,
                  "water is injected into %s with no value for '%s'; it brings that "
                  "cell's initial value",
                  tufa_name_cell(mesh, cell).text, c->spec.name);
}

tufa_status tufa_conditions_update(tufa_conditions *c, const tufa_coefficients *flow, double dt,
                                   tufa_scalar_data *data) {
  TUFA_TRY(update_boundaries(c));
  TUFA_TRY(update_wells(c));
  notice_unnamed_inflow(c, flow, dt);
  data->boundary = c->at_boundary;
  data->injected = flow->injection ? c->injected : NULL;
  return TUFA_OK;
}
