#include "schedule/local_error.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/ranks.h"

/* A miss is made of three values, each with the field's noise, and that is only a rough figure. */
static const double NOISE_MARGIN = 10;

static const double ROUNDING = 1e-14; /* of its size */

/* Of its size. Values after reactions come from Newton's method in each cell. A water that stays at
 * equilibrium changes by that error alone, which is no reason for short steps. */
static const double REACTED_NOISE = 1e-10;

/* A change is followed ahead as a power of time, up to these. */
static const double FURTHEST_AHEAD = 50, STEEPEST_POWER = 2;

static bool is_integrated(const tufa_field *field) {
  if (field->flags & TUFA_INSTANT || field->space->element == TUFA_BDM1)
    return false;
  return field->flags & (TUFA_UNKNOWN | TUFA_EVOLVING);
}

track_list tracks_of_unknowns(model *m) {
  track_list tracks = {0};
  for (int i = 0; i < m->instances.count; i++) {
    const field_list *stored = &m->instances.items[i]->stored;
    for (int f = 0; f < stored->count; f++)
      if (is_integrated(stored->items[f]))
        *APPEND(&m->memory, tracks) = (track){stored->items[f], NAN, .past.steps = -1};
  }
  return tracks;
}

tufa_field *track_values(const track *t) {
  return t->field->reacted ? t->field->reacted : t->field;
}

static void allocate(track *t, int components) {
  const field_set *set = t->field->set;
  if (t->components == components)
    return;
  t->components = components;
  t->size = components * set->mesh->cell_count;
  t->origin = NEW(set->owner, double, t->size);
  t->last = NEW(set->owner, double, t->size);
  t->before = NEW(set->owner, double, t->size);
}

static void forget_errors(track_state *past) {
  past->weighted_errors = past->weighted_steps = past->weights = 0;
}

tufa_status track_restart(track *t, double time) {
  TUFA_TRY(tufa_field_update(track_values(t)));
  allocate(t, field_target(t->field)->components);
  double *const copies[] = {t->origin, t->last, t->before};
  for (int i = 0; i < 3; i++)
    memcpy(copies[i], tufa_cells(track_values(t)), t->size * sizeof(double));
  track_state *past = &t->past;
  past->steps = past->change = past->largest_change = 0;
  forget_errors(past);
  past->last_time = past->quiet_until = time;
  past->before_time = -INFINITY;
  return TUFA_OK;
}

void track_shift(track *t, const double *changes) {
  for (int i = 0; i < t->size; i++) {
    t->last[i] += changes[i];
    t->before[i] += changes[i];
  }
}

static double noise_of(const track *t) {
  const double stated = fmax(tufa_field_noise(t->field), track_values(t)->noise);
  const double of_size = (t->field->reacted ? REACTED_NOISE : ROUNDING) * t->magnitude;
  return NOISE_MARGIN * fmax(stated, of_size) + t->past.chatter;
}

/* The largest and the integral of some sizes, one for each number of the field's cell means. */
typedef struct sizes {
  double largest, gross;
} sizes;

static void add_size(sizes *of, double x, double volume) {
  of->largest = tufa_greater(of->largest, fabs(x));
  of->gross += volume * fabs(x);
}

static void note_miss(track *t, sizes miss) {
  const tufa_mesh *mesh = t->field->set->mesh;
  t->miss = tufa_max(mesh, miss.largest);
  t->gross_miss = tufa_sum(mesh, miss.gross);
}

/* Of x from the interval between a and b. */
static double distance_from(double x, double a, double b) {
  return tufa_greater(tufa_greater(tufa_lesser(a, b) - x, x - tufa_greater(a, b)), 0);
}

static double resolved_share(const track *t, int cell) {
  return t->field->unresolved ? 1 - t->field->unresolved[cell] : 1;
}

tufa_status track_measure(track *t, double end, double reach) {
  TUFA_TRY(tufa_field_update(track_values(t)));
  const tufa_mesh *mesh = t->field->set->mesh;
  const int n = field_target(t->field)->components;
  if (t->components != n)
    return TUFA_ERROR(TUFA_INVALID, "'%s' has changed its shape", tufa_field_name(t->field));
  const double *now = tufa_cells(track_values(t)), dt = end - t->past.last_time;
  const double last_dt = t->past.last_time - t->past.before_time, ahead = dt / last_dt;
  const double own_share = dt / (dt + fmin(last_dt, reach));
  /* What follows the mean of a rate at once belongs to the middle of its step. */
  const double ahead_of_middles = t->follows_means && t->past.steps > 1
                                      ? (dt + last_dt) / (last_dt + t->past.before_dt)
                                      : ahead;
  sizes miss = {0}, change = {0}, value = {0};
  for (int cell = 0, i = 0; cell < mesh->owned_cell_count; cell++)
    for (int k = 0; k < n; k++, i++) {
      const double moved = now[i] - t->last[i], trend = t->last[i] - t->before[i];
      const double beyond = distance_from(moved, ahead * trend, ahead_of_middles * trend);
      add_size(&miss, own_share * resolved_share(t, cell) * beyond, mesh->volumes[cell]);
      add_size(&change, now[i] - t->origin[i], mesh->volumes[cell]);
      add_size(&value, now[i], 0);
    }
  miss.largest = fmax(miss.largest, field_target(t->field)->lag_error);
  note_miss(t, miss);
  t->change = tufa_max(mesh, change.largest);
  t->gross_change = tufa_sum(mesh, change.gross);
  t->magnitude = tufa_max(mesh, value.largest);
  return TUFA_OK;
}

/* This difference cancels both a sudden response and a steady trend. For one decaying mode it is
 * within a factor of 3 of backward Euler's error, at any length of the step. */
void track_measure_from_trials(track *t, const double *quarter, const double *half) {
  const tufa_mesh *mesh = t->field->set->mesh;
  const int n = t->components;
  const double *whole = tufa_cells(track_values(t));
  sizes miss = {0};
  for (int i = 0; i < n * mesh->owned_cell_count; i++)
    add_size(&miss, (whole[i] - half[i]) - 2 * (half[i] - quarter[i]), mesh->volumes[i / n]);
  note_miss(t, miss);
}

/* While a field grows from nothing, it is no use to follow each tiny stage to the same share. So
 * the scale is the change that it is heading for. */
static double expected_change(const track *t, double end, double horizon) {
  const track_state *past = &t->past;
  if (t->change <= past->largest_change)
    return past->largest_change;
  const double age = end - past->quiet_until, last_age = past->last_time - past->quiet_until;
  double power = STEEPEST_POWER;
  if (last_age > 0 && past->change > 0)
    power = fmin(log(t->change / past->change) / log(age / last_age), STEEPEST_POWER);
  return t->change * pow(fmin((horizon - past->quiet_until) / age, FURTHEST_AHEAD), power);
}

double track_error(const track *t, double end, double horizon, double tolerance) {
  const track_state *past = &t->past;
  const double ahead = (end - past->last_time) / (past->last_time - past->before_time);
  const double scale = isnan(t->scale) ? expected_change(t, end, horizon) : t->scale;
  const double allowed = tolerance * scale + noise_of(t) * fmax(ahead, 1);
  return t->miss > 0 ? t->miss / allowed : 0;
}

static void add_to_review(track *t, double end, double credit) {
  track_state *past = &t->past;
  const double dt = end - past->last_time, weight = dt * (end - dt / 2 - past->quiet_until);
  past->weights += weight;
  past->weighted_steps += weight * dt;
  if (t->miss > NOISE_MARGIN * noise_of(t) && !t->field->is_exact)
    past->weighted_errors += weight * credit * t->gross_miss;
}

/* A line through the two ends of a sliver would be all noise, so a sliver only moves `last`. */
void track_accept(track *t, double end, double credit, bool was_cut_short) {
  track_state *past = &t->past;
  if (credit > 0)
    add_to_review(t, end, credit);
  const bool is_sliver = was_cut_short && past->steps >= 2 &&
                         end - past->last_time < 0.01 * (past->last_time - past->before_time);
  if (!is_sliver) {
    double *spare = t->before;
    t->before = t->last;
    t->last = spare;
    past->before_dt = past->steps > 0 ? past->last_time - past->before_time : 0;
    past->before_time = past->last_time;
  }
  memcpy(t->last, tufa_cells(track_values(t)), t->size * sizeof(double));
  past->last_time = end;
  past->steps++;
  past->change = t->change;
  past->largest_magnitude = fmax(past->largest_magnitude, t->magnitude);
  past->largest_change = fmax(past->largest_change, t->change);
  past->largest_gross_change = fmax(past->largest_gross_change, t->gross_change);
  if (past->largest_change <= noise_of(t)) {
    past->quiet_until = end;
    forget_errors(past);
  }
}

void track_note_output(track *t) {
  track_state *past = &t->past;
  if (past->weighted_errors <= past->worst_error * past->weights)
    return;
  past->worst_error = past->weighted_errors / past->weights;
  past->worst_time = past->last_time;
  past->worst_dt = past->weighted_steps / past->weights;
}

void track_archive(track *t, archive *a) {
  if (!archive_has(a, "state"))
    return;
  const tufa_space *cells = tufa_space_of(t->field->set->mesh, TUFA_P0);
  int components = t->components;
  ARCHIVE_WHOLE(a, "components", components);
  archive_numbers(a, "state", sizeof t->past / sizeof(double), (double *)&t->past);
  if (components == 0)
    return;
  allocate(t, components);
  archive_nodes(a, "origin", cells, components, t->origin);
  archive_nodes(a, "last", cells, components, t->last);
  archive_nodes(a, "before", cells, components, t->before);
}
