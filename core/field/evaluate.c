/* Reading any field: cached cell means, and values at chosen points or under trial inputs. */
#include <assert.h>
#include <string.h>

#include "base/error.h"
#include "base/guard.h"
#include "base/profile.h"
#include "field/field.h"

tufa_points points_slice(const tufa_points *points, int dim, int first, int count,
                         tufa_trial *trials) {
  assert(points->trial_count <= TUFA_MAX_TRIALS);
  for (int i = 0; i < points->trial_count; i++) {
    trials[i] = points->trials[i];
    trials[i].values += (size_t)first * trial_components(&trials[i]);
  }
  return (tufa_points){.count = count,
                       .cells = points->cells + first,
                       .lambda = points->lambda ? points->lambda + (size_t)first * (dim + 1) : NULL,
                       .trial_count = points->trial_count,
                       .trials = trials};
}

static tufa_status compute_law(tufa_field *law, const tufa_points *points, double *values) {
  if (law->computing)
    return error_at(TUFA_ERROR(TUFA_INVALID,
                               "'%s' depends on itself; tufa.previous gives its last value",
                               law->name ? law->name : "a law"),
                    law->place);
  PROFILE("laws", law->kind == FIELD_LAW ? law->name : NULL);
  law->computing = true;
  const tufa_status status = law->compute(law, points, values);
  law->computing = false;
  return error_at(status, law->place);
}

tufa_status field_resolve(tufa_field *field, const tufa_points *points) {
  field = field_target(field);
  if (field->has_shape)
    return initialiser_run(field->initialiser);
  tufa_points first = *points;
  first.count = 1;
  double discarded[TUFA_MAX_COMPONENTS];
  return compute_law(field, &first, discarded);
}

static bool is_own_cache(const tufa_field *field) {
  return field->kind == FIELD_STORED && field->space->element == TUFA_P0;
}

const double *tufa_cells(const tufa_field *field) {
  if (!field)
    return NULL;
  field = field_target(field);
  return is_own_cache(field) ? field->levels[0] : field->cells;
}

/* The first batches show what a law reads, and get it compiled. What it then cannot do in bulk, a
 * failure included, it does here. */
static tufa_status compute_cells(tufa_field *law) {
  enum { FIRST_IN_BULK = 4, WORTH_BULK = 16 };
  SCRATCH_POOL(scratch);
  const int cell_count = law->set->mesh->cell_count;
  const int batch_count = (cell_count + TUFA_BATCH - 1) / TUFA_BATCH;
  const bool suits_bulk = law->compute_in_bulk && batch_count >= WORTH_BULK;
  bool *is_done = suits_bulk ? NEW(&scratch, bool, batch_count) : NULL;
  for (int batch = 0, first = 0; batch < batch_count; batch++, first += TUFA_BATCH) {
    if (suits_bulk && batch == FIRST_IN_BULK)
      law->compute_in_bulk(law, batch, is_done);
    const tufa_points points = {batch_from(first, cell_count), law->set->all_cells + first};
    if (!suits_bulk || !is_done[batch])
      TUFA_TRY(compute_law(law, &points, law->cells + (size_t)first * law->components));
  }
  return TUFA_OK;
}

tufa_status tufa_field_update(tufa_field *field) {
  if (!field)
    return TUFA_OK;
  field = field_target(field);
  field_set *set = field->set;
  const int cell_count = set->mesh->cell_count;
  TUFA_TRY(field_resolve(field, &(tufa_points){.count = 1, .cells = set->all_cells}));
  if (is_own_cache(field) || field_stamp(field) <= field->cells_stamp)
    return TUFA_OK;
  if (!field->cells)
    field->cells = NEW(field->owner, double, cell_count * field->components);
  if (field->kind == FIELD_STORED)
    stored_cell_means(field, field->cells);
  else
    TUFA_TRY(compute_cells(field));
  field->cells_stamp = set->root->counter;
  return TUFA_OK;
}

const double *field_trial_values(const tufa_field *field, const tufa_points *points) {
  for (int i = 0; i < points->trial_count; i++)
    if (field_origin(points->trials[i].field) == field)
      return points->trials[i].values;
  return NULL;
}

static bool depends_on_trials(tufa_field *field, const tufa_points *points) {
  if (points->trial_count == 0 || field->visiting)
    return false;
  bool depends = field_trial_values(field, points) != NULL;
  field->visiting = true;
  for (int i = 0; i < field->inputs.count && !depends; i++)
    depends = depends_on_trials(field->inputs.items[i], points);
  field->visiting = false;
  return depends;
}

bool tufa_field_reads(tufa_field *law, const tufa_field *field) {
  const tufa_trial marker = {field, &(double){0}};
  return depends_on_trials(law, &(tufa_points){.trial_count = 1, .trials = &marker});
}

static void gather_cells(const tufa_field *field, const tufa_points *points, double *values) {
  const double *cells = tufa_cells(field);
  const int components = field->components;
  if (components == 1) {
    for (int p = 0; p < points->count; p++)
      values[p] = cells[points->cells[p]];
    return;
  }
  for (int p = 0; p < points->count; p++)
    for (int k = 0; k < components; k++)
      values[p * components + k] = cells[points->cells[p] * components + k];
}

static void repeat_uniform(const tufa_field *field, int count, double *values) {
  for (int k = 0; k < field->components; k++)
    for (int p = 0; p < count; p++)
      values[p * field->components + k] = field->levels[0][k];
}

static tufa_status evaluate_batch(tufa_field *field, const tufa_points *points, double *values) {
  if (field_is_uniform(field) && !field_trial_values(field, points)) {
    repeat_uniform(field, points->count, values);
    return TUFA_OK;
  }
  /* To arrange its inputs again costs no more than to read a cache of that. */
  if (!points->lambda && field->form != LAW_ARRANGEMENT && !depends_on_trials(field, points)) {
    TUFA_TRY(tufa_field_update(field));
    /* The update may have shown the law to have more inputs than were known. */
    if (!depends_on_trials(field, points)) {
      gather_cells(field, points, values);
      return TUFA_OK;
    }
  }
  return field_compute_at(field, points, values);
}

tufa_status field_compute_at(tufa_field *field, const tufa_points *points, double *values) {
  field = field_target(field);
  const double *trial = field_trial_values(field, points);
  if (trial) {
    memcpy(values, trial, sizeof(double) * points->count * trial_components(&(tufa_trial){field}));
    return TUFA_OK;
  }
  if (field->kind != FIELD_STORED)
    return compute_law(field, points, values);
  if (!points->lambda)
    return evaluate_batch(field, points, values);
  if (field_is_uniform(field)) {
    repeat_uniform(field, points->count, values);
    return TUFA_OK;
  }
  const int corners = field->set->mesh->dim + 1;
  for (int p = 0; p < points->count; p++)
    stored_at_point(field, points->cells[p], points->lambda + p * corners,
                    values + p * field->components);
  return TUFA_OK;
}

tufa_status tufa_evaluate(tufa_field *field, const tufa_points *points, double *values) {
  if (points->trial_count > TUFA_MAX_TRIALS) {
    guard_note_misuse("tufa_evaluate was given %d trials for '%s', of at most %d",
                      points->trial_count, tufa_field_name(field), TUFA_MAX_TRIALS);
    return TUFA_FAILED;
  }
  field = field_target(field);
  if (points->count > 0)
    TUFA_TRY(field_resolve(field, points));
  for (int first = 0; first < points->count; first += TUFA_BATCH) {
    tufa_trial trials[TUFA_MAX_TRIALS];
    const tufa_points batch = points_slice(points, field->set->mesh->dim, first,
                                           batch_from(first, points->count), trials);
    TUFA_TRY(evaluate_batch(field, &batch, values + (size_t)first * field->components));
  }
  return TUFA_OK;
}

/* The points of a rule on every cell or, if there are `faces`, on each of those. */
static tufa_status sample(tufa_field *field, const period *times, const tufa_group *faces,
                          const tufa_rule *rule, double *values) {
  const tufa_mesh *view = field->set->mesh;
  const int corners = view->dim + 1, given = faces ? view->dim : corners;
  const int total = rule->count * (faces ? faces->count : view->cell_count);
  for (int first = 0; first < total; first += TUFA_BATCH) {
    int cells[TUFA_BATCH];
    double lambda[TUFA_BATCH * 4] = {0};
    const tufa_points batch = {.count = batch_from(first, total), .cells = cells, .lambda = lambda};
    for (int p = 0; p < batch.count; p++) {
      const int entity = (first + p) / rule->count, q = (first + p) % rule->count;
      const int side = faces ? view->face_sides[2 * faces->members[entity]] : corners;
      cells[p] = faces ? view->face_cells[2 * faces->members[entity]] : entity;
      for (int k = 0; k < given; k++)
        lambda[p * corners + tufa_side_vertex(side, k)] = rule->points[q * given + k];
    }
    TUFA_TRY(field_resolve(field, &batch));
    double *into = values + (size_t)first * field_target(field)->components;
    TUFA_TRY(field_mean_over(field, times, &batch, into));
  }
  return TUFA_OK;
}

tufa_status tufa_sample_cells(tufa_field *field, const tufa_rule *rule, double *values) {
  return sample(field, NULL, NULL, rule, values);
}

tufa_status tufa_sample_faces(tufa_field *field, const tufa_group *faces, const tufa_rule *rule,
                              double *values) {
  return sample(field, NULL, faces, rule, values);
}

tufa_status field_mean_on_faces(tufa_field *field, const period *times, const tufa_group *faces,
                                const tufa_rule *rule, double *values) {
  return sample(field, times, faces, rule, values);
}
