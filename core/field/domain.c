/* Fields on some regions only. A plugin there has a mesh and a set of its own, so it need not know.
 * Its inputs carry its points out to the model's laws, and the extensions of its outputs carry
 * their points back in. */
#include <string.h>

#include "field/field.h"

field_set *field_set_within(field_set *root, const tufa_mesh *carved) {
  SCRATCH_POOL(scratch);
  const tufa_mesh *outer = root->mesh;
  int *by_origin = NEW(&scratch, int, outer->total_cell_count);
  int *root_cells = NEW(root->owner, int, carved->cell_count);
  int *own_cells = NEW(root->owner, int, outer->cell_count);
  for (int cell = 0; cell < outer->cell_count; cell++) {
    by_origin[outer->cell_origins[cell]] = cell;
    own_cells[cell] = -1;
  }
  for (int cell = 0; cell < carved->cell_count; cell++)
    own_cells[root_cells[cell] = by_origin[carved->cell_origins[cell]]] = cell;
  field_set *set = NEW(root->owner, field_set, 1);
  *set = (field_set){root,
                     root_cells,
                     own_cells,
                     root->owner,
                     carved,
                     .all_cells = root->all_cells,
                     .children = root->children,
                     .time = root->time,
                     .dt = root->dt};
  tufa_space_of(carved, TUFA_P0); /* now, while all ranks are sure to be here together */
  return set;
}

tufa_points points_in_root(const field_set *set, const tufa_points *points, int *cells) {
  tufa_points moved = *points;
  if (set == set->root)
    return moved;
  for (int p = 0; p < points->count; p++)
    cells[p] = set->root_cells[points->cells[p]];
  moved.cells = cells;
  return moved;
}

tufa_status field_evaluate_from(const field_set *set, tufa_field *field, const tufa_points *points,
                                double *values) {
  if (field->set == set)
    return tufa_evaluate(field, points, values);
  int cells[TUFA_BATCH];
  const tufa_points moved = points_in_root(set, points, cells);
  return tufa_evaluate(field_extend(field), &moved, values);
}

/* Extensions. The context is null, or has the values outside: [cell of the root][component]. */

static void fill_outside(const tufa_field *law, const tufa_points *run, tangent into) {
  const double *outside = law->context;
  const int n = law->components;
  for (int i = 0; i < n * run->count; i++)
    into.values[i] = outside ? outside[n * run->cells[i / n] + i % n] : 0;
  if (into.slopes)
    memset(into.slopes, 0, sizeof(double) * n * run->count);
}

static tufa_status fill_inside(tufa_field *inner, tufa_points run, const variable *by,
                               tangent into) {
  int cells[TUFA_BATCH];
  for (int p = 0; p < run.count; p++)
    cells[p] = inner->set->own_cells[run.cells[p]];
  run.cells = cells;
  return by ? field_tangent(inner, &run, by, &into) : tufa_evaluate(inner, &run, into.values);
}

/* With no variable, it finds only the values. */
static tufa_status extend(tufa_field *law, const tufa_points *points, const variable *by,
                          tangent *result) {
  tufa_field *inner = law->inputs.items[0];
  const int *own = inner->set->own_cells;
  for (int first = 0, end = 0; first < points->count; first = end) {
    const bool is_inside = own[points->cells[first]] >= 0;
    while (end < points->count && (own[points->cells[end]] >= 0) == is_inside)
      end++;
    tufa_trial trials[TUFA_MAX_TRIALS];
    const tufa_points run = points_slice(points, law->set->mesh->dim, first, end - first, trials);
    const int offset = first * law->components;
    const tangent into = {result->values + offset, by ? result->slopes + offset : NULL};
    if (is_inside)
      TUFA_TRY(fill_inside(inner, run, by, into));
    else
      fill_outside(law, &run, into);
  }
  result->is_found = true;
  return TUFA_OK;
}

static tufa_status compute(tufa_field *law, const tufa_points *points, double *values) {
  return extend(law, points, NULL, &(tangent){values});
}

tufa_field *field_extend(tufa_field *field) {
  if (field->set == field->set->root)
    return field;
  if (field->extension)
    return field->extension;
  tufa_field *law = field->extension = field_create(field->set->root, field->owner, FIELD_LAW);
  law->name = field->name;
  law->unit = field->unit;
  law->writer = field->writer;
  law->flags = field->flags;
  law->initialiser = field->initialiser;
  law->form = LAW_EXTENSION;
  law->compute = compute;
  law->derive = extend;
  field_set_shape(law, field->shape);
  *APPEND(law->owner, law->inputs) = field;
  return law;
}

tufa_status tufa_field_set_outside(tufa_field *output, tufa_field *input) {
  tufa_field *law = output->extension, *source = input->inputs.items[0];
  if (!law)
    return TUFA_OK;
  TUFA_TRY(tufa_field_update(source));
  const tufa_mesh *view = law->set->mesh;
  const tufa_shape given = field_target(source)->shape;
  if (!shape_converts(given, law->shape, view->dim))
    return TUFA_ERROR(TUFA_INVALID, "%s must be %s, but is %s", input->name, shape_name(law->shape),
                      shape_name(given));
  law->context = NEW(law->owner, double, (size_t)law->components * view->cell_count);
  shape_convert(given, law->shape, view->dim, view->cell_count, tufa_cells(source), law->context);
  field_touch(law);
  return TUFA_OK;
}
