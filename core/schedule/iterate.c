/* Repeats some stages until they agree: a fixed-point iteration on the fields that a sweep carries.
 *
 * If a sweep moves a field by δ, and each moves it ρ times as far as the last, the field is about
 * δ ρ/(1 − ρ) from its limit. That must be a small share of its change over the step, which no
 * load, datum or unit alters. A slow iteration is accelerated by Anderson's method. */
#include <math.h>

#include "algebra/anderson.h"
#include "base/error.h"
#include "base/options.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "base/warnings.h"
#include "schedule/carried.h"
#include "schedule/gauge.h"

enum { TO_CHANGE, TO_VALUE };
static const double usual_tolerances[] = {1e-5, 1e-6};

enum { USUAL_DEPTH = 10 };       /* of Anderson's mix */
enum { PATIENCE = 12 };          /* sweeps with no new best, after which an iteration has stalled */
static const double SLOW = 0.15; /* the contraction ρ from which acceleration pays */
static const double ASTRAY = 2;

/* The state of one step's iteration. */
typedef struct course {
  int sweeps, best_sweep;
  const gauge *worst;
  double movement, best_movement; /* of the worst field, over its change */
  double contraction;             /* ρ, as the plain sweeps have shown it */
  bool is_mixing, is_done;
  int pause,
      mixes_from; /* plain sweeps after a mix has gone astray, and the sweep that ends them */
} course;

/* One go of Anderson's method. A miss is how far a sweep moves the state that it is given. */
typedef struct mixing {
  int sweeps;
  double least_miss;
  double growth; /* of the miss in a plain sweep, or 1 if it shrinks */
  bool is_astray;
} mixing;

typedef struct iterate {
  stage base;
  const value *watch;
  double tolerance, scale, anderson;
  int max_sweeps, relative_to;

  const char *place;
  carried_fields carried;
  gauge watched, *gauges; /* [output] */
  long gauged_serial;     /* of the span whose start the gauges hold */
  anderson *accelerator;
  int accelerator_size;

  interval span;
  course now;
  mixing mix;
} iterate;

static const char *const measures[] = {"change", "value", NULL};

static const tufa_option options[] = {
    {TUFA_MEMBER(iterate, watch), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(iterate, tolerance), TUFA_NUMBER, .range = "(0, 1)", .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(iterate, relative_to), TUFA_CHOICE, .fallback = "change", .choices = measures},
    {TUFA_MEMBER(iterate, scale), TUFA_NUMBER, .fallback = "0", .range = "[0, inf)"},
    {TUFA_MEMBER(iterate, max_sweeps), TUFA_INTEGER, .fallback = "200", .range = "[2, inf)"},
    {TUFA_MEMBER(iterate, anderson), TUFA_NUMBER, .range = "[0, 100]", .flags = TUFA_OPTIONAL},
    {0}};

/* Measuring */

static bool is_gauged(const iterate *self, int output) {
  return self->relative_to == TO_CHANGE && self->carried.outputs.items[output].is_carried;
}

static tufa_status start_sweep(iterate *self) {
  for (int f = 0; f < self->carried.outputs.count; f++)
    if (is_gauged(self, f)) {
      if (self->now.sweeps == 1)
        TUFA_TRY(gauge_start_step(&self->gauges[f]));
      TUFA_TRY(gauge_start_sweep(&self->gauges[f]));
    }
  return self->watch ? gauge_start_sweep(&self->watched) : TUFA_OK;
}

static double relative_movement(const gauge *g, double least_change) {
  if (g->movement <= field_noise_at(g->field, g->size))
    return 0;
  return g->movement / fmax(fmax(g->change, g->movement), least_change);
}

static void note_gauge(course *now, const gauge *g, double movement) {
  if (movement >= now->movement) {
    now->worst = g;
    now->movement = movement;
  }
}

/* A watched field that has not changed at all says nothing of the others. */
static tufa_status measure(iterate *self) {
  course *now = &self->now;
  now->movement = 0;
  if (self->watch) {
    gauge *g = &self->watched;
    TUFA_TRY(gauge_read(g, self->scale));
    const bool by_value = self->relative_to == TO_VALUE;
    note_gauge(now, g, by_value ? g->movement_over_value : relative_movement(g, self->scale));
    if (g->movement > 0)
      return TUFA_OK;
  }
  for (int f = 0; f < self->carried.outputs.count; f++)
    if (is_gauged(self, f)) {
      TUFA_TRY(gauge_read(&self->gauges[f], 0));
      note_gauge(now, &self->gauges[f], relative_movement(&self->gauges[f], 0));
    }
  return TUFA_OK;
}

/* Judging */

static bool has_stalled(const course *now) { return now->sweeps - now->best_sweep >= PATIENCE; }

static bool has_converged(const iterate *self) {
  const course *now = &self->now;
  if (self->relative_to == TO_VALUE)
    return now->movement < self->tolerance;
  const double rho = fmin(now->contraction, 0.99);
  if (now->movement * fmax(1, rho / (1 - rho)) <= self->tolerance)
    return true;
  /* The solves inside it may be no more exact than this. */
  const bool is_nearly =
      now->movement <= 100 * self->tolerance || now->worst->movement <= 1e-9 * now->worst->size;
  return has_stalled(now) && is_nearly;
}

/* With `watch`, a tolerance may have been meant for the field's value. That is no reason to fail.
 */
static tufa_status give_up(iterate *self) {
  course *now = &self->now;
  SCRATCH_POOL(scratch);
  const char *cause =
      pool_format(&scratch, "after %d sweeps, %s still changes by %.2g of %s in %s", now->sweeps,
                  tufa_field_name(now->worst->field), now->movement,
                  self->relative_to == TO_VALUE ? "itself" : "its change over the step",
                  tufa_name_cell(&self->base.model->mesh->view, now->worst->worst_cell).text);
  if (!self->watch || self->watched.movement_over_value >= self->tolerance)
    return error_at(TUFA_ERROR(TUFA_RETRY, "%s", cause), self->place);
  warn_tentatively(self->place, "%s: at t = %.6g s, %s; raise max_sweeps, or shorten the steps",
                   self->place, self->span.end, cause);
  now->is_done = true;
  return TUFA_OK;
}

static tufa_status judge(iterate *self) {
  course *now = &self->now;
  const double before = now->movement;
  TUFA_TRY(measure(self));
  if (!now->is_mixing && before > 0)
    now->contraction = now->movement / before;
  if (now->movement < 0.9 * now->best_movement) {
    now->best_movement = now->movement;
    now->best_sweep = now->sweeps;
  }
  now->is_done = has_converged(self);
  return now->is_done || now->sweeps < self->max_sweeps ? TUFA_OK : give_up(self);
}

/* The first sweep has no sweep before it to be compared with. */
static tufa_status sweep(iterate *self) {
  PROFILE("scheduler", "sweeps");
  const bool is_first = self->now.sweeps == 0;
  if (!is_first)
    TUFA_TRY(start_sweep(self));
  self->now.sweeps++;
  self->base.model->counts.sweeps++;
  TUFA_TRY(stage_advance_children(&self->base, &self->span));
  if (is_first)
    carried_find(&self->carried);
  return is_first ? TUFA_OK : judge(self);
}

/* Accelerating */

static double distance(int size, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < size; i++)
    sum += (a[i] - b[i]) * (a[i] - b[i]);
  ranks_reduce(TUFA_REDUCE_SUM, 1, &sum);
  return sqrt(sum);
}

/* The first two sweeps are plain. After those, a linear map would miss by no more than a plain
 * sweep from the best state, so a far greater miss shows that the mix has left its range. */
static void note_miss(iterate *self, double miss) {
  mixing *mix = &self->mix;
  if (++mix->sweeps == 2)
    mix->growth = fmax(miss / mix->least_miss, 1);
  mix->is_astray = mix->sweeps > 2 && miss > ASTRAY * mix->growth * mix->least_miss;
  if (miss < mix->least_miss) {
    mix->least_miss = miss;
    carried_keep(&self->carried);
  }
}

/* A mix that has stalled starts anew. */
static tufa_status sweep_as_map(void *context, const double *x, double *g, bool *ends) {
  iterate *self = context;
  carried_unpack(&self->carried, x);
  TUFA_TRY(sweep(self));
  carried_pack(&self->carried, g);
  note_miss(self, distance(self->accelerator_size, x, g));
  const int since_best = self->now.sweeps - self->now.best_sweep;
  const bool starts_anew = has_stalled(&self->now) && since_best % PATIENCE == 0;
  *ends = self->now.is_done || self->mix.is_astray || starts_anew;
  return TUFA_OK;
}

static bool should_mix(const iterate *self) {
  const course *now = &self->now;
  if (now->is_done || now->sweeps < 2 || now->sweeps < now->mixes_from)
    return false;
  return isnan(self->anderson) ? now->contraction > SLOW : self->anderson > 0;
}

/* Plain sweeps go on from the best state, and for twice as long each time. */
static void pause_mixing(iterate *self) {
  course *now = &self->now;
  carried_restore(&self->carried);
  now->pause = now->pause ? 2 * now->pause : 2;
  now->mixes_from = now->sweeps + now->pause;
  now->is_mixing = false;
  now->movement = 0;
}

/* A mixed state may be one that a law cannot take. */
static tufa_status mix(iterate *self) {
  const int size = carried_begin_mixing(&self->carried);
  if (!ranks_any(size > 0))
    return TUFA_OK;
  const int depth = isnan(self->anderson) ? USUAL_DEPTH : (int)self->anderson;
  if (!self->accelerator || size != self->accelerator_size)
    TUFA_TRY(anderson_create(&self->base.model->memory, size, depth, &self->accelerator));
  self->accelerator_size = size;
  carried_pack(&self->carried, anderson_start(self->accelerator));
  carried_keep(&self->carried);
  self->now.is_mixing = true;
  self->mix = (mixing){.least_miss = INFINITY};
  const tufa_status status = ranks_agree(anderson_iterate(self->accelerator, sweep_as_map, self));
  const bool has_failed = status == TUFA_RETRY && self->now.sweeps < self->max_sweeps;
  const bool is_astray = status == TUFA_OK && self->mix.is_astray && !self->now.is_done;
  if (!has_failed && !is_astray)
    return status;
  pause_mixing(self);
  return TUFA_OK;
}

static void begin(iterate *self, const interval *span) {
  self->span = *span;
  self->span.is_iterated = true;
  self->now = (course){.best_movement = INFINITY};
}

static tufa_status sweep_until_done(iterate *self) {
  while (!self->now.is_done) {
    TUFA_TRY(sweep(self));
    if (should_mix(self))
      TUFA_TRY(mix(self));
  }
  return TUFA_OK;
}

static tufa_status advance(stage *base, const interval *span) {
  iterate *self = (iterate *)base;
  begin(self, span);
  if (self->watch && self->gauged_serial != span->serial)
    TUFA_TRY(gauge_start_step(&self->watched));
  self->gauged_serial = span->serial;
  for (int i = 0; i < base->instances.count; i++)
    instance_predict(base->instances.items[i], span);
  return sweep_until_done(self);
}

tufa_status iteration_go_on(stage *iteration, const interval *span) {
  iterate *self = (iterate *)iteration;
  begin(self, span);
  self->now.sweeps = 1;
  iteration->model->counts.sweeps++;
  carried_find(&self->carried);
  return sweep_until_done(self);
}

/* Making one */

static void complete(iterate *self, const char *place) {
  model *m = self->base.model;
  self->base.advance = advance;
  self->place = pool_text(&m->memory, place);
  if (isnan(self->tolerance))
    self->tolerance = usual_tolerances[self->relative_to];
  self->tolerance *= model_tightening(m);
  self->carried = carried_create(&self->base);
  self->gauges = NEW(&m->memory, gauge, self->carried.outputs.count);
  for (int f = 0; f < self->carried.outputs.count; f++)
    self->gauges[f].field = self->carried.outputs.items[f].field;
}

stage *iteration_around(stage *inner, const char *place) {
  pool *owner = &inner->model->memory;
  iterate *self = NEW(owner, iterate, 1);
  self->base = (stage){.model = inner->model, .instances = inner->instances};
  *APPEND(owner, self->base.children) = inner;
  options_read(&(option_reader){owner}, options, NULL, self); /* the defaults cannot fail */
  complete(self, place);
  return &self->base;
}

static tufa_status check_options(const iterate *self) {
  if (!self->watch && (self->scale > 0 || self->relative_to == TO_VALUE))
    return TUFA_ERROR(TUFA_INVALID, "'%s' applies to the field 'watch', which is missing",
                      self->scale > 0 ? "scale" : "relative_to");
  if (self->anderson > floor(self->anderson))
    return TUFA_ERROR(TUFA_INVALID, "anderson: expected a whole number, not %g", self->anderson);
  if (!self->watch && self->base.instances.count == 0)
    return TUFA_ERROR(TUFA_INVALID, "with no plugin among its stages, it needs a field to 'watch'");
  return TUFA_OK;
}

tufa_status iterate_from_value(model *m, const value *v, stage **made) {
  TUFA_TRY(stage_create(m, v, sizeof(iterate), made));
  iterate *self = (iterate *)*made;
  TUFA_TRY(options_read(&(option_reader){&m->memory, .takes_items = true}, options, v, self));
  TUFA_TRY(check_options(self));
  complete(self, v->place);
  if (!self->watch)
    return TUFA_OK;
  TUFA_TRY(field_from_value(m->fields, &m->memory, self->watch, &self->watched.field));
  if (!self->watched.field->name)
    self->watched.field->name = "the watched value";
  return TUFA_OK;
}
