/* Repeats some stages until a watched field stops changing from one sweep to the next.
 *
 * A sweep is a map on the fields that its plugins mark TUFA_ITERATED. Those are extrapolated in
 * time to start the first sweep, and mixed by Anderson's method if the script asks for it. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "algebra/anderson.h"
#include "base/error.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "model/options.h"
#include "schedule/stage.h"

typedef struct iterate {
  stage base;
  const value *watch;
  double tolerance, scale;
  int max_sweeps, anderson;

  const char *place;
  tufa_field *watched;
  double *before; /* the watched field, when the sweep began */
  field_list carried;
  double *units; /* [carried] the size of each field's changes, to weigh them alike */
  anderson *accelerator;

  const interval *span;
  int sweeps;
  double change;
  int worst_cell;
} iterate;

static const tufa_option options[] = {
    {TUFA_MEMBER(iterate, watch), OPTION_VALUE, NULL, "the field whose change ends the iteration"},
    {TUFA_MEMBER(iterate, tolerance), TUFA_NUMBER, "1", "relative change", "1e-6", "(0, 1)"},
    {TUFA_MEMBER(iterate, scale), TUFA_NUMBER, NULL, "least size of a value", "0", "[0, inf)"},
    {TUFA_MEMBER(iterate, max_sweeps), TUFA_INTEGER, "1", "before a cut", "200", "[2, inf)"},
    {TUFA_MEMBER(iterate, anderson), TUFA_INTEGER, "1", "sweeps to mix", "0", "[0, 100]"},
    {0}};

static void measure_change(iterate *self) {
  const tufa_mesh *view = &self->base.model->mesh->view;
  const int components = field_target(self->watched)->components;
  const double *now = tufa_cells(self->watched);
  self->change = 0;
  for (int i = 0; i < view->owned_cell_count * components; i++) {
    const double step = fabs(now[i] - self->before[i]);
    const double size = tufa_greater(fabs(now[i]), self->scale);
    if (step > self->change * size) {
      self->change = step / size;
      self->worst_cell = i / components;
    }
  }
  self->change = tufa_max(view, self->change);
}

static tufa_status sweep(iterate *self, bool *done) {
  PROFILE("scheduler", "sweeps");
  model *m = self->base.model;
  /* The first sweep has no sweep before it to be compared with. */
  const bool compared = self->sweeps++ > 0;
  if (compared) {
    TUFA_TRY(tufa_field_update(self->watched));
    const size_t size = (size_t)m->mesh->view.cell_count * field_target(self->watched)->components;
    if (!self->before)
      self->before = NEW(&m->memory, double, (size_t)m->mesh->view.cell_count *TUFA_MAX_COMPONENTS);
    memcpy(self->before, tufa_cells(self->watched), size * sizeof(double));
  }
  m->counts.sweeps++;
  TUFA_TRY(stage_advance_children(&self->base, self->span));
  if (!compared)
    return TUFA_OK;
  TUFA_TRY(tufa_field_update(self->watched));
  measure_change(self);
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  *done = self->change < self->tolerance;
  if (*done || self->sweeps < self->max_sweeps)
    return TUFA_OK;
  return error_at(TUFA_ERROR(TUFA_RETRY,
                             "after %d sweeps, %s still changes by %.2g of itself in %s",
                             self->sweeps, tufa_field_name(self->watched), self->change,
                             tufa_name_cell(&m->mesh->view, self->worst_cell).text),
                  self->place);
}

static void predict(const iterate *self) {
  for (int i = 0; i < self->base.instances.count; i++)
    instance_predict(self->base.instances.items[i], self->span);
}

/* Anderson acceleration */

static void pack(const iterate *self, double *x) {
  for (int f = 0; f < self->carried.count; f++) {
    const tufa_field *field = self->carried.items[f];
    for (int i = 0; i < field->size; i++)
      *x++ = (field->levels[0][i] - field->levels[1][i]) / self->units[f];
  }
}

static void unpack(const iterate *self, const double *x) {
  for (int f = 0; f < self->carried.count; f++) {
    tufa_field *field = self->carried.items[f];
    double *values = tufa_write(field);
    for (int i = 0; i < field->size; i++)
      values[i] = field->levels[1][i] + *x++ * self->units[f];
  }
}

static tufa_status sweep_as_map(void *context, const double *x, double *g, bool *done) {
  iterate *self = context;
  unpack(self, x);
  TUFA_TRY(sweep(self, done));
  pack(self, g);
  return TUFA_OK;
}

/* Returns false while some field has not yet moved, and so has no scale. */
static bool find_units(iterate *self) {
  bool all_moved = true;
  for (int f = 0; f < self->carried.count; f++) {
    const tufa_field *field = self->carried.items[f];
    double largest = 0;
    for (int i = 0; i < field->size; i++)
      largest = tufa_greater(largest, fabs(field->levels[0][i] - field->levels[1][i]));
    self->units[f] = tufa_max(field->set->mesh, largest);
    all_moved = all_moved && self->units[f] > 0;
  }
  return all_moved;
}

static tufa_status advance(stage *base, const interval *span) {
  iterate *self = (iterate *)base;
  self->span = span;
  self->sweeps = 0;
  predict(self);
  for (bool done = false; !done;) {
    TUFA_TRY(sweep(self, &done));
    if (!done && self->accelerator && find_units(self)) {
      pack(self, anderson_start(self->accelerator));
      TUFA_TRY(anderson_iterate(self->accelerator, sweep_as_map, self, &done));
    }
  }
  return TUFA_OK;
}

static tufa_status create_accelerator(iterate *self) {
  pool *owner = &self->base.model->memory;
  int size = 0;
  for (int i = 0; i < self->base.instances.count; i++) {
    const field_list *stored = &self->base.instances.items[i]->stored;
    for (int f = 0; f < stored->count; f++)
      if (stored->items[f]->flags & TUFA_ITERATED)
        size += (*APPEND(owner, self->carried) = stored->items[f])->size;
  }
  if (size == 0)
    return TUFA_ERROR(TUFA_INVALID, "anderson: these stages have no iterated field to accelerate");
  self->units = NEW(owner, double, self->carried.count);
  return anderson_create(owner, size, self->anderson, &self->accelerator);
}

tufa_status iterate_from_value(model *m, const value *v, stage **made) {
  TUFA_TRY(stage_create(m, v, sizeof(iterate), made));
  iterate *self = (iterate *)*made;
  self->base.advance = advance;
  self->place = pool_text(&m->memory, v->place);
  TUFA_TRY(options_read(&(option_reader){&m->memory, .takes_items = true}, options, v, self));
  TUFA_TRY(field_from_value(m->fields, &m->memory, self->watch, &self->watched));
  if (!self->watched->name)
    self->watched->name = "the watched value";
  return self->anderson ? create_accelerator(self) : TUFA_OK;
}
