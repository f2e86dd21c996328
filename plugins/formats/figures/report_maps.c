/* The maps of a report. A view is a list of polygons, or in 1D of points. A frame has, for each
 * field, a 16-bit value for each polygon of each view. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/kernel.h>

#include "page.h"
#include "section.h"

/* Beyond this many values, snapshots are passed over, and then fields. */
static const double MOST_VALUES = 2.5e6;

typedef struct maps {
  tufa_pool *owner;
  TUFA_ARRAY(int) cells; /* of the polygons of all views */
  double lower[3], upper[3];
} maps;

static uint16_t quantised(double x, double lower, double upper) {
  return upper > lower ? (uint16_t)lround(UINT16_MAX * (x - lower) / (upper - lower)) : 0;
}

/* A triangle repeats its last corner. */
static json_t *view_of(maps *m, const tufa_mesh *view, int normal, double at) {
  TUFA_SCRATCH(scratch);
  const section s = section_of(&scratch, view, normal, at);
  uint16_t *corners = TUFA_POOL_NEW(&scratch, uint16_t, 8 * s.polygons.count), *next = corners;
  for (const polygon *p = s.polygons.items; p < s.polygons.items + s.polygons.count; p++) {
    *TUFA_APPEND(m->owner, m->cells) = p->cell;
    for (int i = 0; i < 8; i++) {
      const int a = s.axes[i % 2];
      *next++ =
          quantised(p->corners[i / 2 < p->count ? i / 2 : 2].at[i % 2], m->lower[a], m->upper[a]);
    }
  }
  return json_pack("{si sf s[ii] so}", "normal", normal, "at", at, "axes", s.axes[0], s.axes[1],
                   "corners", json_bytes(corners, sizeof(uint16_t) * (next - corners)));
}

static json_t *profile_of(maps *m, const tufa_mesh *view) {
  json_t *x = json_array();
  for (int cell = 0; cell < view->cell_count; cell++) {
    *TUFA_APPEND(m->owner, m->cells) = cell;
    json_array_append_new(
        x, json_real((*tufa_cell_vertex(view, cell, 0) + *tufa_cell_vertex(view, cell, 1)) / 2));
  }
  return json_pack("{so}", "x", x);
}

static json_t *views_of(maps *m, const tufa_snapshot *d) {
  const tufa_mesh view = {.dim = d->dim,
                          .vertex_count = d->vertex_count,
                          .cell_count = d->cell_count,
                          .vertices = d->vertices,
                          .cell_vertices = d->cell_vertices};
  extent_of(&view, m->lower, m->upper);
  if (d->dim < 3)
    return json_pack("[o]", d->dim == 1 ? profile_of(m, &view) : view_of(m, &view, 2, 0));
  static const double shares[] = {0.5, 0.02, 0.98};
  json_t *views = json_array();
  for (int a = 2; a >= 0; a--)
    for (int i = 0; i < 3; i++)
      json_array_append_new(
          views, view_of(m, &view, a, m->lower[a] + shares[i] * (m->upper[a] - m->lower[a])));
  return views;
}

/* Values that span decades are stored as logarithms. */
static json_t *values_of(const maps *m, const tufa_snapshot_field *field) {
  TUFA_SCRATCH(scratch);
  double *values = TUFA_POOL_NEW(&scratch, double, m->cells.count), lower = INFINITY,
                                                                    upper = -INFINITY;
  for (int i = 0; i < m->cells.count; i++) {
    const double *own = field->values + field->components * m->cells.items[i];
    values[i] = field->components == 1 ? own[0] : sqrt(tufa_dot(field->components, own, own));
    lower = tufa_lesser(lower, values[i]);
    upper = tufa_greater(upper, values[i]);
  }
  const bool is_log = lower > 0 && upper > 100 * lower;
  uint16_t *levels = TUFA_POOL_NEW(&scratch, uint16_t, m->cells.count);
  for (int i = 0; i < m->cells.count; i++)
    levels[i] = is_log ? quantised(log(values[i] / lower), 0, log(upper / lower))
                       : quantised(values[i], lower, upper);
  return json_pack("{sf sf sb sb so}", "lower", lower, "upper", upper, "log", is_log, "norm",
                   field->components > 1, "levels",
                   json_bytes(levels, sizeof(uint16_t) * m->cells.count));
}

static json_t *frame_of(const maps *m, const tufa_snapshot *d, double time) {
  json_t *fields = json_object();
  for (int i = 0; i < d->field_count && (double)i * m->cells.count < MOST_VALUES; i++)
    json_object_set_new(fields, d->fields[i].name, values_of(m, &d->fields[i]));
  return json_pack("{sf so}", "time", time, "fields", fields);
}

static tufa_status add_frame(const maps *m, const char *folder, const tufa_snapshot_entry *s,
                             json_t *frames) {
  TUFA_SCRATCH(scratch);
  const tufa_snapshot *d;
  TUFA_TRY(tufa_read_snapshot(&scratch, tufa_pool_format(&scratch, "%s/%s", folder, s->file), &d));
  for (int i = 0; i < m->cells.count; i++)
    if (m->cells.items[i] >= d->cell_count)
      return TUFA_ERROR(TUFA_FAILED, "%s/%s is of another mesh", folder, s->file);
  json_array_append_new(frames, frame_of(m, d, s->time));
  return TUFA_OK;
}

typedef TUFA_ARRAY(tufa_snapshot_entry) snapshot_list;

/* The index that the VTU writer made; empty if there is none. */
static snapshot_list pvd_read(tufa_pool *owner, const char *path) {
  static const char opening[] = "<DataSet timestep=\"", between[] = "\" file=\"";
  snapshot_list found = {0};
  char *text;
  size_t size;
  if (tufa_read_file(owner, path, &text, &size) != TUFA_OK)
    return found;
  while ((text = strstr(text, opening))) {
    const double time = strtod(text + strlen(opening), &text);
    if (strncmp(text, between, strlen(between)) != 0)
      break;
    text += strlen(between);
    const char *file = tufa_pool_format(owner, "%.*s", (int)strcspn(text, "\"/"), text);
    *TUFA_APPEND(owner, found) = (tufa_snapshot_entry){time, file};
  }
  return found;
}

tufa_status report_add_maps(const char *folder, json_t *data) {
  TUFA_SCRATCH(scratch);
  const snapshot_list all = pvd_read(&scratch, tufa_pool_format(&scratch, "%s/fields.pvd", folder));
  if (all.count == 0)
    return TUFA_OK;
  const tufa_snapshot_entry *last = &all.items[all.count - 1];
  const tufa_snapshot *d;
  TUFA_TRY(
      tufa_read_snapshot(&scratch, tufa_pool_format(&scratch, "%s/%s", folder, last->file), &d));
  maps m = {&scratch};
  json_t *views = views_of(&m, d), *frames = json_array();
  json_object_set_new(data, "maps",
                      json_pack("{so so si si s[fff] s[fff]}", "views", views, "frames", frames,
                                "snapshots", all.count, "fields", d->field_count, "lower",
                                m.lower[0], m.lower[1], m.lower[2], "upper", m.upper[0], m.upper[1],
                                m.upper[2]));
  const int earlier =
      (int)fmin(all.count, MOST_VALUES / ((m.cells.count + 50.0) * (d->field_count + 1))) - 1;
  for (long i = 0; i < earlier; i++)
    TUFA_TRY(add_frame(&m, folder, &all.items[i * (all.count - 1) / earlier], frames));
  json_array_append_new(frames, frame_of(&m, d, last->time));
  return TUFA_OK;
}
