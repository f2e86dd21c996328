#include "output/history.h"

#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/ownership.h"
#include "base/profile.h"
#include "base/ranks.h"

struct history {
  model *model;
  const char *path;
  FILE *stream;
  long length; /* of the whole rows */
  LIST(probe) probes;
  field_list probe_fields;
  double *probed;
  bool lacks_added; /* reports, since a release without them began the file */
  model_counts at_last_row;
};

static void close_stream(void *resource) {
  history *h = resource;
  if (h->stream)
    fclose(h->stream); /* every row was flushed and checked */
}

history *history_create(model *m, const char *path, const output_plan *plan) {
  pool *owner = &m->memory;
  history *h = NEW(owner, history, 1);
  *h =
      (history){.model = m, .path = path, .at_last_row = {.steps = -1, .sweeps = m->counts.sweeps}};
  for (int i = 0; i < plan->probes.count; i++) {
    probe *p = APPEND(owner, h->probes);
    *p = plan->probes.items[i];
    p->name = pool_text(owner, p->name);
  }
  for (int i = 0; i < plan->probe_fields.count; i++)
    *APPEND(owner, h->probe_fields) = plan->probe_fields.items[i];
  h->probed = NEW(owner, double, h->probes.count * h->probe_fields.count * TUFA_MAX_COMPONENTS);
  pool_defer(owner, close_stream, h);
  return h;
}

bool history_suits(const history *h, const output_plan *plan) {
  if (plan->probes.count == 0)
    return true;
  bool same =
      plan->probes.count == h->probes.count && plan->probe_fields.count == h->probe_fields.count;
  for (int i = 0; same && i < h->probes.count; i++)
    same = !strcmp(plan->probes.items[i].name, h->probes.items[i].name) &&
           plan->probes.items[i].cell == h->probes.items[i].cell;
  for (int i = 0; same && i < h->probe_fields.count; i++)
    same = plan->probe_fields.items[i] == h->probe_fields.items[i];
  return same;
}

static void write_name(FILE *stream, const char *name) {
  const char *guard =
      strspn(name, "=+-@\t\r") ? "'" : ""; /* or a spreadsheet takes it for a formula */
  if (!strpbrk(name, ",\"\r\n")) {
    fprintf(stream, ",%s%s", guard, name);
    return;
  }
  fprintf(stream, ",\"%s", guard);
  for (; *name; name++)
    fprintf(stream, *name == '"' ? "\"%c" : "%c", *name);
  fputc('"', stream);
}

static void write_probe_names(history *h, const probe *p, const tufa_field *link) {
  SCRATCH_POOL(scratch);
  const tufa_field *field = field_target(link);
  const int side = field->shape == TUFA_TENSOR_3D ? 3 : h->model->mesh->view.dim;
  for (int k = 0; k < field->components; k++) {
    const char *name = pool_format(&scratch, "%s.%s", p->name, link->name);
    if (field->shape == TUFA_VECTOR)
      name = pool_format(&scratch, "%s_%c", name, "xyz"[k]);
    else if (field->shape != TUFA_SCALAR)
      name = pool_format(&scratch, "%s_%c%c", name, "xyz"[k / side], "xyz"[k % side]);
    write_name(h->stream, name);
  }
}

static bool has_late_column(const history *h, const report *r) {
  return r->is_optional && !h->lacks_added;
}

static tufa_status begin_file(history *h) {
  TUFA_TRY(ownership_take(h->path));
  h->stream = fopen(h->path, "w");
  if (!h->stream)
    return cannot_write(h->path);
  fputs("time,step,dt,sweeps", h->stream);
  for (int i = 0; i < h->model->reports.count; i++)
    if (!h->model->reports.items[i].is_optional)
      write_name(h->stream, h->model->reports.items[i].field->name);
  for (int i = 0; i < h->probes.count; i++)
    for (int f = 0; f < h->probe_fields.count; f++)
      write_probe_names(h, &h->probes.items[i], h->probe_fields.items[f]);
  for (int i = 0; i < h->model->reports.count; i++)
    if (has_late_column(h, &h->model->reports.items[i]))
      write_name(h->stream, h->model->reports.items[i].field->name);
  fputc('\n', h->stream);
  return TUFA_OK;
}

/* Read before any is written, so that a failing law leaves no half row. */
static tufa_status read_probes(history *h, double *values, int *count) {
  for (const probe *p = h->probes.items; p < h->probes.items + h->probes.count; p++)
    for (int f = 0; f < h->probe_fields.count; f++) {
      tufa_field *field = h->probe_fields.items[f];
      TUFA_TRY(probe_read(p, field, values + *count));
      *count += field_target(field)->components;
    }
  return TUFA_OK;
}

/* A row that does not fit on the disk is taken back. */
static tufa_status finish_row(history *h) {
  if (fflush(h->stream) == 0 && !ferror(h->stream)) {
    h->length = ftell(h->stream);
    return TUFA_OK;
  }
  const tufa_status status = cannot_write(h->path);
  fclose(h->stream);
  h->stream = NULL;
  return truncate(h->path, h->length) == 0 ? status : cannot_write(h->path);
}

tufa_status history_write_row(history *h) {
  PROFILE("output", "history");
  const model *m = h->model;
  if (m->counts.steps == h->at_last_row.steps)
    return TUFA_OK;

  int count = 0;
  TUFA_TRY(read_probes(h, h->probed, &count));
  const long sweeps = m->counts.sweeps - h->at_last_row.sweeps;
  h->at_last_row = m->counts;
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  if (!ranks_is_root())
    return TUFA_OK;
  if (!h->stream)
    TUFA_TRY(begin_file(h));
  fprintf(h->stream, "%.15g,%ld,%.12g,%ld", m->time, m->counts.steps, m->last_dt, sweeps);
  for (int i = 0; i < m->reports.count; i++)
    if (!m->reports.items[i].is_optional)
      fprintf(h->stream, ",%.12g", *tufa_level(m->reports.items[i].field, 0));
  for (int i = 0; i < count; i++)
    fprintf(h->stream, ",%.12g", h->probed[i]);
  for (int i = 0; i < m->reports.count; i++)
    if (has_late_column(h, &m->reports.items[i]))
      fprintf(h->stream, ",%.12g", *tufa_level(m->reports.items[i].field, 0));
  fputc('\n', h->stream);
  return finish_row(h);
}

tufa_status history_archive(history *h, archive *a) {
  ARCHIVE_WHOLE(a, "history_bytes", h->length);
  if (archive_has(a, "history_lacks_added"))
    ARCHIVE_WHOLE(a, "history_lacks_added", h->lacks_added);
  else
    h->lacks_added = true;
  if (archive_has(a, "history_steps")) {
    ARCHIVE_WHOLE(a, "history_steps", h->at_last_row.steps);
    ARCHIVE_WHOLE(a, "history_sweeps", h->at_last_row.sweeps);
  } else {
    h->at_last_row = h->model->counts;
  }
  if (!ranks_is_root() || h->length == 0)
    return TUFA_OK;
  if (!archive_is_loading(a))
    return h->stream ? make_durable(h->stream, h->path) : TUFA_OK;
  TUFA_TRY(ownership_note(h->path));
  h->stream = fopen(h->path, "r+");
  if (!h->stream || fseek(h->stream, 0, SEEK_END) != 0 || ftell(h->stream) < h->length)
    return TUFA_ERROR(TUFA_INVALID, "cannot resume: %s is missing, or shorter than it was",
                      h->path);
  return ftruncate(fileno(h->stream), h->length) == 0 && fseek(h->stream, h->length, SEEK_SET) == 0
             ? TUFA_OK
             : cannot_write(h->path);
}
