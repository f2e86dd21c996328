/* Fields that remember another one's cell means from earlier steps:
 *
 *   initial       its value at time 0
 *   previous      its value at the start of the step
 *   extrapolated  the line through its last two values, at the present time
 *   rate          its change over the step, per second */
#include <string.h>

#include "field/field.h"

typedef enum memory_kind { INITIAL, PREVIOUS, EXTRAPOLATED, RATE } memory_kind;

typedef struct memory {
  memory_kind kind;
  tufa_field *source;
  int captures;
  double times[2];
  tufa_field *past; /* level 0 is the capture under way; 1 and 2 are the last two */
} memory;

/* Until the first step there is nothing to remember, and the first input stands in. */
static tufa_status compute_before_first_step(tufa_field *law, const tufa_points *points,
                                             double *values) {
  tufa_field *stand_in = field_target(law->inputs.items[0]);
  TUFA_TRY(tufa_evaluate(stand_in, points, values));
  field_set_shape(law, stand_in->shape);
  if (((memory *)law->context)->kind == RATE)
    memset(values, 0, sizeof(double) * points->count * law->components);
  return TUFA_OK;
}

/* A rate is already a mean over the step, so a trial of the time does not reach its source. */
static tufa_status evaluate_now(tufa_field *source, const tufa_points *points, double *values) {
  tufa_trial trials[TUFA_MAX_TRIALS];
  tufa_points now = {points->count, points->cells, points->lambda, 0, trials};
  for (int i = 0; i < points->trial_count; i++)
    if (points->trials[i].field != source->set->time)
      trials[now.trial_count++] = points->trials[i];
  return tufa_evaluate(source, &now, values);
}

static tufa_status compute(tufa_field *law, const tufa_points *points, double *values) {
  const memory *m = law->context;
  if (m->captures == 0)
    return compute_before_first_step(law, points, values);
  const double since = tufa_level(law->set->time, 0)[0] - m->times[0];
  const double ahead =
      m->kind == EXTRAPOLATED && m->captures > 1 ? since / (m->times[0] - m->times[1]) : 0;
  if (m->kind == RATE)
    TUFA_TRY(evaluate_now(m->source, points, values));
  const double *last = tufa_level(m->past, 1), *before = tufa_level(m->past, 2);
  for (int p = 0; p < points->count; p++)
    for (int k = 0; k < law->components; k++, values++) {
      const int i = points->cells[p] * law->components + k;
      if (m->kind == RATE)
        *values = since > 0 ? (*values - last[i]) / since : 0;
      else
        *values = last[i] + ahead * (last[i] - before[i]);
    }
  return TUFA_OK;
}

static bool is_complete(const memory *m) { return m->kind == INITIAL && m->captures > 0; }

static tufa_status read_source(tufa_field *law) {
  memory *m = law->context;
  field_set *set = law->set;
  TUFA_TRY(tufa_field_update(m->source));
  TUFA_TRY(field_resolve(law, &(tufa_points){.count = 1, .cells = set->all_cells}));
  if (field_target(m->source)->components != law->components)
    return TUFA_ERROR(TUFA_INVALID, "'%s' is %s, but began as %s", tufa_field_name(m->source),
                      shape_name(field_target(m->source)->shape), shape_name(law->shape));
  if (!m->past)
    m->past = stored_create(set, set->owner, TUFA_P0, law->components, 2);
  memcpy(m->past->levels[0], tufa_cells(m->source), m->past->size * sizeof(double));
  return TUFA_OK;
}

static void depend_on_past(tufa_field *law) {
  const memory *m = law->context;
  law->inputs.items[0] = law->set->time;
  law->inputs.items[1] = m->source;
  law->inputs.count = m->kind == RATE ? 2 : m->kind == EXTRAPOLATED;
  field_touch(law);
}

static void remember(tufa_field *law) {
  memory *m = law->context;
  stored_rotate(m->past);
  m->times[1] = m->times[0];
  m->times[0] = tufa_level(law->set->time, 0)[0];
  m->captures++;
  depend_on_past(law);
}

void memories_archive(field_set *set, archive *a) {
  for (int i = 0; i < set->memories.count; i++) {
    tufa_field *law = set->memories.items[i];
    memory *m = law->context;
    archive_enter(a, "memories/%d", i + 1);
    ARCHIVE_WHOLE(a, "captures", m->captures);
    archive_numbers(a, "times", 2, m->times);
    if (m->captures == 0)
      continue;
    tufa_shape shape = law->shape;
    ARCHIVE_WHOLE(a, "shape", shape);
    if (archive_is_loading(a)) {
      field_set_shape(law, shape);
      m->past = stored_create(set, set->owner, TUFA_P0, law->components, 2);
      depend_on_past(law);
    }
    stored_archive(m->past, a);
  }
}

tufa_status memories_capture(field_set *set) {
  /* All are read before any changes, since a source may depend on a memory. */
  for (int i = 0; i < set->memories.count; i++)
    if (!is_complete(set->memories.items[i]->context))
      TUFA_TRY(read_source(set->memories.items[i]));
  for (int i = 0; i < set->memories.count; i++)
    if (!is_complete(set->memories.items[i]->context))
      remember(set->memories.items[i]);
  return TUFA_OK;
}

/* The items are the source and, perhaps, what stands in for it before the first step. */
tufa_status make_memory(const value *v, tufa_field *law) {
  static const char *const tags[] = {"initial", "previous", "extrapolated", "rate"};
  field_set *set = law->set;
  if (law->owner != set->owner)
    return TUFA_ERROR(TUFA_INVALID, "tufa.%s needs a history: give it a name in model:define",
                      v->tag);
  memory *m = law->context = NEW(law->owner, memory, 1);
  while (strcmp(tags[m->kind], v->tag) != 0)
    m->kind++;
  TUFA_TRY(field_from_value(set, law->owner, &v->items[0], &m->source));
  *APPEND(law->owner, law->inputs) = m->source;
  if (v->item_count > 1)
    TUFA_TRY(field_from_value(set, law->owner, &v->items[1], &law->inputs.items[0]));
  law->form = LAW_MEMORY;
  law->compute = compute;
  *APPEND(set->owner, set->memories) = law;
  return TUFA_OK;
}
