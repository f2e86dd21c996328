/* An Eclipse deck, as the list of all that it does to its arrays. An array's numbers are read only
 * when it is wanted, so a fault in one keeps no other from being used. */
#pragma once

#include "words.h"

/* From 0, and up to but not including `end`. All are 0 for the whole grid. */
typedef struct block_range {
  int first[3], end[3];
} block_range;

typedef enum operation {
  ASSIGN, /* the numbers that follow a keyword */
  EQUALS,
  ADD,
  MULTIPLY,
  MINVALUE,
  MAXVALUE,
  COPY,
  UNSUPPORTED,
} operation;

typedef struct statement {
  operation operation;
  int target, source; /* among the deck's names */
  double value;
  block_range range;
  cursor place;
  const char *keyword;
} statement;

typedef struct deck {
  tufa_pool *owner;
  TUFA_ARRAY(keyword) names;
  TUFA_ARRAY(statement) statements;
  int blocks[3];      /* along i, j and k; 0 if it does not say */
  const char *system; /* "METRIC", "FIELD", "LAB" or "PVT-M"; null if it does not say */
  double grid_unit;   /* m, from GRIDUNIT; or 0 */
  TUFA_ARRAY(const char *) left_out; /* parts that would change the grid or its flow */
  const char *missing;           /* why the parts after the grid could not all be read, or null */
  int grid_statements;           /* how many came before that */
  double work_left, memory_left; /* in numbers */
} deck;

tufa_status deck_read(const tufa_mesh_file *file, deck *d);

/* −1 if nothing gives it values. */
int deck_find(const deck *d, const char *name);

static inline double block_count(const deck *d) {
  return (double)d->blocks[0] * d->blocks[1] * d->blocks[2];
}

/* arrays.c */

typedef struct numbers {
  double *values; /* NaN where the deck leaves one undefined */
  int count;
} numbers;

/* Does all that the deck does to it. */
tufa_status deck_evaluate(deck *d, tufa_pool *owner, int name, numbers *result);

/* Fails unless all are defined. */
tufa_status check_defined(const deck *d, int name, numbers array);

/* The list at a cursor. `end` is what must end it. */
tufa_status read_list(deck *d, tufa_pool *owner, const statement *s, list_state end, numbers *list);

/* units.c */

/* Whether it has one value a block. */
bool is_property(const char *name);

/* What a block has if the deck says nothing; NaN if it must. */
double default_of(const char *name);

/* Its factor to SI; NaN if that is not known. A deck that does not say is metric. */
double unit_of(const deck *d, const char *name);
