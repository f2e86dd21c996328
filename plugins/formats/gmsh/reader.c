/* The syntax of gmsh files. Reading never fails on the spot: the first fault sticks to the reader,
 * every later read gives 0, and loops stop on it. */
#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/mesh_reader.h>

typedef struct entity {
  int dim, tag, group_count;
  int *groups;
} entity;

typedef struct reader {
  tufa_pool *owner;
  tufa_mesh_file *file;
  const char *start, *at, *end;
  int version;    /* 2 or 4 */
  bool binary;    /* the file is */
  bool in_binary; /* this part of it is */
  int size_bytes; /* of the counts and tags of version 4 */
  const char *fault;
  TUFA_ARRAY(entity) entities;
} reader;

static void fail(reader *r, const char *fault) {
  if (!r->fault)
    r->fault = fault;
}

static void read_bytes(reader *r, void *into, size_t size) {
  if ((size_t)(r->end - r->at) < size)
    fail(r, "the file ends too soon");
  if (r->fault)
    return;
  memcpy(into, r->at, size);
  r->at += size;
}

static void skip_space(reader *r) {
  while (r->at < r->end && isspace((unsigned char)*r->at))
    r->at++;
}

static void skip_line(reader *r) {
  while (r->at < r->end && *r->at++ != '\n')
    continue;
}

static double read_real(reader *r) {
  double number = 0;
  if (r->in_binary) {
    read_bytes(r, &number, sizeof number);
  } else if (!r->fault) {
    char *after;
    skip_space(r);
    number = strtod(r->at, &after);
    if (after == r->at || (after < r->end && !isspace((unsigned char)*after)))
      fail(r, after == r->end ? "the file ends too soon" : "expected a number");
    r->at = after;
  }
  return number;
}

static long read_whole(reader *r, int bytes) {
  int32_t narrow = 0;
  int64_t wide = 0;
  if (r->in_binary) {
    read_bytes(r, bytes == 4 ? (void *)&narrow : &wide, bytes);
    return bytes == 4 ? narrow : wide;
  }
  const double number = read_real(r);
  if (!(number > -9e15 && number < 9e15) || number != (double)(long)number)
    fail(r, "expected a whole number");
  return r->fault ? 0 : (long)number;
}

static int read_int(reader *r) { return (int)read_whole(r, 4); }

/* Its sign is an orientation. */
static int read_group(reader *r) { return (int)labs((long)read_int(r)); }

static long read_tag(reader *r) { return read_whole(r, r->version == 4 ? r->size_bytes : 4); }

static int checked_count(reader *r, long count) {
  if (count > TUFA_MOST_CELLS)
    fail(r, "a count is over the limit of 100 million");
  if (count < 0 || count > r->end - r->at)
    fail(r, "a count is larger than the rest of the file");
  return r->fault ? 0 : (int)count;
}

static int read_count(reader *r) { return checked_count(r, read_tag(r)); }

/* Version 2 gives the length of a section as text, even in a binary file. */
static int read_text_count(reader *r) {
  r->in_binary = false;
  const int count = read_count(r);
  skip_line(r);
  r->in_binary = r->binary;
  return count;
}

static void read_format(reader *r) {
  r->in_binary = false;
  const double version = read_real(r);
  r->binary = read_int(r);
  r->size_bytes = read_int(r);
  if (version != 4.1 && !(version >= 2 && version < 3))
    fail(r, "only versions 2.2 and 4.1 of the format are read; save it as one of those");
  if (r->size_bytes != 4 && r->size_bytes != 8)
    fail(r, "the size of its numbers is neither 4 nor 8 bytes");
  r->version = r->fault ? 0 : (int)version;
  skip_line(r);
  r->in_binary = r->binary;
  if (r->binary && read_int(r) != 1)
    fail(r, "it was written with another byte order; save it as ASCII");
}

static void read_names(reader *r) {
  int count = read_text_count(r);
  if (r->file->names.count + count > TUFA_MOST_GROUPS)
    fail(r, "there are over 10000 physical names");
  for (r->in_binary = false; count > 0 && !r->fault; count--) {
    tufa_file_name *name = TUFA_APPEND(r->owner, r->file->names);
    name->dim = read_int(r);
    name->tag = read_int(r);
    skip_space(r);
    const int length = *r->at == '"' ? (int)strcspn(r->at + 1, "\"\n") : 0;
    if (*r->at != '"' || r->at[length + 1] != '"')
      fail(r, "expected a name in quotes");
    else
      name->text = tufa_pool_format(r->owner, "%.*s", length, r->at + 1);
    if (!r->fault)
      skip_line(r);
  }
}

static void read_entity(reader *r, int dim) {
  entity *e = TUFA_APPEND(r->owner, r->entities);
  e->dim = dim;
  e->tag = read_int(r);
  for (int i = 0; i < (dim ? 6 : 3); i++)
    read_real(r);
  e->group_count = read_count(r);
  if (e->group_count > 100)
    fail(r, "an entity is in over 100 physical groups");
  e->groups = TUFA_POOL_NEW(r->owner, int, e->group_count);
  for (int i = 0; i < e->group_count; i++)
    e->groups[i] = read_group(r);
  for (int bounding = dim ? read_count(r) : 0; bounding > 0; bounding--)
    read_int(r);
}

static int by_dimension_and_tag(const void *a, const void *b) {
  const entity *left = a, *right = b;
  return left->dim != right->dim ? (left->dim > right->dim) - (left->dim < right->dim)
                                 : (left->tag > right->tag) - (left->tag < right->tag);
}

static void read_entities(reader *r) {
  if (r->entities.count)
    fail(r, "there is a second $Entities");
  int counts[4];
  for (int dim = 0; dim < 4; dim++)
    counts[dim] = read_count(r);
  for (int dim = 0; dim < 4; dim++)
    for (int i = 0; i < counts[dim] && !r->fault; i++)
      read_entity(r, dim);
  if (r->entities.count && !r->fault)
    qsort(r->entities.items, r->entities.count, sizeof(entity), by_dimension_and_tag);
}

static void refuse_partitions(reader *r) { fail(r, "the mesh is partitioned; save it whole"); }

static void read_position(reader *r, tufa_file_node *node) {
  for (int a = 0; a < 3; a++)
    node->x[a] = read_real(r);
}

/* Version 4 opens a section with its number of blocks, then totals that we do not need. */
static int read_block_count(reader *r) {
  const int blocks = read_count(r);
  for (int i = 0; i < 3; i++)
    read_tag(r);
  return blocks;
}

static void read_node_block(reader *r) {
  const int dim = read_int(r), first = r->file->nodes.count;
  read_int(r);
  const int parameters = read_int(r) ? dim : 0;
  for (int left = read_count(r); left > 0 && !r->fault; left--)
    TUFA_APPEND(r->owner, r->file->nodes)->tag = read_tag(r);
  for (int i = first; i < r->file->nodes.count; i++) {
    read_position(r, &r->file->nodes.items[i]);
    for (int p = 0; p < parameters && !r->fault; p++)
      read_real(r);
  }
}

static void read_nodes(reader *r) {
  for (int left = r->version == 4 ? read_block_count(r) : read_text_count(r); left > 0 && !r->fault;
       left--) {
    if (r->version == 4) {
      read_node_block(r);
      continue;
    }
    tufa_file_node *node = TUFA_APPEND(r->owner, r->file->nodes);
    node->tag = read_tag(r);
    read_position(r, node);
  }
}

static tufa_file_element *read_element_nodes(reader *r, int type, long tag) {
  static const struct {
    int type;
    tufa_cell_shape shape;
    int nodes;
  } types[] = {{15, TUFA_VERTEX, 1},        {1, TUFA_LINE, 2},           {2, TUFA_TRIANGLE, 3},
               {3, TUFA_QUADRILATERAL, 4},  {4, TUFA_TETRAHEDRON, 4},    {5, TUFA_HEXAHEDRON, 8},
               {6, TUFA_PRISM, 6},          {7, TUFA_PYRAMID, 5},        {8, TUFA_LINE, 3},
               {9, TUFA_TRIANGLE, 6},       {10, TUFA_QUADRILATERAL, 9}, {11, TUFA_TETRAHEDRON, 10},
               {12, TUFA_HEXAHEDRON, 27},   {13, TUFA_PRISM, 18},        {14, TUFA_PYRAMID, 14},
               {16, TUFA_QUADRILATERAL, 8}, {17, TUFA_HEXAHEDRON, 20},   {18, TUFA_PRISM, 15},
               {19, TUFA_PYRAMID, 13},      {21, TUFA_TRIANGLE, 10},     {26, TUFA_LINE, 4},
               {29, TUFA_TETRAHEDRON, 20}};
  tufa_file_element *element = TUFA_APPEND(r->owner, r->file->elements);
  element->tag = tag;
  for (size_t t = 0; t < sizeof types / sizeof *types; t++) {
    if (types[t].type != type)
      continue;
    const int corners = tufa_corner_count(element->shape = types[t].shape);
    r->file->curved |= types[t].nodes > corners;
    for (int i = 0; i < types[t].nodes; i++) {
      const long node = read_tag(r);
      if (i < corners)
        element->corners[i] = node;
    }
    return element;
  }
  fail(r, tufa_pool_format(r->owner,
                           "element %ld has gmsh type %d, which is not read; use order 1 or 2", tag,
                           type));
  return element;
}

static int read_elements_4(reader *r) {
  const int dim = read_int(r), tag = read_int(r), type = read_int(r);
  const entity key = {dim, tag};
  const entity *found = r->entities.count ? bsearch(&key, r->entities.items, r->entities.count,
                                                    sizeof key, by_dimension_and_tag)
                                          : NULL;
  const entity owner = found ? *found : key;
  for (int left = read_count(r); left > 0 && !r->fault; left--) {
    tufa_file_element *element = read_element_nodes(r, type, read_tag(r));
    element->group_count = owner.group_count;
    element->groups = owner.groups;
  }
  return 1;
}

static void read_element_2(reader *r, long tag, int type, int label_count) {
  const int group = label_count > 0 ? read_group(r) : 0;
  for (int i = 1; i < label_count && !r->fault; i++)
    read_int(r);
  tufa_file_element *element = read_element_nodes(r, type, tag);
  element->group_count = group != 0;
  int *groups = TUFA_POOL_NEW(r->owner, int, 1);
  groups[0] = group;
  element->groups = groups;
}

/* A text file has one element a line, and a binary one has runs of one type. */
static int read_elements_2(reader *r) {
  const long first = read_tag(r);
  const int second = read_int(r), label_count = read_int(r);
  if (!r->binary) {
    read_element_2(r, first, second, label_count);
    return 1;
  }
  const int count = checked_count(r, second);
  for (int i = 0; i < count && !r->fault; i++)
    read_element_2(r, read_tag(r), (int)first, label_count);
  return count;
}

static void read_elements(reader *r) {
  int left = r->version == 4 ? read_block_count(r) : read_text_count(r);
  while (left > 0 && !r->fault)
    left -= r->version == 4 ? read_elements_4(r) : read_elements_2(r);
}

static void read_section(reader *r) {
  static const struct {
    const char *name;
    void (*read)(reader *);
  } sections[] = {{"MeshFormat", read_format}, {"PhysicalNames", read_names},
                  {"Entities", read_entities}, {"PartitionedEntities", refuse_partitions},
                  {"Nodes", read_nodes},       {"Elements", read_elements}};
  const char *name =
      tufa_pool_format(r->owner, "%.*s", (int)strcspn(r->at + 1, " \t\r\n"), r->at + 1);
  const char *closing = tufa_pool_format(r->owner, "$End%s", name);
  skip_line(r);
  r->in_binary = r->binary;
  for (size_t s = 0; s < sizeof sections / sizeof *sections; s++) {
    if (strcmp(sections[s].name, name) != 0)
      continue;
    if (s > 0 && !r->version)
      fail(r, "$MeshFormat must come first");
    sections[s].read(r);
    skip_space(r);
    if (strncmp(r->at, closing, strlen(closing)) != 0)
      fail(r, tufa_pool_format(r->owner, "expected %s", closing));
  }
  const char *found = memmem(r->at, r->end - r->at, closing, strlen(closing));
  if (!found)
    fail(r, tufa_pool_format(r->owner, "%s is missing", closing));
  else if (!r->fault)
    r->at = found + strlen(closing);
}

static tufa_status report_fault(const reader *r, const char *path) {
  if (r->binary)
    return TUFA_ERROR(TUFA_INVALID, "%s, byte %td: %s", path, r->at - r->start, r->fault);
  int line = 1;
  for (const char *c = r->start; c < r->at; c++)
    line += *c == '\n';
  return TUFA_ERROR(TUFA_INVALID, "%s, line %d: %s", path, line, r->fault);
}

/* By its name too, so that a file which is cut short or damaged is told so. Fluent and
 * OpenGeoSys use that ending as well. */
static bool recognises(const tufa_mesh_file *file) {
  const char *ending = strrchr(file->path, '.');
  if (strstr(file->bytes, "<VTKFile"))
    return false;
  const bool has_other_start = file->bytes[0] == '(' || !strncmp(file->bytes, "#FEM_MSH", 8);
  return (ending && !strcmp(ending, ".msh") && !has_other_start) ||
         memmem(file->bytes, file->size, "$MeshFormat", 11);
}

static tufa_status read_mesh(tufa_mesh_file *file) {
  reader r = {file->pool, file, file->bytes, file->bytes, file->bytes + file->size};
  /* gmsh itself passes over any text between sections. */
  while (!r.fault && (r.at = memchr(r.at, '$', r.end - r.at)))
    read_section(&r);
  if (r.fault)
    return report_fault(&r, file->path);
  if (!r.version)
    return TUFA_ERROR(TUFA_INVALID, "%s is not a gmsh mesh: it has no $MeshFormat", file->path);
  return TUFA_OK;
}

TUFA_MESH_READER(.summary = "gmsh 2.2 and 4.1, ASCII and binary", .recognises = recognises,
                 .read = read_mesh);
