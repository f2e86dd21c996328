/* Fields that remember another one's cell means from earlier steps:
 *
 *   initial       its value at time 0
 *   previous      its value at the start of the step
 *   extrapolated  the line through its last two values, at the present time
 *   rate          its change over the step, per second
 *
 * A memory captures its source once before each step, when the state is an accepted one. So a step
 * that is undone leaves it alone, and a law may read its own previous value without a cycle.
 *
 * A law is recomputed when one of its inputs has changed, so a memory's inputs are just what it
 * follows within a step. Before the first capture that is the field which stands in for it. After
 * that it is nothing, or the time for an extrapolation, or the time and the source for a rate. */
#include <string.h>

#include "field/field.h"

typedef enum memory_kind { INITIAL, PREVIOUS, EXTRAPOLATED, RATE } memory_kind;

enum { KEPT_RATES = TUFA_MAX_HISTORY - 1 };

typedef struct memory {
  memory_kind kind;
  tufa_field *source;
  int captures;
  double times[2];  /* of the last capture, and of the one before */
  tufa_field *past; /* level 0 is the capture under way; 1 and 2 are the last two */
  /* For a multistep method: a rate over the last steps, from level 1 on, and when they began. */
  tufa_field *rates;
  double starts[KEPT_RATES];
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

/* last + reach (last − before), where `reach` is 0 for the last capture itself. */
static void recall(const memory *m, const tufa_points *points, double reach, double *values) {
  const double *last = tufa_level(m->past, 1), *before = tufa_level(m->past, 2);
  const int components = m->past->components;
  for (int p = 0; p < points->count; p++)
    for (int k = 0; k < components; k++) {
      const int at = points->cells[p] * components + k;
      values[p * components + k] = last[at] + reach * (last[at] - before[at]);
    }
}

/* Between steps no time has elapsed, and the rate is 0. */
static tufa_status find_rate(const memory *m, const tufa_points *points, double elapsed,
                             double *values) {
  TUFA_TRY(evaluate_now(m->source, points, values));
  const double *last = tufa_level(m->past, 1);
  const int components = m->past->components;
  for (int p = 0; p < points->count; p++)
    for (int k = 0; k < components; k++) {
      double *value = &values[p * components + k];
      const double change = *value - last[points->cells[p] * components + k];
      *value = elapsed > 0 ? change / elapsed : 0;
    }
  return TUFA_OK;
}

/* At the points whose trial time lies in an earlier step. */
static void recall_rates(const memory *m, const tufa_points *points, double *values) {
  const double *times = field_trial_values(m->source->set->time, points);
  for (int p = 0; times && m->rates && p < points->count; p++) {
    if (times[p] >= m->times[0])
      continue;
    int level = 1;
    while (level < KEPT_RATES && times[p] < m->starts[level - 1])
      level++;
    const int n = m->rates->components;
    memcpy(values + n * p, tufa_level(m->rates, level) + n * points->cells[p], n * sizeof(double));
  }
}

static tufa_status compute(tufa_field *law, const tufa_points *points, double *values) {
  const memory *m = law->context;
  if (m->captures == 0)
    return compute_before_first_step(law, points, values);
  const double elapsed = *tufa_level(law->set->time, 0) - m->times[0];
  if (m->kind == RATE) {
    TUFA_TRY(find_rate(m, points, elapsed, values));
    recall_rates(m, points, values);
    return TUFA_OK;
  }
  const bool has_trend = m->kind == EXTRAPOLATED && m->captures > 1;
  recall(m, points, has_trend ? elapsed / (m->times[0] - m->times[1]) : 0, values);
  return TUFA_OK;
}

/* An initial value is captured only once. */
static bool is_complete(const memory *m) { return m->kind == INITIAL && m->captures > 0; }

/* The first half of a capture: into level 0, which nothing reads. */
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
  law->inputs.count = 0;
  if (m->kind == EXTRAPOLATED || m->kind == RATE)
    law->inputs.items[law->inputs.count++] = law->set->time;
  if (m->kind == RATE)
    law->inputs.items[law->inputs.count++] = m->source;
  field_touch(law);
}

static void create_rates(tufa_field *law) {
  memory *m = law->context;
  m->rates = stored_create(law->set, law->set->owner, TUFA_P0, law->components, KEPT_RATES);
}

/* Of the step that has just ended. */
static void remember_rate(tufa_field *law) {
  memory *m = law->context;
  const double elapsed = tufa_level(law->set->time, 0)[0] - m->times[0];
  if (!m->rates)
    create_rates(law);
  for (int i = 0; i < m->rates->size; i++)
    m->rates->levels[0][i] = (m->past->levels[0][i] - m->past->levels[1][i]) / elapsed;
  stored_rotate(m->rates);
  memmove(m->starts + 1, m->starts, (KEPT_RATES - 1) * sizeof(double));
  m->starts[0] = m->times[0];
}

/* The second half. */
static void remember(tufa_field *law) {
  memory *m = law->context;
  if (m->kind == RATE && m->captures > 0 && *tufa_level(law->set->time, 0) > m->times[0])
    remember_rate(law);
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
    archive_enter(a, "memories/%d/rates", i + 1);
    if (archive_is_loading(a) ? !archive_has(a, "starts") : !m->rates)
      continue;
    if (!m->rates)
      create_rates(law);
    archive_numbers(a, "starts", KEPT_RATES, m->starts);
    stored_archive(m->rates, a);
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

static bool is_rate(const tufa_field *field) {
  return field->form == LAW_MEMORY && ((const memory *)field->context)->kind == RATE;
}

bool tufa_field_reads_rate(tufa_field *law) { return field_reaches(law, is_rate); }

void memory_init(tufa_field *law, const char *kind, tufa_field *source, tufa_field *stand_in) {
  static const char *const kinds[] = {"initial", "previous", "extrapolated", "rate"};
  memory *m = NEW(law->owner, memory, 1);
  while (strcmp(kinds[m->kind], kind) != 0)
    m->kind++;
  m->source = source;
  law->inputs.items = NEW(law->owner, tufa_field *, 2); /* room for those of depend_on_past */
  law->inputs.items[law->inputs.count++] = stand_in;
  law->form = LAW_MEMORY;
  law->compute = compute;
  law->context = m;
  *APPEND(law->set->owner, law->set->memories) = law;
}
