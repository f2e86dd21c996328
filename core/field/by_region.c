/* A field that is one of several, by region. Each part is computed in its own cells only. */
#include <string.h>

#include "base/error.h"
#include "field/field.h"

/* The widest shape of any part: a number in one region goes with a tensor in another. */
static tufa_status find_shape(tufa_field *law) {
  const int *part_of = law->context, cell_count = law->set->mesh->cell_count;
  tufa_shape widest = TUFA_SCALAR;
  for (int cell = 0; cell < cell_count; cell++) {
    tufa_field *part = field_target(law->inputs.items[part_of[cell]]);
    if (!part->name)
      part->name = law->name;
    TUFA_TRY(field_resolve(part, &(tufa_points){.count = 1, .cells = &cell}));
  }
  /* A part with no cell on this rank counts too, if its shape is known. */
  for (int i = 0; i < law->inputs.count; i++)
    if (field_target(law->inputs.items[i])->shape > widest)
      widest = field_target(law->inputs.items[i])->shape;
  for (int i = 0; i < law->inputs.count; i++)
    if (!shape_converts(field_target(law->inputs.items[i])->shape, widest, law->set->mesh->dim))
      widest = TUFA_TENSOR;
  field_set_shape(law, widest);
  return TUFA_OK;
}

/* Points that all lie in one part. With no variable, it finds only the values. */
static tufa_status compute_part(const tufa_field *law, tufa_field *part, const tufa_points *run,
                                const variable *by, tangent result) {
  const int dim = law->set->mesh->dim;
  double values[TUFA_BATCH * TUFA_MAX_COMPONENTS], slopes[TUFA_BATCH * TUFA_MAX_COMPONENTS];
  TUFA_TRY(field_resolve(part, run));
  TUFA_TRY(by ? field_tangent(part, run, by, &(tangent){values, slopes})
              : field_compute_at(part, run, values));
  if (!shape_converts(part->shape, law->shape, dim))
    return TUFA_ERROR(TUFA_INVALID, "a part of by_region has changed its shape");
  shape_convert(part->shape, law->shape, dim, run->count, values, result.values);
  if (by)
    shape_convert(part->shape, law->shape, dim, run->count, slopes, result.slopes);
  return TUFA_OK;
}

static tufa_status compute_parts(tufa_field *law, const tufa_points *points, const variable *by,
                                 tangent *result) {
  const int *part_of = law->context;
  for (int first = 0, end = 0; first < points->count; first = end) {
    const int number = part_of[points->cells[first]], offset = first * law->components;
    while (end < points->count && part_of[points->cells[end]] == number)
      end++;
    tufa_trial trials[TUFA_MAX_TRIALS];
    const tufa_points run = points_slice(points, law->set->mesh->dim, first, end - first, trials);
    const tangent into = {result->values + offset, by ? result->slopes + offset : NULL};
    TUFA_TRY(compute_part(law, field_target(law->inputs.items[number]), &run, by, into));
  }
  result->is_found = true;
  return TUFA_OK;
}

static tufa_status compute(tufa_field *law, const tufa_points *points, double *values) {
  if (!law->has_shape)
    TUFA_TRY(find_shape(law));
  return compute_parts(law, points, NULL, &(tangent){values});
}

static tufa_status assign_region(const value *v, int number, const field_set *set, int *part_of) {
  const value *part = &v->members[number];
  const tufa_group *region;
  TUFA_TRY(error_at(group_find(&set->regions, "region", part->key, &region), part->place));
  for (int i = 0; i < region->count; i++) {
    const int cell = region->members[i];
    if (part_of[cell] >= 0)
      return TUFA_ERROR(TUFA_INVALID, "the regions '%s' and '%s' both give a value for %s",
                        v->members[part_of[cell]].key, part->key,
                        tufa_name_cell(set->mesh, cell).text);
    part_of[cell] = number;
  }
  return TUFA_OK;
}

static tufa_status uncovered(const field_set *set, int cell) {
  for (int r = 0; r < set->regions.count; r++)
    for (int i = 0; i < set->regions.items[r]->count; i++)
      if (set->regions.items[r]->members[i] == cell)
        return TUFA_ERROR(TUFA_INVALID, "by_region gives no value for the region '%s'",
                          set->regions.items[r]->name);
  return TUFA_ERROR(TUFA_INVALID, "by_region gives no value for %s, which is in no region",
                    tufa_name_cell(set->mesh, cell).text);
}

tufa_status by_region_find_parts(const field_set *set, const value *v, pool *owner,
                                 const int **parts) {
  const field_set *root = set->root;
  if (v->item_count > 1)
    return TUFA_ERROR(TUFA_INVALID, "by_region takes one value for all other cells, not %d",
                      v->item_count);
  SCRATCH_POOL(scratch);
  int *in_root = NEW(&scratch, int, root->mesh->cell_count);
  memset(in_root, -1, root->mesh->cell_count * sizeof(int));
  for (int i = 0; i < v->member_count; i++)
    TUFA_TRY(assign_region(v, i, root, in_root));
  int *part_of = NEW(owner, int, set->mesh->cell_count);
  for (int cell = 0; cell < set->mesh->cell_count; cell++) {
    const int same = set == root ? cell : set->root_cells[cell];
    if (in_root[same] < 0 && !v->item_count)
      return uncovered(root, same);
    part_of[cell] = in_root[same] < 0 ? v->member_count : in_root[same];
  }
  *parts = part_of;
  return TUFA_OK;
}

tufa_status by_region_init(const value *v, tufa_field *law) {
  const int *part_of = NULL;
  TUFA_TRY(by_region_find_parts(law->set, v, law->owner, &part_of));
  law->form = LAW_BY_REGION;
  law->compute = compute;
  law->derive = compute_parts;
  law->context = (void *)part_of;
  return TUFA_OK;
}
