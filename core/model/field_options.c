#include "model/field_options.h"

#include <stdlib.h>

#include <tufa/parallel.h>

#include "base/error.h"
#include "model/material.h"

tufa_field *option_fallback(field_set *set, const tufa_option *option) {
  if (!option->fallback)
    return NULL;
  const double x = strtod(option->fallback, NULL), each[3] = {x, x, x};
  const tufa_shape shape = option->shape == TUFA_VECTOR ? TUFA_VECTOR : TUFA_SCALAR;
  tufa_field *constant = constant_create(set, set->owner, shape, each);
  constant->is_fallback = true;
  return constant;
}

/* An input that the script leaves out is sought by its name later, once all fields are defined. */
static tufa_status read_input(const option_reader *r, const tufa_option *option, const value *v,
                              const tufa_entry *group, tufa_field **slot) {
  if (!v && !group && !(option->flags & TUFA_UNNAMED)) {
    *APPEND(r->owner, r->instance->open_inputs) = (open_input){option, slot};
    return TUFA_OK;
  }
  if (!v && !option->fallback)
    return option->flags & TUFA_OPTIONAL ? TUFA_OK : option_is_missing(option);
  field_set *set = r->instance->model->fields;
  tufa_field *source = v ? NULL : option_fallback(set, option);
  if (v)
    TUFA_TRY(field_from_value(set, set->owner, v, &source));
  *slot = instance_add_input(r->instance, option, source, group ? group->faces : NULL);
  return TUFA_OK;
}

static tufa_status read_output(const option_reader *r, const tufa_option *option, const value *v,
                               tufa_field **slot) {
  if (v && v->kind != VALUE_TEXT)
    return EXPECTED(v, "a name for the field that the plugin writes");
  tufa_option renamed = *option;
  renamed.name = v ? v->text : option->name;
  return tufa_create_output(r->instance, &renamed, slot);
}

static tufa_status find_boundary(const option_reader *r, tufa_entry *entry) {
  const mesh *own = mesh_from_view(tufa_mesh_of(r->instance)), *all = r->instance->model->mesh;
  const bool is_in_model =
      group_find(&all->boundaries, "boundary", entry->name, &entry->faces) == TUFA_OK;
  const tufa_status status = group_find(&own->boundaries, "boundary", entry->name, &entry->faces);
  if (status != TUFA_OK && is_in_model)
    return TUFA_ERROR(TUFA_INVALID, "'%s' has no face on the plugin's regions", entry->name);
  TUFA_TRY(status);
  if (tufa_sum(&own->view, entry->faces->count) == 0)
    tufa_warn(r->instance,
              "the boundary '%s' has no faces, so its condition does nothing; save the cells "
              "behind it with the mesh",
              entry->name);
  return TUFA_OK;
}

/* For conditions on what crosses a face, of which there can be only one. */
static void check_off_axis(tufa_instance *self, const tufa_entry *entry) {
  for (int i = 0; i < entry->faces->count; i++)
    if (tufa_mesh_of(self)->areas[entry->faces->members[i]] == 0)
      tufa_warn(self,
                "'%s' lies on the axis, which has no area for a condition to act on; leave it out, "
                "use a well, or start the mesh at a radius",
                entry->name);
}

static tufa_status read_group(const option_reader *r, const tufa_option *option, const value *v,
                              tufa_entry *entry) {
  *entry = (tufa_entry){pool_text(r->owner, v->key), pool_text(r->owner, v->place), NULL};
  if (option->type == TUFA_BOUNDARIES)
    TUFA_TRY(find_boundary(r, entry));
  if (option->type == TUFA_BOUNDARIES && option->flags & TUFA_DISJOINT && v->kind != VALUE_TEXT)
    check_off_axis(r->instance, entry);
  value flag = {.kind = VALUE_FLAG, .key = v->text, .place = v->place, .flag = true};
  value bare = *v;
  bare.key = option->members->name;
  const bool is_bare = option->flags & TUFA_BARE && v->kind != VALUE_TABLE;
  const value spelt_out = {
      .kind = VALUE_TABLE, .member_count = 1, .members = is_bare ? &bare : &flag};
  const value *table = is_bare || v->kind == VALUE_TEXT ? &spelt_out : v;
  return error_within(options_read_group(r, option->members, table, entry), "%s", v->key);
}

static tufa_status check_disjoint(const tufa_mesh *view, const tufa_list *list, size_t size) {
  SCRATCH_POOL(scratch);
  const char **holders = NEW(&scratch, const char *, view->face_count);
  for (int i = 0; i < list->count; i++) {
    const tufa_entry *entry = (const tufa_entry *)((char *)list->entries + i * size);
    for (int k = 0; k < entry->faces->count; k++) {
      const char **holder = &holders[entry->faces->members[k]];
      if (*holder)
        return tufa_blame(entry, TUFA_ERROR(TUFA_INVALID,
                                            "'%s' and '%s' share faces, which can "
                                            "have only one condition",
                                            *holder, entry->name));
      *holder = entry->name;
    }
  }
  return TUFA_OK;
}

static tufa_status read_groups(const option_reader *r, const tufa_option *option, const value *v,
                               tufa_list *list) {
  if (v->kind != VALUE_TABLE || v->tag || v->item_count)
    return EXPECTED(v, "a table by name");
  list->count = v->member_count;
  char *entries = list->entries = pool_allocate(r->owner, list->count, option->member_size);
  for (int i = 0; i < list->count; i++) {
    tufa_entry *entry = (tufa_entry *)(entries + i * option->member_size);
    TUFA_TRY(error_at(read_group(r, option, &v->members[i], entry), v->members[i].place));
  }
  return option->flags & TUFA_DISJOINT
             ? check_disjoint(tufa_mesh_of(r->instance), list, option->member_size)
             : TUFA_OK;
}

static tufa_status read_fields(const option_reader *r, const tufa_option *option, const value *v,
                               const tufa_entry *group, void *slot) {
  if (option->type == TUFA_INPUT)
    return read_input(r, option, v, group, slot);
  if (option->type == TUFA_OUTPUT)
    return read_output(r, option, v, slot);
  if (option->type == TUFA_MATERIAL && v)
    return material_create(r->instance, v, slot);
  if (option->type == TUFA_MATERIAL)
    return option->flags & TUFA_OPTIONAL ? TUFA_OK : option_is_missing(option);
  return v ? read_groups(r, option, v, slot) : TUFA_OK;
}

option_reader instance_option_reader(tufa_instance *self) {
  return (option_reader){&self->model->memory, tufa_mesh_of(self)->dim, .read_fields = read_fields,
                         .instance = self};
}
