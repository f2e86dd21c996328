/* The meaning of a gmsh file: its highest elements are the cells, and physical groups of that
 * dimension and the one below are the regions and boundaries. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "base/tuple_map.h"
#include "mesh/gmsh_file.h"

static int by_tag(const void *a, const void *b) {
  const long left = ((const gmsh_node *)a)->tag, right = ((const gmsh_node *)b)->tag;
  return (left > right) - (left < right);
}

static tufa_status find_corners(const gmsh_file *file, const gmsh_element *element, int *corners) {
  for (int i = 0; i <= element->dim; i++) {
    const gmsh_node key = {.tag = element->corners[i]};
    const gmsh_node *node = bsearch(&key, file->nodes.items, file->nodes.count, sizeof key, by_tag);
    if (!node)
      return TUFA_ERROR(TUFA_INVALID, "element %ld uses node %ld, which the file does not have",
                        element->tag, key.tag);
    corners[i] = (int)(node - file->nodes.items);
  }
  return TUFA_OK;
}

/* A group with no name goes by its number. */
static void join_groups(pool *owner, const gmsh_file *file, const gmsh_element *element,
                        draft_groups *groups, const int *members, int count) {
  for (int g = 0; g < element->group_count; g++) {
    char number[16];
    snprintf(number, sizeof number, "%d", element->groups[g]);
    const char *name = number;
    for (int i = 0; i < file->names.count; i++)
      if (file->names.items[i].dim == element->dim &&
          file->names.items[i].tag == element->groups[g])
        name = file->names.items[i].text;
    draft_group *group = draft_group_named(owner, groups, name);
    for (int i = 0; i < count; i++)
      *APPEND(owner, group->members) = members[i];
  }
}

/* Version 2.2 repeats a cell for each group that it is in, so equal cells are one. */
static tufa_status take_elements(pool *owner, const gmsh_file *file, draft *made) {
  const int dim = made->dim;
  tuple_map cells = tuple_map_create(owner, dim + 1, file->elements.count);
  for (int e = 0; e < file->elements.count; e++) {
    const gmsh_element *element = &file->elements.items[e];
    int corners[4] = {0};
    if (element->dim < dim - 1)
      continue;
    TUFA_TRY(find_corners(file, element, corners));
    if (element->dim == dim) {
      const int cell = tuple_map_add(&cells, corners);
      join_groups(owner, file, element, &made->regions, &cell, 1);
    } else {
      join_groups(owner, file, element, &made->boundaries, corners, dim);
    }
  }
  made->cell_count = cells.count;
  made->cells = cells.tuples;
  return TUFA_OK;
}

/* A mesh of fewer than three dimensions keeps the axes along which its cells extend. */
static tufa_status choose_axes(const gmsh_file *file, const draft *made, int *axes) {
  double widths[3], widest = 0;
  for (int a = 0; a < 3; a++) {
    double lower = INFINITY, upper = -INFINITY;
    for (int i = 0; i < made->cell_count * (made->dim + 1); i++) {
      lower = fmin(lower, file->nodes.items[made->cells[i]].x[a]);
      upper = fmax(upper, file->nodes.items[made->cells[i]].x[a]);
    }
    widest = fmax(widest, widths[a] = upper - lower);
  }
  int count = 0;
  for (int a = 0; a < 3; a++)
    if (widths[a] > 1e-9 * widest)
      axes[count++] = a;
  if (count != made->dim)
    return TUFA_ERROR(TUFA_INVALID,
                      "its cells have %d dimensions but extend along %d axes; a 2D mesh must lie "
                      "in a coordinate plane, and a 3D one needs tetrahedra in a physical volume",
                      made->dim, count);
  for (int a = 0; a < count; a++)
    if (axes[a] != a)
      log_notice("the mesh's %c axis is the model's %c axis", "xyz"[axes[a]], "xyz"[a]);
  return TUFA_OK;
}

static tufa_status interpret(pool *owner, gmsh_file *file, draft *made) {
  *made = (draft){.vertex_count = file->nodes.count};
  for (int e = 0; e < file->elements.count; e++)
    if (file->elements.items[e].dim > made->dim)
      made->dim = file->elements.items[e].dim;
  if (made->dim == 0 || file->nodes.count == 0)
    return TUFA_ERROR(TUFA_INVALID, "it has no cells");
  qsort(file->nodes.items, file->nodes.count, sizeof(gmsh_node), by_tag);
  TUFA_TRY(take_elements(owner, file, made));
  int axes[3] = {0};
  TUFA_TRY(choose_axes(file, made, axes));
  made->vertices = NEW(owner, double, made->vertex_count * made->dim);
  for (int v = 0; v < made->vertex_count; v++)
    for (int a = 0; a < made->dim; a++)
      made->vertices[v * made->dim + a] = file->nodes.items[v].x[axes[a]];
  return TUFA_OK;
}

tufa_status draft_read_gmsh(pool *owner, const char *path, draft *made) {
  gmsh_file file = {0};
  TUFA_TRY(gmsh_parse(owner, path, &file));
  if (file.curved)
    log_notice("%s has second-order cells; only their corners are used", path);
  return error_within(interpret(owner, &file, made), "%s", path);
}
