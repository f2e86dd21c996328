/* The range within which each unknown has to stay.
 *
 * It starts as that of the initial and boundary values. Laws may rightly take an unknown beyond it,
 * and whether they do is put to the equations themselves: a value is an upper bound if no cell
 * would gain, were the unknown at that value everywhere. If it is none, the range widens, and that
 * end is open from then on: the scheme no longer limits what it reconstructs there. Zero is always
 * tried too, so that what cannot change sign does not. */
#include <math.h>
#include <string.h>

#include "equations.h"

/* A flux from another plugin balances only to its solver's tolerance. */
static const double SLACK = 1e-6;
static const double ERROR_MARGIN = 10; /* over a solve's error, within which a value is clipped */
static const double NOTICEABLE = 0.02; /* of the range */
static const double RESOLVED = 0.1;    /* likewise */

typedef struct range {
  double ends[2], is_open[2];
} range;

static double sign_of(int end) { return end == UPPER ? 1 : -1; }
static range *range_of(const equations *e, const unknown *u) {
  return (range *)tufa_write(e->bounds) + u->index;
}

static void widen(double *ends, double x) {
  ends[LOWER] = tufa_lesser(ends[LOWER], x);
  ends[UPPER] = tufa_greater(ends[UPPER], x);
}

static void share(const equations *e, double *ends) {
  ends[LOWER] = tufa_min(e->mesh, ends[LOWER]);
  ends[UPPER] = tufa_max(e->mesh, ends[UPPER]);
}

static void find_extremes(const equations *e, const unknown *u, double *ends) {
  const double *means = tufa_level(e->means, 0);
  ends[LOWER] = INFINITY;
  ends[UPPER] = -INFINITY;
  for (int cell = 0; cell < e->mesh->owned_cell_count; cell++)
    widen(ends, means[e->n * cell + u->index]);
  share(e, ends);
}

/* By the faces' means, since a corner is extrapolated. */
static void widen_by_boundaries(const equations *e, const unknown *u, double *ends) {
  const int dim = e->mesh->dim;
  const double *fixed =
      tufa_level(e->fixed, 0) + e->n * dim * e->mesh->interior_face_count + u->index;
  for (int number = 0; number < e->mesh->boundary_face_count; number++, fixed += e->n * dim) {
    double mean = fixed[0];
    for (int k = 1; k < dim; k++)
      mean += (fixed[e->n * k] - fixed[0]) / dim;
    if (u->is_fixed[number])
      widen(ends, mean);
  }
  share(e, ends);
}

static void set_limits(unknown *u, const range *r) {
  for (int end = LOWER; end <= UPPER; end++) {
    const double beyond = sign_of(end) * r->ends[end] <= 0 ? 0 : sign_of(end) * INFINITY;
    u->limits[end] = r->is_open[end] ? beyond : r->ends[end];
  }
  const double size = fmax(fabs(r->ends[LOWER]), fabs(r->ends[UPPER]));
  u->resolution = 1e-6 * (size > 0 ? r->ends[UPPER] - r->ends[LOWER] + 1e-3 * size : 1);
}

void bounds_start(equations *e) {
  for (unknown *u = e->first; u < e->end; u++) {
    range *r = range_of(e, u);
    *r = (range){{0}};
    find_extremes(e, u, r->ends);
    widen_by_boundaries(e, u, r->ends);
    set_limits(u, r);
  }
}

void bounds_begin_step(equations *e) {
  memcpy(tufa_write(e->bounds), tufa_level(e->bounds, 1), e->n * sizeof(range));
  for (unknown *u = e->first; u < e->end; u++) {
    widen_by_boundaries(e, u, range_of(e, u)->ends);
    set_limits(u, range_of(e, u));
  }
}

double bounds_middle(const equations *e, const unknown *u) {
  const range *r = (const range *)tufa_level(e->bounds, 0) + u->index;
  return (r->ends[LOWER] + r->ends[UPPER]) / 2;
}

/* The others are held within their ranges, or two unknowns would excuse each other's overshoot. */
static void make_even(const equations *e, const unknown *u, double value, double *even) {
  const double *means = tufa_level(e->means, 0);
  for (const unknown *other = e->first; other < e->end; other++) {
    const double *ends = range_of(e, other)->ends;
    for (int i = other->index; i < e->n * e->mesh->cell_count; i += e->n)
      even[i] = other == u ? value : tufa_lesser(tufa_greater(means[i], ends[LOWER]), ends[UPPER]);
  }
}

/* Leaves the terms of that state in e->trial. A law that fails there shows nothing. */
static bool is_bound(equations *e, const unknown *u, int end, double value) {
  TUFA_SCRATCH(scratch);
  const int size = e->n * e->mesh->cell_count;
  double *even = TUFA_POOL_NEW(&scratch, double, 3 * (size_t)size);
  double *imbalances = even + size, *sizes = imbalances + size;
  make_even(e, u, value, even);
  e->trial.means = even;
  e->trial.flat = u;
  bool fails = system_evaluate(e, &e->trial) != TUFA_OK;
  e->trial.means = NULL;
  e->trial.flat = NULL;
  stepping euler = e->step;
  euler.memory = 0;
  system_balance(e, &euler, &e->trial, imbalances, sizes);
  const double *owed = tufa_level(e->owed, 1);
  for (int cell = 0, i = u->index; cell < e->mesh->owned_cell_count; cell++, i += e->n) {
    const double per_amount = e->mesh->volumes[cell] * euler.per_dt;
    const double stored = per_amount * fabs(e->trial.amounts[i]);
    const double slack =
        SLACK * (sizes[i] - stored) + 1e-14 * stored + 2 * per_amount * fabs(owed[i]);
    fails = fails || sign_of(end) * imbalances[i] < -slack;
  }
  return tufa_max(e->mesh, fails) == 0;
}

void bounds_begin_steady(equations *e) {
  bounds_start(e);
  for (unknown *u = e->first; u < e->end; u++) {
    range *r = range_of(e, u);
    for (int end = LOWER; end <= UPPER; end++)
      r->is_open[end] = !is_bound(e, u, end, r->ends[end]);
    set_limits(u, r);
    for (int end = LOWER; end <= UPPER; end++)
      if (r->is_open[end] && u->limits[end] == 0 && !is_bound(e, u, end, 0))
        u->limits[end] = sign_of(end) * INFINITY;
  }
}

void bounds_admit_means(equations *e) {
  for (unknown *u = e->first; u < e->end; u++) {
    double extremes[2];
    find_extremes(e, u, extremes);
    widen(range_of(e, u)->ends, extremes[LOWER]);
    widen(range_of(e, u)->ends, extremes[UPPER]);
    set_limits(u, range_of(e, u));
  }
}

/* BDF2 overshoots behind a front that a step does not resolve, which gives a shock the wrong height
 * and speed. The share of its memory that a change over a step allows. */
static double allowance_at_front(const equations *e, const unknown *u, double change) {
  const range *r = (const range *)tufa_level(e->bounds, 0) + u->index;
  const double resolved = RESOLVED * (r->ends[UPPER] - r->ends[LOWER]) + u->resolution;
  return u->flux && change > resolved ? tufa_greater(2 - change / resolved, 0) : 1;
}

double bounds_allow_memory(const equations *e, double usual, double ahead) {
  const double *last = tufa_level(e->means, 1), *before = tufa_level(e->means, 2);
  double memory = usual;
  for (int cell = 0, i = 0; cell < e->mesh->owned_cell_count; cell++)
    for (const unknown *u = e->first; u < e->end; u++, i++) {
      const double trend = ahead * (last[i] - before[i]);
      const double room = fabs(u->limits[trend > 0 ? UPPER : LOWER] - last[i]) + u->resolution;
      if (memory * fabs(trend) > room)
        memory = room / fabs(trend);
      memory = tufa_lesser(memory, usual * allowance_at_front(e, u, fabs(trend)));
    }
  return tufa_min(e->mesh, memory);
}

/* What a clip takes or gives is owed, and made up in later steps. */
static void clip(equations *e, const unknown *u, int end, double bound, double most) {
  double *means = tufa_write(e->means);
  for (int i = u->index; i < e->n * e->mesh->cell_count; i += e->n) {
    const double beyond = sign_of(end) * (means[i] - bound);
    if (beyond > 0 && beyond <= most)
      means[i] = bound;
  }
}

static void warn_if_beyond(const equations *e, const unknown *u, int end, const range *r) {
  const double *means = tufa_level(e->means, 0);
  const double noticeable = NOTICEABLE * (r->ends[UPPER] - r->ends[LOWER]) + u->resolution;
  for (int cell = 0; cell < e->mesh->owned_cell_count; cell++)
    if (sign_of(end) * (means[e->n * cell + u->index] - r->ends[end]) > noticeable)
      tufa_warn(e->instance,
                "'%s' is %.4g in %s, though its data keep it between %.4g and %.4g; the cells are "
                "too skewed for its conductivity, or too coarse, so refine them there",
                u->entry.name, means[e->n * cell + u->index], tufa_name_cell(e->mesh, cell).text,
                r->ends[LOWER], r->ends[UPPER]);
}

/* Widens the range if the laws lead beyond it, and says whether they do. */
static bool follow_laws(equations *e, const unknown *u, int end, double extreme) {
  range *r = range_of(e, u);
  const double sign = sign_of(end);
  if (sign * (extreme - r->ends[end]) <= ERROR_MARGIN * u->error ||
      is_bound(e, u, end, r->ends[end]))
    return false;
  const bool crosses_zero = sign * r->ends[end] < 0 && sign * extreme > 0;
  r->is_open[end] = true;
  r->ends[end] = crosses_zero && is_bound(e, u, end, 0) ? 0 : extreme;
  return true;
}

/* One unknown's wider range may lead another beyond its own. */
static void widen_together(equations *e) {
  for (bool has_widened = e->n > 1; has_widened;) {
    has_widened = false;
    for (const unknown *u = e->first; u < e->end; u++) {
      double extremes[2];
      find_extremes(e, u, extremes);
      for (int end = LOWER; end <= UPPER; end++)
        has_widened = follow_laws(e, u, end, extremes[end]) || has_widened;
    }
  }
}

static tufa_status enforce(equations *e, const unknown *u, int end, double extreme,
                           bool *has_changed) {
  const range *r = range_of(e, u);
  const double sign = sign_of(end), error = ERROR_MARGIN * u->error;
  follow_laws(e, u, end, extreme);
  const double beyond = sign * (extreme - r->ends[end]);
  if (beyond <= 0)
    return TUFA_OK;
  *has_changed = true;
  if (beyond > error && e->step.per_dt > 0)
    TUFA_TRY(repair(e, u, r->ends[end], sign, error));
  clip(e, u, end, r->ends[end], error);
  if (beyond > error)
    warn_if_beyond(e, u, end, r);
  return TUFA_OK;
}

tufa_status bounds_enforce(equations *e) {
  bool has_changed = false;
  widen_together(e);
  for (unknown *u = e->first; u < e->end; u++) {
    double extremes[2];
    find_extremes(e, u, extremes);
    for (int end = LOWER; end <= UPPER; end++)
      TUFA_TRY(enforce(e, u, end, extremes[end], &has_changed));
  }
  if (has_changed)
    TUFA_TRY(system_evaluate(e, &e->now));
  for (unknown *u = e->first; u < e->end; u++)
    set_limits(u, range_of(e, u));
  return TUFA_OK;
}
