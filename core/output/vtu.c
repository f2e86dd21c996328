#include "output/vtu.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/profile.h"
#include "field/query.h"
#include "space/sharing.h"

enum { FASTEST = 1 }; /* level of compression */

/* The arrays follow the XML, each as one zlib block behind a header of four numbers. */
typedef struct block {
  uint64_t header[4];
  const unsigned char *bytes;
} block;

typedef struct writer {
  pool *scratch;
  FILE *stream;
  const tufa_mesh *view;
  const int *file_order;
  const double **values; /* [field] on the whole mesh */
  LIST(block) blocks;
  size_t offset;
} writer;

static void write_escaped(FILE *stream, const char *text) {
  for (; *text; text++)
    if ((unsigned char)*text < ' ' && !strchr("\t\n\r", *text))
      fputs("\uFFFD", stream); /* XML cannot hold it */
    else if (strchr("<>&\"\t\n\r", *text))
      fprintf(stream, "&#%d;", *text);
    else
      fputc(*text, stream);
}

static tufa_status write_array(writer *w, const char *name, const char *type, int components,
                               const void *data, size_t size) {
  const size_t room = libdeflate_zlib_compress_bound(NULL, size);
  unsigned char *packed = NEW(w->scratch, unsigned char, room);
  struct libdeflate_compressor *packer = libdeflate_alloc_compressor(FASTEST);
  const size_t packed_size =
      packer ? libdeflate_zlib_compress(packer, data, size, packed, room) : 0;
  libdeflate_free_compressor(packer);
  if (packed_size == 0)
    return TUFA_ERROR(TUFA_FAILED, "cannot compress the array '%s'", name);
  block *b = APPEND(w->scratch, w->blocks);
  *b = (block){{1, size, size, packed_size}, packed};
  fprintf(w->stream, "<DataArray type=\"%s\" Name=\"", type);
  write_escaped(w->stream, name);
  if (components > 1)
    fprintf(w->stream, "\" NumberOfComponents=\"%d", components);
  fprintf(w->stream, "\" format=\"appended\" offset=\"%zu\"/>\n", w->offset);
  w->offset += sizeof b->header + packed_size;
  return TUFA_OK;
}

/* VTK wants vectors and tensors in three dimensions. `order` may be null. */
static tufa_status write_values(writer *w, const char *name, tufa_shape shape, int count,
                                const int *order, const double *values) {
  const int dim = w->view->dim, given = shape_components(shape, dim);
  const int wide = shape_components(shape, 3);
  double *padded = NEW(w->scratch, double, (size_t)count *wide);
  for (size_t i = 0; i < (size_t)count; i++) {
    const double *from = values + (order ? (size_t)order[i] : i) * given;
    if (shape == TUFA_TENSOR)
      shape_convert(shape, TUFA_TENSOR_3D, dim, 1, from, padded + i * wide);
    else
      memcpy(padded + i * wide, from, given * sizeof(double));
  }
  return write_array(w, name, "Float64", wide, padded, sizeof(double) * count * wide);
}

static bool lies_at_vertices(const tufa_field *field) {
  return tufa_field_stored_in(field, TUFA_P1) || tufa_field_stored_in(field, TUFA_P2);
}

static tufa_status write_fields(writer *w, const field_list *fields, bool at_vertices) {
  fputs(at_vertices ? "<PointData>\n" : "<CellData>\n", w->stream);
  for (int i = 0; i < fields->count; i++) {
    const char *name = fields->items[i]->name;
    tufa_field *field = field_target(fields->items[i]);
    if (lies_at_vertices(field) != at_vertices)
      continue;
    TUFA_TRY(write_values(w, name, field->shape,
                          at_vertices ? w->view->vertex_count : w->view->cell_count,
                          at_vertices ? NULL : w->file_order, w->values[i]));
  }
  fputs(at_vertices ? "</PointData>\n" : "</CellData>\n", w->stream);
  return TUFA_OK;
}

static tufa_status write_cells(writer *w) {
  static const uint8_t vtk_types[] = {0, 3, 5, 10};
  const int corners = w->view->dim + 1, count = w->view->cell_count;
  int32_t *vertices = NEW(w->scratch, int32_t, count * corners);
  int32_t *ends = NEW(w->scratch, int32_t, count);
  for (int i = 0; i < count; i++) {
    const int cell = w->file_order[i], flip = mesh_signed_volume(w->view, cell) < 0;
    for (int k = 0; k < corners; k++)
      vertices[i * corners + k] = w->view->cell_vertices[cell * corners + (k < 2 ? k ^ flip : k)];
    ends[i] = (i + 1) * corners;
  }
  const uint8_t *types = memset(NEW(w->scratch, uint8_t, count), vtk_types[w->view->dim], count);
  fputs("<Cells>\n", w->stream);
  TUFA_TRY(write_array(w, "connectivity", "Int32", 1, vertices, sizeof(int32_t) * count * corners));
  TUFA_TRY(write_array(w, "offsets", "Int32", 1, ends, sizeof(int32_t) * count));
  TUFA_TRY(write_array(w, "types", "UInt8", 1, types, count));
  fputs("</Cells>\n", w->stream);
  return TUFA_OK;
}

static tufa_status write_grid(writer *w, const field_list *fields) {
  fprintf(w->stream,
          "<?xml version=\"1.0\"?>\n"
          "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
          "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n"
          "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
          w->view->vertex_count, w->view->cell_count);
  TUFA_TRY(write_values(w, "Points", TUFA_VECTOR, w->view->vertex_count, NULL, w->view->vertices));
  fputs("</Points>\n", w->stream);
  TUFA_TRY(write_cells(w));
  TUFA_TRY(write_fields(w, fields, true));
  TUFA_TRY(write_fields(w, fields, false));
  fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", w->stream);
  for (const block *b = w->blocks.items; b < w->blocks.items + w->blocks.count; b++) {
    fwrite(b->header, sizeof b->header, 1, w->stream);
    fwrite(b->bytes, 1, b->header[3], w->stream);
  }
  fputs("\n</AppendedData>\n</VTKFile>\n", w->stream);
  return TUFA_OK;
}

tufa_status vtu_write(const char *path, const field_set *set, const field_list *fields) {
  PROFILE("output", "snapshots");
  SCRATCH_POOL(scratch);
  const double **values = NEW(&scratch, const double *, fields->count);
  for (int i = 0; i < fields->count; i++) {
    tufa_field *field = field_target(fields->items[i]);
    if (lies_at_vertices(field))
      values[i] = space_gather(&scratch, field->space, field->components, tufa_level(field, 0));
    else
      TUFA_TRY(field_gather(&scratch, field, &values[i]));
  }
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  if (!ranks_is_root())
    return TUFA_OK;
  pending_file file;
  TUFA_TRY(pending_open(&file, path));
  const tufa_mesh *whole = whole_of(set->mesh);
  writer w = {&scratch, file.stream, whole, mesh_file_order(&scratch, whole), values};
  return pending_close(&file, write_grid(&w, fields));
}

tufa_status pvd_write(const char *path, const snapshot *snapshots, int count) {
  pending_file file;
  TUFA_TRY(pending_open(&file, path));
  fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
        file.stream);
  for (int i = 0; i < count; i++)
    fprintf(file.stream, "<DataSet timestep=\"%.15g\" file=\"%s\"/>\n", snapshots[i].time,
            snapshots[i].file);
  fputs("</Collection>\n</VTKFile>\n", file.stream);
  return pending_close(&file, TUFA_OK);
}

snapshot_list pvd_read(pool *owner, const char *path) {
  static const char opening[] = "<DataSet timestep=\"", between[] = "\" file=\"";
  snapshot_list found = {0};
  char *text;
  size_t size;
  if (read_file(owner, path, &text, &size) != TUFA_OK)
    return found;
  while ((text = strstr(text, opening))) {
    const double time = strtod(text + strlen(opening), &text);
    if (strncmp(text, between, strlen(between)) != 0)
      break;
    text += strlen(between);
    const snapshot next = {time, pool_format(owner, "%.*s", (int)strcspn(text, "\"/"), text)};
    *APPEND(owner, found) = next;
  }
  return found;
}
