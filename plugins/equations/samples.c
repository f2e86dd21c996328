/* Laws at trial values of the unknowns, as numbers on the tape. */
#include "equations.h"

bool reads_an_unknown(const equations *e, tufa_field *law) {
  for (const unknown *u = e->first; law && u < e->end; u++)
    if (tufa_field_reads(law, u->value))
      return true;
  return false;
}

bool reads_a_gradient(const equations *e, tufa_field *law) {
  for (const unknown *u = e->first; law && u < e->end; u++)
    if (tufa_field_reads(law, u->gradient))
      return true;
  return false;
}

bool any_law(const equations *e, law_test *test) {
  for (const unknown *u = e->first; u < e->end; u++) {
    if (test(e, u->storage) || test(e, u->conductivity) || test(e, u->flux) || test(e, u->source))
      return true;
    const condition *all = u->boundary.entries;
    for (const condition *c = all; c < all + u->boundary.count; c++)
      if (test(e, law_of(c)))
        return true;
  }
  return false;
}

/* One law on up to TUFA_BATCH of the samples. */
typedef struct batch {
  const equations *e;
  tufa_field *law;
  tufa_shape shape;
  int first, width; /* the first sample, and the results of each */
  int unknown_count;
  tufa_points points;
  tufa_trial trials[2 * MOST_UNKNOWNS];
  double values[MOST_UNKNOWNS][TUFA_BATCH], gradients[MOST_UNKNOWNS][3 * TUFA_BATCH];
} batch;

static void set_trials(batch *b, int count) {
  const equations *e = b->e;
  const samples *s = e->samples;
  const int dim = e->mesh->dim;
  b->points = (tufa_points){count, s->cells + b->first,
                            s->is_on_faces ? s->lambda + (dim + 1) * b->first : NULL, 0, b->trials};
  b->unknown_count = e->n;
  for (int j = 0; j < b->unknown_count; j++) {
    for (int p = 0; p < count; p++)
      b->values[j][p] = s->values[j][b->first + p].value;
    b->trials[b->points.trial_count++] = (tufa_trial){e->first[j].value, b->values[j]};
    if (!e->reads_gradients)
      continue;
    for (int i = 0; i < dim * count; i++)
      b->gradients[j][i] = s->gradients[j][b->first + i / dim][i % dim].value;
    b->trials[b->points.trial_count++] = (tufa_trial){e->first[j].gradient, b->gradients[j]};
  }
}

/* An iterate may stray beyond the bounds, to where a law such as √u has no value. Returns whether
 * any had. */
static bool bring_within_limits(batch *b) {
  bool has_strayed = false;
  for (int j = 0; j < b->unknown_count; j++)
    for (int p = 0; p < b->points.count; p++) {
      const double *limits = b->e->first[j].limits, x = b->values[j][p];
      b->values[j][p] = tufa_lesser(tufa_greater(x, limits[LOWER]), limits[UPPER]);
      has_strayed = has_strayed || b->values[j][p] != x;
    }
  return has_strayed;
}

/* Result k of point p, from the law's components. */
static double contracted(const batch *b, const double *components, int p, int k) {
  const int dim = b->e->mesh->dim;
  if (b->shape == TUFA_SCALAR)
    return components[p];
  return tufa_dot(dim, b->e->samples->normals[b->first + p], components + (p * b->width + k) * dim);
}

static number variable_at(const batch *b, int j, int axis, int p) {
  const samples *s = b->e->samples;
  return axis < 0 ? s->values[j][b->first + p] : s->gradients[j][b->first + p][axis];
}

/* Makes the results depend on unknown j or, for an axis from 0, on its gradient. */
static tufa_status link_to(const batch *b, int j, int axis, number *results) {
  const tufa_field *by = axis < 0 ? b->e->first[j].value : b->e->first[j].gradient;
  bool is_recorded = false;
  for (int p = 0; p < b->points.count && !is_recorded; p++)
    is_recorded = variable_at(b, j, axis, p).tape;
  if (!is_recorded || !tufa_field_reads(b->law, by))
    return TUFA_OK;
  double values[TUFA_BATCH * TUFA_MAX_COMPONENTS], slopes[TUFA_BATCH * TUFA_MAX_COMPONENTS];
  TUFA_TRY(tufa_differentiate(b->law, &b->points, by, axis < 0 ? 0 : axis, values, slopes));
  for (int p = 0; p < b->points.count; p++)
    for (int k = 0; k < b->width; k++, results++)
      *results = function_of(results->value, *results, 1, variable_at(b, j, axis, p),
                             contracted(b, slopes, p, k));
  return TUFA_OK;
}

static tufa_status sample_batch(batch *b, number *results) {
  double values[TUFA_BATCH * TUFA_MAX_COMPONENTS];
  tufa_status status = tufa_evaluate(b->law, &b->points, values);
  if (status == TUFA_RETRY && bring_within_limits(b))
    status = tufa_evaluate(b->law, &b->points, values);
  TUFA_TRY(status);
  for (int p = 0; p < b->points.count; p++)
    for (int k = 0; k < b->width; k++)
      results[p * b->width + k] = constant(contracted(b, values, p, k));
  const int axes = b->e->reads_gradients ? b->e->mesh->dim : 0;
  for (int j = 0; j < b->e->n; j++)
    for (int axis = -1; axis < axes; axis++)
      TUFA_TRY(link_to(b, j, axis, results));
  return TUFA_OK;
}

tufa_status sample_law(equations *e, tufa_field *law, tufa_shape shape, number *results) {
  batch b; /* its arrays are too large to clear each time */
  b.e = e;
  b.law = law;
  b.shape = shape;
  b.width = shape == TUFA_TENSOR ? e->mesh->dim : 1;
  for (b.first = 0; b.first < e->samples->count; b.first += TUFA_BATCH) {
    set_trials(&b, batch_size(b.first, e->samples->count, TUFA_BATCH));
    TUFA_TRY(sample_batch(&b, results + b.first * b.width));
  }
  return TUFA_OK;
}
