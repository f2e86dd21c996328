#include "model/hooks.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/guard.h"
#include "base/signals.h"
#include "base/warnings.h"

static const char *const hook_names[] = {"declare",     "connect", "initialise", "prepare",
                                         "equilibrate", "advance", "revise",     "conclude"};

tufa_status blame(const tufa_instance *self, tufa_status status) {
  const char *cause = error_now()->cause;
  const size_t length = strlen(self->name);
  const bool is_named = !strncmp(cause, self->name, length) && cause[length] == ':';
  return error_at(is_named ? status : error_within(status, "%s", self->name), self->place);
}

static tufa_status dispatch(tufa_instance *self, hook which, const tufa_step *step) {
  const tufa_plugin *p = self->plugin;
  if (which == HOOK_ADVANCE)
    return p->advance ? p->advance(self, self->state, step) : TUFA_OK;
  if (which == HOOK_REVISE)
    return p->revise ? p->revise(self, self->state, step) : TUFA_OK;
  if (which == HOOK_CONCLUDE)
    return p->conclude ? p->conclude(self, self->state, step) : TUFA_OK;
  tufa_status (*const others[])(tufa_instance *, void *) = {p->declare, p->connect, p->initialise,
                                                            p->prepare, p->equilibrate};
  return others[which] ? others[which](self, self->state) : TUFA_OK;
}

/* 0 · x is 0 unless x is infinite or NaN, so one sum tests them all. */
TUFA_VECTORISED static bool are_all_finite(int count, const double *values) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++)
    sum += 0 * values[i];
  return sum == 0;
}

/* The first of this rank's own cells that has a NaN at a node or, if `or_infinity`, either; else
 * −1. Ghosts may hold anything until they are shared. */
static int find_bad_cell(const tufa_field *field, bool or_infinity) {
  const tufa_space *space = field->space;
  const int components = field->width;
  for (int i = 0; i < space->mesh->owned_cell_count * space->nodes_per_cell; i++) {
    const int node = space->cell_nodes[i];
    if (space->owned && !space->owned[node])
      continue;
    for (int k = 0; k < components; k++) {
      const double x = field->levels[0][node * components + k];
      if (isnan(x) || (or_infinity && isinf(x)))
        return i / space->nodes_per_cell;
    }
  }
  return -1;
}

static tufa_status check_output(tufa_instance *self, hook which, const tufa_field *field) {
  if (are_all_finite(field->size, field->levels[0]))
    return TUFA_OK;
  const bool is_unknown = field->flags & TUFA_UNKNOWN;
  const int cell = find_bad_cell(field, is_unknown);
  if (cell < 0)
    return TUFA_OK;
  const tufa_cell_name where = tufa_name_cell(field->set->mesh, cell);
  if (is_unknown)
    return TUFA_ERROR(TUFA_RETRY, "its hook '%s' left '%s' NaN or infinite in %s",
                      hook_names[which], field->name, where.text);
  SCRATCH_POOL(scratch);
  warn_tentatively(pool_format(&scratch, "NaN %s %s", self->name, field->name),
                   "%s: %s: its hook '%s' left '%s' NaN in %s; have it write a number", self->place,
                   self->name, hook_names[which], field->name, where.text);
  return TUFA_OK;
}

tufa_status hook_call(tufa_instance *self, hook which, const tufa_step *step) {
  TUFA_TRY(signals_check_grace());
  const uint64_t before = self->model->fields->counter;
  const guard call = guard_enter(self->name, hook_names[which]);
  TUFA_TRY(blame(self, guard_leave(&call, dispatch(self, which, step))));
  /* Until `equilibrate`, a plugin may mark as NaN what it has yet to solve for. */
  const bool must_be_whole = which >= HOOK_EQUILIBRATE;
  for (int i = 0; must_be_whole && i < self->stored.count; i++) {
    const tufa_field *field = self->stored.items[i];
    if (field->is_output && field->stamp > before)
      TUFA_TRY(blame(self, check_output(self, which, field)));
  }
  return TUFA_OK;
}

void hook_destroy(void *instance) {
  const tufa_instance *self = instance;
  const guard call = guard_enter(self->name, "destroy");
  self->plugin->destroy(self->state);
  guard_leave(&call, TUFA_OK);
}
