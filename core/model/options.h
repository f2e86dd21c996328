/* Checks a script's table against a list of options, and fills a struct from it. */
#pragma once

#include "model/model.h"

/* For the core's own options: a `const value *`, null if optional and absent. */
#define OPTION_VALUE ((tufa_option_type)(TUFA_BOUNDARIES + 1))

typedef struct option_reader {
  pool *owner;
  int dim;                 /* of points */
  tufa_instance *instance; /* needed by inputs, outputs and boundaries */
  bool takes_items;        /* the table may also have entries with no key */
} option_reader;

/* `table` may be null, for no options. */
tufa_status options_read(const option_reader *reader, const tufa_option *options,
                         const value *table, void *into);

/* The constant that an input option falls back on, or null. */
tufa_field *option_fallback(field_set *set, const tufa_option *option);
