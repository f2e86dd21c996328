/* What a script hands to the core, as a tree that knows nothing of Lua. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef enum value_kind {
  VALUE_NUMBER,
  VALUE_FLAG,
  VALUE_TEXT,
  VALUE_TABLE,
  VALUE_FUNCTION,
} value_kind;

typedef struct value {
  value_kind kind;
  const char *key;   /* its name in the table that holds it */
  const char *place; /* "script.lua:12" */
  double number;
  bool flag;
  const char *text;
  const char *tag; /* of a table that a constructor made: "by_region", "iterate", ... */
  int item_count, member_count;
  struct value *items;
  struct value *members; /* sorted by key */
  const struct script_function *function;
  const void *handle; /* of a table that stands for an object of the core */
} value;

/* Null if there is no such member, or no table. */
const value *value_member(const value *table, const char *key);

bool value_has_tag(const value *v, const char *tag);

/* Sets the message "expected WHAT, not ...", at the value's place. */
void value_explain(const value *v, const char *what);
#define EXPECTED(v, what) (value_explain(v, what), TUFA_INVALID)

/* A plain list of finite numbers; a lone number is a list of one. */
tufa_status value_numbers(pool *owner, const value *v, double **numbers, int *count);

/* Exactly `dim` of them. */
tufa_status value_point(const value *v, int dim, double *x);
