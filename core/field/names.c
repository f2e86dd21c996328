/* The names of a model's fields. Readers hold the name's link, so it can be defined after they
 * ask for it, and defined again. */
#include "base/names.h"

#include <string.h>

#include "base/error.h"
#include "base/ranks.h"
#include "field/field.h"

static tufa_field *link_named(const field_list *links, const char *name) {
  for (int i = 0; i < links->count; i++)
    if (!strcmp(links->items[i]->name, name))
      return links->items[i];
  return NULL;
}

static void remove_link(field_list *links, const tufa_field *link) {
  int kept = 0;
  for (int i = 0; i < links->count; i++)
    if (links->items[i] != link)
      links->items[kept++] = links->items[i];
  links->count = kept;
}

static tufa_field *link_create(field_set *set, const char *name, const char *place) {
  tufa_field *link = field_create(set, set->owner, FIELD_LINK);
  link->name = pool_text(set->owner, name);
  link->place = pool_text(set->owner, place);
  return link;
}

/* A definition takes over the name of a part, with all its readers. */
static tufa_field *link_made(field_set *set, const char *name, const char *place) {
  tufa_field *link = link_named(&set->names, name);
  if (link)
    return link;
  link = link_named(&set->derived, name);
  remove_link(&set->derived, link);
  return *APPEND(set->owner, set->names) = link ? link : link_create(set, name, place);
}

/* Parts of fields: NAME_x, NAME_xy and NAME_gradient */

static tufa_field *find_or_derive(field_set *set, const char *name, const char *place);

/* Null if the name has no such form, or NAME is no field. */
static tufa_field *create_part(field_set *set, const char *name, const char *place) {
  const char *cut = strrchr(name, '_'), *ending = cut ? cut + 1 : "";
  const size_t axes = strspn(ending, "xyz");
  const bool is_component = (axes == 1 || axes == 2) && !ending[axes];
  if (!is_component && strcmp(ending, "gradient") != 0)
    return NULL;
  SCRATCH_POOL(scratch);
  tufa_field *whole =
      find_or_derive(set, pool_format(&scratch, "%.*s", (int)(cut - name), name), place);
  if (!whole)
    return NULL;
  tufa_field *part = is_component ? component_create(whole, ending) : tufa_field_gradient(whole);
  part->name = pool_text(set->owner, name);
  part->place = pool_text(set->owner, place);
  return part;
}

/* A reader may already hold the name's link, from before the set was sealed. */
static tufa_field *find_or_derive(field_set *set, const char *name, const char *place) {
  tufa_field *link = field_find(set, name);
  link = link ? link : link_named(&set->derived, name);
  if (link)
    return link;
  tufa_field *part = create_part(set, name, place);
  if (!part)
    return NULL;
  link = link_made(set, name, place);
  *APPEND(set->owner, link->inputs) = part;
  remove_link(&set->names, link);
  return *APPEND(set->owner, set->derived) = link;
}

/* Finding and defining */

static tufa_status unknown_field(const field_set *set, const char *name, const char *place) {
  candidates known = {.wrong = name};
  for (int i = 0; i < set->names.count; i++)
    if (set->names.items[i]->inputs.count)
      candidates_add(&known, set->names.items[i]->name);
  return error_at(UNKNOWN_NAME(&known, "field"), place);
}

tufa_field *field_find(field_set *set, const char *name) {
  tufa_field *link = link_named(&set->names, name);
  if (!link || !link->inputs.count)
    return NULL;
  link->is_read = true;
  return link;
}

tufa_status field_refer(field_set *set, const char *name, const char *place, tufa_field **link) {
  *link = set->sealed ? find_or_derive(set, name, place) : link_made(set, name, place);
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
  if (old && field->yields_name)
    return TUFA_OK;
  if (old && !old->yields_name && (old->writer || field->writer))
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
  for (int i = 0; i < set->names.count;) {
    const tufa_field *link = set->names.items[i];
    if (link->inputs.count)
      i++;
    else if (!find_or_derive(set, link->name, link->place)) /* which takes it off this list */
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

void field_set_archive_reads(field_set *set, archive *a) {
  const char *read = "\n";
  field_set_share_reads(set);
  for (int i = 0; i < set->names.count; i++)
    if (set->names.items[i]->is_read)
      read = pool_format(archive_pool(a), "%s%s\n", read, set->names.items[i]->name);
  archive_text(a, "read", &read);
  for (int i = 0; i < set->names.count; i++)
    if (strstr(read, pool_format(archive_pool(a), "\n%s\n", set->names.items[i]->name)))
      set->names.items[i]->is_read = true;
}
