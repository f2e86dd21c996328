/* One solute: its fields, its data at boundaries and wells, and its step. */
#include <math.h>
#include <string.h>

#include "transport.h"

static tufa_status check_boundaries(const solute *s) {
  const solute_boundary *all = s->boundary.entries;
  for (const solute_boundary *b = all; b < all + s->boundary.count; b++)
    if (!b->inflow == !b->concentration)
      return tufa_blame(&b->entry, TUFA_ERROR(TUFA_INVALID,
                                              "the boundary '%s' needs exactly one "
                                              "of inflow and concentration",
                                              b->entry.name));
  return TUFA_OK;
}

tufa_status solute_declare(transport *t, solute *s) {
  const char *name = s->entry.name;
  TUFA_TRY(check_boundaries(s));
  const tufa_option output = {.name = name,
                              .unit = "mol/m³",
                              .flags = TUFA_UNKNOWN | TUFA_PICTURED,
                              .element = TUFA_EG1,
                              .history = 2};
  TUFA_TRY(tufa_create_output(t->instance, &output, &s->concentration));
  TUFA_TRY(tufa_create_balance(t->instance, strcmp(name, "concentration") ? name : "solute",
                               "solute", "mol", &s->balance));
  const tufa_option capacity = {
      .name = tufa_format(t->instance, "%s_capacity", name), .unit = "1", .flags = TUFA_HIDDEN};
  return tufa_create_output(t->instance, &capacity, &s->capacity);
}

/* The uptake is named after the release, so that the releaser can find it, and so that two
 * solutes cannot both take one release. */
tufa_status solute_claim_release(transport *t, solute *s) {
  if (!s->solute_release)
    return TUFA_OK;
  if (!tufa_field_stored_in(s->solute_release, TUFA_P0)) {
    s->uptake = tufa_create_state(t->instance, tufa_format(t->instance, "%s_uptake", s->entry.name),
                                  TUFA_P0, 1, 1);
    return TUFA_OK;
  }
  const char *release = tufa_field_name(s->solute_release);
  const tufa_option uptake = {.name = tufa_format(t->instance, "%s_uptake", release),
                              .unit = "mol/m³",
                              .flags = TUFA_HIDDEN};
  if (tufa_create_output(t->instance, &uptake, &s->uptake) != TUFA_OK)
    return TUFA_ERROR(TUFA_INVALID,
                      "two solutes take up '%s'; give the one that does not react "
                      "the option solute_release = 0",
                      release);
  return TUFA_OK;
}

static void prepare_boundaries(transport *t, solute *s) {
  const tufa_mesh *mesh = t->mesh;
  const int dim = mesh->dim, count = mesh->boundary_face_count;
  s->fixed = TUFA_NEW(t->instance, bool, count);
  s->is_given = TUFA_NEW(t->instance, bool, count);
  s->at_boundary = TUFA_NEW(t->instance, double, dim *count);
  for (int point = 0; point < dim * count; point++)
    s->at_boundary[point] =
        tufa_cells(s->initial)[mesh->face_cells[2 * (mesh->interior_face_count + point / dim)]];
  solute_boundary *all = s->boundary.entries;
  for (solute_boundary *b = all; b < all + s->boundary.count; b++) {
    b->samples = TUFA_NEW(t->instance, double, dim * b->entry.faces->count);
    for (int i = 0; i < b->entry.faces->count; i++) {
      const int number = b->entry.faces->members[i] - mesh->interior_face_count;
      s->is_given[number] = true;
      s->fixed[number] = b->concentration != NULL;
    }
  }
}

static tufa_status prepare_wells(transport *t, solute *s) {
  const int count = t->mesh->cell_count;
  s->injected =
      memcpy(TUFA_NEW(t->instance, double, count), tufa_cells(s->initial), count * sizeof(double));
  s->injects_given = TUFA_NEW(t->instance, bool, count);
  memset(s->injects_given, s->injected_concentration != NULL, count * sizeof(bool));
  solute_well *all = s->wells.entries;
  for (solute_well *w = all; w < all + s->wells.count; w++) {
    TUFA_TRY(tufa_blame(&w->entry, tufa_find_region(t->instance, w->entry.name, &w->cells)));
    w->values = TUFA_NEW(t->instance, double, w->cells->count);
    for (int i = 0; i < w->cells->count; i++)
      s->injects_given[w->cells->members[i]] = true;
  }
  return TUFA_OK;
}

const double *solute_capacity(transport *t, const solute *s) {
  const double *theta = tufa_cells(t->fluid_content ? t->fluid_content : t->porosity);
  const double *sorbed = tufa_cells(s->sorption);
  double *capacity = tufa_write(s->capacity);
  for (int cell = 0; cell < t->mesh->cell_count; cell++)
    capacity[cell] = theta[cell] + (sorbed ? sorbed[cell] : 0);
  return capacity;
}

tufa_status solute_prepare(transport *t, solute *s) {
  const int count = t->mesh->cell_count;
  s->gain = TUFA_NEW(t->instance, double, count);
  if (s->solute_release)
    memcpy(tufa_write(s->uptake), tufa_cells(s->solute_release), count * sizeof(double));
  prepare_boundaries(t, s);
  return prepare_wells(t, s);
}

static tufa_status update_boundaries(const transport *t, solute *s) {
  const int dim = t->mesh->dim;
  solute_boundary *all = s->boundary.entries;
  for (solute_boundary *b = all; b < all + s->boundary.count; b++) {
    tufa_field *data = b->inflow ? b->inflow : b->concentration;
    if (tufa_field_changed(data, &b->seen))
      TUFA_TRY(tufa_sample_faces(data, b->entry.faces, tufa_rule_of(dim - 1, 2), b->samples));
    for (int i = 0; i < b->entry.faces->count; i++)
      memcpy(s->at_boundary + dim * (b->entry.faces->members[i] - t->mesh->interior_face_count),
             b->samples + dim * i, dim * sizeof(double));
  }
  return TUFA_OK;
}

static tufa_status update_wells(const transport *t, solute *s) {
  if (s->injected_concentration)
    memcpy(s->injected, tufa_cells(s->injected_concentration),
           t->mesh->cell_count * sizeof(double));
  const solute_well *all = s->wells.entries;
  for (const solute_well *w = all; w < all + s->wells.count; w++) {
    const tufa_points cells = {w->cells->count, w->cells->members};
    TUFA_TRY(tufa_evaluate(w->concentration, &cells, w->values));
    for (int i = 0; i < cells.count; i++)
      s->injected[cells.cells[i]] = w->values[i];
  }
  return TUFA_OK;
}

/* Water that enters where the script names no concentration is like the water that was there. */
static void notice_unnamed_inflow(const transport *t, const solute *s, double dt) {
  const tufa_mesh *mesh = t->mesh;
  const double *capacity = tufa_level(s->capacity, 0), noticeable = 1e-6 / dt;
  for (int number = 0; number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, cell = mesh->face_cells[2 * face];
    if (!s->is_given[number] &&
        -t->flux_nodes[mesh->dim * face] > noticeable * capacity[cell] * mesh->volumes[cell])
      tufa_notice(t->instance,
                  "water enters at the boundary of %s, where '%s' has no condition; "
                  "it brings that cell's initial value",
                  tufa_name_cell(mesh, cell).text, s->entry.name);
  }
  const double *injection = tufa_cells(t->fluid_injection);
  for (int cell = 0; injection && cell < mesh->cell_count; cell++)
    if (injection[cell] > noticeable * capacity[cell] && !s->injects_given[cell])
      tufa_notice(t->instance,
                  "water is injected into %s with no value for '%s'; it brings that "
                  "cell's initial value",
                  tufa_name_cell(mesh, cell).text, s->entry.name);
}

static const double *take_up_release(const transport *t, solute *s, double share) {
  if (!s->solute_release)
    return NULL;
  const double *released = tufa_cells(s->solute_release), *taken = tufa_level(s->uptake, 1);
  double *uptake = tufa_write(s->uptake);
  for (int cell = 0; cell < t->mesh->cell_count; cell++) {
    s->gain[cell] = share * (released[cell] - taken[cell]);
    uptake[cell] = taken[cell] + s->gain[cell];
  }
  return s->gain;
}

tufa_status solute_advance(transport *t, solute *s, const tufa_step *step) {
  TUFA_TRY(update_boundaries(t, s));
  TUFA_TRY(update_wells(t, s));
  notice_unnamed_inflow(t, s, step->dt);
  const tufa_scalar_data data = {.boundary = s->at_boundary,
                                 .injected = t->fluid_injection ? s->injected : NULL,
                                 .source = tufa_cells(s->solute_source),
                                 .gain = take_up_release(t, s, step->share)};
  return tufa_scalar_advance(s->scalar, &data);
}
