#include "schedule/signal.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/ranks.h"

enum { POINTS = 48 }; /* about, for an input that varies in space */
enum { SAMPLES = 32768, SAMPLES_IN_SPACE = 2048 };
static const double LEAST_JUMP = 1e-3; /* of the range */

typedef struct sampler {
  pool *owner;
  tufa_field *field;
  LIST(int) cells;
  LIST(double) lambda; /* [point][corner] */
} sampler;

static bool varies_in_space(const tufa_field *field) {
  if (field->kind == FIELD_STORED)
    return field->space->element != TUFA_UNIFORM;
  return field->form == LAW_BY_REGION || field->form == LAW_MEMORY;
}

static bool is_law_of_time(const tufa_field *field) {
  for (int i = 0; field->kind == FIELD_LAW && i < field->inputs.count; i++)
    if (field->form != LAW_TIME_TABLE && field->form != LAW_MEMORY &&
        field_target(field->inputs.items[i]) == field->set->time)
      return true;
  return false;
}

/* From 0 to 1, and the same for a cell on any number of ranks. */
static double lot_of(const tufa_mesh *mesh, int cell) {
  return fmod(0.6180339887498949 * mesh->cell_origins[cell], 1);
}

static int cell_of(const tufa_mesh *mesh, const tufa_group *faces, int i) {
  return faces ? mesh->face_cells[2 * faces->members[i]] : i;
}

/* The centres of about `wanted` of the cells or faces, and always of one. */
static void choose_points(sampler *s, const tufa_group *faces, int wanted) {
  const tufa_mesh *mesh = s->field->set->mesh;
  const int count = faces ? faces->count : mesh->cell_count;
  double owned = 0, least_lot = 1;
  for (int i = 0; i < count; i++)
    if (cell_of(mesh, faces, i) < mesh->owned_cell_count) {
      owned++;
      least_lot = fmin(least_lot, lot_of(mesh, cell_of(mesh, faces, i)));
    }
  const double share = (wanted - 1) / tufa_sum(mesh, owned);
  const double greatest_lot = fmax(share, tufa_min(mesh, least_lot));
  s->cells.count = s->lambda.count = 0;
  for (int i = 0; i < count; i++) {
    const int cell = cell_of(mesh, faces, i),
              side = faces ? mesh->face_sides[2 * faces->members[i]] : -1;
    if (cell >= mesh->owned_cell_count || lot_of(mesh, cell) > greatest_lot)
      continue;
    *APPEND(s->owner, s->cells) = cell;
    for (int k = 0; k <= mesh->dim; k++)
      *APPEND(s->owner, s->lambda) = k == side ? 0 : 1.0 / (mesh->dim + !faces);
  }
}

/* Uneven weights, so that what moves or turns still shows. */
static double weighted_sum(const sampler *s, int cell, const double *values) {
  double sum = 0;
  for (int k = 0; k < field_target(s->field)->components; k++)
    sum += (1 + s->field->set->mesh->cell_origins[cell] % 97 / 97.0 + 0.37 * k) * values[k];
  return sum;
}

/* Collective. A law may have no value at a time that the run never reaches, and is NaN there. */
static void evaluate(const sampler *s, int count, const double *times, double *sums) {
  const field_set *set = s->field->set;
  const int corners = set->mesh->dim + 1, per_time = s->cells.count, total = count * per_time;
  memset(sums, 0, count * sizeof(double));
  for (int first = 0; first < total; first += TUFA_BATCH) {
    int cells[TUFA_BATCH], size = 0;
    double t[TUFA_BATCH], lambda[4 * TUFA_BATCH], values[TUFA_BATCH * TUFA_MAX_COMPONENTS];
    for (; size < TUFA_BATCH && first + size < total; size++) {
      const int point = (first + size) % per_time;
      cells[size] = s->cells.items[point];
      t[size] = times[(first + size) / per_time];
      memcpy(lambda + size * corners, s->lambda.items + point * corners, corners * sizeof(double));
    }
    const tufa_points batch = {size, cells, lambda, 1, &(tufa_trial){set->time, t}};
    const bool has_values = tufa_evaluate(s->field, &batch, values) == TUFA_OK;
    for (int p = 0, n = field_target(s->field)->components; p < size; p++)
      sums[(first + p) / per_time] += has_values ? weighted_sum(s, cells[p], values + p * n) : NAN;
  }
  tufa_sum_each(set->mesh, count, sums);
}

static double just_after(double time, period run) {
  return time + fmax(4 * DBL_EPSILON * time, 1e-12 * (run.to - run.from));
}

/* Even times and the events, with a second sample just after each jump, which `is_jump` marks. */
static void sample(const sampler *s, period run, int intervals, data_signal *into, bool **is_jump) {
  field_set *set = s->field->set;
  int next = events_find(set->root, nextafter(run.from, -INFINITY)), count = 0;
  const int most = intervals + 1 + 2 * (events_find(set->root, run.to) - next);
  double *times = into->times = NEW(s->owner, double, most);
  *is_jump = NEW(s->owner, bool, most);
  times[count++] = run.from;
  for (int k = 1; k <= intervals; k++) {
    const double even = k == intervals ? run.to : run.from + (run.to - run.from) * k / intervals;
    for (; next < set->root->events.count && set->root->events.items[next].time < even; next++) {
      const event *e = &set->root->events.items[next];
      if (e->time > times[count - 1])
        times[count++] = e->time;
      if (e->kind != EVENT_KINK && just_after(e->time, run) > times[count - 1]) {
        (*is_jump)[count] = true;
        times[count++] = just_after(e->time, run);
      }
    }
    if (even > times[count - 1])
      times[count++] = even;
  }
  into->count = count;
  into->values = NEW(s->owner, double, count);
  evaluate(s, count, times, into->values);
}

/* 0 for what is no more than rounding. */
static double range_of(const data_signal *found) {
  double least = INFINITY, greatest = -INFINITY;
  for (int i = 0; i < found->count; i++) {
    least = fmin(least, found->values[i]);
    greatest = fmax(greatest, found->values[i]);
  }
  return greatest - least > 1e-12 * fmax(greatest, -least) ? greatest - least : 0;
}

static double change_before(const data_signal *found, int i) {
  const bool exists = i > 0 && i < found->count;
  return exists ? fmax(fabs(found->values[i] - found->values[i - 1]), 0) : 0;
}

/* Halves the interval before sample i toward its larger change. A jump keeps its size. Returns the
 * last time before it, or NAN. */
static double locate_jump(const sampler *s, const data_signal *found, int i) {
  double early = found->times[i - 1], late = found->times[i];
  double before = found->values[i - 1], after = found->values[i];
  for (int halving = 0; halving < 80; halving++) {
    const double middle = early + (late - early) / 2;
    if (middle == early || middle == late)
      break;
    double value;
    evaluate(s, 1, &middle, &value);
    const bool lies_earlier = fabs(value - before) > fabs(after - value);
    *(lies_earlier ? &late : &early) = middle;
    *(lies_earlier ? &after : &before) = value;
    if (!(fabs(after - before) > 0.3 * change_before(found, i)))
      return NAN;
  }
  return early;
}

/* Returns whether there were any. */
static bool add_jumps(const sampler *s, data_signal *found, const bool *is_jump) {
  const double least = LEAST_JUMP * range_of(found);
  double last = -INFINITY;
  for (int i = 1; i < found->count && least > 0; i++) {
    const double beside = fmin(change_before(found, i - 1), change_before(found, i + 1));
    if (is_jump[i] || change_before(found, i) <= least + 2 * beside)
      continue;
    const double time = locate_jump(s, found, i);
    if (isnan(time))
      continue;
    events_add(s->field->set, (event){time, EVENT_FOUND_JUMP});
    if (time - last < found->spacing)
      found->narrowest_time = time;
    last = time;
  }
  return last > -INFINITY;
}

static void add_up_variation(pool *owner, data_signal *found, const bool *is_jump) {
  const double range = range_of(found);
  found->is_flat = range == 0;
  found->variation = NEW(owner, double, found->count);
  for (int i = 1; i < found->count && range > 0; i++)
    found->variation[i] =
        found->variation[i - 1] + (is_jump[i] ? 0 : change_before(found, i) / range);
}

/* A law shows what it reads only by running, so one that seemed even in space may need a second go.
 */
data_signal signal_sample(pool *owner, const bound_input *input, period run, double most_samples) {
  sampler s = {owner, input->field->inputs.items[0]};
  data_signal found = {.narrowest_time = NAN};
  found.is_law = ranks_any(field_reaches(s.field, is_law_of_time));
  bool is_even, *is_jump;
  int intervals;
  do {
    is_even = !ranks_any(field_reaches(s.field, varies_in_space));
    choose_points(&s, input->faces, is_even ? 1 : POINTS);
    intervals = found.is_law ? (int)fmin(most_samples, is_even ? SAMPLES : SAMPLES_IN_SPACE) : 1;
    sample(&s, run, intervals, &found, &is_jump);
  } while (is_even && ranks_any(field_reaches(s.field, varies_in_space)));
  found.spacing = (run.to - run.from) / intervals;
  if (found.is_law && add_jumps(&s, &found, is_jump))
    sample(&s, run, intervals, &found, &is_jump);
  add_up_variation(owner, &found, is_jump);
  return found;
}

/* The broken line through points whose x never falls, for an `at` within their range. */
static double interpolate(int count, const double *x, const double *y, double at) {
  int low = 0, high = count - 1;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(x[middle] <= at ? &low : &high) = middle;
  }
  const double share = x[high] > x[low] ? (at - x[low]) / (x[high] - x[low]) : 0;
  return y[low] + fmin(fmax(share, 0), 1) * (y[high] - y[low]);
}

double signal_variation_at(const data_signal *s, double time) {
  return interpolate(s->count, s->times, s->variation, time);
}

double signal_time_of(const data_signal *s, double variation) {
  if (variation < 0 || variation >= s->variation[s->count - 1])
    return copysign(INFINITY, variation);
  return interpolate(s->count, s->variation, s->times, variation);
}
