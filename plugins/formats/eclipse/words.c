#include "words.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Unicode's odd blanks count too, and so does a comma before a blank. */
static size_t blank_at(const char *at) {
  if (*at == ',')
    return !at[1] || isspace((unsigned char)at[1]);
  if (*at != '\n' && isspace((unsigned char)*at))
    return 1;
  return !strncmp(at, "\u00a0", 2) ? 2 : !strncmp(at, "\u200b", 3) ? 3 : 0;
}

static const char *after_blanks(const char *at) {
  while (blank_at(at))
    at += blank_at(at);
  return at;
}

static bool ends_line(const char *at) {
  return !*at || *at == '\n' || *at == '#' || (at[0] == '-' && at[1] == '-');
}

static void pass_line(cursor *c) {
  c->at += strcspn(c->at, "\n");
  c->line += *c->at == '\n';
  c->at += *c->at == '\n';
}

keyword as_keyword(const char *text) {
  keyword k = {{0}};
  for (size_t i = 0; text[i] && i < sizeof k.text - 1; i++)
    k.text[i] = (char)toupper((unsigned char)text[i]);
  return k;
}

keyword take_keyword(cursor *c) {
  const char *start = after_blanks(c->at), *end = start;
  keyword k = {{0}};
  while (isalnum((unsigned char)*end) || *end == '_')
    end++;
  end += end > start && end[0] == '-' && end[1] != '-';
  if (!isalpha((unsigned char)*start) || !(blank_at(end) || ends_line(end) || *end == '/') ||
      end - start >= (long)sizeof k.text)
    return k;
  memcpy(k.text, start, end - start);
  c->at = end;
  return as_keyword(k.text);
}

static bool line_is(const cursor *c, const char *word) {
  cursor ahead = *c;
  return !strcmp(take_keyword(&ahead).text, word) && ends_line(after_blanks(ahead.at));
}

/* What lies between SKIP and ENDSKIP is a comment, wherever that is. */
static void pass_skipped_lines(cursor *c) {
  while (line_is(c, "SKIP") || line_is(c, "SKIP100")) {
    while (*c->at && !line_is(c, "ENDSKIP"))
      pass_line(c);
    pass_line(c);
  }
}

/* A cursor before its first line has the line 0. */
void next_line(cursor *c) {
  if (c->line > 0)
    pass_line(c);
  else
    c->line = 1;
  pass_skipped_lines(c);
}

bool has_no_more_words(const cursor *c) {
  const char *at = after_blanks(c->at);
  return !isalpha((unsigned char)*at) && *at != '\'' && *at != '"';
}

static void to_next_word(cursor *c) {
  for (c->at = after_blanks(c->at); *c->at && ends_line(c->at); c->at = after_blanks(c->at))
    next_line(c);
}

/* A path may have slashes in it. */
static size_t word_length(const char *at) {
  size_t length = 0;
  const bool is_number = !isalpha((unsigned char)at[0]) && at[0] != '$' &&
                         (at[0] != '.' || isdigit((unsigned char)at[1]));
  while (!blank_at(at + length) && !ends_line(at + length)) {
    const char *next = at + length + 1;
    if (at[length] == '/' && (is_number || blank_at(next) || ends_line(next)))
      break;
    length++;
  }
  return length;
}

static const char *take_item(tufa_pool *owner, cursor *c) {
  const bool is_quoted = *c->at == '\'' || *c->at == '"';
  const char *start = c->at + is_quoted;
  size_t length = is_quoted ? strcspn(start, *c->at == '"' ? "\"\n" : "'\n") : word_length(start);
  c->at = start + length + (is_quoted && start[length] == *c->at);
  while (length > 0 && start[length - 1] == ' ')
    length--;
  return owner ? tufa_pool_format(owner, "%.*s", length < 4096 ? (int)length : 4096, start) : "";
}

tufa_status take_record(tufa_pool *owner, cursor *c, record *r) {
  to_next_word(c);
  *r = (record){*c};
  for (; *c->at != '/'; to_next_word(c)) {
    if (!*c->at)
      return FAULT_AT(&r->start, "%s", "this record has no / at its end; is the file cut short?");
    const char *item = take_item(r->count < RECORD_SIZE ? owner : NULL, c);
    const size_t digits = strspn(item, "0123456789");
    const bool is_run = digits > 0 && item[digits] == '*';
    for (long n = is_run ? strtol(item, NULL, 10) : 1; n > 0 && r->count < RECORD_SIZE; n--)
      r->items[r->count++] = !is_run ? item : item[digits + 1] ? item + digits + 1 : NULL;
  }
  c->at += strcspn(c->at, "\n");
  return TUFA_OK;
}

/* It takes Fortran's 1.0D-3 and a typographic minus. */
bool parse_number(const char *text, size_t length, double *number) {
  char plain[128], *end;
  size_t used = 0;
  for (size_t i = 0; i < length; i++) {
    const bool is_minus = !strncmp(text + i, "\u2212", 3);
    const char c = is_minus ? '-' : (text[i] | ' ') == 'd' ? 'e' : text[i];
    i += is_minus ? 2 : 0;
    if (used == sizeof plain - 1 || !(isdigit((unsigned char)c) || strchr("+-.eE", c)))
      return false;
    plain[used++] = c;
  }
  plain[used] = '\0';
  *number = strtod(plain, &end);
  return used > 0 && !*end && isfinite(*number);
}

tufa_status take_run(cursor *c, run *found, list_state *state) {
  to_next_word(c);
  *state = !*c->at ? AT_END_OF_FILE : *c->at == '/' ? AT_SLASH : IN_LIST;
  if (*state != IN_LIST)
    return TUFA_OK;
  const char *word = c->at;
  const size_t length = word_length(word), digits = strspn(word, "0123456789");
  const size_t skipped = digits > 0 && word[digits] == '*' ? digits + 1 : 0;
  *found = (run){skipped ? strtod(word, NULL) : 1, NAN};
  c->at += length;
  if (skipped == length || parse_number(word + skipped, length - skipped, &found->value))
    return TUFA_OK;
  return FAULT_AT(c, "'%.*s' is not a number%s", length < 40 ? (int)length : 40, word,
                  memchr(word, ',', length) ? "; use a decimal point, and blanks between numbers"
                                            : "");
}
