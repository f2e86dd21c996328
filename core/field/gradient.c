/* Gradients. A stored field has that of its element. A field of cell means has the slope that best
 * fits the cells around, unless its plugin knows better. A law has the chain rule's, from the
 * fields of those two kinds that it reads in the end, which are its leaves. */
#include <string.h>

#include "field/field.h"
#include "mesh/patches.h"

enum { BATCH_SIZE = TUFA_BATCH * TUFA_MAX_COMPONENTS };

/* Of the cell's own extent. It sets the slope to 0 along a direction with no other cell. */
static const double RIDGE = 1e-12;

static tufa_field *source_of(const tufa_field *gradient) {
  return field_target(gradient->inputs.items[0]);
}

/* Leaves. Each fills gradient[component][dim] at one point. */

static void gradient_of_flux(const tufa_field *field, int cell, double *gradient) {
  const tufa_mesh *view = field->set->mesh;
  const int dim = view->dim;
  double q[4][3];
  tufa_bdm_vertex_values(dim, view, field->levels[0], cell, q);
  for (int vertex = 0; vertex <= dim; vertex++)
    for (int i = 0; i < dim * dim; i++)
      gradient[i] +=
          q[vertex][i / dim] * view->gradients[(cell * (dim + 1) + vertex) * dim + i % dim];
}

static void gradient_of_nodes(const tufa_field *field, int cell, const double *lambda,
                              double *gradient) {
  const tufa_space *space = field->space;
  const int dim = space->mesh->dim, n = field->components;
  const int *nodes = space->cell_nodes + cell * space->nodes_per_cell;
  double basis[TUFA_MAX_CELL_NODES * 3];
  tufa_basis_gradients(space, cell, lambda, basis);
  for (int node = 0; node < space->nodes_per_cell; node++)
    for (int i = 0; i < n * dim; i++)
      gradient[i] += field->levels[0][nodes[node] * n + i / dim] * basis[node * dim + i % dim];
}

static void add_outer_product(int dim, double weight, const double *from, const double *to,
                              double *sum) {
  for (int i = 0; i < dim * dim; i++)
    sum[i] += weight * (to[i / dim] - from[i / dim]) * (to[i % dim] - from[i % dim]);
}

/* Least squares, in which a cell counts once for each vertex that it shares. */
static void fit_to_means(const tufa_field *field, int cell, double *gradient) {
  const tufa_mesh *view = field->set->mesh;
  const vertex_patches *patches = field->set->patches;
  const int dim = view->dim, n = field->components;
  const double *means = tufa_cells(field), *centre = view->centroids + dim * cell;
  double moments[9] = {0};
  for (int corner = 0; corner <= dim; corner++) {
    const int vertex = view->cell_vertices[(dim + 1) * cell + corner];
    add_outer_product(dim, RIDGE, centre, view->vertices + dim * vertex, moments);
    for (int at = patches->starts[vertex]; at < patches->starts[vertex + 1]; at++) {
      const int other = patches->cells[at];
      const double *there = view->centroids + dim * other;
      add_outer_product(dim, 1, centre, there, moments);
      for (int i = 0; i < n * dim; i++) {
        const double rise = means[other * n + i / dim] - means[cell * n + i / dim];
        gradient[i] += rise * (there[i % dim] - centre[i % dim]);
      }
    }
  }
  for (int k = 0; k < n; k++) {
    double factors[9];
    tufa_solve_definite(dim, memcpy(factors, moments, sizeof moments), gradient + k * dim);
  }
}

static tufa_status compute_from_means(tufa_field *field, const tufa_points *points,
                                      double *values) {
  field_set *set = field->set;
  TUFA_TRY(tufa_field_update(field));
  if (!set->patches)
    set->patches = vertex_patches_create(set->owner, set->mesh);
  for (int p = 0; p < points->count; p++)
    fit_to_means(field, points->cells[p], values + p * field->components * set->mesh->dim);
  return TUFA_OK;
}

static tufa_status compute_of_leaf(tufa_field *leaf, const tufa_points *points, double *values) {
  const int dim = leaf->set->mesh->dim;
  const tufa_element element = leaf->kind == FIELD_STORED ? leaf->space->element : TUFA_P0;
  if (element == TUFA_P0 && !leaf->find_gradient)
    return compute_from_means(leaf, points, values);
  for (int p = 0; element != TUFA_UNIFORM && p < points->count; p++) {
    const double *lambda =
        points->lambda ? points->lambda + p * (dim + 1) : tufa_rule_of(dim, 1)->points;
    double *gradient = values + p * leaf->components * dim;
    if (leaf->find_gradient)
      leaf->find_gradient(leaf->gradient_context, points->cells[p], lambda, gradient);
    else if (element == TUFA_BDM1)
      gradient_of_flux(leaf, points->cells[p], gradient);
    else
      gradient_of_nodes(leaf, points->cells[p], lambda, gradient);
  }
  return TUFA_OK;
}

/* Laws */

static bool is_leaf(const tufa_field *field) {
  return field->kind == FIELD_STORED || field->form == LAW_MEMORY || field->form == LAW_GRADIENT ||
         field->form == LAW_EXTENSION;
}

static void add_once(pool *owner, field_list *list, tufa_field *field) {
  for (int i = 0; i < list->count; i++)
    if (list->items[i] == field)
      return;
  *APPEND(owner, *list) = field;
}

static void find_leaves(pool *owner, tufa_field *field, field_list *leaves) {
  const bool is_uniform = field->kind == FIELD_STORED && field->space->element == TUFA_UNIFORM;
  if (is_leaf(field) && !is_uniform)
    add_once(owner, leaves, field);
  for (int i = 0; !is_leaf(field) && i < field->inputs.count; i++)
    find_leaves(owner, field->inputs.items[i], leaves);
}

/* Adds ∂source/∂leaf · ∇leaf. That gradient becomes an input, so that its trials are seen. */
static tufa_status add_leaf(tufa_field *law, tufa_field *leaf, const tufa_points *points,
                            double *values) {
  tufa_field *source = source_of(law), *gradient = tufa_field_gradient(leaf);
  const int dim = law->set->mesh->dim, n = source->components;
  double of_leaf[BATCH_SIZE], unused[BATCH_SIZE], slopes[BATCH_SIZE];
  add_once(law->owner, &law->inputs, gradient);
  TUFA_TRY(tufa_evaluate(gradient, points, of_leaf));
  for (int k = 0; k < leaf->components; k++) {
    TUFA_TRY(field_tangent(source, points, &(variable){field_origin(leaf), k},
                           &(tangent){unused, slopes}));
    for (int p = 0; p < points->count; p++)
      for (int i = 0; i < n * dim; i++)
        values[p * n * dim + i] +=
            slopes[p * n + i / dim] * of_leaf[(p * leaf->components + k) * dim + i % dim];
  }
  return TUFA_OK;
}

/* The gradient of a tensor is no field, so a law that reads one is fitted like any cell means. */
static tufa_status compute_by_chain_rule(tufa_field *law, const tufa_points *points,
                                         double *values) {
  SCRATCH_POOL(scratch);
  tufa_field *source = source_of(law);
  double unused[BATCH_SIZE];
  TUFA_TRY(tufa_evaluate(source, points, unused)); /* to learn what it reads here */
  field_list leaves = {0};
  find_leaves(&scratch, source, &leaves);
  for (int i = 0; i < leaves.count; i++)
    if (leaves.items[i]->shape > TUFA_VECTOR)
      return compute_from_means(source, points, values);
  for (int i = 0; i < leaves.count; i++)
    TUFA_TRY(add_leaf(law, leaves.items[i], points, values));
  return TUFA_OK;
}

static tufa_status compute(tufa_field *law, const tufa_points *points, double *values) {
  tufa_field *source = source_of(law);
  TUFA_TRY(field_resolve(source, points));
  const tufa_shape shape = source->shape == TUFA_SCALAR ? TUFA_VECTOR : TUFA_TENSOR;
  if (source->shape > TUFA_VECTOR || (law->has_shape && law->shape != shape))
    return TUFA_ERROR(TUFA_INVALID,
                      "'%s' is %s, so take the gradient of a component, as in %s_%s_gradient",
                      tufa_field_name(source), shape_name(source->shape), tufa_field_name(source),
                      source->shape > TUFA_VECTOR ? "xx" : "x");
  field_set_shape(law, shape);
  memset(values, 0, sizeof(double) * points->count * law->components);
  if (source->gradient == law && is_leaf(source))
    return compute_of_leaf(source, points, values);
  return compute_by_chain_rule(law, points, values);
}

/* The gradient of a leaf is a variable of its own. That of a law is differenced. */
static tufa_status derive(tufa_field *law, const tufa_points *points, const variable *by,
                          tangent *result) {
  result->is_found = source_of(law)->gradient == law && is_leaf(source_of(law));
  memset(result->slopes, 0, sizeof(double) * points->count * law->components);
  return result->is_found ? compute(law, points, result->values) : TUFA_OK;
}

static tufa_field *create(tufa_field *source) {
  tufa_field *law = field_create(source->set, source->owner, FIELD_LAW);
  const char *unit = field_target(source)->unit;
  law->name = pool_format(law->owner, "%s_gradient", source->name ? source->name : "unnamed");
  law->unit = unit ? pool_format(law->owner, "%s/m", unit) : NULL;
  law->form = LAW_GRADIENT;
  law->compute = compute;
  law->derive = derive;
  *APPEND(law->owner, law->inputs) = source;
  if (source->kind == FIELD_STORED && (source->shape <= TUFA_VECTOR || source->extension))
    field_set_shape(law, source->shape == TUFA_SCALAR ? TUFA_VECTOR : TUFA_TENSOR);
  return law;
}

/* For a plugin on some regions, of a field that is not on its mesh. */
static tufa_field *gradient_as_input(tufa_field *input) {
  tufa_field *gradient = tufa_field_gradient(input->inputs.items[0]);
  const tufa_option option = {.name = gradient->name,
                              .shape = input->shape == TUFA_SCALAR ? TUFA_VECTOR : TUFA_TENSOR};
  if (!input->gradient)
    input->gradient = input_create(input->set, gradient, &option, input->place);
  return input->gradient;
}

tufa_field *tufa_field_gradient(tufa_field *field) {
  if (field->kind == FIELD_INPUT && field->set != field->set->root)
    return gradient_as_input(field);
  tufa_field *source = field_origin(field)->writer ? field_origin(field) : field;
  if (!source->gradient)
    source->gradient = create(source);
  return source->set == field->set ? source->gradient : field_extend(source->gradient);
}
