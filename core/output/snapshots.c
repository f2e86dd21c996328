#include "output/snapshots.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "base/guard.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "base/shared_object.h"
#include "base/text.h"
#include "field/query.h"
#include "space/sharing.h"

tufa_status snapshot_formats_add(pool *owner, snapshot_formats *formats, const char *name) {
  snapshot_format added;
  const tufa_snapshot_writer *writer = &added.writer;
  TUFA_TRY(shared_object_named(owner, ROLE_WRITER, name, &added.path));
  TUFA_TRY(descriptor_load(NULL, added.path, "tufa_snapshot_writer_entry", &added.writer,
                           sizeof added.writer));
  if (!writer->ending || !writer->write || !writer->index_ending != !writer->write_index)
    return TUFA_ERROR(TUFA_INVALID, "%s must have an ending and a hook for each kind of file",
                      added.path);
  for (const snapshot_format *f = formats->items; f < formats->items + formats->count; f++) {
    if (f->writer.write == writer->write)
      return TUFA_OK;
    if (!strcmp(f->writer.ending, writer->ending))
      return TUFA_ERROR(TUFA_INVALID, "%s and %s would both write %s files", f->path, added.path,
                        writer->ending);
  }
  *APPEND(owner, *formats) = added;
  return TUFA_OK;
}

/* Gathering */

/* Two vertices change places in a cell whose orientation is negative. */
static const int *oriented_cells(pool *owner, const tufa_mesh *whole, const int *order) {
  const int corners = whole->dim + 1;
  int *cells = NEW(owner, int, corners * whole->cell_count);
  for (int i = 0; i < whole->cell_count; i++) {
    const int *from = whole->cell_vertices + corners * order[i];
    int *to = memcpy(cells + corners * i, from, corners * sizeof(int));
    if (mesh_signed_volume(whole, order[i]) < 0) {
      to[0] = from[1];
      to[1] = from[0];
    }
  }
  return cells;
}

/* Vectors and tensors are padded to three dimensions. `order` may be null. */
static const double *in_three_dimensions(pool *owner, tufa_shape shape, int dim, size_t count,
                                         const int *order, const double *values) {
  const int given = shape_components(shape, dim), wide = shape_components(shape, 3);
  double *padded = NEW(owner, double, count * wide);
  for (size_t i = 0; i < count; i++) {
    const double *from = values + (order ? (size_t)order[i] : i) * given;
    if (shape == TUFA_TENSOR)
      shape_convert(shape, TUFA_TENSOR_3D, dim, 1, from, padded + i * wide);
    else
      memcpy(padded + i * wide, from, given * sizeof(double));
  }
  return padded;
}

/* Collective. `order` is null on all ranks but the root, and so are the values. */
static tufa_status gather_field(pool *owner, const tufa_field *link, const int *order,
                                tufa_snapshot_field *gathered) {
  SCRATCH_POOL(scratch);
  tufa_field *field = field_target(link);
  const tufa_mesh *whole = whole_of(field->set->mesh);
  const bool at_vertices =
      tufa_field_stored_in(field, TUFA_P1) || tufa_field_stored_in(field, TUFA_P2);
  const double *values;
  if (at_vertices)
    values = space_gather(&scratch, field->space, field->components, tufa_level(field, 0));
  else
    TUFA_TRY(field_gather(&scratch, field, &values));
  *gathered = (tufa_snapshot_field){link->name, field->unit, at_vertices,
                                    shape_components(field->shape, 3)};
  const int count = at_vertices ? whole->vertex_count : whole->cell_count;
  if (order && values)
    gathered->values = in_three_dimensions(owner, field->shape, whole->dim, count,
                                           at_vertices ? NULL : order, values);
  return TUFA_OK;
}

tufa_snapshot snapshot_of_mesh(pool *owner, const field_set *set) {
  const tufa_mesh *whole = whole_of(set->mesh);
  return (tufa_snapshot){.time = *tufa_level(set->time, 0),
                         .dim = whole->dim,
                         .vertex_count = whole->vertex_count,
                         .cell_count = whole->cell_count,
                         .vertices = whole->vertices,
                         .cell_vertices =
                             oriented_cells(owner, whole, mesh_file_order(owner, whole))};
}

/* Writing */

static const char *file_name(pool *owner, const snapshot_format *format, int number) {
  return pool_format(owner, "fields-%04d%s", number, format->writer.ending);
}

static tufa_status write_snapshot(const snapshot_format *format, const char *folder, int number,
                                  const tufa_snapshot *snapshot) {
  SCRATCH_POOL(scratch);
  pending_file file;
  const char *name = file_name(&scratch, format, number);
  TUFA_TRY(pending_open(&file, pool_format(&scratch, "%s/%s", folder, name)));
  const guard call = guard_enter(format->path, "write");
  return pending_close(&file, guard_leave(&call, format->writer.write(file.stream, snapshot)));
}

tufa_status snapshots_write(const snapshot_formats *formats, const char *folder, int number,
                            const field_set *set, const field_list *fields) {
  PROFILE("output", "snapshots");
  SCRATCH_POOL(scratch);
  const tufa_mesh *whole = whole_of(set->mesh);
  const int *order = ranks_is_root() ? mesh_file_order(&scratch, whole) : NULL;
  tufa_snapshot_field *gathered = NEW(&scratch, tufa_snapshot_field, fields->count);
  for (int i = 0; i < fields->count; i++)
    TUFA_TRY(gather_field(&scratch, fields->items[i], order, &gathered[i]));
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  if (!order)
    return TUFA_OK;
  tufa_snapshot snapshot = snapshot_of_mesh(&scratch, set);
  snapshot.field_count = fields->count;
  snapshot.fields = gathered;
  for (int i = 0; i < formats->count; i++)
    TUFA_TRY(write_snapshot(&formats->items[i], folder, number, &snapshot));
  return TUFA_OK;
}

static tufa_status write_index(const snapshot_format *format, const char *folder, int count,
                               const double *times, bool has_all) {
  SCRATCH_POOL(scratch);
  LIST(tufa_snapshot_entry) entries = {0};
  for (int number = 0; number < count; number++) {
    const char *name = file_name(&scratch, format, number);
    if (has_all || file_exists(pool_format(&scratch, "%s/%s", folder, name)))
      *APPEND(&scratch, entries) = (tufa_snapshot_entry){times[number], name};
  }
  pending_file file;
  TUFA_TRY(pending_open(&file,
                        pool_format(&scratch, "%s/fields%s", folder, format->writer.index_ending)));
  const guard call = guard_enter(format->path, "write_index");
  const tufa_status status = format->writer.write_index(file.stream, entries.count, entries.items);
  return pending_close(&file, guard_leave(&call, status));
}

tufa_status snapshots_write_indexes(const snapshot_formats *formats, const char *folder, int count,
                                    const double *times) {
  for (int i = 0; i < formats->count; i++)
    if (formats->items[i].writer.write_index)
      TUFA_TRY(write_index(&formats->items[i], folder, count, times, i == 0));
  return TUFA_OK;
}

/* Reading back */

tufa_status tufa_read_file(tufa_pool *owner, const char *path, char **bytes, size_t *size) {
  return read_file(owner, path, bytes, size);
}

tufa_status tufa_read_text(tufa_pool *owner, const char *path, char **text) {
  return read_text(owner, path, text);
}

tufa_status tufa_read_snapshot(tufa_pool *owner, const char *path, const tufa_snapshot **snapshot) {
  draft d;
  TUFA_TRY(draft_read(owner, path, &d));
  tufa_snapshot_field *fields = NEW(owner, tufa_snapshot_field, d.data.count);
  for (int i = 0; i < d.data.count; i++) {
    const cell_data *array = &d.data.items[i];
    fields[i] = (tufa_snapshot_field){array->name, NULL, false, array->components, array->values};
  }
  const tufa_snapshot read = {NAN,          d.dim,      d.vertex_count, d.cell_count,
                              d.data.count, d.vertices, d.cells,        fields};
  *snapshot = pool_copy(owner, &read, 1, sizeof read);
  return TUFA_OK;
}
