/* Checks a script's table against a list of options, and fills a struct from it. */
#pragma once

#include <tufa/option.h>

#include "base/value.h"

/* For the core's own options: a `const value *`, null if optional and absent. */
#define OPTION_VALUE ((tufa_option_type)(TUFA_MATERIAL + 1))

typedef struct option_reader option_reader;

/* Reads an input, an output or a list of groups into `slot`. `v` is null if the script gave none,
 * and `group` is the one that the option lies in, or null. */
typedef tufa_status field_option_reader(const option_reader *reader, const tufa_option *option,
                                        const value *v, const tufa_entry *group, void *slot);

struct option_reader {
  pool *owner;
  int dim;          /* of points */
  bool takes_items; /* the table may also have entries with no key */
  /* Only a plugin has options that are not constants. */
  field_option_reader *read_fields;
  struct tufa_instance *instance;
};

/* `table` may be null, for no options. */
tufa_status options_read(const option_reader *reader, const tufa_option *options,
                         const value *table, void *into);

/* The same for the members of a group, whose struct starts with `group`. */
tufa_status options_read_group(const option_reader *reader, const tufa_option *options,
                               const value *table, tufa_entry *group);

tufa_status option_is_missing(const tufa_option *option);

/* An interval such as "(0, 1]". */
typedef struct range {
  double lower, upper;
  bool includes_lower, includes_upper;
} range;

/* Null is all finite numbers. */
range range_parse(const char *text);
static inline bool range_holds(const range *r, double x) {
  return (r->includes_lower ? x >= r->lower : x > r->lower) &&
         (r->includes_upper ? x <= r->upper : x < r->upper);
}
