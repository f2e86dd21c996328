/* The structure of a VTU file. Raw appended data are not XML, so expat sees only what is before. */
#include <expat.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/mesh_reader.h>

#include "arrays.h"
#include "cells.h"

/* Expat 2.9 has wider forms of these, and deprecates the old. */
#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
#define XML_GetCurrentByteIndex XML_GetCurrentByteIndex64
#define XML_GetCurrentByteCount XML_GetCurrentByteCount64
#define XML_GetCurrentLineNumber XML_GetCurrentLineNumber64
#endif

/* A mesh packs to some 8 bytes a cell, so this leaves room for hundreds of constant fields. */
enum { MOST_NUMBERS_A_BYTE = 50 };

enum { DEEPEST = 32 };

typedef struct array {
  const char *section, *name;
  int components;
  long offset; /* into the appended data, or −1 */
  vtu_source source;
  double *numbers;
  size_t count;
} array;

typedef struct document {
  tufa_pool *owner;
  XML_Parser parser;
  int depth;
  const char *bytes, *end, *section, *fault;
  vtu_encoding encoding;
  vtu_source appended;
  int pieces;
  long node_count, cell_count;
  size_t numbers_left; /* that may yet be unpacked */
  TUFA_ARRAY(array) arrays;
} document;

static const char *attribute(document *d, const char **pairs, const char *name,
                             const char *otherwise) {
  for (; *pairs; pairs += 2)
    if (!strcmp(pairs[0], name))
      return tufa_pool_format(d->owner, "%s", pairs[1]);
  return otherwise;
}

static long number_in(document *d, const char **pairs, const char *name, const char *otherwise) {
  return strtol(attribute(d, pairs, name, otherwise), NULL, 10);
}

static void open_file(document *d, const char **pairs) {
  const char *compressor = attribute(d, pairs, "compressor", "");
  d->encoding = (vtu_encoding){!strcmp(attribute(d, pairs, "header_type", ""), "UInt64"),
                               !strcmp(attribute(d, pairs, "byte_order", ""), "BigEndian"),
                               vtu_compression_named(compressor)};
  const char *type = attribute(d, pairs, "type", "");
  if (strcmp(type, "UnstructuredGrid") != 0)
    d->fault = tufa_pool_format(d->owner,
                                "it is VTK's %.40s, and not an UnstructuredGrid; ParaView's filter "
                                "Append Datasets makes one of it",
                                type);
  if (d->encoding.compression == VTU_UNKNOWN)
    d->fault = "it is compressed, but not with zlib, LZMA or LZ4";
}

static void open_element(void *data, const char *name, const char **pairs) {
  document *d = data;
  const char *after =
      d->bytes + XML_GetCurrentByteIndex(d->parser) + XML_GetCurrentByteCount(d->parser);
  if (++d->depth > DEEPEST) {
    d->fault = tufa_pool_format(d->owner, "line %lu: its elements nest deeper than the limit of %d",
                                XML_GetCurrentLineNumber(d->parser), DEEPEST);
    XML_StopParser(d->parser, XML_FALSE);
  } else if (!strcmp(name, "VTKFile")) {
    open_file(d, pairs);
  } else if (!strcmp(name, "Piece")) {
    d->pieces++;
    d->node_count = number_in(d, pairs, "NumberOfPoints", "0");
    d->cell_count = number_in(d, pairs, "NumberOfCells", "0");
  } else if (!strcmp(name, "DataArray")) {
    const char *format = attribute(d, pairs, "format", "ascii");
    *TUFA_APPEND(d->owner, d->arrays) = (array){
        d->section,
        attribute(d, pairs, "Name", ""),
        (int)number_in(d, pairs, "NumberOfComponents", "1"),
        strcmp(format, "appended") ? -1 : number_in(d, pairs, "offset", "0"),
        {after, after + strcspn(after, "<"), strcmp(format, "ascii") ? VTU_BASE64 : VTU_ASCII,
         attribute(d, pairs, "type", "")}};
  } else if (!strcmp(name, "AppendedData")) {
    const char *mark = memchr(after, '_', d->end - after);
    d->appended =
        (vtu_source){mark ? mark + 1 : d->end, d->end,
                     strcmp(attribute(d, pairs, "encoding", ""), "raw") ? VTU_BASE64 : VTU_RAW};
    XML_StopParser(d->parser, XML_FALSE);
  } else if (strstr("Points Cells PointData CellData FieldData", name)) {
    d->section = tufa_pool_format(d->owner, "%s", name);
  }
}

static void close_element(void *data, const char *name) { ((document *)data)->depth--; }

static tufa_status read_structure(document *d) {
  const char *appended = strstr(d->bytes, "<AppendedData");
  const size_t size =
      appended ? appended + strcspn(appended, ">") + 1 - d->bytes : d->end - d->bytes;
  if (size > INT_MAX)
    return TUFA_ERROR(TUFA_INVALID, "it has over 2 GB of XML; save it with appended data");
  d->parser = XML_ParserCreate("UTF-8");
  XML_SetUserData(d->parser, d);
  XML_SetElementHandler(d->parser, open_element, close_element);
  if (!XML_Parse(d->parser, d->bytes, (int)size, !appended) &&
      XML_GetErrorCode(d->parser) != XML_ERROR_ABORTED)
    d->fault = tufa_pool_format(d->owner, "line %lu: %s", XML_GetCurrentLineNumber(d->parser),
                                XML_ErrorString(XML_GetErrorCode(d->parser)));
  XML_ParserFree(d->parser);
  if (!d->fault && d->pieces != 1)
    d->fault = "it must have exactly one Piece";
  return d->fault ? TUFA_ERROR(TUFA_INVALID, "%s", d->fault) : TUFA_OK;
}

/* `count` is the numbers that it must have, or −1 for any. */
static tufa_status decode(document *d, array *a, long count) {
  if (a->offset >= 0) {
    if (!d->appended.at || a->offset > d->end - d->appended.at)
      return TUFA_ERROR(TUFA_INVALID, "the array '%s' lies beyond the end of the file", a->name);
    a->source = (vtu_source){d->appended.at + a->offset, d->end, d->appended.form, a->source.type};
  }
  const size_t most =
      count >= 0 && (size_t)count < d->numbers_left ? (size_t)count : d->numbers_left;
  const tufa_status status =
      vtu_decode(d->owner, &d->encoding, a->source, most, &a->numbers, &a->count);
  TUFA_TRY(tufa_error_within(status, tufa_pool_format(d->owner, "the array '%s'", a->name)));
  d->numbers_left -= a->count < d->numbers_left ? a->count : d->numbers_left;
  if (count >= 0 && a->count != (size_t)count)
    return TUFA_ERROR(TUFA_INVALID, "the array '%s' has %zu numbers, not %ld", a->name, a->count,
                      count);
  return TUFA_OK;
}

static tufa_status find(document *d, const char *section, const char *name, long count,
                        array **found) {
  for (*found = d->arrays.items; *found < d->arrays.items + d->arrays.count; ++*found)
    if (!strcmp((*found)->section, section) && (!name || !strcmp((*found)->name, name)))
      return decode(d, *found, count);
  return TUFA_ERROR(TUFA_INVALID, "it has no array of %s", name ? name : section);
}

static tufa_status read_grid(document *d, tufa_mesh_file *file) {
  array *points, *nodes, *ends, *types;
  if (d->node_count < 1 || d->cell_count < 1)
    return TUFA_ERROR(TUFA_INVALID, "it has no cells");
  const size_t most = d->numbers_left / 3;
  if ((size_t)d->node_count > most || (size_t)d->cell_count > most ||
      d->node_count > TUFA_MOST_NODES)
    return TUFA_ERROR(TUFA_INVALID, "it claims %ld points and %ld cells, more than it can hold",
                      d->node_count, d->cell_count);
  TUFA_TRY(find(d, "Points", NULL, 3 * d->node_count, &points));
  TUFA_TRY(find(d, "Cells", "connectivity", -1, &nodes));
  TUFA_TRY(find(d, "Cells", "offsets", d->cell_count, &ends));
  TUFA_TRY(find(d, "Cells", "types", d->cell_count, &types));
  for (long i = 0; i < d->node_count; i++) {
    const double *x = points->numbers + 3 * i;
    *TUFA_APPEND(d->owner, file->nodes) = (tufa_file_node){i, {x[0], x[1], x[2]}};
  }
  for (long i = 0; i < d->cell_count; i++) {
    const double start = i ? ends->numbers[i - 1] : 0, end = ends->numbers[i];
    if (!(end >= start && end <= (double)nodes->count))
      return TUFA_ERROR(TUFA_INVALID, "the offset of cell %ld is out of order", i + 1);
    TUFA_TRY(
        vtk_add_cell(file, whole(types->numbers[i]), nodes->numbers + (size_t)start, end - start));
  }
  return TUFA_OK;
}

static tufa_status read_data(document *d, tufa_mesh_file *file) {
  for (array *a = d->arrays.items; a < d->arrays.items + d->arrays.count; a++) {
    const bool at_nodes = !strcmp(a->section, "PointData");
    if ((!at_nodes && strcmp(a->section, "CellData") != 0) || a->components < 1)
      continue;
    TUFA_TRY(decode(d, a, a->components * (at_nodes ? d->node_count : d->cell_count)));
    const size_t spread = at_nodes ? (size_t)a->components * d->cell_count : 0; /* to the cells */
    if (spread > d->numbers_left)
      return TUFA_ERROR(TUFA_INVALID, "its arrays hold too many numbers for a file of its size");
    d->numbers_left -= spread;
    *TUFA_APPEND(d->owner, file->arrays) =
        (tufa_file_array){a->name, at_nodes, a->components, a->numbers};
  }
  return TUFA_OK;
}

static tufa_status read_document(document *d, tufa_mesh_file *file) {
  TUFA_TRY(read_structure(d));
  TUFA_TRY(read_grid(d, file));
  TUFA_TRY(read_data(d, file));
  vtk_find_groups(file);
  return TUFA_OK;
}

static bool recognises(const tufa_mesh_file *file) { return strstr(file->bytes, "<VTKFile"); }

static tufa_status read_mesh(tufa_mesh_file *file) {
  document d = {.owner = file->pool,
                .bytes = file->bytes,
                .end = file->bytes + file->size,
                .section = "",
                .numbers_left = 1000000 + MOST_NUMBERS_A_BYTE * file->size};
  return tufa_error_within(read_document(&d, file), file->path);
}

TUFA_MESH_READER(.summary = "VTK's unstructured grids in XML", .recognises = recognises,
                 .read = read_mesh);
