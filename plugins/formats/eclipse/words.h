/* The words, records and numbers of an Eclipse file. `--` begins a comment, and `/` ends a record
 * along with the rest of its line. */
#pragma once

#include <tufa/mesh_reader.h>

typedef struct cursor {
  const char *path, *at;
  int line;
} cursor;

/* Bad input, at a cursor's line. */
#define FAULT_AT(c, format, ...)                                                                   \
  TUFA_ERROR(TUFA_INVALID, "%s, line %d: " format, (c)->path, (c)->line, __VA_ARGS__)

typedef struct keyword {
  char text[33]; /* in capitals */
} keyword;

void next_line(cursor *c);

/* The word that begins the cursor's line, if it could be a keyword; the cursor then follows it. */
keyword take_keyword(cursor *c);
keyword as_keyword(const char *text);

/* Whether the rest of the line is empty, or starts with a number or a slash. */
bool has_no_more_words(const cursor *c);

enum { RECORD_SIZE = 9 };

/* The first items of a record. One that is left to its default is null. */
typedef struct record {
  cursor start;
  int count;
  const char *items[RECORD_SIZE];
} record;

tufa_status take_record(tufa_pool *owner, cursor *c, record *r);

/* False unless all of it is one finite number. */
bool parse_number(const char *text, size_t length, double *number);

/* One word of a list: a value, or n*value for a run of them, or n* for defaults, which gives NaN.
 */
typedef struct run {
  double count, value;
} run;

typedef enum list_state { IN_LIST, AT_SLASH, AT_END_OF_FILE } list_state;

tufa_status take_run(cursor *c, run *found, list_state *state);
