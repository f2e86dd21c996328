#include "library/exchange.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "field/query.h"
#include "toolkit/equation.h"

static const char SET_BY_HOST[] = "a value that the host program set";

const char *const *exchange_names(pool *owner, const model *m) {
  const field_list *links = &m->fields->names;
  const char **names = NEW(owner, const char *, links->count + 1), **next = names;
  for (int i = 0; i < links->count; i++)
    if (field_target(links->items[i]) != m->fields->dt)
      *next++ = links->items[i]->name;
  return names;
}

/* A host's look at a constant must not hide that no plugin reads it. */
static tufa_status find_link(model *m, const char *name, tufa_field **link) {
  for (int i = 0; i < m->fields->names.count; i++) {
    *link = m->fields->names.items[i];
    if (!strcmp((*link)->name, name))
      return TUFA_OK;
  }
  return field_refer(m->fields, name, NULL, link);
}

static bool is_uniform(const tufa_field *field) {
  return field_is_uniform(field) || (field->kind == FIELD_LAW && field->form == LAW_TIME_TABLE);
}

/* Null unless the toolkit carries the field, and no chemistry holds its own account of it. */
static tufa_scalar *scalar_of(const model *m, const tufa_field *link) {
  const tufa_field *field = field_origin(link);
  for (int i = 0; i < m->instances.count; i++)
    for (int k = 0; k < m->instances.items[i]->scalars.count; k++) {
      tufa_scalar *scalar = m->instances.items[i]->scalars.items[k];
      if (scalar->values == field && !field->reacted)
        return scalar;
    }
  return NULL;
}

static bool is_defined_by_script(const model *m, const tufa_field *link) {
  for (int i = 0; i < m->fields->derived.count; i++)
    if (m->fields->derived.items[i] == link)
      return false;
  return !link->inputs.items[0]->writer;
}

static tufa_reading reading_of(const model *m, const tufa_field *link, const double *values) {
  const tufa_field *field = field_target(link);
  return (tufa_reading){.unit = field->unit,
                        .count = is_uniform(field) ? 1 : m->mesh->view.cell_count,
                        .components = field->components,
                        .values = values,
                        .is_uniform = is_uniform(field),
                        .is_settable = is_defined_by_script(m, link) || scalar_of(m, link)};
}

tufa_status exchange_get(pool *owner, model *m, const char *name, tufa_reading *reading) {
  tufa_field *link;
  double *means;
  TUFA_TRY(find_link(m, name, &link));
  const tufa_field *field = field_target(link);
  if (field_is_uniform(field))
    means = pool_copy(owner, tufa_level(field, 0), field->components, sizeof(double));
  else
    TUFA_TRY(field_list_means(owner, link, &means));
  *reading = reading_of(m, link, means);
  return TUFA_OK;
}

tufa_status exchange_probe(pool *owner, model *m, const char *name, const double *point,
                           tufa_reading *reading) {
  tufa_field *link;
  probe place = {name};
  double *values = NEW(owner, double, TUFA_MAX_COMPONENTS);
  TUFA_TRY(find_link(m, name, &link));
  TUFA_TRY(tufa_locate(&m->mesh->view, point, &place.cell, place.lambda));
  TUFA_TRY(probe_read(&place, link, values));
  *reading = reading_of(m, link, values);
  reading->count = 1;
  return TUFA_OK;
}

/* Setting */

/* The numbers for a field, as [cell of the mesh file][component] or just [component]. */
typedef struct given_values {
  const double *numbers;
  int components;
  bool is_uniform;
} given_values;

static double given_in(const given_values *given, size_t cell_in_file, int component) {
  return given->numbers[(given->is_uniform ? 0 : cell_in_file) * given->components + component];
}

static tufa_status check_values(const char *name, const tufa_reading *now, size_t cells,
                                size_t count, const double *values) {
  const size_t components = now->components;
  if (count != components && count != components * cells)
    return TUFA_ERROR(TUFA_INVALID,
                      "'%s' takes %zu for all cells or %zu for them one by one, not %zu numbers",
                      name, components, components * cells, count);
  for (size_t i = 0; i < count; i++)
    if (!isfinite(values[i]))
      return TUFA_ERROR(TUFA_INVALID, "'%s' must be finite, but its entry %zu is %g", name, i,
                        values[i]);
  return TUFA_OK;
}

static bool differs(const given_values *given, const tufa_reading *now, int cells) {
  const given_values present = {now->values, now->components, now->is_uniform};
  for (int cell = 0; cell < (given->is_uniform && now->is_uniform ? 1 : cells); cell++)
    for (int k = 0; k < now->components; k++)
      if (given_in(given, cell, k) != given_in(&present, cell, k))
        return true;
  return false;
}

/* A host may set a field in every step, so its storage is used again. */
static tufa_status define(model *m, tufa_field *link, const given_values *given) {
  const tufa_element element = given->is_uniform ? TUFA_UNIFORM : TUFA_P0;
  const tufa_field *old = field_target(link);
  tufa_field *field = link->inputs.items[0];
  if (field->place != SET_BY_HOST || field->space->element != element) {
    field = stored_create(m->fields, &m->memory, element, given->components, 0);
    field_set_shape(field, old->shape);
    field->unit = old->unit;
    field->place = SET_BY_HOST;
    TUFA_TRY(field_define(m->fields, link->name, field, link->place));
  }
  double *values = tufa_write(field);
  const int cells = given->is_uniform ? 1 : m->mesh->view.cell_count;
  for (int cell = 0; cell < cells; cell++)
    for (int k = 0; k < given->components; k++)
      *values++ = given_in(given, m->mesh->view.cell_origins[cell], k);
  return TUFA_OK;
}

/* A plugin on some regions has cells of its own, and the others are ignored. */
static tufa_status overwrite(runner *r, tufa_scalar *scalar, const given_values *given) {
  SCRATCH_POOL(scratch);
  const field_set *set = scalar->values->set;
  TUFA_TRY(tufa_field_update(scalar->values));
  double *changes = NEW(&scratch, double, set->mesh->cell_count);
  for (int cell = 0; cell < set->mesh->cell_count; cell++) {
    const int in_root = set == set->root ? cell : set->root_cells[cell];
    const double wanted = given_in(given, set->root->mesh->cell_origins[in_root], 0);
    changes[cell] = wanted - tufa_cells(scalar->values)[cell];
  }
  scalar_shift(scalar, changes);
  stepper_shift(&r->stepper, scalar->values, changes);
  return TUFA_OK;
}

tufa_status exchange_set(runner *r, const char *name, size_t count, const double *values,
                         bool *has_changed) {
  SCRATCH_POOL(scratch);
  model *m = r->model;
  tufa_field *link;
  tufa_reading now;
  TUFA_TRY(find_link(m, name, &link));
  TUFA_TRY(exchange_get(&scratch, m, name, &now));
  const char *writer = field_origin(link)->writer;
  if (!now.is_settable)
    return TUFA_ERROR(TUFA_INVALID, "'%s' cannot be set, since it comes from %s; set an input",
                      name, writer ? writer : "another field");
  TUFA_TRY(check_values(name, &now, m->mesh->view.cell_count, count, values));
  const given_values given = {values, now.components, count == (size_t)now.components};
  const bool is_defined = is_defined_by_script(m, link);
  const bool would_move_on = is_defined && link->inputs.items[0]->kind != FIELD_STORED;
  *has_changed = would_move_on || differs(&given, &now, m->mesh->view.cell_count);
  if (!*has_changed)
    return TUFA_OK;
  m->last_jump = m->time;
  return is_defined ? define(m, link, &given) : overwrite(r, scalar_of(m, link), &given);
}
