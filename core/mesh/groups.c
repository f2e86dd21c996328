/* Named regions and boundaries, and the way back from a mesh to its draft. */
#include <string.h>

#include "base/names.h"
#include "base/tuple_map.h"
#include "mesh/mesh.h"

draft_group *draft_group_named(pool *owner, draft_groups *groups, const char *name) {
  for (int i = 0; i < groups->count; i++)
    if (!strcmp(groups->items[i].name, name))
      return &groups->items[i];
  draft_group *group = APPEND(owner, *groups);
  group->name = pool_text(owner, name);
  return group;
}

void mesh_set_group(mesh *m, group_list *groups, const char *name, const int *members, int count) {
  int *sorted = pool_copy(&m->memory, members, count, sizeof(int)), kept = 0;
  sort_many(sorted, count);
  for (int i = 0; i < count; i++)
    if (i == 0 || sorted[i] != sorted[kept - 1])
      sorted[kept++] = sorted[i];
  /* A new object, since a model may still hold the old one. */
  tufa_group *group = NEW(&m->memory, tufa_group, 1);
  *group = (tufa_group){pool_text(&m->memory, name), kept, sorted};
  for (int i = 0; i < groups->count; i++)
    if (!strcmp(groups->items[i]->name, name)) {
      groups->items[i] = group;
      return;
    }
  *APPEND(&m->memory, *groups) = group;
}

tufa_status group_find(const group_list *groups, const char *kind, const char *name,
                       const tufa_group **found) {
  candidates known = {.wrong = name};
  for (int i = 0; i < groups->count; i++) {
    *found = groups->items[i];
    if (!strcmp((*found)->name, name))
      return TUFA_OK;
    candidates_add(&known, (*found)->name);
  }
  return UNKNOWN_NAME(&known, kind);
}

/* A carved mesh lacks some of the file's cells. */
int *mesh_file_order(pool *owner, const tufa_mesh *view) {
  int end = 0, count = 0;
  for (int cell = 0; cell < view->cell_count; cell++)
    end = view->cell_origins[cell] >= end ? view->cell_origins[cell] + 1 : end;
  int *cells = memset(NEW(owner, int, end), -1, end * sizeof(int));
  for (int cell = 0; cell < view->cell_count; cell++)
    cells[view->cell_origins[cell]] = cell;
  for (int origin = 0; origin < end; origin++)
    if (cells[origin] >= 0)
      cells[count++] = cells[origin];
  return cells;
}

static void append_face(pool *owner, const tufa_mesh *view, int face, draft_group *group) {
  const int *corners = view->cell_vertices + (view->dim + 1) * view->face_cells[2 * face];
  for (int k = 0; k < view->dim; k++)
    *APPEND(owner, group->members) = corners[tufa_side_vertex(view->face_sides[2 * face], k)];
}

draft mesh_to_draft(pool *owner, const mesh *m) {
  const tufa_mesh *view = &m->view;
  const int corners = view->dim + 1;
  draft made = {
      .dim = view->dim,
      .vertex_count = view->vertex_count,
      .cell_count = view->cell_count,
      .data = m->data,
      .vertices = pool_copy(owner, view->vertices, view->vertex_count * view->dim, sizeof(double)),
      .cells = NEW(owner, int, view->cell_count * corners)};
  for (int cell = 0; cell < view->cell_count; cell++)
    memcpy(made.cells + corners * view->cell_origins[cell], view->cell_vertices + corners * cell,
           corners * sizeof(int));
  for (int g = 0; g < m->regions.count; g++) {
    const tufa_group *region = m->regions.items[g];
    draft_group *group = draft_group_named(owner, &made.regions, region->name);
    for (int i = 0; i < region->count; i++)
      *APPEND(owner, group->members) = view->cell_origins[region->members[i]];
  }
  for (int g = 0; g < m->boundaries.count; g++) {
    const tufa_group *boundary = m->boundaries.items[g];
    draft_group *group = draft_group_named(owner, &made.boundaries, boundary->name);
    for (int i = 0; i < boundary->count; i++)
      append_face(owner, view, boundary->members[i], group);
  }
  return made;
}
