/* The mean of a law over a period, by adaptive quadrature in t.
 *
 * The period is cut at the model's events, between which a time table is linear. Each piece gets
 * Lobatto's rule of 4 points and its Kronrod extension of 7, and is halved while they differ. Each
 * point in space decides that for itself, so its result does not depend on its batch. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "field/field.h"

enum { NODES = 7, BATCH_SIZE = TUFA_BATCH * TUFA_MAX_COMPONENTS };
enum { MOST_HALVINGS = 4000 }; /* for a batch, so that a law of noise ends too */
static const double TOLERANCE = 1e-9;

/* On [−1, 1], with weights that sum to 1. The inner nodes are √(2/3) and 1/√5. */
static const double nodes[NODES] = {
    -1, -0.816496580927726, -0.447213595499958, 0, 0.447213595499958, 0.816496580927726, 1};
static const double kronrod[NODES] = {77 / 2940.0,  432 / 2940.0, 625 / 2940.0, 672 / 2940.0,
                                      625 / 2940.0, 432 / 2940.0, 77 / 2940.0};
static const double lobatto[NODES] = {1 / 12.0, 0, 5 / 12.0, 0, 5 / 12.0, 0, 1 / 12.0};

typedef struct quadrature {
  tufa_field *field;
  const tufa_points *points; /* at most TUFA_BATCH */
  int components, halvings;
  double length;
  double sizes[TUFA_BATCH]; /* the largest value seen at each point */
  double *means;
  double *tried; /* [trial][BATCH_SIZE] room for a subset's trials */
} quadrature;

/* Some of the batch's points. */
typedef struct subset {
  int count;
  int members[TUFA_BATCH];
} subset;

static void pick(const subset *some, int width, const double *all, double *picked) {
  for (int i = 0; i < some->count; i++)
    memcpy(picked + i * width, all + some->members[i] * width, width * sizeof(double));
}

static tufa_status evaluate_at(const quadrature *q, const subset *some, double t, double *values) {
  const tufa_points *all = q->points;
  const int corners = q->field->set->mesh->dim + 1, own = all->trial_count;
  int cells[TUFA_BATCH];
  double lambda[4 * TUFA_BATCH], times[TUFA_BATCH];
  for (int i = 0; i < some->count; i++) {
    cells[i] = all->cells[some->members[i]];
    times[i] = t;
  }
  if (all->lambda)
    pick(some, corners, all->lambda, lambda);
  tufa_trial trials[TUFA_MAX_TRIALS];
  for (int k = 0; k < own; k++) {
    double *tried = q->tried + (size_t)k * BATCH_SIZE;
    pick(some, trial_components(&all->trials[k]), all->trials[k].values, tried);
    trials[k] = (tufa_trial){all->trials[k].field, tried};
  }
  trials[own] = (tufa_trial){q->field->set->time, times};
  const tufa_points points = {some->count, cells, all->lambda ? lambda : NULL, own + 1, trials};
  return tufa_evaluate(q->field, &points, values);
}

/* The outer nodes lie just inside the piece, since a jump may lie on its end. */
static double time_of_node(period piece, int node) {
  const double half = (piece.to - piece.from) / 2;
  const double margin = fmax(1e-11 * half, 2 * DBL_EPSILON * piece.to);
  return piece.from + half + nodes[node] * fmax(half - margin * (fabs(nodes[node]) == 1), 0);
}

static tufa_status apply_rules(quadrature *q, const subset *some, period piece, double *means,
                               double *errors) {
  const int size = some->count * q->components;
  memset(means, 0, size * sizeof(double));
  memset(errors, 0, size * sizeof(double));
  for (int node = 0; node < NODES; node++) {
    double values[BATCH_SIZE];
    TUFA_TRY(evaluate_at(q, some, time_of_node(piece, node), values));
    for (int i = 0; i < size; i++) {
      double *largest = &q->sizes[some->members[i / q->components]];
      *largest = tufa_greater(*largest, fabs(values[i]));
      means[i] += kronrod[node] * values[i];
      errors[i] += (kronrod[node] - lobatto[node]) * values[i];
    }
  }
  return TUFA_OK;
}

static tufa_status add_piece(quadrature *q, const subset *some, period piece) {
  double means[BATCH_SIZE], errors[BATCH_SIZE];
  TUFA_TRY(apply_rules(q, some, piece, means, errors));
  const double share = (piece.to - piece.from) / q->length;
  const bool may_halve =
      q->halvings < MOST_HALVINGS && piece.to - piece.from > 16 * DBL_EPSILON * piece.to;
  subset unsettled = {0};
  for (int i = 0, n = q->components; i < some->count; i++) {
    const int p = some->members[i];
    const double error = share * sqrt(tufa_dot(n, errors + n * i, errors + n * i));
    if (may_halve && error > TOLERANCE * q->sizes[p]) {
      unsettled.members[unsettled.count++] = p;
      continue;
    }
    for (int k = 0; k < n; k++)
      q->means[n * p + k] += share * means[n * i + k];
  }
  if (unsettled.count == 0)
    return TUFA_OK;
  q->halvings++;
  const double middle = piece.from + (piece.to - piece.from) / 2;
  TUFA_TRY(add_piece(q, &unsettled, (period){piece.from, middle}));
  return add_piece(q, &unsettled, (period){middle, piece.to});
}

static tufa_status average_batch(tufa_field *field, period times, const tufa_points *points,
                                 double *means) {
  quadrature q = {field, points, field_target(field)->components, .length = times.to - times.from,
                  .means = means};
  SCRATCH_POOL(scratch);
  if (points->trial_count)
    q.tried = NEW(&scratch, double, (size_t)points->trial_count * BATCH_SIZE);
  memset(means, 0, sizeof(double) * points->count * q.components);
  subset all = {points->count};
  for (int p = 0; p < all.count; p++)
    all.members[p] = p;
  for (period piece = {.to = times.from}; piece.to < times.to;) {
    piece = (period){piece.to, fmin(events_next(field->set->root, piece.to), times.to)};
    TUFA_TRY(add_piece(&q, &all, piece));
  }
  return TUFA_OK;
}

static bool has_own_time(const field_set *set, const tufa_points *points) {
  for (int i = 0; i < points->trial_count; i++)
    if (points->trials[i].field == set->time)
      return true;
  return false;
}

tufa_status field_mean_over(tufa_field *field, const period *times, const tufa_points *points,
                            double *values) {
  const field_set *set = field->set;
  /* This also shows what the law reads. */
  TUFA_TRY(tufa_evaluate(field, points, values));
  if (!times || !(times->to > times->from) || has_own_time(set, points))
    return TUFA_OK;
  const bool is_past = times->to < *tufa_level(set->time, 0);
  if (!tufa_field_reads_time(field) && !(is_past && tufa_field_reads_rate(field)))
    return TUFA_OK;
  if (points->trial_count == TUFA_MAX_TRIALS)
    return TUFA_ERROR(TUFA_INVALID, "'%s' reads too many fields at trial values to read t as well",
                      tufa_field_name(field));
  for (int first = 0; first < points->count; first += TUFA_BATCH) {
    tufa_trial trials[TUFA_MAX_TRIALS];
    const int count = batch_from(first, points->count);
    const tufa_points batch = points_slice(points, set->mesh->dim, first, count, trials);
    double *means = values + (size_t)first * field_target(field)->components;
    TUFA_TRY(average_batch(field, *times, &batch, means));
  }
  return TUFA_OK;
}
