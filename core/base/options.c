#include "base/options.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/names.h"

range range_parse(const char *text) {
  if (!text)
    return (range){-INFINITY, INFINITY, false, false};
  char *comma;
  const double lower = strtod(text + 1, &comma);
  return (range){lower, strtod(comma + 1, NULL), text[0] == '[', strchr(text, ']') != NULL};
}

tufa_status option_is_missing(const tufa_option *option) {
  return TUFA_ERROR(TUFA_INVALID, "the option '%s' is missing: %s", option->name, option->help);
}

tufa_status tufa_blame(const tufa_entry *entry, tufa_status status) {
  return error_at(status, entry->place);
}

static tufa_status read_number(const tufa_option *option, const value *v, void *slot) {
  const bool whole = option->type == TUFA_INTEGER;
  if (v->kind != VALUE_NUMBER || isnan(v->number))
    return EXPECTED(v, "a number");
  if (whole && (v->number != floor(v->number) || fabs(v->number) > INT_MAX))
    return EXPECTED(v, "a whole number");
  const range allowed = range_parse(option->range);
  if (!range_holds(&allowed, v->number))
    return TUFA_ERROR(TUFA_INVALID, "it must lie in %s, but is %.10g",
                      option->range ? option->range : "(-inf, inf)", v->number);
  if (whole)
    *(int *)slot = (int)v->number;
  else
    *(double *)slot = v->number;
  return TUFA_OK;
}

static tufa_status read_choice(const tufa_option *option, const value *v, int *slot) {
  if (v->kind != VALUE_TEXT)
    return EXPECTED(v, "a name in quotes");
  candidates known = {.wrong = v->text};
  for (*slot = 0; option->choices[*slot]; ++*slot) {
    if (!strcmp(option->choices[*slot], v->text))
      return TUFA_OK;
    candidates_add(&known, option->choices[*slot]);
  }
  return UNKNOWN_NAME(&known, "choice");
}

static bool is_constant(const tufa_option *option) {
  return option->type < TUFA_INPUT || option->type == OPTION_VALUE;
}

static tufa_status read_given(const option_reader *r, const tufa_option *option, const value *v,
                              const tufa_entry *group, void *slot) {
  if (!is_constant(option))
    return r->read_fields(r, option, v, group, slot);
  switch (option->type) {
  case TUFA_NUMBER:
  case TUFA_INTEGER:
    return read_number(option, v, slot);
  case TUFA_FLAG:
    *(bool *)slot = v->flag;
    return v->kind == VALUE_FLAG ? TUFA_OK : EXPECTED(v, "true or false");
  case TUFA_CHOICE:
    return read_choice(option, v, slot);
  case TUFA_POINT:
    return value_point(v, r->dim, slot);
  case TUFA_NUMBERS:
    return value_numbers(r->owner, v, (double **)&((tufa_list *)slot)->entries,
                         &((tufa_list *)slot)->count);
  case TUFA_TEXT:
    *(const char **)slot = pool_text(r->owner, v->text);
    return v->kind == VALUE_TEXT ? TUFA_OK : EXPECTED(v, "text in quotes");
  default:
    *(const value **)slot = v;
    return TUFA_OK;
  }
}

static value fallback_value(const tufa_option *option) {
  if (option->type == TUFA_FLAG)
    return (value){.kind = VALUE_FLAG, .flag = !strcmp(option->fallback, "true")};
  if (option->type == TUFA_CHOICE || option->type == TUFA_TEXT)
    return (value){.kind = VALUE_TEXT, .text = option->fallback};
  return (value){.kind = VALUE_NUMBER, .number = strtod(option->fallback, NULL)};
}

static tufa_status read_absent(const option_reader *r, const tufa_option *option,
                               const tufa_entry *group, void *slot) {
  if (!is_constant(option))
    return r->read_fields(r, option, NULL, group, slot);
  if (option->fallback) {
    const value v = fallback_value(option);
    return read_given(r, option, &v, group, slot);
  }
  if (option->type != TUFA_FLAG && !(option->flags & TUFA_OPTIONAL))
    return option_is_missing(option);
  if (option->type == TUFA_NUMBER || option->type == TUFA_POINT)
    *(double *)slot = NAN;
  return TUFA_OK;
}

static tufa_status check_key(const tufa_option *options, const value *member) {
  candidates known = {.wrong = member->key};
  for (const tufa_option *option = options; option && option->name; option++) {
    if (!strcmp(option->name, member->key))
      return TUFA_OK;
    candidates_add(&known, option->name);
  }
  return error_at(UNKNOWN_NAME(&known, "option"), member->place);
}

static tufa_status read_table(const option_reader *r, const tufa_option *options,
                              const value *table, const tufa_entry *group, void *into) {
  if (table &&
      (table->kind != VALUE_TABLE || (!r->takes_items && (table->item_count || table->tag))))
    return EXPECTED(table, "a table of options, each as name = value");
  for (int i = 0; table && i < table->member_count; i++)
    TUFA_TRY(check_key(options, &table->members[i]));
  for (const tufa_option *option = options; option && option->name; option++) {
    const value *v = value_member(table, option->name);
    void *slot = (char *)into + option->offset;
    if (v)
      TUFA_TRY(error_at(error_within(read_given(r, option, v, group, slot), "%s", option->name),
                        v->place));
    else
      TUFA_TRY(read_absent(r, option, group, slot));
  }
  return TUFA_OK;
}

tufa_status options_read(const option_reader *reader, const tufa_option *options,
                         const value *table, void *into) {
  return error_at(read_table(reader, options, table, NULL, into), table ? table->place : NULL);
}

tufa_status options_read_group(const option_reader *reader, const tufa_option *options,
                               const value *table, tufa_entry *group) {
  return read_table(reader, options, table, group, group);
}
