/* The meaning of a mesh file: its highest elements are the cells, and the groups of that
 * dimension and the one below are the regions and boundaries. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "base/tuple_map.h"
#include "base/warnings.h"
#include "mesh/merge.h"
#include "mesh/mesh.h"
#include "mesh/readers.h"
#include "mesh/shapes.h"

static int by_tag(const void *a, const void *b) {
  const long left = ((const tufa_file_node *)a)->tag, right = ((const tufa_file_node *)b)->tag;
  return (left > right) - (left < right);
}

static tufa_status find_corners(const tufa_mesh_file *file, const tufa_file_element *element,
                                int *corners) {
  for (int i = 0; i < tufa_corner_count(element->shape); i++) {
    const tufa_file_node key = {.tag = element->corners[i]};
    const tufa_file_node *node =
        bsearch(&key, file->nodes.items, file->nodes.count, sizeof key, by_tag);
    if (!node)
      return TUFA_ERROR(TUFA_INVALID, "element %ld uses node %ld, which the file does not have",
                        element->tag, key.tag);
    corners[i] = (int)(node - file->nodes.items);
  }
  return TUFA_OK;
}

/* The groups of one dimension, and where each tag's is among them. */
typedef struct group_index {
  draft_groups *groups;
  tuple_map tags;
  int_list positions;
} group_index;

/* A group with no name goes by its number. */
static const char *name_of_group(pool *owner, const tufa_mesh_file *file, int dim, int tag) {
  for (int i = 0; i < file->names.count; i++)
    if (file->names.items[i].dim == dim && file->names.items[i].tag == tag)
      return file->names.items[i].text;
  return pool_format(owner, "%d", tag);
}

static tufa_status join_groups(pool *owner, const tufa_mesh_file *file,
                               const tufa_file_element *element, group_index *index,
                               const int *members, int count) {
  for (const int *tag = element->groups; tag && tag < element->groups + element->group_count;
       tag++) {
    const int known = tuple_map_add(&index->tags, tag);
    if (known == TUFA_MOST_GROUPS)
      return TUFA_ERROR(TUFA_INVALID, "it has over %d groups", TUFA_MOST_GROUPS);
    if (known == index->positions.count) {
      const char *name = name_of_group(owner, file, shape_dimension(element->shape), *tag);
      const draft_group *made = draft_group_named(owner, index->groups, name);
      *APPEND(owner, index->positions) = (int)(made - index->groups->items);
    }
    draft_group *group = &index->groups->items[index->positions.items[known]];
    for (int i = 0; i < count; i++)
      *APPEND(owner, group->members) = members[i];
  }
  return TUFA_OK;
}

/* Fills simplices[count][dimension + 1]. */
static tufa_status split_element(const tufa_mesh_file *file, const tufa_file_element *element,
                                 int dim, int *simplices, int *count) {
  int corners[8] = {0};
  double x[4][3];
  TUFA_TRY(find_corners(file, element, corners));
  const bool is_flat_cell = element->shape == TUFA_QUADRILATERAL && dim == 2;
  for (int i = 0; is_flat_cell && i < 4; i++)
    memcpy(x[i], file->nodes.items[corners[i]].x, sizeof x[i]);
  *count = shape_split(element->shape, corners, is_flat_cell ? x : NULL, simplices);
  return TUFA_OK;
}

/* gmsh 2.2 repeats a cell for each group that it is in, so equal cells are one. `sources` gets the
 * element of each cell. */
static tufa_status take_elements(pool *owner, const tufa_mesh_file *file, draft *made,
                                 int_list *sources) {
  const int dim = made->dim;
  size_t most = 0;
  for (int e = 0; e < file->elements.count; e++)
    most += tufa_corner_count(file->elements.items[e].shape) > dim + 1 ? MOST_SIMPLICES : 1;
  if (most > TUFA_MOST_CELLS)
    return TUFA_ERROR(TUFA_INVALID, "it has over %d simplices", TUFA_MOST_CELLS);
  tuple_map cells = tuple_map_create(owner, dim + 1, most);
  group_index regions = {&made->regions, tuple_map_create(owner, 1, TUFA_MOST_GROUPS + 1)};
  group_index boundaries = {&made->boundaries, tuple_map_create(owner, 1, TUFA_MOST_GROUPS + 1)};
  for (int e = 0; e < file->elements.count; e++) {
    const tufa_file_element *element = &file->elements.items[e];
    const int own_dim = shape_dimension(element->shape);
    int simplices[4 * MOST_SIMPLICES] = {0}, count = 0;
    if (own_dim >= dim - 1)
      TUFA_TRY(split_element(file, element, dim, simplices, &count));
    if (own_dim == dim - 1)
      TUFA_TRY(join_groups(owner, file, element, &boundaries, simplices, count * dim));
    for (int i = 0; own_dim == dim && i < count; i++) {
      const int cell = tuple_map_add(&cells, simplices + i * (dim + 1));
      TUFA_TRY(join_groups(owner, file, element, &regions, &cell, 1));
      if (cell == sources->count)
        *APPEND(owner, *sources) = e;
    }
  }
  made->cell_count = cells.count;
  made->cells = cells.tuples;
  return TUFA_OK;
}

static cell_data cell_values_of(pool *owner, const tufa_mesh_file *file,
                                const tufa_file_array *array, const draft *made,
                                const int *sources) {
  const size_t n = array->components, corners = array->at_nodes ? made->dim + 1 : 1;
  double *values = NEW(owner, double, n * made->cell_count);
  for (size_t i = 0; i < corners * made->cell_count; i++) {
    const size_t from = array->at_nodes ? made->cells[i] : sources[i];
    for (size_t k = 0; k < n; k++)
      values[i / corners * n + k] += array->values[from * n + k] / (double)corners;
  }
  return (cell_data){array->name, array->components, values};
}

static void notice_changes(const char *path, const tufa_mesh_file *file, const draft *made) {
  int split = 0;
  for (int e = 0; e < file->elements.count; e++) {
    const tufa_cell_shape shape = file->elements.items[e].shape;
    split += shape_dimension(shape) == made->dim && tufa_corner_count(shape) > made->dim + 1;
  }
  if (split)
    log_notice(
        "%s has %d cells that are not simplices; they are split, which makes %d cells in all", path,
        split, made->cell_count);
  if (file->curved)
    log_notice("%s has cells of second or higher order; only their corners are used", path);
}

/* A mesh of fewer than three dimensions keeps the axes along which its cells extend. */
static tufa_status choose_axes(const tufa_mesh_file *file, const draft *made, int *axes) {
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
    return TUFA_ERROR(
        TUFA_INVALID,
        "its cells have %d dimensions but extend along %d axes; a 2D mesh must lie "
        "in a coordinate plane, and a 3D one needs its volume meshed and in a physical group",
        made->dim, count);
  for (int a = 0; a < count; a++)
    if (axes[a] != a)
      log_notice("the mesh's %c axis is the model's %c axis", "xyz"[axes[a]], "xyz"[a]);
  return TUFA_OK;
}

static tufa_status check_nodes(const tufa_mesh_file *file) {
  for (const tufa_file_node *n = file->nodes.items; n < file->nodes.items + file->nodes.count;
       n++) {
    if (!(fabs(n->x[0]) + fabs(n->x[1]) + fabs(n->x[2]) < 1e30))
      return TUFA_ERROR(TUFA_INVALID, "node %ld is not at a finite place", n->tag);
    if (n > file->nodes.items && n->tag == n[-1].tag)
      return TUFA_ERROR(TUFA_INVALID, "two nodes have the number %ld", n->tag);
  }
  return TUFA_OK;
}

/* Elements get the tags of the nodes that stand for theirs. */
static tufa_status merge_nodes(pool *owner, tufa_mesh_file *file, int dim, double distance) {
  tufa_file_element *const end = file->elements.items + file->elements.count;
  merger m;
  int corners[8] = {0}, count;
  merger_begin(&m, owner, file);
  for (const tufa_file_element *e = file->elements.items; e < end; e++) {
    TUFA_TRY(find_corners(file, e, corners));
    if (shape_dimension(e->shape) == dim)
      merger_add_cell(&m, tufa_corner_count(e->shape), corners);
  }
  const int *keepers = merger_finish(&m, distance, &count);
  for (tufa_file_element *e = file->elements.items; e < end; e++) {
    TUFA_TRY(find_corners(file, e, corners));
    for (int i = 0; i < tufa_corner_count(e->shape); i++)
      e->corners[i] = file->nodes.items[keepers[corners[i]]].tag;
  }
  log_notice("%s: %d nodes were merged into others at the same place", file->path, count);
  return TUFA_OK;
}

static tufa_status interpret(pool *owner, tufa_mesh_file *file, const reading_options *options,
                             draft *made) {
  *made = (draft){.vertex_count = file->nodes.count};
  for (int e = 0; e < file->elements.count; e++)
    if ((unsigned)file->elements.items[e].shape > TUFA_HEXAHEDRON)
      return TUFA_ERROR(TUFA_FAILED, "its reader gave element %d no valid shape", e + 1);
  for (int e = 0; e < file->elements.count; e++)
    if (shape_dimension(file->elements.items[e].shape) > made->dim)
      made->dim = shape_dimension(file->elements.items[e].shape);
  if (made->dim == 0 || file->nodes.count == 0)
    return TUFA_ERROR(TUFA_INVALID, "it has no cells");
  qsort(file->nodes.items, file->nodes.count, sizeof(tufa_file_node), by_tag);
  TUFA_TRY(check_nodes(file));
  if (options->merge_nodes)
    TUFA_TRY(merge_nodes(owner, file, made->dim, options->merge_distance));
  int_list sources = {0};
  TUFA_TRY(take_elements(owner, file, made, &sources));
  for (int i = 0; i < file->arrays.count && sources.count; i++)
    *APPEND(owner, made->data) =
        cell_values_of(owner, file, &file->arrays.items[i], made, sources.items);
  int axes[3] = {0};
  TUFA_TRY(choose_axes(file, made, axes));
  made->vertices = NEW(owner, double, made->vertex_count * made->dim);
  for (int v = 0; v < made->vertex_count; v++)
    for (int a = 0; a < made->dim; a++)
      made->vertices[v * made->dim + a] = file->nodes.items[v].x[axes[a]];
  return TUFA_OK;
}

static tufa_status read_draft(pool *owner, const char *path, const reading_options *options,
                              tufa_mesh_file *file, draft *made) {
  TUFA_TRY(read_with_a_plugin(owner, path, file));
  TUFA_TRY(error_within(interpret(owner, file, options, made), "%s", path));
  notice_changes(path, file, made);
  return TUFA_OK;
}

tufa_status draft_read(pool *owner, const char *path, draft *made) {
  tufa_mesh_file file;
  return read_draft(owner, path, &(reading_options){0}, &file, made);
}

/* Groups of points, or of lines in 3D, and named groups that have no elements. */
static void find_dropped_groups(tufa_mesh_file *file, const draft *made) {
  static const char *const kinds[] = {"points", "lines", "surfaces", "volumes"};
  tuple_map seen = tuple_map_create(file->pool, 1, TUFA_MOST_GROUPS);
  for (const tufa_file_element *e = file->elements.items;
       e < file->elements.items + file->elements.count; e++)
    for (int g = 0; e->groups && g < e->group_count && seen.count < TUFA_MOST_GROUPS; g++) {
      const int dim = shape_dimension(e->shape), tag = e->groups[g], count = seen.count;
      const bool is_new = tuple_map_add(&seen, &(int){4 * (tag % (1 << 28)) + dim}) == count;
      if (is_new && dim < made->dim - 1 && tag > 0)
        *APPEND(file->pool, file->dropped) =
            pool_format(file->pool, "the group '%s' of %s",
                        name_of_group(file->pool, file, dim, tag), kinds[dim]);
    }
  for (const tufa_file_name *n = file->names.items; n < file->names.items + file->names.count; n++)
    if (n->dim >= 0 && n->dim <= 3 && seen.count < TUFA_MOST_GROUPS &&
        tuple_map_find(&seen, &(int){4 * (n->tag % (1 << 28)) + n->dim}) < 0)
      *APPEND(file->pool, file->dropped) = pool_format(file->pool, "the empty group '%s'", n->text);
}

static void warn_of_dropped_groups(const tufa_mesh_file *file) {
  enum { MOST_SHOWN = 8 };
  const char *list = "";
  for (int i = 0; i < file->dropped.count && i <= MOST_SHOWN; i++)
    list = pool_format(file->pool, "%s%s%.200s", list, i ? ", " : "",
                       i < MOST_SHOWN ? file->dropped.items[i] : "and more");
  if (*list)
    warn(pool_format(file->pool, "dropped %s", file->path),
         "%s: the mesh has no place for %s; if the model does not need that, read the mesh with "
         "allow_dropped_groups = true",
         file->path, list);
}

tufa_status mesh_read(const char *path, const reading_options *options, mesh **built) {
  SCRATCH_POOL(scratch);
  tufa_mesh_file file;
  draft source;
  TUFA_TRY(read_draft(&scratch, path, options, &file, &source));
  TUFA_TRY(error_within(mesh_build(&source, built), "%s", path));
  find_dropped_groups(&file, &source);
  if (!options->allow_dropped_groups)
    warn_of_dropped_groups(&file);
  for (int i = 0; i < file.cracks.count && !options->allow_cracks; i++)
    warn(pool_format(&scratch, "crack %d %s", i, path),
         "%s: %s. If that is meant, read the mesh with allow_cracks = true", path,
         file.cracks.items[i]);
  if (file.cracks.count == 0)
    mesh_warn_of_flaws(&(*built)->view, path, options);
  return TUFA_OK;
}
