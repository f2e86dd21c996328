/* The mesh that a plugin sees: that of its regions, cut open along the interior faces on which it
 * has conditions. Most plugins have neither, and see the model's own. */
#include <string.h>

#include "base/error.h"
#include "base/ranks.h"
#include "model/model.h"

typedef LIST(const char *) name_list;

typedef struct request {
  pool *scratch;
  const mesh *mesh;
  name_list regions, cuts;
  LIST(const value *) tables; /* of conditions; null where a group has none */
} request;

static tufa_status read_regions(request *r, const value *v) {
  const bool is_list = v->kind == VALUE_TABLE && v->item_count && !v->member_count && !v->tag;
  for (int i = 0; i < (is_list ? v->item_count : 1); i++) {
    const value *name = is_list ? &v->items[i] : v;
    const tufa_group *found;
    if (name->kind != VALUE_TEXT)
      return EXPECTED(name, "a region's name, or a list of them");
    TUFA_TRY(group_find(&r->mesh->regions, "region", name->text, &found));
    *APPEND(r->scratch, r->regions) = name->text;
  }
  return TUFA_OK;
}

static void find_tables(request *r, const tufa_option *options, const value *table, bool is_group) {
  for (const tufa_option *option = options; option && option->name; option++) {
    const value *v = value_member(table, option->name);
    if (option->type == TUFA_BOUNDARIES && (v || is_group))
      *APPEND(r->scratch, r->tables) = v;
    for (int i = 0; v && option->type == TUFA_GROUPS && i < v->member_count; i++)
      find_tables(r, option->members, &v->members[i], true);
  }
}

static int count_naming(const request *r, const char *name) {
  int count = 0;
  for (int i = 0; i < r->tables.count; i++)
    count += value_member(r->tables.items[i], name) != NULL;
  return count;
}

/* Collective. */
static void find_cuts(request *r) {
  for (int g = 0; g < r->mesh->boundaries.count; g++) {
    const tufa_group *faces = r->mesh->boundaries.items[g];
    const bool is_interior = faces->count && faces->members[0] < r->mesh->view.interior_face_count;
    if (count_naming(r, faces->name) && ranks_any(is_interior))
      *APPEND(r->scratch, r->cuts) = faces->name;
  }
}

static void mark(const group_list *groups, const name_list *names, bool *marks) {
  for (int i = 0; i < names->count; i++) {
    const tufa_group *group = NULL;
    group_find(groups, "group", names->items[i], &group);
    for (int k = 0; k < group->count; k++)
      marks[group->members[k]] = true;
  }
}

/* Ranks other than the root have only a stand-in. */
static tufa_status carve(model *m, const request *r, const mesh **carved) {
  const mesh *whole = m->mesh->whole ? m->mesh->whole : m->mesh;
  *carved = whole;
  if (!ranks_is_root())
    return TUFA_OK;
  bool *is_kept = NEW(r->scratch, bool, whole->view.cell_count);
  bool *is_cut = NEW(r->scratch, bool, whole->view.face_count);
  memset(is_kept, r->regions.count == 0, whole->view.cell_count * sizeof(bool));
  mark(&whole->regions, &r->regions, is_kept);
  mark(&whole->boundaries, &r->cuts, is_cut);
  return mesh_carve(&m->memory, whole, is_kept, is_cut, carved);
}

static const char *joined(pool *owner, const char *text, const char *kind, const name_list *names) {
  for (int i = 0; i < names->count; i++)
    text = pool_format(owner, "%s %s '%s'", text, kind, names->items[i]);
  return text;
}

static tufa_status find_domain(tufa_instance *self, const request *r) {
  model *m = self->model;
  const char *key =
      joined(r->scratch, joined(r->scratch, "", "in", &r->regions), "cut at", &r->cuts);
  for (int i = 0; i < m->domains.count; i++)
    if (!strcmp(m->domains.items[i].key, key))
      self->fields = m->domains.items[i].fields;
  if (self->fields == m->fields) {
    const mesh *carved, *part;
    TUFA_TRY(ranks_agree(carve(m, r, &carved)));
    TUFA_TRY(ranks_agree(mesh_distribute_within(&m->memory, carved, m->mesh, &part)));
    self->fields = field_set_within(m->fields, &part->view);
    *APPEND(&m->memory, m->domains) = (domain){pool_text(&m->memory, key), self->fields};
  }
  const tufa_mesh *view = self->fields->mesh;
  model_note_trait(
      m, weighted_sum_of(view, view->cell_count, m->fields->all_cells, view->dim, view->centroids),
      "the mesh of %s%s", self->name, key);
  return TUFA_OK;
}

tufa_status instance_choose_domain(tufa_instance *self, const value *regions,
                                   const value *options) {
  SCRATCH_POOL(scratch);
  request r = {&scratch, self->model->mesh};
  if (regions)
    TUFA_TRY(error_at(error_within(read_regions(&r, regions), "regions"), regions->place));
  find_tables(&r, self->plugin->options, options, false);
  find_cuts(&r);
  for (int i = 0; i < r.cuts.count; i++)
    if (count_naming(&r, r.cuts.items[i]) < r.tables.count)
      tufa_warn(self,
                "a condition on the interior faces '%s' parts the mesh there for all its unknowns, "
                "but some have none; give each one, or give those a plugin of their own",
                r.cuts.items[i]);
  return r.regions.count + r.cuts.count ? find_domain(self, &r) : TUFA_OK;
}
