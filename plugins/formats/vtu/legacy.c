/* VTK's legacy format, up to version 5.1: a run of sections, each with a heading and its numbers.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cells.h"
#include "legacy_words.h"

/* A grid of even spacing has no numbers for its points, so the file's size does not limit them. */
enum { MOST_IMPLIED_POINTS = 2000000, MOST_ARRAYS = 10000 };

typedef struct cell_lists {
  long count;
  double *starts, *nodes; /* a cell's nodes are from its start to the next one's */
} cell_lists;

typedef struct dataset {
  legacy_text text;
  tufa_mesh_file *file;
  cell_lists cells; /* that wait for their types */
  long dimensions[3];
  double origin[3], spacing[3], *planes[3];
  bool is_structured, at_nodes;
  long tuple_count; /* of the arrays that follow; 0 before POINT_DATA and CELL_DATA */
} dataset;

static const word INT = {"int"}, FLOAT = {"float"}, BYTE = {"unsigned_char"};

/* Points and cells */

static tufa_status read_points(dataset *d, const word *heading) {
  long count;
  double *x;
  TUFA_TRY(take_count(&d->text, &count));
  const word type = next_word(&d->text);
  if (count > TUFA_MOST_NODES || d->file->nodes.count)
    return TUFA_ERROR(TUFA_INVALID, "it has over %d points, or gives them twice", TUFA_MOST_NODES);
  TUFA_TRY(take_numbers(&d->text, &type, 3 * count, &x));
  for (long i = 0; i < count; i++, x += 3)
    *TUFA_APPEND(d->file->pool, d->file->nodes) = (tufa_file_node){i, {x[0], x[1], x[2]}};
  return TUFA_OK;
}

/* From version 5 */
static tufa_status take_offsets(dataset *d, long offset_count, long size, cell_lists *cells) {
  word type = next_word(&d->text);
  TUFA_TRY(take_numbers(&d->text, &type, offset_count, &cells->starts));
  if (!take_if(&d->text, "CONNECTIVITY"))
    return TUFA_ERROR(TUFA_INVALID, "CONNECTIVITY must follow OFFSETS");
  type = next_word(&d->text);
  TUFA_TRY(take_numbers(&d->text, &type, size, &cells->nodes));
  cells->count = offset_count > 0 ? offset_count - 1 : 0;
  for (long i = 0; i < cells->count; i++)
    if (!(cells->starts[i] >= 0 && cells->starts[i + 1] >= cells->starts[i] &&
          cells->starts[i + 1] <= (double)size))
      return TUFA_ERROR(TUFA_INVALID, "the offset of cell %ld is out of order", i + 1);
  return TUFA_OK;
}

/* Before that, each cell's nodes follow their number. */
static tufa_status take_counted(dataset *d, long count, long size, cell_lists *cells) {
  TUFA_TRY(take_numbers(&d->text, &INT, size, &cells->nodes));
  if (count > size)
    return TUFA_ERROR(TUFA_INVALID, "it claims %ld cells in %ld numbers", count, size);
  cells->starts = TUFA_POOL_NEW(d->file->pool, double, count + 1);
  for (long i = 0, from = 0, to = 0; i < count; i++) {
    const long length = from < size ? whole(cells->nodes[from++]) : -1;
    if (length < 0 || length > size - from)
      return TUFA_ERROR(TUFA_INVALID, "cell %ld runs past the end of the list", i + 1);
    memmove(cells->nodes + to, cells->nodes + from, length * sizeof(double));
    from += length;
    to += length;
    cells->starts[i + 1] = (double)to;
  }
  cells->count = count;
  return TUFA_OK;
}

static tufa_status read_cells(dataset *d, const word *heading) {
  long count, size;
  TUFA_TRY(take_count(&d->text, &count));
  TUFA_TRY(take_count(&d->text, &size));
  return take_if(&d->text, "OFFSETS") ? take_offsets(d, count, size, &d->cells)
                                      : take_counted(d, count, size, &d->cells);
}

static tufa_status add_listed_cell(dataset *d, long i, int type) {
  const double *starts = d->cells.starts;
  const double count = starts[i + 1] - starts[i];
  if (type == VTK_LINE && count > 2)
    return TUFA_ERROR(TUFA_INVALID, "line %ld has over two points, which is not read", i + 1);
  return vtk_add_cell(d->file, type, d->cells.nodes + (size_t)starts[i], count);
}

static tufa_status read_types(dataset *d, const word *heading) {
  long count;
  double *types;
  TUFA_TRY(take_count(&d->text, &count));
  if (count != d->cells.count)
    return TUFA_ERROR(TUFA_INVALID, "there are %ld types for %ld cells", count, d->cells.count);
  TUFA_TRY(take_numbers(&d->text, &INT, count, &types));
  for (long i = 0; i < count; i++)
    TUFA_TRY(add_listed_cell(d, i, whole(types[i])));
  d->cells.count = 0;
  return TUFA_OK;
}

static tufa_status read_polydata(dataset *d, const word *heading) {
  const int type = is_word(heading, "POLYGONS") ? VTK_POLYGON
                   : is_word(heading, "LINES")  ? VTK_LINE
                                                : VTK_VERTEX;
  TUFA_TRY(read_cells(d, heading));
  for (long i = 0; i < d->cells.count; i++)
    TUFA_TRY(add_listed_cell(d, i, type));
  d->cells.count = 0;
  return TUFA_OK;
}

/* Structured grids */

static tufa_status read_dimensions(dataset *d, const word *heading) {
  if (d->is_structured || d->file->elements.count)
    return TUFA_ERROR(TUFA_INVALID, "it has cells already");
  for (int a = 0; a < 3; a++)
    TUFA_TRY(take_count(&d->text, &d->dimensions[a]));
  d->is_structured = true;
  return TUFA_OK;
}

static tufa_status read_triple(dataset *d, const word *heading) {
  legacy_text line = d->text;
  double *x;
  line.is_binary = false;
  TUFA_TRY(take_numbers(&line, &FLOAT, 3, &x));
  d->text.at = line.at;
  memcpy(is_word(heading, "ORIGIN") ? d->origin : d->spacing, x, sizeof d->origin);
  return TUFA_OK;
}

static tufa_status read_planes(dataset *d, const word *heading) {
  const int axis = (heading->text[0] | ' ') - 'x';
  long count;
  TUFA_TRY(take_count(&d->text, &count));
  if (!d->is_structured || count != d->dimensions[axis])
    return TUFA_ERROR(TUFA_INVALID, "%s does not match DIMENSIONS", heading->text);
  const word type = next_word(&d->text);
  return take_numbers(&d->text, &type, count, &d->planes[axis]);
}

static void add_implied_point(dataset *d, long point, const long *index) {
  tufa_file_node *node = TUFA_APPEND(d->file->pool, d->file->nodes);
  node->tag = point;
  for (int a = 0; a < 3; a++)
    node->x[a] =
        d->planes[a] ? d->planes[a][index[a]] : d->origin[a] + d->spacing[a] * (double)index[a];
}

/* The cell whose first corner is that point, if there is one. It lacks the axes of one plane. */
static tufa_status add_block(dataset *d, long point, const long *index) {
  double corners[8] = {(double)point};
  int count = 1;
  for (long a = 0, stride = 1; a < 3; stride *= d->dimensions[a++]) {
    if (d->dimensions[a] == 1)
      continue;
    if (index[a] + 1 == d->dimensions[a])
      return TUFA_OK;
    for (int i = 0; i < count; i++)
      corners[count + i] = corners[i] + (double)stride;
    count *= 2;
  }
  static const int types[] = {[1] = VTK_VERTEX, [2] = VTK_LINE, [4] = VTK_PIXEL, [8] = VTK_VOXEL};
  return vtk_add_cell(d->file, types[count], corners, count);
}

static tufa_status complete_grid(dataset *d) {
  if (!d->is_structured || d->file->elements.count)
    return TUFA_OK;
  const long *n = d->dimensions;
  const double count = (double)n[0] * (double)n[1] * (double)n[2];
  const bool are_implied = d->file->nodes.count == 0;
  if (are_implied ? count > MOST_IMPLIED_POINTS : count != d->file->nodes.count)
    return TUFA_ERROR(
        TUFA_INVALID,
        "DIMENSIONS gives %.0f points, which is not their number, or is over the limit of %d",
        count, MOST_IMPLIED_POINTS);
  for (long point = 0; point < (long)count; point++) {
    const long index[3] = {point % n[0], point / n[0] % n[1], point / n[0] / n[1]};
    if (are_implied)
      add_implied_point(d, point, index);
    TUFA_TRY(add_block(d, point, index));
  }
  return TUFA_OK;
}

/* Arrays */

static tufa_status begin_data(dataset *d, const word *heading) {
  TUFA_TRY(complete_grid(d));
  TUFA_TRY(take_count(&d->text, &d->tuple_count));
  d->at_nodes = is_word(heading, "POINT_DATA");
  const int count = d->at_nodes ? d->file->nodes.count : d->file->elements.count;
  if (d->tuple_count != count)
    return TUFA_ERROR(TUFA_INVALID, "%s is for %ld, but there are %d", heading->text,
                      d->tuple_count, count);
  return TUFA_OK;
}

/* Blanks in a name are written as %20. */
static const char *decoded_name(tufa_pool *owner, const char *text) {
  char *name = tufa_pool_format(owner, "%s", text), *out = name;
  for (; *text; text++) {
    const bool is_coded = *text == '%' && strspn(text + 1, "0123456789ABCDEFabcdef") >= 2;
    *out++ = is_coded ? (char)strtol((char[]){text[1], text[2], 0}, NULL, 16) : *text;
    text += is_coded ? 2 : 0;
  }
  *out = '\0';
  return name;
}

static tufa_status take_array(dataset *d, const word *name, const word *type, long components,
                              long tuples) {
  double *values;
  TUFA_TRY(take_numbers(&d->text, type, components * tuples, &values));
  if (tuples != d->tuple_count || tuples == 0 || components == 0)
    return TUFA_OK;
  if (d->file->arrays.count == MOST_ARRAYS)
    return TUFA_ERROR(TUFA_INVALID, "it has more arrays than the limit of %d", MOST_ARRAYS);
  *TUFA_APPEND(d->file->pool, d->file->arrays) = (tufa_file_array){
      decoded_name(d->file->pool, name->text), d->at_nodes, (int)components, values};
  return TUFA_OK;
}

static tufa_status read_scalars(dataset *d, const word *heading) {
  const word name = next_word(&d->text), type = next_word(&d->text),
             width = next_word_in_line(&d->text);
  const long components = width.text[0] ? strtol(width.text, NULL, 10) : 1;
  if (components < 1 || components > 1000)
    return TUFA_ERROR(TUFA_INVALID, "'%.40s' has '%.20s' components", name.text, width.text);
  if (take_if(&d->text, "LOOKUP_TABLE"))
    next_word(&d->text);
  return take_array(d, &name, &type, components, d->tuple_count);
}

static tufa_status read_attribute(dataset *d, const word *heading) {
  const word name = next_word(&d->text);
  long components = strstr(heading->text, "IDS") ? 1 : 3;
  if (!strncasecmp(heading->text, "TENSORS", strlen("TENSORS")))
    components = is_word(heading, "TENSORS6") ? 6 : 9;
  if (is_word(heading, "TEXTURE_COORDINATES"))
    TUFA_TRY(take_count(&d->text, &components));
  const word type = next_word(&d->text);
  return take_array(d, &name, &type, components, d->tuple_count);
}

static tufa_status skip_colours(dataset *d, const word *heading) {
  long count;
  double *colours;
  next_word(&d->text);
  TUFA_TRY(take_count(&d->text, &count));
  return take_numbers(&d->text, &BYTE,
                      count * (is_word(heading, "LOOKUP_TABLE") ? 4 : d->tuple_count), &colours);
}

static tufa_status read_field(dataset *d, const word *heading) {
  long count, components, tuples;
  next_word(&d->text);
  TUFA_TRY(take_count(&d->text, &count));
  for (long i = 0; i < count; i++) {
    const word name = next_word(&d->text);
    TUFA_TRY(take_count(&d->text, &components));
    TUFA_TRY(take_count(&d->text, &tuples));
    const word type = next_word(&d->text);
    TUFA_TRY(take_array(d, &name, &type, components, tuples));
  }
  return TUFA_OK;
}

/* The whole */

static tufa_status read_section(dataset *d, const word *heading) {
  static const struct {
    const char *name;
    tufa_status (*read)(dataset *d, const word *heading);
    bool is_geometry;
  } sections[] = {{"POINTS", read_points, true},
                  {"CELLS", read_cells, true},
                  {"CELL_TYPES", read_types, true},
                  {"VERTICES", read_polydata, true},
                  {"LINES", read_polydata, true},
                  {"POLYGONS", read_polydata, true},
                  {"DIMENSIONS", read_dimensions, true},
                  {"ORIGIN", read_triple, true},
                  {"SPACING", read_triple, true},
                  {"ASPECT_RATIO", read_triple, true},
                  {"X_COORDINATES", read_planes, true},
                  {"Y_COORDINATES", read_planes, true},
                  {"Z_COORDINATES", read_planes, true},
                  {"POINT_DATA", begin_data},
                  {"CELL_DATA", begin_data},
                  {"SCALARS", read_scalars},
                  {"VECTORS", read_attribute},
                  {"NORMALS", read_attribute},
                  {"TENSORS", read_attribute},
                  {"TENSORS6", read_attribute},
                  {"TEXTURE_COORDINATES", read_attribute},
                  {"GLOBAL_IDS", read_attribute},
                  {"PEDIGREE_IDS", read_attribute},
                  {"LOOKUP_TABLE", skip_colours},
                  {"COLOR_SCALARS", skip_colours},
                  {"FIELD", read_field}};
  for (size_t s = 0; s < sizeof sections / sizeof *sections; s++) {
    if (!is_word(heading, sections[s].name))
      continue;
    if (sections[s].is_geometry && d->file->arrays.count)
      return TUFA_ERROR(TUFA_INVALID, "%s comes after the data", heading->text);
    d->tuple_count = sections[s].is_geometry ? 0 : d->tuple_count;
    return sections[s].read(d, heading);
  }
  return TUFA_ERROR(TUFA_INVALID, "'%.40s' is no section that Tufa reads", heading->text);
}

static tufa_status read_dataset(dataset *d) {
  skip_line(&d->text);
  skip_line(&d->text); /* the title */
  d->text.is_binary = take_if(&d->text, "BINARY");
  if ((!d->text.is_binary && !take_if(&d->text, "ASCII")) || !take_if(&d->text, "DATASET"))
    return TUFA_ERROR(TUFA_INVALID, "after its title, expected ASCII or BINARY, and then DATASET");
  next_word(&d->text);
  for (word heading = next_word(&d->text); heading.text[0]; heading = next_word(&d->text))
    TUFA_TRY(read_section(d, &heading));
  if (d->cells.count)
    return TUFA_ERROR(TUFA_INVALID, "its cells have no CELL_TYPES; is the file cut short?");
  TUFA_TRY(complete_grid(d));
  vtk_find_groups(d->file);
  return TUFA_OK;
}

static const char *start_of(const tufa_mesh_file *file) {
  return file->bytes + strspn(file->bytes, " \t\n");
}

static bool recognises(const tufa_mesh_file *file) {
  return !strncasecmp(start_of(file), "# vtk DataFile", strlen("# vtk DataFile"));
}

static tufa_status read_mesh(tufa_mesh_file *file) {
  dataset d = {{file, start_of(file), file->bytes + file->size}, file, .spacing = {1, 1, 1}};
  const tufa_status status = read_dataset(&d);
  long line = 1;
  for (const char *at = file->bytes; status != TUFA_OK && at < d.text.at; at++)
    line += *at == '\n';
  const char *place =
      d.text.is_binary
          ? tufa_pool_format(file->pool, "%s, byte %td", file->path, d.text.at - file->bytes)
          : tufa_pool_format(file->pool, "%s, line %ld", file->path, line);
  return tufa_error_within(status, place);
}

TUFA_MESH_READER(.summary = "VTK's legacy format", .recognises = recognises, .read = read_mesh);
