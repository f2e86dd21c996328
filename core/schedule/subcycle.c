/* Several equal substeps of some stages within one step. Their plugins' history moves on with each
 * substep, so all of it is saved, in case the step is swept again or fails. */
#include <string.h>

#include "base/options.h"
#include "schedule/stage.h"

typedef struct subcycle {
  stage base;
  int count;
  double *saved;
  long saved_serial;
} subcycle;

typedef enum copying { MEASURE, SAVE, RESTORE } copying;

static size_t copy_history(subcycle *self, copying direction) {
  size_t used = 0;
  for (int i = 0; i < self->base.instances.count; i++) {
    const field_list *stored = &self->base.instances.items[i]->stored;
    for (int f = 0; f < stored->count; f++) {
      tufa_field *field = stored->items[f];
      for (int level = 1; level <= field->history; level++, used += field->size) {
        if (direction == SAVE)
          memcpy(self->saved + used, field->levels[level], field->size * sizeof(double));
        if (direction == RESTORE)
          memcpy(field->levels[level], self->saved + used, field->size * sizeof(double));
      }
      if (direction == RESTORE)
        stored_restore(field);
    }
  }
  return used;
}

static void abandon(stage *base, const interval *span) {
  subcycle *self = (subcycle *)base;
  if (self->saved_serial == span->serial)
    copy_history(self, RESTORE);
}

static tufa_status advance(stage *base, const interval *span) {
  subcycle *self = (subcycle *)base;
  if (!self->saved)
    self->saved = NEW(&base->model->memory, double, copy_history(self, MEASURE));
  copy_history(self, self->saved_serial == span->serial ? RESTORE : SAVE);
  self->saved_serial = span->serial;

  const double length = span->end - span->start;
  interval part = {.end = span->start};
  for (int k = 1; k <= self->count; k++) {
    for (int i = 0; k > 1 && i < base->instances.count; i++)
      instance_rotate(base->instances.items[i]);
    const double end = k == self->count ? span->end : span->start + length * k / self->count;
    part = (interval){part.end, end, next_interval_serial()};
    model_set_clock(base->model, part.end, part.end - part.start);
    TUFA_TRY(stage_advance_children(base, &part));
  }
  model_set_clock(base->model, span->end, length);
  return TUFA_OK;
}

tufa_status subcycle_from_value(model *m, const value *v, stage **made) {
  static const tufa_option options[] = {{TUFA_MEMBER(subcycle, count), TUFA_INTEGER, "1",
                                         "the number of substeps", .range = "[1, inf)"},
                                        {0}};
  TUFA_TRY(stage_create(m, v, sizeof(subcycle), made));
  (*made)->advance = advance;
  (*made)->abandon = abandon;
  return options_read(&(option_reader){&m->memory, .takes_items = true}, options, v, *made);
}
