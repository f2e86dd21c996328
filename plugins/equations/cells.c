/* Storage and sources, at the cells' means. */
#include <math.h>
#include <string.h>

#include "equations.h"

enum { MOST_NODES = 5 }; /* of a cell: its vertices, then itself */

/* The variables of one unknown in one cell. */
typedef struct cell_state {
  number nodes[MOST_NODES], gradient[3];
} cell_state;

static void find_gradient(const equations *e, const terms *at, int cell, int j, tape *recorder,
                          cell_state *s) {
  const int dim = e->mesh->dim;
  const double *gradients = e->mesh->gradients + (size_t)cell * (dim + 1) * dim;
  for (int a = 0; a < dim; a++)
    s->gradient[a] = constant(0);
  for (int corner = 0; corner <= dim; corner++) {
    const int vertex = e->mesh->cell_vertices[(dim + 1) * cell + corner];
    s->nodes[corner] = variable(recorder, at->vertices[e->n * vertex + j]);
    for (int a = 0; a < dim; a++)
      s->gradient[a] = add_times(s->gradient[a], gradients[dim * corner + a],
                                 minus(s->nodes[corner], s->nodes[0]));
  }
}

static void load_cells(equations *e, const terms *at, int first, int count, tape *recorder) {
  samples *s = e->samples;
  s->count = count;
  s->is_on_faces = false;
  for (int p = 0; p < count; p++) {
    s->cells[p] = first + p;
    for (int j = 0; j < e->n; j++) {
      cell_state *state = &e->cell_states[e->n * p + j];
      s->values[j][p] = variable(recorder, at->means[e->n * (first + p) + j]);
      s->gradients[j][p] = state->gradient;
      if (e->reads_gradients)
        find_gradient(e, at, first + p, j, recorder, state);
    }
  }
}

/* The row of one unknown in the blocks of a batch, after a sweep. */
static void add_rows(equations *e, const unknown *u, int first, int count) {
  const int n = e->n, corners = e->mesh->dim + 1, width = n * (corners + 1);
  double block[MOST_UNKNOWNS * MOST_UNKNOWNS * MOST_NODES], *row = block + width * u->index;
  memset(block, 0, sizeof(double) * n * width);
  for (int p = 0; p < count; p++) {
    for (int j = 0; j < n; j++) {
      row[n * corners + j] = slope_by(e->samples->values[j][p]);
      for (int corner = 0; e->reads_gradients && corner < corners; corner++)
        row[n * corner + j] = slope_by(e->cell_states[n * p + j].nodes[corner]);
    }
    e->diagonals[n * (first + p) + u->index] += row[n * corners + u->index];
    tufa_system_add(e->system, e->cell_stencil, first + p, block);
  }
}

static tufa_status evaluate_batch(equations *e, const unknown *u, terms *at, int first,
                                  bool differentiates) {
  const int count = e->samples->count;
  number amounts[TUFA_BATCH], sources[TUFA_BATCH];
  if (u->storage)
    TUFA_TRY(sample_law(e, u->storage, TUFA_SCALAR, amounts));
  if (u->source)
    TUFA_TRY(sample_law(e, u->source, TUFA_SCALAR, sources));
  for (int p = 0; p < count; p++) {
    const double volume = e->mesh->volumes[first + p];
    const number amount = u->storage ? amounts[p] : e->samples->values[u->index][p];
    const number source = u->source ? sources[p] : constant(0);
    at->amounts[e->n * (first + p) + u->index] = amount.value;
    at->sources[e->n * (first + p) + u->index] = source.value;
    if (differentiates)
      amounts[p] =
          function_of(0, amount, volume * e->step.per_dt, source, volume * (e->step.memory - 1));
  }
  if (!differentiates)
    return TUFA_OK;
  sweep_begin(&e->tape);
  for (int p = 0; p < count; p++)
    sweep_seed(amounts[p]);
  sweep_finish(&e->tape);
  add_rows(e, u, first, count);
  return TUFA_OK;
}

tufa_status cells_evaluate(equations *e, terms *at, bool differentiates) {
  if (!e->cell_states)
    e->cell_states = TUFA_NEW(e->instance, cell_state, e->n * TUFA_BATCH);
  for (int first = 0; first < e->mesh->cell_count; first += TUFA_BATCH) {
    tape_clear(&e->tape);
    load_cells(e, at, first, batch_size(first, e->mesh->cell_count, TUFA_BATCH),
               differentiates ? &e->tape : NULL);
    for (const unknown *u = e->first; u < e->end; u++)
      TUFA_TRY(evaluate_batch(e, u, at, first, differentiates));
  }
  return TUFA_OK;
}

/* From amounts back to values */

void cell_trials_set(const equations *e, int count, const int *cells, const double *means,
                     cell_trials *at) {
  at->points = (tufa_points){count, cells, NULL, e->n, at->trials};
  for (int j = 0; j < e->n; j++) {
    at->trials[j] = (tufa_trial){e->first[j].value, at->values[j]};
    for (int p = 0; p < count; p++)
      at->values[j][p] = means[e->n * p + j];
  }
}

tufa_status storage_with_slope(const unknown *u, const cell_trials *at, double *amounts,
                               double *slopes) {
  if (u->storage)
    return tufa_differentiate(u->storage, &at->points, u->value, 0, amounts, slopes);
  for (int p = 0; p < at->points.count; p++) {
    amounts[p] = at->values[u->index][p];
    slopes[p] = 1;
  }
  return TUFA_OK;
}

/* One iteration of Newton's method. Returns whether any value has moved. */
static bool approach(int count, const double *wanted, const double *amounts, const double *slopes,
                     const double (*ranges)[2], double *values) {
  bool has_moved = false;
  for (int p = 0; p < count; p++) {
    if (fabs(wanted[p] - amounts[p]) <= 1e-15 * fabs(wanted[p]) || slopes[p] == 0)
      continue;
    const double step = (wanted[p] - amounts[p]) / slopes[p], before = values[p];
    values[p] = tufa_lesser(tufa_greater(before + step, ranges[p][LOWER]), ranges[p][UPPER]);
    has_moved = has_moved || fabs(values[p] - before) > 1e-13 * fabs(before);
  }
  return has_moved;
}

tufa_status cells_reach_amounts(equations *e, const unknown *u, const double *wanted, double goal,
                                double *means, bool *are_met) {
  enum { MOST_ITERATIONS = 30 };
  const tufa_points all = tufa_cell_points(e->instance);
  *are_met = true;
  for (int first = 0; first < all.count; first += TUFA_BATCH) {
    const int count = batch_size(first, all.count, TUFA_BATCH);
    cell_trials at;
    cell_trials_set(e, count, all.cells + first, means + e->n * first, &at);
    double *values = at.values[u->index], ranges[TUFA_BATCH][2];
    for (int p = 0; p < count; p++) {
      ranges[p][LOWER] = isnan(goal) ? -INFINITY : tufa_lesser(goal, values[p]);
      ranges[p][UPPER] = isnan(goal) ? INFINITY : tufa_greater(goal, values[p]);
    }
    bool has_moved = true;
    for (int iteration = 0; has_moved && iteration < MOST_ITERATIONS; iteration++) {
      double amounts[TUFA_BATCH] = {0}, slopes[TUFA_BATCH] = {0};
      TUFA_TRY(storage_with_slope(u, &at, amounts, slopes));
      has_moved =
          approach(count, wanted + first, amounts, slopes, (const double(*)[2])ranges, values);
    }
    *are_met = *are_met && !has_moved;
    for (int p = 0; p < count; p++)
      means[e->n * (first + p) + u->index] = values[p];
  }
  return TUFA_OK;
}
