#include "output/summary.h"

#include <math.h>

static json_t *list_of(int count, const double *numbers) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(list, json_real(numbers[i]));
  return list;
}

static json_t *groups_of(const group_list *groups, const char *count_key, const char *size_key,
                         const double *sizes) {
  json_t *named = json_object();
  for (int g = 0; g < groups->count; g++) {
    const tufa_group *group = groups->items[g];
    double size = 0;
    for (int i = 0; i < group->count; i++)
      size += sizes[group->members[i]];
    json_object_set_new(named, group->name,
                        json_pack("{si sf}", count_key, group->count, size_key, size));
  }
  return named;
}

static json_t *quality_of(const tufa_mesh *view) {
  int worst = 0;
  double sum = 0, longest = 0;
  for (int cell = 0; cell < view->cell_count; cell++) {
    sum += mesh_cell_quality(view, cell);
    longest = fmax(longest, view->diameters[cell]);
    if (mesh_cell_quality(view, cell) < mesh_cell_quality(view, worst))
      worst = cell;
  }
  return json_pack("{sf sf ss sf sf}", "mean", sum / view->cell_count, "worst",
                   mesh_cell_quality(view, worst), "worst_cell", tufa_name_cell(view, worst).text,
                   "least_diameter", view->least_diameter, "greatest_diameter", longest);
}

static json_t *data_of(const mesh *m) {
  json_t *names = json_array();
  for (int i = 0; i < m->data.count; i++)
    json_array_append_new(names, json_string(m->data.items[i].name));
  return names;
}

json_t *description_of(const mesh *m) {
  const tufa_mesh *view = &m->view;
  double lower[3], upper[3], volume = 0;
  mesh_extent(view, lower, upper);
  for (int cell = 0; cell < view->cell_count; cell++)
    volume += view->volumes[cell];
  return json_pack("{si si si si sf so so so so so so}", "dimension", view->dim, "pieces",
                   view->body_count, "cells", view->cell_count, "vertices", view->vertex_count,
                   "volume", volume, "quality", quality_of(view), "arrays", data_of(m), "lower",
                   list_of(view->dim, lower), "upper", list_of(view->dim, upper), "regions",
                   groups_of(&m->regions, "cells", "volume", view->volumes), "boundaries",
                   groups_of(&m->boundaries, "faces", "area", view->areas));
}

static void add_peaks(const model *m, json_t *summary) {
  for (const report *r = m->reports.items; r < m->reports.items + m->reports.count; r++) {
    if (!r->summary_key)
      continue;
    const double others = json_number_value(json_object_get(summary, r->summary_key));
    json_t *peak = json_real(fmax(r->peak, others));
    json_object_set_new(summary, r->summary_key, peak ? peak : json_null());
  }
}

static json_t *unknowns_of(const model *m) {
  json_t *counts = json_object();
  for (int i = 0; i < m->fields->names.count; i++) {
    const tufa_field *field = field_target(m->fields->names.items[i]);
    if (field->flags & TUFA_UNKNOWN)
      json_object_set_new(counts, field->name, json_integer(stored_total_size(field)));
  }
  return counts;
}

static json_t *solvers_of(const model *m) {
  json_t *solvers = json_object();
  for (int i = 0; i < m->solvers.count; i++) {
    const solver_counts work = m->solvers.items[i].solver->counts;
    json_object_set_new(solvers, m->solvers.items[i].name,
                        json_pack("{ss sI sI sI}", "method", m->solvers.items[i].solver->method,
                                  "solves", (json_int_t)work.solves, "iterations",
                                  (json_int_t)work.iterations, "factorisations",
                                  (json_int_t)work.factorisations));
  }
  return solvers;
}

json_t *summary_of(const model *m) {
  json_t *summary =
      json_pack("{sf sI sI sI si so so}", "time", m->time, "steps", (json_int_t)m->counts.steps,
                "rejected_steps", (json_int_t)m->counts.rejected_steps, "sweeps",
                (json_int_t)m->counts.sweeps, "cells", m->mesh->view.total_cell_count, "unknowns",
                unknowns_of(m), "solvers", solvers_of(m));
  add_peaks(m, summary);
  return summary;
}
