/* The set of a model's fields, and how changes are tracked. */
#include "field/field.h"

#include <string.h>
#include <tufa/option.h>

tufa_field *field_create(field_set *set, pool *owner, field_kind kind) {
  tufa_field *field = NEW(owner, tufa_field, 1);
  *field = (tufa_field){.set = set, .owner = owner, .kind = kind};
  field_touch(field);
  return field;
}

void field_set_shape(tufa_field *field, tufa_shape shape) {
  const int dim = field->set->mesh->dim;
  field->has_shape = true;
  field->shape = dim == 3 && shape == TUFA_TENSOR_3D ? TUFA_TENSOR : shape;
  field->components = shape_components(shape, dim);
}

static tufa_field *add_built_in(field_set *set, const char *name, const char *unit,
                                tufa_element element) {
  tufa_field *field = stored_create(set, set->owner, element, 1, 0);
  field->unit = unit;
  field->writer = "the core";
  field->flags = TUFA_HIDDEN;
  field_define(set, name, field, NULL);
  return field;
}

field_set *field_set_create(pool *owner, const mesh *m) {
  const tufa_mesh *view = &m->view;
  field_set *set = NEW(owner, field_set, 1);
  int *all_cells = NEW(owner, int, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++)
    all_cells[cell] = cell;
  *set =
      (field_set){.root = set, .owner = owner, .mesh = view, .all_cells = all_cells, .children = 1};
  for (int i = 0; i < m->regions.count; i++)
    *APPEND(owner, set->regions) = m->regions.items[i];

  tufa_space_of(view, TUFA_P0); /* now, while all ranks are sure to be here together */
  set->time = add_built_in(set, "t", "s", TUFA_UNIFORM);
  set->dt = add_built_in(set, "dt", "s", TUFA_UNIFORM);
  static const char *const axes[] = {"x", "y", "z"};
  for (int a = 0; a < 3; a++) {
    double *x = tufa_write(add_built_in(set, axes[a], "m", TUFA_P1));
    for (int v = 0; a < view->dim && v < view->vertex_count; v++)
      x[v] = view->vertices[v * view->dim + a];
  }
  return set;
}

void field_touch(tufa_field *field) { field->stamp = ++field->set->root->counter; }

uint64_t field_stamp(tufa_field *field) {
  uint64_t latest = field->stamp;
  if (field->visiting)
    return latest;
  field->visiting = true;
  for (int i = 0; i < field->inputs.count; i++) {
    const uint64_t stamp = field_stamp(field->inputs.items[i]);
    latest = stamp > latest ? stamp : latest;
  }
  field->visiting = false;
  return latest;
}

bool tufa_field_changed(tufa_field *field, uint64_t *seen) {
  if (!field || field_stamp(field) <= *seen)
    return false;
  *seen = field->set->root->counter;
  return true;
}

tufa_field *field_target(const tufa_field *field) {
  while (field->kind == FIELD_LINK && field->inputs.count)
    field = field->inputs.items[0];
  return (tufa_field *)field;
}

tufa_field *field_origin(const tufa_field *field) {
  tufa_field *target = field_target(field->kind == FIELD_INPUT ? field->inputs.items[0] : field);
  return target->form == LAW_EXTENSION ? target->inputs.items[0] : target;
}

bool field_is_data(const tufa_field *field) {
  if (field->kind == FIELD_STORED)
    return !field->writer;
  const bool is_arranged = field->form == LAW_ARRANGEMENT || field->form == LAW_BY_REGION;
  for (int i = 0; is_arranged && i < field->inputs.count; i++)
    if (!field_is_data(field->inputs.items[i]))
      return false;
  return is_arranged || field->form == LAW_TIME_TABLE;
}

bool tufa_field_is_fallback(const tufa_field *input) {
  return input && field_origin(input)->is_fallback;
}

bool field_reaches(tufa_field *field, bool (*test)(const tufa_field *)) {
  bool found = test(field);
  if (field->visiting || field->form == LAW_MEMORY)
    return found;
  field->visiting = true;
  for (int i = 0; i < field->inputs.count && !found; i++)
    found = field_reaches(field->inputs.items[i], test);
  field->visiting = false;
  return found;
}

static bool is_time(const tufa_field *field) { return field == field->set->time; }

bool tufa_field_reads_time(tufa_field *law) { return field_reaches(law, is_time); }

const char *tufa_field_name(const tufa_field *field) {
  const char *name = field_origin(field)->name;
  return name ? name : field->name;
}

bool tufa_field_same(const tufa_field *a, const tufa_field *b) {
  if (!a || !b)
    return a == b;
  a = a->kind == FIELD_INPUT ? a->inputs.items[0] : a;
  b = b->kind == FIELD_INPUT ? b->inputs.items[0] : b;
  /* Names are compared as names, since a script may define either of them again. */
  return a == b || (field_is_constant(a) && field_is_constant(b) && a->shape == b->shape &&
                    !memcmp(a->levels[0], b->levels[0], a->size * sizeof(double)));
}

const tufa_field *tufa_field_stored_in(const tufa_field *field, tufa_element element) {
  const tufa_field *origin = field_origin(field);
  const bool is_stored = origin->kind == FIELD_STORED && origin->space->element == element;
  return is_stored && (origin->set == field->set || element == TUFA_UNIFORM) ? origin : NULL;
}

tufa_status initialiser_run(initialiser *pending) {
  if (!pending || pending->started)
    return TUFA_OK;
  pending->started = true;
  return pending->run(pending->context);
}
