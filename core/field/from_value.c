/* The forms in which a script can give a field. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "field/law.h"

static tufa_status add_items_as_inputs(const value *v, tufa_field *law) {
  for (int i = 0; i < v->item_count; i++) {
    tufa_field *input;
    TUFA_TRY(field_from_value(law->set, law->owner, &v->items[i], &input));
    TUFA_TRY(law_add_input(law, v->items[i].text, input));
  }
  return TUFA_OK;
}

/* Vectors and tensors */

static bool is_list(const value *v, int length) {
  return v->kind == VALUE_TABLE && !v->tag && !v->member_count && v->item_count == length;
}

static tufa_status shape_of_list(const value *v, int dim, tufa_shape *shape) {
  const int side = v->item_count;
  int rows = 0;
  for (int i = 0; i < side; i++)
    rows += is_list(&v->items[i], side);
  *shape = rows == 0 ? TUFA_VECTOR : side == dim ? TUFA_TENSOR : TUFA_TENSOR_3D;
  if (v->member_count)
    return EXPECTED(v, "a number, a vector, a tensor, a field's name or a law");
  if (rows == 0 ? side == dim : rows == side && (side == dim || side == 3))
    return TUFA_OK;
  return TUFA_ERROR(TUFA_INVALID,
                    "in %dD a vector has %d components and a tensor %d rows of %d, "
                    "but this list has %d entries",
                    dim, dim, dim, dim, side);
}

static tufa_status from_list(const value *v, tufa_field *law, tufa_field **field) {
  tufa_shape shape;
  TUFA_TRY(shape_of_list(v, law->set->mesh->dim, &shape));
  list_init(law, shape);
  for (int row = 0; row < (shape == TUFA_VECTOR ? 1 : v->item_count); row++)
    TUFA_TRY(add_items_as_inputs(shape == TUFA_VECTOR ? v : &v->items[row], law));
  double numbers[TUFA_MAX_COMPONENTS];
  for (int k = 0; k < law->inputs.count; k++) {
    if (!field_is_constant(law->inputs.items[k]) || law->inputs.items[k]->size != 1)
      return TUFA_OK;
    numbers[k] = law->inputs.items[k]->levels[0][0];
  }
  *field = constant_create(law->set, law->owner, shape, numbers);
  return TUFA_OK;
}

/* Products of numbers and at most one vector or tensor */

static tufa_status make_product(const value *v, tufa_field *law) {
  if (v->item_count == 0)
    return TUFA_ERROR(TUFA_INVALID, "a product needs a factor");
  product_init(law);
  return add_items_as_inputs(v, law);
}

/* Script functions, with names of their own for some of their inputs */

static tufa_status make_bound_law(const value *v, tufa_field *law) {
  if (v->item_count != 1 || v->items[0].kind != VALUE_FUNCTION)
    return TUFA_ERROR(TUFA_INVALID, "tufa.law takes a function");
  law_init_from_script(law, v->items[0].function);
  for (int i = 0; i < v->member_count; i++) {
    tufa_field *input;
    TUFA_TRY(field_from_value(law->set, law->owner, &v->members[i], &input));
    TUFA_TRY(law_add_input(law, v->members[i].key, input));
  }
  return TUFA_OK;
}

/* An input that the script binds to nothing is the field of its name. */
static tufa_status make_c_law(const value *v, tufa_field *law) {
  const char *const *names;
  TUFA_TRY(c_law_init(v, law, &names));
  for (; names && *names; names++) {
    const value by_name = {.kind = VALUE_TEXT, .text = *names, .place = v->place};
    const value *given = value_member(v, *names);
    tufa_field *input;
    TUFA_TRY(field_from_value(law->set, law->owner, given ? given : &by_name, &input));
    TUFA_TRY(law_add_input(law, *names, input));
  }
  return TUFA_OK;
}

/* The members are the regions' parts, and an item is the part for all other cells. */
static tufa_status make_by_region(const value *v, tufa_field *law) {
  TUFA_TRY(by_region_init(v, law));
  for (int i = 0; i < v->member_count + v->item_count; i++) {
    const value *part = i < v->member_count ? &v->members[i] : v->items;
    TUFA_TRY(field_from_value(law->set, law->owner, part, APPEND(law->owner, law->inputs)));
  }
  return TUFA_OK;
}

/* The items are the source and, perhaps, what stands in for it before the first step. */
static tufa_status make_memory(const value *v, tufa_field *law) {
  if (law->owner != law->set->owner)
    return TUFA_ERROR(TUFA_INVALID, "tufa.%s needs a history: give it a name in model:define",
                      v->tag);
  tufa_field *source;
  TUFA_TRY(field_from_value(law->set, law->owner, &v->items[0], &source));
  tufa_field *stand_in = source;
  if (v->item_count > 1)
    TUFA_TRY(field_from_value(law->set, law->owner, &v->items[1], &stand_in));
  memory_init(law, v->tag, source, stand_in);
  return TUFA_OK;
}

/* The items are a field and the name of what to differentiate it by. */
static tufa_status make_derivative(const value *v, tufa_field *law) {
  tufa_field *of, *by;
  TUFA_TRY(field_from_value(law->set, law->owner, &v->items[0], &of));
  TUFA_TRY(field_from_value(law->set, law->owner, &v->items[1], &by));
  derivative_init(law, of, by);
  return TUFA_OK;
}

static tufa_status from_cell_values(const value *v, field_set *set, pool *owner,
                                    tufa_field **field) {
  const tufa_mesh *view = set->mesh;
  const int count = view->total_cell_count / set->children;
  if (v->item_count != count)
    return TUFA_ERROR(TUFA_INVALID, "there are %d cell values, but the mesh has %d cells",
                      v->item_count, count);
  *field = stored_create(set, owner, TUFA_P0, 1, 0);
  for (int cell = 0; cell < view->cell_count; cell++) {
    const value *item = &v->items[view->cell_origins[cell] / set->children];
    if (item->kind != VALUE_NUMBER || !isfinite(item->number))
      return error_within(EXPECTED(item, "a finite number"), "%s", tufa_name_cell(view, cell).text);
    (*field)->levels[0][cell] = item->number;
  }
  return TUFA_OK;
}

static tufa_status from_optional(const value *v, field_set *set, pool *owner, tufa_field **field) {
  if (v->item_count != 2 || v->items[0].kind != VALUE_TEXT)
    return TUFA_ERROR(TUFA_INVALID, "tufa.optional takes a field's name and a fallback");
  TUFA_TRY(field_from_value(set, owner, &v->items[1], field));
  *field = field_refer_or(set, owner, v->items[0].text, *field);
  return TUFA_OK;
}

/* A name's own field keeps its unit, so `law` then stands in for it. */
static tufa_status from_unit(const value *v, tufa_field *law, tufa_field **field) {
  if (v->item_count != 2 || v->items[1].kind != VALUE_TEXT)
    return TUFA_ERROR(TUFA_INVALID, "tufa.with_unit takes a field and its SI unit, such as \"Pa\"");
  TUFA_TRY(field_from_value(law->set, law->owner, &v->items[0], field));
  if ((*field)->kind == FIELD_LINK) {
    product_init(law);
    TUFA_TRY(law_add_input(law, v->items[0].text, *field));
    *field = law;
  }
  (*field)->unit = pool_text(law->owner, v->items[1].text);
  return TUFA_OK;
}

static tufa_status from_table(const value *v, field_set *set, pool *owner, tufa_field **field) {
  static const struct {
    const char *tag;
    tufa_status (*make)(const value *, tufa_field *);
  } constructors[] = {{"law", make_bound_law},         {"c_law", make_c_law},
                      {"product", make_product},       {"by_region", make_by_region},
                      {"time_table", make_time_table}, {"initial", make_memory},
                      {"previous", make_memory},       {"extrapolated", make_memory},
                      {"rate", make_memory},           {"random_field", make_random_field},
                      {"derivative", make_derivative}};
  tufa_field *law = *field = field_create(set, owner, FIELD_LAW);
  if (value_has_tag(v, "by_cell"))
    return from_cell_values(v, set, owner, field);
  if (value_has_tag(v, "optional"))
    return from_optional(v, set, owner, field);
  law->place = pool_text(owner, v->place);
  if (value_has_tag(v, "with_unit"))
    return from_unit(v, law, field);
  if (!v->tag)
    return from_list(v, law, field);
  for (size_t i = 0; i < sizeof constructors / sizeof *constructors; i++)
    if (value_has_tag(v, constructors[i].tag))
      return constructors[i].make(v, law);
  return EXPECTED(v, "a field");
}

tufa_status field_from_value(field_set *set, pool *owner, const value *v, tufa_field **field) {
  if (v->kind == VALUE_TEXT)
    return field_refer(set, v->text, v->place, field);
  if (v->kind == VALUE_TABLE) {
    TUFA_TRY(error_at(from_table(v, set, owner, field), v->place));
  } else if (v->kind == VALUE_FUNCTION) {
    *field = field_create(set, owner, FIELD_LAW);
    law_init_from_script(*field, v->function);
  } else if (v->kind == VALUE_NUMBER && isfinite(v->number)) {
    *field = constant_create(set, owner, TUFA_SCALAR, &v->number);
  } else {
    return EXPECTED(v, "a finite number, a field's name or a law");
  }
  (*field)->place = pool_text(owner, v->place);
  return TUFA_OK;
}
