#include "output/plan.h"

#include <float.h>
#include <math.h>

#include "base/error.h"
#include "base/options.h"

typedef struct given {
  const value *at, *fields, *formats, *pictures, *probes, *probe_fields;
  double every, checkpoint_minutes, checkpoint_steps;
} given;

static const tufa_option options[] = {
    {TUFA_MEMBER(given, at), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, every), TUFA_NUMBER, .range = "(0, inf)", .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, fields), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, formats), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, pictures), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, probes), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, probe_fields), OPTION_VALUE, .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, checkpoint_minutes), TUFA_NUMBER, .range = "(0, inf]",
     .flags = TUFA_OPTIONAL},
    {TUFA_MEMBER(given, checkpoint_steps), TUFA_NUMBER, .fallback = "inf", .range = "[1, inf]"},
    {0}};

/* With `flag`, the plugins' fields that carry it. Without, all that vary and are not hidden. */
static void choose_by_default(pool *owner, const field_set *set, unsigned flag, field_list *list) {
  for (int i = 0; i < set->names.count; i++) {
    const tufa_field *field = set->names.items[i]->inputs.items[0];
    if (flag ? field->flags & flag
             : !(field->flags & TUFA_HIDDEN) && !field_is_constant(field_target(field)))
      *APPEND(owner, *list) = set->names.items[i];
  }
}

static tufa_status choose_fields(pool *owner, field_set *set, const value *names, unsigned flag,
                                 field_list *list) {
  if (!names) {
    choose_by_default(owner, set, flag, list);
    return TUFA_OK;
  }
  if (names->kind != VALUE_TABLE || names->member_count || names->tag)
    return error_within(EXPECTED(names, "a list of fields' names"), "%s", names->key);
  for (int i = 0; i < names->item_count; i++) {
    const value *name = &names->items[i];
    if (name->kind != VALUE_TEXT)
      return error_within(EXPECTED(name, "a field's name"), "%s", names->key);
    TUFA_TRY(field_refer(set, name->text, name->place, APPEND(owner, *list)));
  }
  return TUFA_OK;
}

/* The report and `tufa plot` read the usual format, so it is always written. */
static tufa_status choose_formats(pool *owner, const value *names, snapshot_formats *formats) {
  TUFA_TRY(snapshot_formats_add(owner, formats, "vtu"));
  if (!names)
    return TUFA_OK;
  if (names->kind != VALUE_TABLE || names->member_count || names->tag)
    return EXPECTED(names, "a list of formats' names");
  for (const value *name = names->items; name < names->items + names->item_count; name++) {
    if (name->kind != VALUE_TEXT)
      return EXPECTED(name, "a format's name");
    TUFA_TRY(error_at(snapshot_formats_add(owner, formats, name->text), name->place));
  }
  return TUFA_OK;
}

static tufa_status place_probes(pool *owner, const model *m, const value *points,
                                output_plan *plan) {
  if (points->kind != VALUE_TABLE || points->item_count)
    return EXPECTED(points, "probes as name = point");
  for (int i = 0; i < points->member_count; i++) {
    const value *point = &points->members[i];
    const tufa_status status = probe_place(&m->mesh->view, point, APPEND(owner, plan->probes));
    TUFA_TRY(error_at(error_within(status, "probe '%s'", point->key), point->place));
  }
  return TUFA_OK;
}

tufa_status output_plan_read(pool *owner, model *m, const value *table, output_plan *plan) {
  given g = {0};
  TUFA_TRY(options_read(&(option_reader){owner}, options, table, &g));
  *plan = (output_plan){.every = g.every,
                        .checkpoint_minutes =
                            isnan(g.checkpoint_minutes) ? CHECKPOINT_MINUTES : g.checkpoint_minutes,
                        .checkpoint_steps = g.checkpoint_steps};
  if (g.at)
    TUFA_TRY(error_within(value_numbers(owner, g.at, &plan->times, &plan->time_count), "at"));
  for (int i = 0; g.at && i < plan->time_count; i++)
    if (plan->times[i] < 0)
      return error_at(TUFA_ERROR(TUFA_INVALID, "at: the time %g is negative", plan->times[i]),
                      g.at->place);
  if (g.probes)
    TUFA_TRY(place_probes(owner, m, g.probes, plan));
  TUFA_TRY(error_within(choose_formats(owner, g.formats, &plan->formats), "formats"));
  TUFA_TRY(choose_fields(owner, m->fields, g.fields, 0, &plan->fields));
  TUFA_TRY(choose_fields(owner, m->fields, g.pictures, TUFA_PICTURED, &plan->pictures));
  return choose_fields(owner, m->fields, g.probe_fields, TUFA_UNKNOWN, &plan->probe_fields);
}

/* A script's sums of times round by far more than one tick of the clock. But a short run may come
 * late, and its times must stay apart. */
static double rounding_at(double time, double length) {
  return fmax(4 * DBL_EPSILON * time, fmin(1e-12 * time, 1e-9 * length));
}

double output_plan_next(const output_plan *plan, double start, double now, double end) {
  const double soon = now + rounding_at(now, end - start);
  double next = end;
  for (int i = 0; i < plan->time_count; i++)
    if (plan->times[i] > soon && plan->times[i] < next - rounding_at(next, end - start))
      next = plan->times[i];
  const double regular = (floor(soon / plan->every) + 1) * plan->every;
  return regular < next - rounding_at(next, end - start) ? regular : next;
}
