#include "field/query.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "space/sharing.h"

enum { DEGREE = 6 };

tufa_status probe_place(const tufa_mesh *view, const value *point, probe *p) {
  double x[3];
  TUFA_TRY(value_point(point, view->dim, x));
  p->name = point->key;
  return tufa_locate(view, x, &p->cell, p->lambda);
}

/* Gives every rank the shape that any has found. Returns false if it differs here. */
static bool agree_on_shape(tufa_field *field) {
  field = field_target(field);
  const int shape = (int)tufa_max(field->set->mesh, field->has_shape ? field->shape : TUFA_SCALAR);
  if (!field->has_shape)
    field_set_shape(field, shape);
  return field->shape == (tufa_shape)shape;
}

static tufa_status sum_over_ranks(tufa_field *field, double *values) {
  if (!agree_on_shape(field))
    return TUFA_ERROR(TUFA_INVALID, "a field has different shapes in different regions");
  tufa_sum_each(field->set->mesh, TUFA_MAX_COMPONENTS, values);
  return TUFA_OK;
}

static bool is_memory(const tufa_field *field) { return field->form == LAW_MEMORY; }

static tufa_status evaluate_at_probe(const probe *p, tufa_field *field, double *values) {
  field_set *set = field->set;
  const bool remembers = field_reaches(field, is_memory);
  set->at_points = remembers ? RECONSTRUCTED_EXCEPT_P0 : RECONSTRUCTED;
  const tufa_points point = {p->cell >= 0, &p->cell, p->lambda};
  const tufa_status status = tufa_evaluate(field, &point, values);
  set->at_points = AS_ELEMENTS;
  return status;
}

/* A memory holds cell means, and a difference from one would be swamped by the slope in the cell.
 * So beside one, fields in P0 stay cell means. A law shows what it reads only once it has run. */
tufa_status probe_read(const probe *p, tufa_field *field, double *values) {
  memset(values, 0, TUFA_MAX_COMPONENTS * sizeof(double));
  const bool remembered = field_reaches(field, is_memory);
  TUFA_TRY(evaluate_at_probe(p, field, values));
  if (!remembered && field_reaches(field, is_memory))
    TUFA_TRY(evaluate_at_probe(p, field, values));
  return sum_over_ranks(field, values);
}

tufa_status field_gather(pool *owner, tufa_field *field, const double **means) {
  TUFA_TRY(tufa_field_update(field));
  double ignored[TUFA_MAX_COMPONENTS] = {0};
  TUFA_TRY(sum_over_ranks(field, ignored));
  *means = space_gather(owner, tufa_space_of(field->set->mesh, TUFA_P0),
                        field_target(field)->components, tufa_cells(field));
  return ranks_are_well() ? TUFA_OK : RANK_HAS_FAILED;
}

/* The children of a cell are equal, but for rings. Returns null if they are. */
static double *parent_volumes(pool *owner, const tufa_mesh *view, int children) {
  if (children == 1 || !view->girths)
    return NULL;
  const int count = view->total_cell_count / children;
  double *volumes = NEW(owner, double, count);
  for (int cell = 0; cell < view->owned_cell_count; cell++)
    volumes[view->cell_origins[cell] / children] += view->volumes[cell];
  tufa_sum_each(view, count, volumes);
  return volumes;
}

tufa_status field_list_means(pool *owner, tufa_field *field, double **means) {
  TUFA_TRY(tufa_field_update(field));
  const tufa_mesh *view = field->set->mesh;
  const size_t n = field_target(field)->components;
  const int children = field->set->children, count = view->total_cell_count / children;
  *means = NEW(owner, double, n * count + TUFA_MAX_COMPONENTS);
  TUFA_TRY(sum_over_ranks(field, *means));
  for (size_t i = 0; i < n * count; i++)
    (*means)[i] = -0.0; /* the zero that changes no sum, not even the sign of another */
  const double *volumes = parent_volumes(owner, view, children);
  for (int cell = 0; cell < view->owned_cell_count; cell++) {
    const size_t parent = view->cell_origins[cell] / children;
    const double parts = volumes ? volumes[parent] / view->volumes[cell] : children;
    for (size_t k = 0; k < n; k++)
      (*means)[n * parent + k] += tufa_cells(field)[n * cell + k] / parts;
  }
  tufa_sum_each(view, (int)n * count, *means);
  return TUFA_OK;
}

/* An element's own polynomial needs far fewer points than a law does. */
static int degree_for(const tufa_field *field) {
  field = field_target(field);
  const bool is_polynomial =
      field->kind == FIELD_STORED && !field->vary && !field->set->mesh->girths;
  if (!is_polynomial)
    return DEGREE;
  const bool is_flat = field->space->element == TUFA_P0 || field->space->element == TUFA_UNIFORM;
  return is_flat ? 1 : 2;
}

/* From the first value, so that one which is the same throughout is exact. */
static double mean_in_cell(const tufa_mesh *view, int cell, const tufa_rule *rule,
                           const double *values, int stride) {
  double rise = 0;
  for (int q = 1; q < rule->count; q++) {
    const double weight = tufa_cell_weight(view, cell, rule->points + q * (view->dim + 1));
    rise += rule->weights[q] * weight * (values[stride * q] - values[0]);
  }
  return values[0] + rise;
}

static tufa_status sum_over_cells(tufa_field *field, const tufa_group *region, double *sums) {
  const tufa_mesh *view = field->set->mesh;
  const tufa_rule *rule = tufa_rule_of(view->dim, degree_for(field));
  SCRATCH_POOL(scratch);
  int *cells = NEW(&scratch, int, rule->count);
  double *values = NEW(&scratch, double, rule->count * TUFA_MAX_COMPONENTS);
  memset(sums, 0, TUFA_MAX_COMPONENTS * sizeof(double));
  for (int i = 0; i < (region ? region->count : view->cell_count); i++) {
    const int cell = region ? region->members[i] : i;
    if (cell >= view->owned_cell_count)
      break;
    for (int q = 0; q < rule->count; q++)
      cells[q] = cell;
    TUFA_TRY(tufa_evaluate(field, &(tufa_points){rule->count, cells, rule->points}, values));
    const int components = field_target(field)->components;
    for (int k = 0; k < components; k++)
      sums[k] += view->volumes[cell] * mean_in_cell(view, cell, rule, values + k, components);
  }
  return TUFA_OK;
}

/* As in a probe, fields in P0 stay cell means beside a memory. */
tufa_status field_integrate(tufa_field *field, const tufa_group *region, double *sums) {
  const bool remembered = field_reaches(field, is_memory);
  field->set->at_points = remembered ? AS_ELEMENTS : VARIED;
  const tufa_status status = sum_over_cells(field, region, sums);
  field->set->at_points = AS_ELEMENTS;
  TUFA_TRY(status);
  if (!remembered && field_reaches(field, is_memory))
    TUFA_TRY(sum_over_cells(field, region, sums));
  return sum_over_ranks(field, sums);
}

tufa_status field_outflow(tufa_field *field, const tufa_group *faces, double *outflow) {
  const tufa_mesh *view = field->set->mesh;
  const int dim = view->dim;
  if (faces->count && faces->members[0] < view->interior_face_count)
    return TUFA_ERROR(TUFA_INVALID, "'%s' has faces inside the mesh, which have no outward side",
                      faces->name);
  const tufa_rule *rule = tufa_rule_of(dim - 1, DEGREE);
  SCRATCH_POOL(scratch);
  double *q = NEW(&scratch, double, (size_t)faces->count * rule->count * TUFA_MAX_COMPONENTS);
  TUFA_TRY(tufa_sample_faces(field, faces, rule, q));
  if (faces->count && field_target(field)->components != dim)
    return TUFA_ERROR(TUFA_INVALID, "only a vector has an outflow");
  double sum = 0;
  for (int i = 0; i < faces->count * rule->count; i++) {
    const int face = faces->members[i / rule->count], point = i % rule->count;
    if (view->face_cells[2 * face] < view->owned_cell_count)
      sum += view->areas[face] * rule->weights[point] *
             tufa_face_weight(view, face, rule->points + dim * point) *
             tufa_dot(dim, q + dim * i, view->normals + dim * face);
  }
  *outflow = tufa_sum(view, sum);
  return TUFA_OK;
}

double magnitude(int components, const double *v) {
  return components == 1 ? *v : sqrt(tufa_dot(components, v, v));
}

tufa_status field_range(tufa_field *field, double *least, double *greatest) {
  const tufa_mesh *view = field->set->mesh;
  TUFA_TRY(tufa_field_update(field));
  double lower = INFINITY, upper = -INFINITY;
  for (int cell = 0; cell < view->owned_cell_count; cell++) {
    const int n = field_target(field)->components;
    lower = fmin(lower, magnitude(n, tufa_cells(field) + n * cell));
    upper = fmax(upper, magnitude(n, tufa_cells(field) + n * cell));
  }
  *least = tufa_min(view, lower);
  *greatest = tufa_max(view, upper);
  return TUFA_OK;
}
