#include "schedule/survey.h"

#include <math.h>

#include "base/profile.h"
#include "base/ranks.h"
#include "base/warnings.h"

/* Changes over one step, as shares of an input's range over the run. A change in one direction
 * cannot pass 1. */
static const double SURELY_NOTICED = 0.25, PASSED_OVER = 1.2;
static const double NEGLIGIBLE_LAG = 0.004, SMALL_LAG = 0.02;

enum { SAMPLES_A_STEP = 256, MOST_STEPS_FOR_LAG = 2000 };

static void release(void *memory) { pool_release(memory); }

static void list_inputs(survey *s, model *m) {
  s->memory = NEW(&m->memory, pool, 1);
  pool_defer(&m->memory, release, s->memory);
  for (int i = 0; i < m->instances.count; i++) {
    const tufa_instance *instance = m->instances.items[i];
    for (int k = 0; k < instance->inputs.count; k++)
      *APPEND(&m->memory, s->inputs) = (surveyed_input){instance, instance->inputs.items[k]};
  }
}

void survey_begin_run(survey *s, model *m, period run, double max_step) {
  if (!s->memory)
    list_inputs(s, m);
  pool_release(s->memory);
  for (int i = 0; i < s->inputs.count; i++)
    s->inputs.items[i].source = NULL;
  s->run = run;
  s->max_step = max_step;
}

void survey_archive(survey *s, model *m, archive *a) {
  enum { WAS_SAMPLED, HAS_VARIED, UNSEEN_LENGTH, WIDTH };
  if (!s->memory)
    list_inputs(s, m);
  const long count = (long)WIDTH * s->inputs.count;
  if (archive_is_loading(a) && archive_length(a, "survey") != count)
    return;
  double(*rows)[WIDTH] = pool_allocate(archive_pool(a), s->inputs.count, sizeof *rows);
  for (int i = 0; i < s->inputs.count; i++) {
    const surveyed_input *each = &s->inputs.items[i];
    rows[i][WAS_SAMPLED] = each->source != NULL;
    rows[i][HAS_VARIED] = each->has_varied;
    rows[i][UNSEEN_LENGTH] = each->unseen_length;
  }
  archive_numbers(a, "survey", count, *rows);
  for (int i = 0; archive_is_loading(a) && i < s->inputs.count; i++) {
    surveyed_input *each = &s->inputs.items[i];
    each->source = rows[i][WAS_SAMPLED] ? field_origin(each->input.field) : NULL;
    each->has_varied = rows[i][HAS_VARIED];
    each->unseen_length = rows[i][UNSEEN_LENGTH];
  }
}

static const char *place_of(const surveyed_input *each) {
  return each->source->place ? each->source->place : each->instance->place;
}

#define WARN_OF(each, scratch, format, ...)                                                        \
  warn(pool_format(scratch, "%s %s", place_of(each), format), "%s: %s: " format, place_of(each),   \
       (each)->instance->name, __VA_ARGS__)

static void sample(const survey *s, surveyed_input *each) {
  PROFILE("scheduler", "looking ahead at data");
  const double length = s->run.to - s->run.from;
  const double most = isinf(s->max_step) ? INFINITY : SAMPLES_A_STEP * ceil(length / s->max_step);
  const data_signal *found = &each->signal;
  each->source = field_origin(each->input.field);
  each->signal = signal_sample(s->memory, &each->input, s->run, most);
  each->has_varied = each->has_varied || !found->is_flat;
  if (found->is_law && isinf(s->max_step))
    each->unseen_length = fmax(each->unseen_length, found->spacing);
  SCRATCH_POOL(scratch);
  if (!isnan(found->narrowest_time) && s->max_step > found->spacing)
    WARN_OF(each, &scratch,
            "the law '%s' jumps twice within %.3g s near t = %.6g s, and a step could pass over "
            "other pulses as short; give it as a tufa.time_table, or set max_step",
            each->input.field->name, found->spacing, found->narrowest_time);
}

void survey_update(survey *s) {
  SCRATCH_POOL(scratch);
  double *reads_time = NEW(&scratch, double, s->inputs.count);
  for (int i = 0; i < s->inputs.count; i++) {
    const surveyed_input *each = &s->inputs.items[i];
    reads_time[i] = each->instance->is_scheduled && tufa_field_reads_time(each->input.field);
  }
  ranks_reduce(TUFA_REDUCE_MAX, s->inputs.count, reads_time);
  for (int i = 0; i < s->inputs.count; i++) {
    surveyed_input *each = &s->inputs.items[i];
    if (!reads_time[i])
      each->source = NULL;
    else if (each->source != field_origin(each->input.field))
      sample(s, each);
  }
}

double survey_furthest_end(const survey *s, double time) {
  double end = INFINITY;
  for (const surveyed_input *each = s->inputs.items; each < s->inputs.items + s->inputs.count;
       each++)
    if (each->source && each->signal.is_law) {
      const double so_far = signal_variation_at(&each->signal, time);
      end = fmin(end, signal_time_of(&each->signal, so_far + SURELY_NOTICED));
    }
  return end;
}

static bool is_followed_at_once(const surveyed_input *each) {
  if (!each->source || !(each->input.field->flags & TUFA_STEP_MEAN))
    return false;
  for (int f = 0; f < each->instance->stored.count; f++)
    if (each->instance->stored.items[f]->flags & TUFA_INSTANT)
      return true;
  return false;
}

bool survey_feeds_means_to(const survey *s, const tufa_field *field) {
  for (int i = 0; i < s->inputs.count; i++)
    if (s->inputs.items[i].instance->name == field->writer &&
        is_followed_at_once(&s->inputs.items[i]))
      return true;
  return false;
}

/* A long, ragged record, as of rain, is followed less closely. */
double survey_furthest_unlagged_end(const survey *s, double time) {
  double end = INFINITY;
  for (int i = 0; i < s->inputs.count; i++)
    if (is_followed_at_once(&s->inputs.items[i])) {
      const data_signal *rate = &s->inputs.items[i].signal;
      const double allowed = fmax(SMALL_LAG, rate->variation[rate->count - 1] / MOST_STEPS_FOR_LAG);
      end = fmin(end, signal_time_of(rate, signal_variation_at(rate, time) + allowed));
    }
  return end;
}

double survey_last_step_begins(const survey *s, double end) {
  double start = -INFINITY;
  for (const surveyed_input *each = s->inputs.items; each < s->inputs.items + s->inputs.count;
       each++)
    if (is_followed_at_once(each)) {
      const double at_end = signal_variation_at(&each->signal, end);
      start = fmax(start, signal_time_of(&each->signal, at_end - NEGLIGIBLE_LAG));
    }
  return start;
}

static void check_input(const surveyed_input *each, period step) {
  SCRATCH_POOL(scratch);
  const double change =
      signal_variation_at(&each->signal, step.to) - signal_variation_at(&each->signal, step.from);
  if (change > PASSED_OVER)
    WARN_OF(each, &scratch,
            "the steps are too long for '%s', which rises and falls by %.2g times its range in "
            "the %.3g s before t = %.6g s; lower max_step",
            each->input.field->name, change, step.to - step.from, step.to);
}

void survey_check_step(const survey *s, period step) {
  for (int i = 0; i < s->inputs.count; i++)
    if (s->inputs.items[i].source)
      check_input(&s->inputs.items[i], step);
}

void survey_review(const survey *s) {
  SCRATCH_POOL(scratch);
  for (const surveyed_input *each = s->inputs.items; each < s->inputs.items + s->inputs.count;
       each++)
    if (each->source && !each->has_varied && each->unseen_length > 0)
      WARN_OF(each, &scratch,
              "the law '%s' reads t, but was the same wherever it was tried, every %.3g s; a step "
              "could pass over a shorter pulse, so give it as a tufa.time_table, or set max_step",
              each->input.field->name, each->unseen_length);
}
