/* The maps of a report. A view is a list of polygons, or in 1D of points. A frame has, for each
 * field, a 16-bit value for each polygon of each view, and perhaps the same for its components. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/kernel.h>

#include "page.h"
#include "section.h"

/* Beyond this many values, the earlier snapshots lose their components. Then snapshots are passed
 * over, and then fields. */
static const double MOST_VALUES = 2.5e6;

typedef struct maps {
  tufa_pool *owner;
  TUFA_ARRAY(int) cells; /* of the polygons of all views */
  double lower[3], upper[3];
} maps;

static uint16_t quantised(double x, double lower, double upper) {
  return upper > lower ? (uint16_t)lround(UINT16_MAX * (x - lower) / (upper - lower)) : 0;
}

/* A corner is two 32-bit shares of the box. A triangle repeats its last corner. */
static json_t *view_of(maps *m, const tufa_mesh *view, int normal, double at) {
  TUFA_SCRATCH(scratch);
  const section s = section_of(&scratch, view, normal, at);
  const size_t coordinates = 2 * (size_t)s.corners.count, entries = 4 * (size_t)s.polygons.count;
  uint32_t *corners = TUFA_POOL_NEW(&scratch, uint32_t, coordinates);
  uint32_t *polygons = TUFA_POOL_NEW(&scratch, uint32_t, entries);
  for (size_t i = 0; i < coordinates; i++) {
    const int a = s.axes[i % 2];
    const double share =
        (s.corners.items[i / 2].at[i % 2] - m->lower[a]) / (m->upper[a] - m->lower[a]);
    corners[i] = (uint32_t)llround(UINT32_MAX * fmin(fmax(share, 0), 1));
  }
  for (int i = 0; i < s.polygons.count; i++) {
    const polygon *p = &s.polygons.items[i];
    *TUFA_APPEND(m->owner, m->cells) = p->cell;
    for (int k = 0; k < 4; k++)
      polygons[4 * i + k] = p->corners[k < p->count ? k : 2];
  }
  return json_pack("{si sf s[ii] so so}", "normal", normal, "at", at, "axes", s.axes[0], s.axes[1],
                   "corners", json_bytes(corners, sizeof(uint32_t) * coordinates), "polygons",
                   json_bytes(polygons, sizeof(uint32_t) * entries));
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

enum { NORM = -1 };

/* Values that span decades are stored as logarithms, unless they die away to nothing. */
static json_t *values_of(const maps *m, const tufa_snapshot_field *field, int component) {
  TUFA_SCRATCH(scratch);
  double *values = TUFA_POOL_NEW(&scratch, double, m->cells.count);
  double lower = INFINITY, upper = -INFINITY;
  for (int i = 0; i < m->cells.count; i++) {
    const double *own = field->values + field->components * m->cells.items[i];
    values[i] = component == NORM ? sqrt(tufa_dot(field->components, own, own)) : own[component];
    lower = tufa_lesser(lower, values[i]);
    upper = tufa_greater(upper, values[i]);
  }
  const bool is_log = lower > 0 && upper > 100 * lower && upper < 1e15 * lower;
  uint16_t *levels = TUFA_POOL_NEW(&scratch, uint16_t, m->cells.count);
  for (int i = 0; i < m->cells.count; i++)
    levels[i] = is_log ? quantised(log(values[i] / lower), 0, log(upper / lower))
                       : quantised(values[i], lower, upper);
  return json_pack("{sf sf sb sb so}", "lower", lower, "upper", upper, "log", is_log, "norm",
                   component == NORM, "levels",
                   json_bytes(levels, sizeof(uint16_t) * m->cells.count));
}

/* A vector's within the mesh, and a tensor's on its diagonal and above that. */
static bool is_listed(const tufa_snapshot_field *field, int dim, int component) {
  if (field->components == 9)
    return component % 4 == 0 || (component / 3 < component % 3 && component % 3 < dim);
  return field->components == 3 && component < dim;
}

static json_t *components_of(const maps *m, const tufa_snapshot_field *field, int dim) {
  json_t *parts = json_object();
  for (int k = 0; k < field->components; k++) {
    const char axes[] = {"xyz"[k / 3 % 3], "xyz"[k % 3], '\0'};
    if (is_listed(field, dim, k))
      json_object_set_new(parts, axes + (field->components == 3), values_of(m, field, k));
  }
  return parts;
}

/* Of one frame. */
static double value_count(const maps *m, const tufa_snapshot *d, bool has_components) {
  int arrays = d->field_count + 1;
  for (int i = 0; has_components && i < d->field_count; i++)
    for (int k = 0; k < d->fields[i].components; k++)
      arrays += is_listed(&d->fields[i], d->dim, k);
  return (m->cells.count + 50.0) * arrays;
}

static json_t *frame_of(const maps *m, const tufa_snapshot *d, double time, bool has_components) {
  json_t *fields = json_object();
  for (int i = 0; i < d->field_count && (double)i * m->cells.count < MOST_VALUES; i++) {
    const tufa_snapshot_field *field = &d->fields[i];
    json_t *values = values_of(m, field, field->components > 1 ? NORM : 0);
    if (has_components && field->components > 1)
      json_object_set_new(values, "components", components_of(m, field, d->dim));
    json_object_set_new(fields, field->name, values);
  }
  return json_pack("{sf so}", "time", time, "fields", fields);
}

static tufa_status add_frame(const maps *m, const char *folder, const tufa_snapshot_entry *s,
                             bool has_components, json_t *frames) {
  TUFA_SCRATCH(scratch);
  const tufa_snapshot *d;
  TUFA_TRY(tufa_read_snapshot(&scratch, tufa_pool_format(&scratch, "%s/%s", folder, s->file), &d));
  for (int i = 0; i < m->cells.count; i++)
    if (m->cells.items[i] >= d->cell_count)
      return TUFA_ERROR(TUFA_FAILED, "%s/%s is of another mesh", folder, s->file);
  json_array_append_new(frames, frame_of(m, d, s->time, has_components));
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
  const double whole_frame = value_count(&m, d, true);
  const bool has_room = all.count * whole_frame < MOST_VALUES;
  const int earlier = (int)fmin(all.count, MOST_VALUES / value_count(&m, d, false)) - 1;
  for (long i = 0; i < earlier; i++)
    TUFA_TRY(add_frame(&m, folder, &all.items[i * (all.count - 1) / earlier], has_room, frames));
  json_array_append_new(frames, frame_of(&m, d, last->time, whole_frame < MOST_VALUES));
  return TUFA_OK;
}
