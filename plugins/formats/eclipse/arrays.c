/* The values of one array: a pass backwards finds the statements that bear on it, through any
 * copies, and a pass forwards does them. */
#include <math.h>
#include <string.h>

#include "deck.h"

enum { MOST_VALUES = 30000000 };

static const char *name_at(const deck *d, int name) { return d->names.items[name].text; }

static tufa_status spend(deck *d, const statement *s, double work, double memory) {
  d->work_left -= work;
  d->memory_left -= memory;
  if (d->work_left < 0 || d->memory_left < 0)
    return FAULT_AT(&s->place, "%s", "it stands for more numbers than a deck of this size may");
  return TUFA_OK;
}

/* With null for `values`, it only counts. */
static tufa_status walk_list(const deck *d, const statement *s, list_state end, double *values,
                             double *count) {
  cursor c = s->place;
  list_state state = IN_LIST;
  *count = 0;
  for (run each = {0}; state == IN_LIST;) {
    for (long i = 0; values && i < (long)each.count; i++)
      values[(long)*count + i] = each.value;
    *count += each.count;
    TUFA_TRY(take_run(&c, &each, &state));
    if (state == IN_LIST && isnan(each.value) && !d->blocks[0])
      return FAULT_AT(&c, "'%.0f*' leaves values to a default, and there is none", each.count);
    if (state == IN_LIST && *count + each.count > fmax(MOST_VALUES, 8 * block_count(d)))
      return FAULT_AT(&c, "there are more values than the limit of %d", MOST_VALUES);
  }
  if (state != end && end == AT_SLASH)
    return FAULT_AT(&s->place, "%s has no / at its end; is the file cut short?",
                    name_at(d, s->target));
  if (state != end || (end == AT_END_OF_FILE && *count == 0))
    return TUFA_ERROR(TUFA_INVALID, "%s must hold numbers, and nothing else", c.path);
  return TUFA_OK;
}

tufa_status read_list(deck *d, tufa_pool *owner, const statement *s, list_state end,
                      numbers *list) {
  double count;
  TUFA_TRY(walk_list(d, s, end, NULL, &count));
  TUFA_TRY(spend(d, s, count, count));
  *list = (numbers){TUFA_POOL_NEW(owner, double, (size_t)count), (int)count};
  return walk_list(d, s, end, list->values, &count);
}

typedef struct evaluation {
  deck *deck;
  tufa_pool *owner;
  numbers *arrays;            /* [name] */
  const statement **assigned; /* [name] the last list that gave all of it */
} evaluation;

static tufa_status create(const evaluation *e, const statement *s, int count) {
  TUFA_TRY(spend(e->deck, s, count, count));
  numbers *array = &e->arrays[s->target];
  *array = (numbers){TUFA_POOL_NEW(e->owner, double, count), count};
  const double usual = default_of(name_at(e->deck, s->target));
  for (int i = 0; i < count; i++)
    array->values[i] = usual;
  return TUFA_OK;
}

/* An array as blocks. One that is not the grid's is a single row. */
typedef struct layout {
  long strides[3];
  block_range range;
  double count; /* within the range */
} layout;

/* A file that is read apart from its deck has no size of the grid, but a box may show it. */
static bool covers_all(const block_range *r, int count) {
  return !r->first[0] && !r->first[1] && !r->first[2] &&
         (double)r->end[0] * r->end[1] * r->end[2] == count;
}

static tufa_status lay_out(const evaluation *e, const statement *s, layout *l) {
  const int *n = e->deck->blocks, count = e->arrays[s->target].count;
  const bool is_whole = s->range.end[0] == 0 || (!n[0] && covers_all(&s->range, count));
  if (!is_whole && count != block_count(e->deck))
    return FAULT_AT(&s->place,
                    "a box of %s needs the grid's size, from DIMENS or SPECGRID before it, and a "
                    "value for each block",
                    name_at(e->deck, s->target));
  *l = (layout){
      {1, n[0], (long)n[0] * n[1]}, is_whole ? (block_range){{0}, {count, 1, 1}} : s->range, 1};
  for (int a = 0; a < 3; a++) {
    if (!is_whole && l->range.end[a] > n[a])
      return FAULT_AT(&s->place, "its box lies beyond the grid, along %c", "IJK"[a]);
    l->count *= l->range.end[a] - l->range.first[a];
  }
  return spend(e->deck, s, l->count, 0);
}

/* `given` is this block's number from the list or the source. */
static double result_of(const statement *s, double x, double given) {
  switch (s->operation) {
  case ASSIGN:
    return isnan(given) ? x : given;
  case EQUALS:
    return s->value;
  case ADD:
    return x + s->value;
  case MULTIPLY:
    return x * s->value;
  case MINVALUE:
    return x < s->value ? s->value : x;
  case MAXVALUE:
    return x > s->value ? s->value : x;
  default:
    return given;
  }
}

static void apply(const evaluation *e, const statement *s, const layout *l, numbers list) {
  double *values = e->arrays[s->target].values;
  const double *source = s->operation == COPY ? e->arrays[s->source].values : NULL;
  int taken = 0;
  for (long k = l->range.first[2]; k < l->range.end[2]; k++)
    for (long j = l->range.first[1]; j < l->range.end[1]; j++)
      for (long i = l->range.first[0]; i < l->range.end[0]; i++) {
        const long at = i + j * l->strides[1] + k * l->strides[2];
        const double given = source ? source[at] : taken < list.count ? list.values[taken++] : NAN;
        values[at] = result_of(s, values[at], given);
      }
}

/* These may be given for the top layers alone. */
static bool may_be_short(const deck *d, const char *name, int count) {
  const bool is_geometry =
      !strcmp(name, "TOPS") || !strcmp(name, "DX") || !strcmp(name, "DY") || !strcmp(name, "DZ");
  return is_geometry && count > 0 && count % (d->blocks[0] * d->blocks[1]) == 0;
}

static tufa_status assign(const evaluation *e, const statement *s) {
  deck *d = e->deck;
  const char *name = name_at(d, s->target);
  const bool is_whole = s->range.end[0] == 0;
  const statement *earlier = e->assigned[s->target];
  if (is_whole && earlier && !d->blocks[0])
    return FAULT_AT(&s->place, "%s is given again, after line %d", name, earlier->place.line);
  e->assigned[s->target] = s;
  if (is_whole && !(d->blocks[0] && is_property(name)))
    return read_list(d, e->owner, s, AT_SLASH, &e->arrays[s->target]);
  TUFA_SCRATCH(scratch);
  numbers list;
  layout l;
  if (!e->arrays[s->target].values)
    TUFA_TRY(create(e, s, d->blocks[0] ? (int)block_count(d) : 1));
  TUFA_TRY(lay_out(e, s, &l));
  TUFA_TRY(read_list(d, &scratch, s, AT_SLASH, &list));
  d->memory_left += list.count;
  if (list.count > l.count ||
      (list.count < l.count && !(is_whole && may_be_short(d, name, list.count))))
    return FAULT_AT(&s->place, "%s has %d values for %.0f blocks", name, list.count, l.count);
  apply(e, s, &l, list);
  return TUFA_OK;
}

static tufa_status operate(const evaluation *e, const statement *s) {
  const deck *d = e->deck;
  const char *name = name_at(d, s->target);
  const bool copies = s->operation == COPY;
  const numbers source = e->arrays[s->source];
  if (s->operation == UNSUPPORTED)
    return FAULT_AT(&s->place, "%s is not supported, and changes %s; export its final values",
                    s->keyword, name);
  if (copies && !source.values)
    return FAULT_AT(&s->place, "%s is copied before it has values", name_at(d, s->source));
  if (!e->arrays[s->target].values) {
    if (!copies && s->operation != EQUALS && isnan(default_of(name)))
      return FAULT_AT(&s->place, "%s comes before %s has values", s->keyword, name);
    if (!copies && !d->blocks[0])
      return FAULT_AT(&s->place, "%s needs the grid's size, from DIMENS or SPECGRID before it",
                      s->keyword);
    TUFA_TRY(create(e, s, copies ? source.count : (int)block_count(d)));
  }
  if (copies && source.count != e->arrays[s->target].count)
    return FAULT_AT(&s->place, "%s and %s differ in length", name_at(d, s->source), name);
  layout l;
  TUFA_TRY(lay_out(e, s, &l));
  apply(e, s, &l, (numbers){0});
  return TUFA_OK;
}

/* A layer that is left out has the sizes of the one above. */
static void fill_lower_layers(const deck *d, const char *name, numbers array) {
  const int layer = d->blocks[0] * d->blocks[1];
  const bool is_size = !strcmp(name, "DX") || !strcmp(name, "DY") || !strcmp(name, "DZ");
  for (int i = layer; is_size && layer > 0 && i < array.count; i++)
    if (isnan(array.values[i]))
      array.values[i] = array.values[i - layer];
}

tufa_status deck_evaluate(deck *d, tufa_pool *owner, int name, numbers *result) {
  const statement *all = d->statements.items;
  int *needed_until = TUFA_POOL_NEW(owner, int, d->names.count);
  needed_until[name] = d->statements.count;
  for (int i = d->statements.count - 1; i >= 0; i--)
    if (all[i].operation == COPY && i < needed_until[all[i].target] &&
        needed_until[all[i].source] < i)
      needed_until[all[i].source] = i;
  const evaluation e = {d, owner,
                        TUFA_POOL_NEW(owner, numbers, d->names.count),
                                      TUFA_POOL_NEW(owner, const statement *, d->names.count)};
  for (int i = 0; i < d->statements.count; i++)
    if (i < needed_until[all[i].target])
      TUFA_TRY(all[i].operation == ASSIGN ? assign(&e, &all[i]) : operate(&e, &all[i]));
  *result = e.arrays[name];
  fill_lower_layers(d, name_at(d, name), *result);
  return TUFA_OK;
}

tufa_status check_defined(const deck *d, int name, numbers array) {
  const int *n = d->blocks;
  for (int i = 0; i < array.count; i++) {
    if (isfinite(array.values[i]))
      continue;
    if (array.count != block_count(d))
      return TUFA_ERROR(TUFA_INVALID, "%s leaves its value number %d undefined", name_at(d, name),
                        i + 1);
    return TUFA_ERROR(TUFA_INVALID, "%s leaves the block (%d, %d, %d) undefined", name_at(d, name),
                      i % n[0] + 1, i / n[0] % n[1] + 1, i / n[0] / n[1] + 1);
  }
  return TUFA_OK;
}
