#include "model/options.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/names.h"

static tufa_status read_table(const option_reader *r, const tufa_option *options,
                              const value *table, const tufa_entry *group, void *into);

tufa_status tufa_blame(const tufa_entry *entry, tufa_status status) {
  return error_at(status, entry->place);
}

static tufa_status read_number(const tufa_option *option, const value *v, void *slot) {
  const bool whole = option->type == TUFA_INTEGER;
  if (v->kind != VALUE_NUMBER || isnan(v->number))
    return EXPECTED(v, "a number");
  if (whole && (v->number != floor(v->number) || fabs(v->number) > INT_MAX))
    return EXPECTED(v, "a whole number");
  const range allowed = range_parse(option->range);
  if (!range_holds(&allowed, v->number))
    return TUFA_ERROR(TUFA_INVALID, "it must lie in %s, but is %.10g",
                      option->range ? option->range : "(-inf, inf)", v->number);
  if (whole)
    *(int *)slot = (int)v->number;
  else
    *(double *)slot = v->number;
  return TUFA_OK;
}

static tufa_status read_choice(const tufa_option *option, const value *v, int *slot) {
  if (v->kind != VALUE_TEXT)
    return EXPECTED(v, "a name in quotes");
  candidates known = {.wrong = v->text};
  for (*slot = 0; option->choices[*slot]; ++*slot) {
    if (!strcmp(option->choices[*slot], v->text))
      return TUFA_OK;
    candidates_add(&known, option->choices[*slot]);
  }
  return UNKNOWN_NAME(&known, "choice");
}

static tufa_status read_input(const option_reader *r, const tufa_option *option, const value *v,
                              const tufa_entry *group, tufa_field **slot) {
  field_set *set = r->instance->model->fields;
  tufa_field *source;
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
  const mesh *m = r->instance->model->mesh;
  TUFA_TRY(group_find(&m->boundaries, "boundary", entry->name, &entry->faces));
  const tufa_group *faces = entry->faces;
  if (faces->count && faces->members[0] < m->view.interior_face_count)
    return TUFA_ERROR(TUFA_INVALID, "'%s' has faces inside the mesh, which take no condition",
                      entry->name);
  return TUFA_OK;
}

static tufa_status read_group(const option_reader *r, const tufa_option *option, const value *v,
                              tufa_entry *entry) {
  *entry = (tufa_entry){pool_text(r->owner, v->key), pool_text(r->owner, v->place), NULL};
  if (option->type == TUFA_BOUNDARIES)
    TUFA_TRY(find_boundary(r, entry));
  value flag = {.kind = VALUE_FLAG, .key = v->text, .place = v->place, .flag = true};
  const value spelt_out = {.kind = VALUE_TABLE, .member_count = 1, .members = &flag};
  const value *table = v->kind == VALUE_TEXT ? &spelt_out : v;
  return error_within(read_table(r, option->members, table, entry, entry), "%s", v->key);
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

static tufa_status read_given(const option_reader *r, const tufa_option *option, const value *v,
                              const tufa_entry *group, void *slot) {
  switch (option->type) {
  case TUFA_NUMBER:
  case TUFA_INTEGER:
    return read_number(option, v, slot);
  case TUFA_FLAG:
    *(bool *)slot = v->flag;
    return v->kind == VALUE_FLAG ? TUFA_OK : EXPECTED(v, "true or false");
  case TUFA_CHOICE:
    return read_choice(option, v, slot);
  case TUFA_POINT:
    return value_point(v, r->dim, slot);
  case TUFA_NUMBERS:
    return value_numbers(r->owner, v, (double **)&((tufa_list *)slot)->entries,
                         &((tufa_list *)slot)->count);
  case TUFA_TEXT:
    *(const char **)slot = pool_text(r->owner, v->text);
    return v->kind == VALUE_TEXT ? TUFA_OK : EXPECTED(v, "text in quotes");
  case TUFA_INPUT:
    return read_input(r, option, v, group, slot);
  case TUFA_OUTPUT:
    return read_output(r, option, v, slot);
  case TUFA_GROUPS:
  case TUFA_BOUNDARIES:
    return read_groups(r, option, v, slot);
  default:
    *(const value **)slot = v;
    return TUFA_OK;
  }
}

tufa_field *option_fallback(field_set *set, const tufa_option *option) {
  if (!option->fallback)
    return NULL;
  const double x = strtod(option->fallback, NULL), each[3] = {x, x, x};
  const tufa_shape shape = option->shape == TUFA_VECTOR ? TUFA_VECTOR : TUFA_SCALAR;
  tufa_field *constant = constant_create(set, set->owner, shape, each);
  constant->is_fallback = true;
  return constant;
}

static value fallback_value(const tufa_option *option) {
  if (option->type == TUFA_FLAG)
    return (value){.kind = VALUE_FLAG, .flag = !strcmp(option->fallback, "true")};
  if (option->type == TUFA_CHOICE || option->type == TUFA_TEXT)
    return (value){.kind = VALUE_TEXT, .text = option->fallback};
  return (value){.kind = VALUE_NUMBER, .number = strtod(option->fallback, NULL)};
}

static tufa_status read_absent(const option_reader *r, const tufa_option *option,
                               const tufa_entry *group, void *slot) {
  const tufa_option_type type = option->type;
  if (type == TUFA_OUTPUT)
    return read_output(r, option, NULL, slot);
  if (type == TUFA_INPUT && !group && !(option->flags & TUFA_UNNAMED)) {
    *APPEND(r->owner, r->instance->open_inputs) = (open_input){option, slot};
  } else if (type == TUFA_INPUT && option->fallback) {
    tufa_field *source = option_fallback(r->instance->model->fields, option);
    *(tufa_field **)slot =
        instance_add_input(r->instance, option, source, group ? group->faces : NULL);
  } else if (option->fallback) {
    const value v = fallback_value(option);
    return read_given(r, option, &v, group, slot);
  } else if (type == TUFA_FLAG || type == TUFA_GROUPS || type == TUFA_BOUNDARIES) {
    return TUFA_OK;
  } else if (!(option->flags & TUFA_OPTIONAL)) {
    return TUFA_ERROR(TUFA_INVALID, "the option '%s' is missing: %s", option->name, option->help);
  } else if (type == TUFA_NUMBER || type == TUFA_POINT) {
    *(double *)slot = NAN;
  }
  return TUFA_OK;
}

static tufa_status check_key(const tufa_option *options, const value *member) {
  candidates known = {.wrong = member->key};
  for (const tufa_option *option = options; option && option->name; option++) {
    if (!strcmp(option->name, member->key))
      return TUFA_OK;
    candidates_add(&known, option->name);
  }
  return error_at(UNKNOWN_NAME(&known, "option"), member->place);
}

static tufa_status read_table(const option_reader *r, const tufa_option *options,
                              const value *table, const tufa_entry *group, void *into) {
  if (table &&
      (table->kind != VALUE_TABLE || (!r->takes_items && (table->item_count || table->tag))))
    return EXPECTED(table, "a table of options, each as name = value");
  for (int i = 0; table && i < table->member_count; i++)
    TUFA_TRY(check_key(options, &table->members[i]));
  for (const tufa_option *option = options; option && option->name; option++) {
    const value *v = value_member(table, option->name);
    void *slot = (char *)into + option->offset;
    if (v)
      TUFA_TRY(error_at(error_within(read_given(r, option, v, group, slot), "%s", option->name),
                        v->place));
    else
      TUFA_TRY(read_absent(r, option, group, slot));
  }
  return TUFA_OK;
}

tufa_status options_read(const option_reader *reader, const tufa_option *options,
                         const value *table, void *into) {
  return error_at(read_table(reader, options, table, NULL, into), table ? table->place : NULL);
}
