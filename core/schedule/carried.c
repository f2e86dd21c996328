#include "schedule/carried.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/ranks.h"

carried_fields carried_create(const stage *iteration) {
  carried_fields c = {iteration};
  for (int i = 0; i < iteration->instances.count; i++) {
    const field_list *stored = &iteration->instances.items[i]->stored;
    for (int f = 0; f < stored->count; f++)
      if (stored->items[f]->is_output)
        APPEND(&iteration->model->memory, c.outputs)->field = stored->items[f];
  }
  return c;
}

static bool is_read_before_written(const stage *iteration, const tufa_field *field) {
  for (int i = 0; i < iteration->instances.count; i++) {
    const tufa_instance *instance = iteration->instances.items[i];
    for (int k = 0; k < instance->inputs.count; k++)
      if (tufa_field_reads(instance->inputs.items[k].field, field))
        return true;
    if (instance->name == field->writer)
      break;
  }
  return false;
}

/* There is no telling what a function of the script reads. */
void carried_find(carried_fields *c) {
  SCRATCH_POOL(scratch);
  const unsigned flags = TUFA_ITERATED | (c->iteration->has_function ? TUFA_UNKNOWN : 0);
  double *found = NEW(&scratch, double, c->outputs.count);
  for (int f = 0; f < c->outputs.count; f++) {
    const tufa_field *field = c->outputs.items[f].field;
    found[f] = field->flags & flags || is_read_before_written(c->iteration, field);
  }
  ranks_reduce(TUFA_REDUCE_MAX, c->outputs.count, found);
  for (int f = 0; f < c->outputs.count; f++)
    c->outputs.items[f].is_carried = found[f] > 0;
}

/* A field that has moved by no more than its noise would only spoil the mix. */
static double unit_of(const tufa_field *field) {
  double change = 0, size = 0;
  for (int i = 0; i < field->size; i++) {
    change = tufa_greater(change, fabs(field->levels[0][i] - field->levels[1][i]));
    size = tufa_greater(size, fabs(field->levels[0][i]));
  }
  change = tufa_max(field->set->mesh, change);
  return change > field_noise_at(field, tufa_max(field->set->mesh, size)) ? change : 0;
}

int carried_begin_mixing(carried_fields *c) {
  pool *owner = &c->iteration->model->memory;
  int size = 0;
  for (carried_field *f = c->outputs.items; f < c->outputs.items + c->outputs.count; f++) {
    f->unit = f->is_carried ? unit_of(f->field) : 0;
    if (!f->is_carried)
      continue;
    if (!f->origin) {
      f->origin = NEW(owner, double, f->field->size);
      f->kept = NEW(owner, double, f->field->size);
    }
    memcpy(f->origin, f->field->levels[0], f->field->size * sizeof(double));
    size += f->field->size;
  }
  return size;
}

void carried_pack(const carried_fields *c, double *x) {
  for (const carried_field *f = c->outputs.items; f < c->outputs.items + c->outputs.count; f++)
    for (int i = 0; f->is_carried && i < f->field->size; i++)
      *x++ = f->unit > 0 ? (f->field->levels[0][i] - f->origin[i]) / f->unit : 0;
}

void carried_unpack(const carried_fields *c, const double *x) {
  for (const carried_field *f = c->outputs.items; f < c->outputs.items + c->outputs.count; f++) {
    double *values = f->unit > 0 ? tufa_write(f->field) : NULL;
    for (int i = 0; values && i < f->field->size; i++)
      values[i] = f->origin[i] + x[i] * f->unit;
    x += f->is_carried ? f->field->size : 0;
  }
}

void carried_keep(carried_fields *c) {
  for (carried_field *f = c->outputs.items; f < c->outputs.items + c->outputs.count; f++)
    if (f->is_carried)
      memcpy(f->kept, f->field->levels[0], f->field->size * sizeof(double));
}

void carried_restore(const carried_fields *c) {
  for (const carried_field *f = c->outputs.items; f < c->outputs.items + c->outputs.count; f++)
    if (f->is_carried)
      memcpy(tufa_write(f->field), f->kept, f->field->size * sizeof(double));
}
