#include "legacy_words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "arrays.h"
#include "cells.h"

word next_word_in_line(legacy_text *t) {
  word w = {{0}};
  t->at += strspn(t->at, " \t\r");
  for (size_t length = 0; t->at < t->end && !isspace((unsigned char)*t->at); t->at++)
    if (length < sizeof w.text - 1)
      w.text[length++] = *t->at ? *t->at : '?';
  return w;
}

word next_word(legacy_text *t) {
  t->at += strspn(t->at, " \t\r\n");
  return next_word_in_line(t);
}

void skip_line(legacy_text *t) {
  const char *end = memchr(t->at, '\n', t->end - t->at);
  t->at = end ? end + 1 : t->end;
}

bool is_word(const word *w, const char *text) { return !strcasecmp(w->text, text); }

bool take_if(legacy_text *t, const char *text) {
  legacy_text ahead = *t;
  const word w = next_word(&ahead);
  if (is_word(&w, text))
    *t = ahead;
  return is_word(&w, text);
}

tufa_status take_count(legacy_text *t, long *count) {
  const word w = next_word(t);
  char *end;
  *count = strtol(w.text, &end, 10);
  if (*end || end == w.text || *count < 0 || *count > INT_MAX)
    return TUFA_ERROR(TUFA_INVALID, "expected a count, not '%.20s'", w.text);
  return TUFA_OK;
}

static tufa_status take_binary(legacy_text *t, const word *type, long count, double *numbers) {
  static const struct {
    const char *name;
    char kind;
    int size;
  } types[] = {{"unsigned_char", 'U', 1}, {"char", 'I', 1},
               {"signed_char", 'I', 1},   {"unsigned_short", 'U', 2},
               {"short", 'I', 2},         {"unsigned_int", 'U', 4},
               {"int", 'I', 4},           {"unsigned_long", 'U', 8},
               {"long", 'I', 8},          {"float", 'F', 4},
               {"double", 'F', 8},        {"vtkIdType", 'I', 4},
               {"vtktypeint8", 'I', 1},   {"vtktypeuint8", 'U', 1},
               {"vtktypeint16", 'I', 2},  {"vtktypeuint16", 'U', 2},
               {"vtktypeint32", 'I', 4},  {"vtktypeuint32", 'U', 4},
               {"vtktypeint64", 'I', 8},  {"vtktypeuint64", 'U', 8}};
  for (size_t k = 0; k < sizeof types / sizeof *types; k++) {
    if (!is_word(type, types[k].name))
      continue;
    skip_line(t);
    if (count * types[k].size > t->end - t->at)
      return TUFA_ERROR(TUFA_INVALID, "its data are cut short");
    for (long i = 0; i < count; i++, t->at += types[k].size)
      numbers[i] = vtu_number((const unsigned char *)t->at, types[k].size, types[k].kind, true);
    return TUFA_OK;
  }
  return TUFA_ERROR(TUFA_INVALID, "arrays of the type '%.20s' are not read", type->text);
}

static tufa_status take_text(legacy_text *t, long count, double *numbers) {
  for (long i = 0; i < count; i++) {
    char *after;
    numbers[i] = strtod(t->at, &after);
    if (after == t->at || (*after && !isspace((unsigned char)*after)))
      return TUFA_ERROR(TUFA_INVALID, "expected number %ld of %ld, not '%.20s'", i + 1, count,
                        next_word(t).text);
    t->at = after;
  }
  return TUFA_OK;
}

/* An array may be followed by notes on it, up to an empty line. */
static void skip_metadata(legacy_text *t) {
  if (!take_if(t, "METADATA"))
    return;
  do
    skip_line(t);
  while (next_word_in_line(t).text[0]);
}

tufa_status take_numbers(legacy_text *t, const word *type, long count, double **numbers) {
  if (count > t->end - t->at)
    return TUFA_ERROR(TUFA_INVALID, "it claims %ld numbers, more than the rest of it can hold",
                      count);
  *numbers = TUFA_POOL_NEW(t->file->pool, double, count);
  TUFA_TRY(t->is_binary ? take_binary(t, type, count, *numbers) : take_text(t, count, *numbers));
  skip_metadata(t);
  return TUFA_OK;
}
