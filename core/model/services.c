/* What a plugin may ask of its instance. */
#include <string.h>

#include "base/guard.h"
#include "base/log.h"
#include "base/ranks.h"
#include "base/tuple_map.h"
#include "base/warnings.h"
#include "model/model.h"

const tufa_mesh *tufa_mesh_of(const tufa_instance *self) { return self->fields->mesh; }

void *tufa_allocate(tufa_instance *self, size_t count, size_t size) {
  return pool_allocate(&self->model->memory, count, size);
}

const char *tufa_format(tufa_instance *self, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = pool_vformat(&self->model->memory, format, arguments);
  va_end(arguments);
  return text;
}

tufa_points tufa_face_points(tufa_instance *self, const tufa_group *faces, const tufa_rule *rule) {
  const tufa_mesh *view = tufa_mesh_of(self);
  const int dim = view->dim, count = faces->count * rule->count;
  int *cells = TUFA_NEW(self, int, count);
  double *lambda = TUFA_NEW(self, double, (size_t)count * (dim + 1));
  for (int p = 0; p < count; p++) {
    const int face = faces->members[p / rule->count];
    cells[p] = view->face_cells[2 * face];
    for (int k = 0; k < dim; k++)
      lambda[p * (dim + 1) + tufa_side_vertex(view->face_sides[2 * face], k)] =
          rule->points[p % rule->count * dim + k];
  }
  return (tufa_points){count, cells, lambda};
}

tufa_points tufa_cell_points(const tufa_instance *self) {
  return (tufa_points){tufa_mesh_of(self)->cell_count, self->model->fields->all_cells};
}

/* Checkpoints store a field under its name, so a name that is taken gets a number. */
static const char *unused_name(const tufa_instance *self, const char *name) {
  const size_t length = strlen(name);
  int uses = 1;
  for (int i = 0; i < self->stored.count; i++) {
    const char *taken = self->stored.items[i]->name;
    uses += !strncmp(taken, name, length) && (!taken[length] || taken[length] == '#');
  }
  return pool_format(&self->model->memory, uses > 1 ? "%s#%d" : "%s", name, uses);
}

tufa_field *tufa_create_state(tufa_instance *self, const char *name, tufa_element element,
                              int components, int history) {
  model *m = self->model;
  if (history > TUFA_MAX_HISTORY || components < 0 || (unsigned)element > TUFA_UNIFORM) {
    guard_note_misuse("'%s' was given element %d, %d components and %d past levels, of at most %d",
                      name, (int)element, components, history, TUFA_MAX_HISTORY);
    return tufa_create_state(self, name, TUFA_P0, TUFA_MAX_COMPONENTS, TUFA_MAX_HISTORY);
  }
  field_set *set = element == TUFA_UNIFORM ? m->fields : self->fields;
  tufa_field *field =
      stored_create(set, &m->memory, element, components, history > 1 ? history : 1);
  field->name = unused_name(self, name);
  field->writer = self->name;
  field->initialiser = &self->initialiser;
  return *APPEND(&m->memory, self->stored) = field;
}

tufa_field *tufa_create_optional_state(tufa_instance *self, const char *name, tufa_element element,
                                       int components, int history) {
  tufa_field *field = tufa_create_state(self, name, element, components, history);
  field->flags = TUFA_OPTIONAL;
  return field;
}

static tufa_status publish(tufa_instance *self, const tufa_option *output, tufa_field *field) {
  tufa_field *seen = field_extend(field);
  seen->yields_name = output->flags & TUFA_ADDED;
  return field_define(self->model->fields, output->name, seen, self->place);
}

tufa_status tufa_create_output(tufa_instance *self, const tufa_option *output, tufa_field **field) {
  if (output->element == TUFA_TRACE1 || output->element == TUFA_FACE0)
    return TUFA_ERROR(TUFA_INVALID, "the output '%s' has no values inside cells", output->name);
  const bool is_flux = output->element == TUFA_BDM1;
  const int components = is_flux ? 1 : shape_components(output->shape, tufa_mesh_of(self)->dim);
  *field = tufa_create_state(self, output->name, output->element, components,
                             output->flags & (TUFA_ITERATED | TUFA_PREDICTED) && output->history < 2
                                 ? 2
                                 : output->history);
  field_set_shape(*field, is_flux ? TUFA_VECTOR : output->shape);
  (*field)->unit = pool_text(&self->model->memory, output->unit);
  const bool is_added = output->flags & TUFA_ADDED;
  (*field)->flags = (output->flags & ~TUFA_OPTIONAL) | (is_added ? TUFA_OPTIONAL : 0);
  (*field)->is_output = true;
  return publish(self, output, *field);
}

typedef struct formula_call {
  tufa_formula *formula;
  void *context;
} formula_call;

static tufa_status compute_formula(tufa_field *law, const tufa_points *points, double *values) {
  const formula_call *call = law->context;
  TUFA_TRY(initialiser_run(law->initialiser));
  const guard outer = guard_enter(law->writer, law->name);
  return guard_leave(&outer, call->formula(call->context, points, values));
}

tufa_status tufa_create_formula(tufa_instance *self, const tufa_option *output,
                                tufa_formula *formula, void *context, tufa_field **field) {
  pool *owner = &self->model->memory;
  tufa_field *law = *field = field_create(self->fields, owner, FIELD_LAW);
  law->name = pool_text(owner, output->name);
  law->unit = pool_text(owner, output->unit);
  law->flags = output->flags & TUFA_HIDDEN;
  law->writer = self->name;
  law->initialiser = &self->initialiser;
  law->compute = compute_formula;
  law->context = pool_copy(owner, &(formula_call){formula, context}, 1, sizeof(formula_call));
  field_set_shape(law, output->shape);
  return publish(self, output, law);
}

void tufa_formula_add_input(tufa_field *formula, tufa_field *input) {
  if (input)
    *APPEND(formula->owner, formula->inputs) = input;
  field_touch(formula);
}

tufa_field *tufa_find_input(tufa_instance *self, const tufa_option *input) {
  tufa_field *link = field_find(self->model->fields, input->name);
  return link ? instance_add_input(self, input, link, NULL) : NULL;
}

tufa_field *tufa_find_field(tufa_instance *self, const char *name) {
  tufa_field *link = field_find(self->model->fields, name);
  return link ? input_create(self->fields, link, &(tufa_option){name}, self->place) : NULL;
}

void tufa_mark_passive(tufa_instance *self, const tufa_field *input) {
  for (int i = 0; i < self->inputs.count; i++)
    if (self->inputs.items[i].field == input)
      self->inputs.items[i].is_passive = true;
}

/* With the cells that have a number in the other mesh. */
static tufa_group *renumbered(pool *owner, const tufa_group *cells, const int *numbers) {
  int *members = NEW(owner, int, cells->count), count = 0;
  for (int i = 0; i < cells->count; i++) {
    members[count] = numbers ? numbers[cells->members[i]] : cells->members[i];
    count += members[count] >= 0;
  }
  if (numbers)
    sort_many(members, count);
  const tufa_group made = {pool_text(owner, cells->name), count, members};
  return pool_copy(owner, &made, 1, sizeof made);
}

tufa_status tufa_create_region(tufa_instance *self, const tufa_group *cells) {
  model *m = self->model;
  const tufa_group *taken;
  if (tufa_find_region(self, cells->name, &taken) == TUFA_OK)
    return TUFA_ERROR(TUFA_INVALID, "there is already a region named '%s'", cells->name);
  *APPEND(&m->memory, m->fields->regions) = renumbered(&m->memory, cells, self->fields->root_cells);
  return TUFA_OK;
}

tufa_status tufa_find_region(const tufa_instance *self, const char *name,
                             const tufa_group **cells) {
  TUFA_TRY(group_find(&self->model->fields->regions, "region", name, cells));
  if (self->fields->own_cells)
    *cells = renumbered(&self->model->memory, *cells, self->fields->own_cells);
  return TUFA_OK;
}

void tufa_set_crossing_time(tufa_instance *self, double seconds) {
  /* In a subcycle, the model's step may be as many times longer as there are substeps. */
  model *m = self->model;
  const double substeps = (m->step_end - m->time) / self->step.dt;
  if (!(m->crossing_time < seconds * substeps))
    m->crossing_time = seconds * substeps;
}

void tufa_notice(tufa_instance *self, const char *format, ...) {
  for (int i = 0; i < self->notices.count; i++)
    if (!strcmp(self->notices.items[i], format))
      return;
  if (self->notice)
    return;
  va_list arguments;
  va_start(arguments, format);
  self->notice = pool_vformat(&self->model->memory, format, arguments);
  va_end(arguments);
  self->notice_format = pool_text(&self->model->memory, format);
  if (ranks_count() == 1)
    instance_show_notice(self);
}

void tufa_warn(tufa_instance *self, const char *format, ...) {
  SCRATCH_POOL(scratch);
  const char *key = pool_format(&scratch, "%s %s %s", self->place, self->name, format);
  if (warning_is_known(key))
    return;
  va_list arguments;
  va_start(arguments, format);
  warn_tentatively(key, "%s: %s: %s", self->place, self->name,
                   pool_vformat(&scratch, format, arguments));
  va_end(arguments);
}

void instance_show_notice(tufa_instance *self) {
  pool *owner = &self->model->memory;
  const char *format = ranks_first_text(owner, self->notice ? self->notice_format : NULL);
  if (!format)
    return;
  *APPEND(owner, self->notices) = format;
  log_notice("%s: %s", self->name, ranks_first_text(owner, self->notice));
  self->notice = NULL;
}
