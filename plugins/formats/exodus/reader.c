/* Exodus II, which is a convention for netCDF. Blocks become groups of elements, and each side of a
 * side set becomes an element of one dimension less. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "variables.h"

/* Sides are in Exodus's order. Those of a shell follow its two faces. */
static const struct kind {
  const char *prefix;
  tufa_cell_shape shape;
  int dim, first_side;
  const char *sides[6];
} kinds[] = {
    {"HEX", TUFA_HEXAHEDRON, 3, 1, {"0154", "1265", "2376", "0473", "0321", "4567"}},
    {"WED", TUFA_PRISM, 3, 1, {"0143", "1254", "0352", "021", "345"}},
    {"PYR", TUFA_PYRAMID, 3, 1, {"014", "124", "234", "043", "0321"}},
    {"TET", TUFA_TETRAHEDRON, 3, 1, {"013", "123", "032", "021"}},
    {"QUA", TUFA_QUADRILATERAL, 2, 1, {"01", "12", "23", "30"}},
    {"TRISHELL", TUFA_TRIANGLE, 2, 3, {"01", "12", "20"}},
    {"SHELL3", TUFA_TRIANGLE, 2, 3, {"01", "12", "20"}},
    {"SHELL2", TUFA_LINE, 1, 1, {"0", "1"}},
    {"SHE", TUFA_QUADRILATERAL, 2, 3, {"01", "12", "23", "30"}},
    {"TRI", TUFA_TRIANGLE, 2, 1, {"01", "12", "20"}},
    {"BAR", TUFA_LINE, 1, 1, {"0", "1"}},
    {"BEA", TUFA_LINE, 1, 1, {"0", "1"}},
    {"TRU", TUFA_LINE, 1, 1, {"0", "1"}},
    {"EDG", TUFA_LINE, 1, 1, {"0", "1"}},
    {"SPH", TUFA_VERTEX, 0, 1},
    {"CIR", TUFA_VERTEX, 0, 1},
};

enum { MOST_ARRAYS = 1000 };

typedef struct reader {
  tufa_mesh_file *file;
  netcdf_file nc;
  size_t dim;
  TUFA_ARRAY(const struct kind *) kinds; /* [element of a block] */
  TUFA_ARRAY(int) block_starts;
} reader;

#define NAMED(r, ...) tufa_pool_format((r)->nc.owner, __VA_ARGS__)

static long whole(double x) { return fabs(x) < 1e15 ? (long)x : -1; }

/* Older files have all the axes in one variable. */
static tufa_status read_nodes(reader *r) {
  const size_t count = netcdf_dimension(&r->nc, "num_nodes");
  r->dim = netcdf_dimension(&r->nc, "num_dim");
  if (r->dim < 1 || r->dim > 3 || count > TUFA_MOST_NODES)
    return TUFA_ERROR(TUFA_INVALID, "it claims %zu nodes in %zu dimensions", count, r->dim);
  double *axes[3], *all = NULL;
  if (netcdf_has(&r->nc, "coord"))
    TUFA_TRY(netcdf_numbers(&r->nc, "coord", (double)(r->dim * count), &all));
  for (size_t a = 0; a < r->dim; a++) {
    axes[a] = all ? all + a * count : NULL;
    if (!all)
      TUFA_TRY(netcdf_numbers(&r->nc, NAMED(r, "coord%c", "xyz"[a]), (double)count, &axes[a]));
  }
  for (size_t i = 0; i < count; i++) {
    tufa_file_node *node = TUFA_APPEND(r->file->pool, r->file->nodes);
    node->tag = (long)i + 1;
    for (size_t a = 0; a < r->dim; a++)
      node->x[a] = axes[a][i];
  }
  return TUFA_OK;
}

/* The blocks, side sets or node sets */
typedef struct family {
  const char *prefix;
  size_t count;
  double *ids;
} family;

static tufa_status read_family(reader *r, const char *prefix, const char *dimension, family *f) {
  *f = (family){prefix, netcdf_dimension(&r->nc, dimension)};
  if (f->count > TUFA_MOST_GROUPS)
    return TUFA_ERROR(TUFA_INVALID, "it has over %d groups", TUFA_MOST_GROUPS);
  const char *ids = NAMED(r, "%s_prop1", prefix);
  return netcdf_has(&r->nc, ids) ? netcdf_numbers(&r->nc, ids, (double)f->count, &f->ids) : TUFA_OK;
}

/* One with no name goes by its number. */
static const char *name_of(const reader *r, const family *f, size_t member) {
  const char *name = netcdf_name(&r->nc, NAMED(r, "%s_names", f->prefix), member);
  return *name ? tufa_pool_format(r->file->pool, "%s", name)
               : tufa_pool_format(r->file->pool, "%ld",
                                  f->ids ? whole(f->ids[member]) : (long)member + 1);
}

/* Returns the tag of a new group. */
static const int *add_group(reader *r, int dim, const char *name) {
  int *tag = TUFA_POOL_NEW(r->file->pool, int, 1);
  *tag = r->file->names.count + 1;
  *TUFA_APPEND(r->file->pool, r->file->names) = (tufa_file_name){dim, *tag, name};
  return tag;
}

static tufa_file_element *add_element(reader *r, tufa_cell_shape shape, const int *group) {
  tufa_file_element *element = TUFA_APPEND(r->file->pool, r->file->elements);
  *element = (tufa_file_element){shape, r->file->elements.count, .group_count = 1, .groups = group};
  return element;
}

static const struct kind *kind_named(const char *type) {
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
    if (!strncasecmp(type, kinds[k].prefix, strlen(kinds[k].prefix)))
      return &kinds[k];
  return NULL;
}

static tufa_status read_block(reader *r, const family *blocks, size_t b) {
  const size_t count = netcdf_dimension(&r->nc, NAMED(r, "num_el_in_blk%zu", b + 1));
  const size_t width = netcdf_dimension(&r->nc, NAMED(r, "num_nod_per_el%zu", b + 1));
  const char *variable = NAMED(r, "connect%zu", b + 1), *name = name_of(r, blocks, b);
  *TUFA_APPEND(r->nc.owner, r->block_starts) = r->file->elements.count;
  if (count == 0)
    return TUFA_OK;
  const char *type = netcdf_attribute(&r->nc, variable, "elem_type");
  const struct kind *kind = kind_named(type);
  const size_t corners = kind ? tufa_corner_count(kind->shape) : 0;
  if (!kind || width < corners)
    return TUFA_ERROR(
        TUFA_INVALID,
        "the block '%s' has elements of the type '%s' with %zu nodes, which is not read", name,
        type, width);
  double *nodes;
  TUFA_TRY(netcdf_numbers(&r->nc, variable, (double)count * (double)width, &nodes));
  const int *group = add_group(r, kind->dim, name);
  r->file->curved |= width > corners;
  for (size_t i = 0; i < count; i++) {
    tufa_file_element *element = add_element(r, kind->shape, group);
    for (size_t k = 0; k < corners; k++)
      element->corners[k] = whole(nodes[i * width + k]);
    *TUFA_APPEND(r->nc.owner, r->kinds) = kind;
  }
  return TUFA_OK;
}

/* Its corners among the element's, or null. In space, plain triangles count their sides as shells
 * do. */
static const char *side_of(const reader *r, const struct kind *kind, long side) {
  const bool is_shell = kind->shape == TUFA_TRIANGLE && r->dim == 3;
  const long position = side - (is_shell ? 3 : kind->first_side);
  return position >= 0 && position < 6 ? kind->sides[position] : NULL;
}

static tufa_status read_side_set(reader *r, const family *sets, size_t s) {
  static const tufa_cell_shape shapes[] = {0, TUFA_VERTEX, TUFA_LINE, TUFA_TRIANGLE,
                                           TUFA_QUADRILATERAL};
  const size_t count = netcdf_dimension(&r->nc, NAMED(r, "num_side_ss%zu", s + 1));
  const char *name = name_of(r, sets, s);
  double *elements = NULL, *sides = NULL;
  if (count > 0) {
    TUFA_TRY(netcdf_numbers(&r->nc, NAMED(r, "elem_ss%zu", s + 1), (double)count, &elements));
    TUFA_TRY(netcdf_numbers(&r->nc, NAMED(r, "side_ss%zu", s + 1), (double)count, &sides));
  }
  const int *groups[3] = {0};
  size_t taken = 0;
  for (size_t i = 0; i < count; i++) {
    const long e = whole(elements[i]) - 1;
    if (e < 0 || e >= r->kinds.count)
      return TUFA_ERROR(TUFA_INVALID,
                        "the side set '%s' uses element %ld, which the file does not have", name,
                        e + 1);
    const char *corners = side_of(r, r->kinds.items[e], whole(sides[i]));
    if (!corners)
      continue;
    const int dim = r->kinds.items[e]->dim - 1;
    groups[dim] = groups[dim] ? groups[dim] : add_group(r, dim, name);
    tufa_file_element *side = add_element(r, shapes[strlen(corners)], groups[dim]);
    for (int k = 0; corners[k]; k++)
      side->corners[k] = r->file->elements.items[e].corners[corners[k] - '0'];
    taken++;
  }
  if (taken < count || count == 0)
    *TUFA_APPEND(r->file->pool, r->file->dropped) =
        tufa_pool_format(r->file->pool, "%zu of the %zu sides of '%s'", count - taken, count, name);
  return TUFA_OK;
}

/* A block that lacks the variable has NaN. */
static tufa_status read_element_array(reader *r, size_t v, double *values) {
  for (int i = 0; i < r->file->elements.count; i++)
    values[i] = NAN;
  for (int b = 0; b + 1 < r->block_starts.count; b++) {
    const char *variable = NAMED(r, "vals_elem_var%zueb%d", v + 1, b + 1);
    const int start = r->block_starts.items[b], count = r->block_starts.items[b + 1] - start;
    double *part;
    if (!netcdf_has(&r->nc, variable))
      continue;
    TUFA_TRY(netcdf_numbers(&r->nc, variable, count, &part));
    memcpy(values + start, part, count * sizeof(double));
  }
  return TUFA_OK;
}

static tufa_status read_arrays(reader *r, bool at_nodes) {
  const size_t count = netcdf_dimension(&r->nc, at_nodes ? "num_nod_var" : "num_elem_var");
  const int length = at_nodes ? r->file->nodes.count : r->file->elements.count;
  if (count > MOST_ARRAYS ||
      (double)count * (r->file->elements.count + r->block_starts.count) > r->nc.numbers_left)
    return TUFA_ERROR(TUFA_INVALID, "it has more variables than a file of this size may hold");
  for (size_t v = 0; v < count && netcdf_dimension(&r->nc, "time_step") > 0; v++) {
    const char *name = netcdf_name(&r->nc, at_nodes ? "name_nod_var" : "name_elem_var", v);
    const char *variable = NAMED(r, "vals_nod_var%zu", v + 1);
    if (at_nodes && !netcdf_has(&r->nc, variable))
      continue;
    double *values = NULL;
    if (at_nodes)
      TUFA_TRY(netcdf_numbers(&r->nc, variable, length, &values));
    else
      TUFA_TRY(read_element_array(r, v, values = TUFA_POOL_NEW(r->file->pool, double, length)));
    *TUFA_APPEND(r->file->pool, r->file->arrays) = (tufa_file_array){name, at_nodes, 1, values};
  }
  return TUFA_OK;
}

static tufa_status read_all(reader *r) {
  family blocks, side_sets, node_sets;
  TUFA_TRY(netcdf_open(r->file->pool, r->file, &r->nc));
  TUFA_TRY(read_nodes(r));
  TUFA_TRY(read_family(r, "eb", "num_el_blk", &blocks));
  TUFA_TRY(read_family(r, "ss", "num_side_sets", &side_sets));
  TUFA_TRY(read_family(r, "ns", "num_node_sets", &node_sets));
  for (size_t b = 0; b < blocks.count; b++)
    TUFA_TRY(read_block(r, &blocks, b));
  *TUFA_APPEND(r->nc.owner, r->block_starts) = r->file->elements.count;
  for (size_t s = 0; s < side_sets.count; s++)
    TUFA_TRY(read_side_set(r, &side_sets, s));
  for (size_t s = 0; s < node_sets.count; s++)
    *TUFA_APPEND(r->file->pool, r->file->dropped) =
        NAMED(r, "the node set '%s'", name_of(r, &node_sets, s));
  TUFA_TRY(read_arrays(r, false));
  return read_arrays(r, true);
}

/* netCDF's newer form is HDF5, which many other formats are too. */
static bool recognises(const tufa_mesh_file *file) {
  const bool is_netcdf = !strncmp(file->bytes, "CDF", 3) || !strncmp(file->bytes, "\x89HDF", 4);
  return is_netcdf && memmem(file->bytes, file->size, "num_dim", strlen("num_dim"));
}

static tufa_status read_mesh(tufa_mesh_file *file) {
  return tufa_error_within(read_all(&(reader){file}), file->path);
}

TUFA_MESH_READER(.summary = "Exodus II", .recognises = recognises, .read = read_mesh);
