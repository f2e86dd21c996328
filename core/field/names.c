/* The names of a model's fields. Readers hold the name's link, so it can be defined after they
 * ask for it, and defined again. */
#include "base/names.h"

#include <string.h>

#include "base/error.h"
#include "base/ranks.h"
#include "field/field.h"

static tufa_field *link_named(const field_set *set, const char *name) {
  for (int i = 0; i < set->names.count; i++)
    if (!strcmp(set->names.items[i]->name, name))
      return set->names.items[i];
  return NULL;
}

static tufa_field *link_made(field_set *set, const char *name, const char *place) {
  tufa_field *link = link_named(set, name);
  if (!link) {
    link = *APPEND(set->owner, set->names) = field_create(set, set->owner, FIELD_LINK);
    link->name = pool_text(set->owner, name);
    link->place = pool_text(set->owner, place);
  }
  return link;
}

static tufa_status unknown_field(const field_set *set, const char *name, const char *place) {
  candidates known = {.wrong = name};
  for (int i = 0; i < set->names.count; i++)
    if (set->names.items[i]->inputs.count)
      candidates_add(&known, set->names.items[i]->name);
  return error_at(UNKNOWN_NAME(&known, "field"), place);
}

tufa_field *field_find(field_set *set, const char *name) {
  tufa_field *link = link_named(set, name);
  if (!link || !link->inputs.count)
    return NULL;
  link->is_read = true;
  return link;
}

tufa_status field_refer(field_set *set, const char *name, const char *place, tufa_field **link) {
  *link = set->sealed ? field_find(set, name) : link_made(set, name, place);
  if (!*link)
    return unknown_field(set, name, place);
  (*link)->is_read = true;
  return TUFA_OK;
}

static void settle_optional(tufa_field *link) {
  tufa_field *named = field_find(link->set, link->name);
  if (named && field_target(named) != field_target(link))
    link->inputs.items[0] = named;
}

tufa_field *field_refer_or(field_set *set, pool *owner, const char *name, tufa_field *fallback) {
  tufa_field *link = field_create(set, owner, FIELD_LINK);
  link->name = pool_text(owner, name);
  *APPEND(owner, link->inputs) = fallback;
  if (set->sealed)
    settle_optional(link);
  else
    *APPEND(owner, set->optionals) = link;
  return link;
}

static bool leads_to(const tufa_field *field, const tufa_field *link) {
  while (field != link && field->kind == FIELD_LINK && field->inputs.count)
    field = field->inputs.items[0];
  return field == link;
}

tufa_status field_define(field_set *set, const char *name, tufa_field *field, const char *place) {
  tufa_field *link = link_made(set, name, place);
  const tufa_field *old = link->inputs.count ? link->inputs.items[0] : NULL;
  if (old && (old->writer || field->writer))
    return error_at(TUFA_ERROR(TUFA_INVALID, "the field '%s' has two writers: %s and %s", name,
                               old->writer ? old->writer : link->place,
                               field->writer ? field->writer : "this definition"),
                    place);
  if (leads_to(field, link))
    return error_at(TUFA_ERROR(TUFA_INVALID, "the field '%s' is defined as itself", name), place);
  if (!old)
    APPEND(set->owner, link->inputs);
  link->inputs.items[0] = field;
  link->place = pool_text(set->owner, place);
  field_touch(link);
  if (!field->name)
    field->name = link->name;
  return TUFA_OK;
}

tufa_status field_set_seal(field_set *set) {
  for (int i = 0; i < set->names.count; i++) {
    const tufa_field *link = set->names.items[i];
    if (!link->inputs.count)
      return unknown_field(set, link->name, link->place);
  }
  for (int i = 0; i < set->optionals.count; i++)
    settle_optional(set->optionals.items[i]);
  set->sealed = true;
  return TUFA_OK;
}

void field_set_share_reads(field_set *set) {
  SCRATCH_POOL(scratch);
  double *is_read = NEW(&scratch, double, set->names.count);
  for (int i = 0; i < set->names.count; i++)
    is_read[i] = set->names.items[i]->is_read;
  ranks_reduce(TUFA_REDUCE_MAX, set->names.count, is_read);
  for (int i = 0; i < set->names.count; i++)
    set->names.items[i]->is_read = is_read[i] > 0;
}
