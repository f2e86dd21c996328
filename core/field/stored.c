/* Fields that hold their own values, with their past levels. */
#include <string.h>
#include <tufa/parallel.h>

#include "base/guard.h"
#include "field/field.h"

tufa_field *stored_create(field_set *set, pool *owner, tufa_element element, int components,
                          int history) {
  tufa_field *field = field_create(set, owner, FIELD_STORED);
  field_set_shape(field, element == TUFA_BDM1 ? TUFA_VECTOR : TUFA_SCALAR);
  if (element != TUFA_BDM1)
    field->components = components;
  field->space = tufa_space_of(set->mesh, element);
  field->width = components;
  field->size = field->space->node_count * components;
  field->history = history;
  for (int level = 0; level <= history; level++)
    field->levels[level] = NEW(owner, double, field->size);
  return field;
}

tufa_field *constant_create(field_set *set, pool *owner, tufa_shape shape, const double *values) {
  tufa_field *field =
      stored_create(set, owner, TUFA_UNIFORM, shape_components(shape, set->mesh->dim), 0);
  field_set_shape(field, shape);
  memcpy(field->levels[0], values, field->size * sizeof(double));
  return field;
}

bool field_is_uniform(const tufa_field *field) {
  return field->kind == FIELD_STORED && field->space->element == TUFA_UNIFORM &&
         !field->reconstruct;
}

bool field_is_constant(const tufa_field *field) {
  return field->kind == FIELD_STORED && field->space->element == TUFA_UNIFORM && !field->writer;
}

/* Zeros enough for any field, for a plugin that has asked for values which there are not. */
static double *stand_in(field_set *set) {
  const size_t nodes = (size_t)set->mesh->cell_count * 4 * 3;
  if (!set->stand_in)
    set->stand_in = NEW(set->owner, double, nodes * TUFA_MAX_COMPONENTS);
  return set->stand_in;
}

const double *tufa_level(const tufa_field *field, int level) {
  if (field->kind != FIELD_STORED) {
    guard_note_misuse("tufa_level was given '%s', which keeps no levels; read an input with "
                      "tufa_cells, or through tufa_field_stored_in",
                      tufa_field_name(field));
    return stand_in(field->set);
  }
  if (level < 0 || level > field->history) {
    guard_note_misuse(
        "tufa_level was asked for level %d of '%s', which keeps levels 0 to %d; raise "
        "its history",
        level, tufa_field_name(field), field->history);
    return field->levels[0];
  }
  return field->levels[level];
}

double *tufa_write(tufa_field *field) {
  if (field->kind != FIELD_STORED) {
    guard_note_misuse("tufa_write was given '%s', which is not its own output or state",
                      tufa_field_name(field));
    return stand_in(field->set);
  }
  field_touch(field);
  return field->levels[0];
}

void tufa_field_set_noise(tufa_field *field, double size) { field->noise = size; }

void tufa_field_set_exact(tufa_field *field, bool is_exact) { field->is_exact = is_exact; }

void tufa_field_add_step_error(tufa_field *field, double size) {
  field = field_origin(field);
  field->lag_error = tufa_greater(field->lag_error, size);
}

double tufa_field_noise(const tufa_field *field) { return field ? field_origin(field)->noise : 0; }

void tufa_field_set_reconstruction(tufa_field *field, tufa_reconstruction *reconstruct,
                                   void *context) {
  field->reconstruct = reconstruct;
  field->reconstruction_context = context;
}

void tufa_field_set_variation(tufa_field *field, tufa_reconstruction *vary, void *context) {
  field->vary = vary;
  field->variation_context = context;
}

void tufa_field_set_gradient(tufa_field *field, tufa_reconstruction *find, void *context) {
  field->find_gradient = find;
  field->gradient_context = context;
}

int stored_total_size(const tufa_field *field) {
  field = field_origin(field);
  return field->width * field->space->total_node_count;
}

void stored_share(tufa_field *field) { tufa_share(field->space, field->width, field->levels[0]); }

void stored_archive(tufa_field *field, archive *a) {
  for (int level = 0; level <= field->history; level++)
    archive_nodes(a, (const char[]){(char)('0' + level), '\0'}, field->space, field->width,
                  field->levels[level]);
  if (archive_is_loading(a))
    field_touch(field);
}

void stored_rotate(tufa_field *field) {
  double *oldest = field->levels[field->history];
  for (int level = field->history; level > 1; level--)
    field->levels[level] = field->levels[level - 1];
  field->levels[1] = oldest;
  /* Pages that have only ever been read take no memory, and many fields stay 0. */
  if (memcmp(oldest, field->levels[0], field->size * sizeof(double)) != 0)
    memcpy(oldest, field->levels[0], field->size * sizeof(double));
}

void stored_restore(tufa_field *field) {
  if (memcmp(field->levels[0], field->levels[1], field->size * sizeof(double)) != 0)
    memcpy(tufa_write(field), field->levels[1], field->size * sizeof(double));
}

TUFA_KERNEL void flux_at_point(const int dim, const tufa_field *field, int cell,
                               const double *lambda, double *values) {
  double q[4][3];
  tufa_bdm_vertex_values(dim, field->set->mesh, field->levels[0], cell, q);
  for (int a = 0; a < dim; a++) {
    values[a] = 0;
    for (int j = 0; j <= dim; j++)
      values[a] += lambda[j] * q[j][a];
  }
}

static void combine_nodes(const tufa_field *field, int cell, const double *weights,
                          double *values) {
  const int per_cell = field->space->nodes_per_cell, components = field->components;
  const int *nodes = field->space->cell_nodes + cell * per_cell;
  for (int k = 0; k < components; k++) {
    double sum = 0;
    for (int i = 0; i < per_cell; i++)
      sum += weights[i] * field->levels[0][nodes[i] * components + k];
    values[k] = sum;
  }
}

static bool is_reconstructed(const tufa_field *field) {
  if (!field->reconstruct || field->set->root->at_points == AS_ELEMENTS)
    return false;
  return field->set->root->at_points == RECONSTRUCTED || field->space->element != TUFA_P0;
}

static void element_at_point(const tufa_field *field, int cell, const double *lambda,
                             double *values) {
  if (field->space->element == TUFA_BDM1) {
    TUFA_BY_DIM(field->set->mesh->dim, flux_at_point, field, cell, lambda, values);
    return;
  }
  double basis[TUFA_MAX_CELL_NODES];
  tufa_basis(field->space, lambda, basis);
  combine_nodes(field, cell, basis, values);
}

void stored_at_point(const tufa_field *field, int cell, const double *lambda, double *values) {
  element_at_point(field, cell, lambda, values);
  if (field->set->root->at_points == VARIED) {
    if (field->vary)
      field->vary(field->variation_context, cell, lambda, values);
  } else if (field->space->element != TUFA_BDM1 && is_reconstructed(field))
    field->reconstruct(field->reconstruction_context, cell, lambda, values);
}

static void find_means_of_rings(const tufa_field *field, double *means) {
  const tufa_mesh *view = field->set->mesh;
  const tufa_rule *rule = tufa_rule_of(view->dim, 3);
  const int n = field->components;
  memset(means, 0, sizeof(double) * n * view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    double centroid[4] = {0}, values[TUFA_MAX_COMPONENTS] = {0};
    for (int i = 0; i <= view->dim; i++)
      centroid[i] = tufa_cell_share(view->dim, view, cell, i);
    const bool is_linear = field->space->element != TUFA_P2;
    for (int q = 0; q < (is_linear ? 1 : rule->count); q++) {
      const double *lambda = is_linear ? centroid : rule->points + q * (view->dim + 1);
      const double weight = is_linear ? 1 : rule->weights[q] * tufa_cell_weight(view, cell, lambda);
      element_at_point(field, cell, lambda, values);
      for (int k = 0; k < n; k++)
        means[n * cell + k] += weight * values[k];
    }
  }
}

void stored_cell_means(const tufa_field *field, double *means) {
  const tufa_mesh *view = field->set->mesh;
  if (view->girths && field->space->element != TUFA_UNIFORM) {
    find_means_of_rings(field, means);
    return;
  }
  if (field->space->element == TUFA_BDM1) {
    for (int cell = 0; cell < view->cell_count; cell++)
      stored_at_point(field, cell, tufa_rule_of(view->dim, 1)->points, means + cell * view->dim);
    return;
  }
  const tufa_rule *rule = tufa_rule_of(view->dim, field->space->element == TUFA_P2 ? 2 : 1);
  double basis[TUFA_MAX_CELL_NODES], weights[TUFA_MAX_CELL_NODES] = {0};
  for (int q = 0; q < rule->count; q++) {
    tufa_basis(field->space, rule->points + q * (view->dim + 1), basis);
    for (int i = 0; i < field->space->nodes_per_cell; i++)
      weights[i] += rule->weights[q] * basis[i];
  }
  for (int cell = 0; cell < view->cell_count; cell++)
    combine_nodes(field, cell, weights, means + cell * field->components);
}
