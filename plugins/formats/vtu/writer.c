/* Snapshots as VTU files, with a PVD file for their index. */
#include <libdeflate.h>
#include <stdint.h>
#include <string.h>
#include <tufa/output.h>

enum { FASTEST = 1 }; /* level of compression */

/* The arrays follow the XML, each as one zlib block behind a header of four numbers. */
typedef struct block {
  uint64_t header[4];
  const unsigned char *bytes;
} block;

typedef struct writer {
  tufa_pool *scratch;
  FILE *stream;
  const tufa_snapshot *snapshot;
  TUFA_ARRAY(block) blocks;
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
  unsigned char *packed = TUFA_POOL_NEW(w->scratch, unsigned char, room);
  struct libdeflate_compressor *packer = libdeflate_alloc_compressor(FASTEST);
  const size_t packed_size =
      packer ? libdeflate_zlib_compress(packer, data, size, packed, room) : 0;
  libdeflate_free_compressor(packer);
  if (packed_size == 0)
    return TUFA_ERROR(TUFA_FAILED, "cannot compress the array '%s'", name);
  block *b = TUFA_APPEND(w->scratch, w->blocks);
  *b = (block){{1, size, size, packed_size}, packed};
  fprintf(w->stream, "<DataArray type=\"%s\" Name=\"", type);
  write_escaped(w->stream, name);
  if (components > 1)
    fprintf(w->stream, "\" NumberOfComponents=\"%d", components);
  fprintf(w->stream, "\" format=\"appended\" offset=\"%zu\"/>\n", w->offset);
  w->offset += sizeof b->header + packed_size;
  return TUFA_OK;
}

/* VTK wants points in three dimensions. */
static tufa_status write_points(writer *w) {
  const size_t dim = w->snapshot->dim, count = w->snapshot->vertex_count;
  double *points = TUFA_POOL_NEW(w->scratch, double, 3 * count);
  for (size_t v = 0; v < count; v++)
    memcpy(points + 3 * v, w->snapshot->vertices + dim * v, dim * sizeof(double));
  fputs("<Points>\n", w->stream);
  TUFA_TRY(write_array(w, "Points", "Float64", 3, points, 3 * count * sizeof(double)));
  fputs("</Points>\n", w->stream);
  return TUFA_OK;
}

static tufa_status write_fields(writer *w, bool at_vertices) {
  const tufa_snapshot *s = w->snapshot;
  const size_t count = at_vertices ? s->vertex_count : s->cell_count;
  fputs(at_vertices ? "<PointData>\n" : "<CellData>\n", w->stream);
  for (const tufa_snapshot_field *f = s->fields; f < s->fields + s->field_count; f++)
    if (f->at_vertices == at_vertices)
      TUFA_TRY(write_array(w, f->name, "Float64", f->components, f->values,
                           count * f->components * sizeof(double)));
  fputs(at_vertices ? "</PointData>\n" : "</CellData>\n", w->stream);
  return TUFA_OK;
}

static tufa_status write_cells(writer *w) {
  static const uint8_t vtk_types[] = {0, 3, 5, 10}; /* by dimension */
  const tufa_snapshot *s = w->snapshot;
  const int corners = s->dim + 1, count = s->cell_count;
  int32_t *ends = TUFA_POOL_NEW(w->scratch, int32_t, count);
  uint8_t *types = TUFA_POOL_NEW(w->scratch, uint8_t, count);
  for (int cell = 0; cell < count; cell++) {
    ends[cell] = (cell + 1) * corners;
    types[cell] = vtk_types[s->dim];
  }
  fputs("<Cells>\n", w->stream);
  TUFA_TRY(write_array(w, "connectivity", "Int32", 1, s->cell_vertices,
                       sizeof(int32_t) * count * corners));
  TUFA_TRY(write_array(w, "offsets", "Int32", 1, ends, sizeof(int32_t) * count));
  TUFA_TRY(write_array(w, "types", "UInt8", 1, types, count));
  fputs("</Cells>\n", w->stream);
  return TUFA_OK;
}

static tufa_status write_grid(writer *w) {
  fprintf(w->stream,
          "<?xml version=\"1.0\"?>\n"
          "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
          "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n"
          "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n",
          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
          w->snapshot->vertex_count, w->snapshot->cell_count);
  TUFA_TRY(write_points(w));
  TUFA_TRY(write_cells(w));
  TUFA_TRY(write_fields(w, true));
  TUFA_TRY(write_fields(w, false));
  fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", w->stream);
  for (const block *b = w->blocks.items; b < w->blocks.items + w->blocks.count; b++) {
    fwrite(b->header, sizeof b->header, 1, w->stream);
    fwrite(b->bytes, 1, b->header[3], w->stream);
  }
  fputs("\n</AppendedData>\n</VTKFile>\n", w->stream);
  return TUFA_OK;
}

static tufa_status write_snapshot(FILE *stream, const tufa_snapshot *snapshot) {
  TUFA_SCRATCH(scratch);
  return write_grid(&(writer){&scratch, stream, snapshot});
}

static tufa_status write_index(FILE *stream, int count, const tufa_snapshot_entry *entries) {
  fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
        stream);
  for (int i = 0; i < count; i++)
    fprintf(stream, "<DataSet timestep=\"%.15g\" file=\"%s\"/>\n", entries[i].time,
            entries[i].file);
  fputs("</Collection>\n</VTKFile>\n", stream);
  return TUFA_OK;
}

TUFA_SNAPSHOT_WRITER(.summary = "VTU files, for ParaView", .ending = ".vtu",
                     .write = write_snapshot, .index_ending = ".pvd", .write_index = write_index);
