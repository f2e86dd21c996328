/* A plugin describes its options once. The core checks the script against that description, and
 * stores each value in the plugin's own struct. */
#ifndef TUFA_OPTION_H
#define TUFA_OPTION_H

#include <stddef.h>
#include <tufa/field.h>

TUFA_BEGIN_C

/* Each type names the C type that the option fills. */
typedef enum tufa_option_type {
  TUFA_NUMBER,     /* double; NAN if optional and absent */
  TUFA_INTEGER,    /* int */
  TUFA_FLAG,       /* bool, false unless the fallback is "true" */
  TUFA_CHOICE,     /* int: a position in `choices` */
  TUFA_TEXT,       /* const char *; null if optional and absent */
  TUFA_NUMBERS,    /* tufa_list of doubles; empty if optional and absent */
  TUFA_POINT,      /* double[3]; the first is NAN if optional and absent */
  TUFA_INPUT,      /* tufa_field *, of the option's shape; null if optional and absent */
  TUFA_OUTPUT,     /* tufa_field *, stored; the script may give it another name */
  TUFA_GROUPS,     /* tufa_list: a table of named groups of the options `members` */
  TUFA_BOUNDARIES, /* the same, where each name is a boundary of the mesh */
  TUFA_MATERIAL,   /* tufa_material *: a stress law; null if optional and absent */
} tufa_option_type;

enum tufa_option_flag {
  TUFA_OPTIONAL = 1 << 0,
  TUFA_ON_DEMAND = 1 << 1, /* input: not updated before each call, as in all TUFA_BOUNDARIES */
  TUFA_UNNAMED = 1 << 2,   /* input: never taken from the model's field of the same name */
  TUFA_ITERATED = 1 << 3,  /* output: carried from sweep to sweep; predicted and accelerated */
  TUFA_HIDDEN = 1 << 4,    /* output: left out of result files unless the script asks for it */
  TUFA_PICTURED = 1 << 5,  /* output: drawn at each output time unless the script says otherwise */
  TUFA_UNKNOWN = 1 << 6,   /* output: what the plugin solves for; counted, and read by probes */
  TUFA_PREDICTED = 1 << 7, /* output: extrapolated in time before an iteration, as a first guess */
  TUFA_DISJOINT = 1 << 8,  /* boundaries: no face may lie in two of them */
  TUFA_STEP_MEAN = 1 << 9, /* input: a rate. If it is a law of t, it is its mean over the step */
  TUFA_EVOLVING = 1 << 10, /* output: no unknown, but integrated in time, so it limits the step */
  TUFA_INSTANT = 1 << 11,  /* output: an unknown that follows other fields, and limits no step */
  TUFA_IMPLICIT = 1 << 12, /* input: as a law of the plugin's unknowns, the plugin solves for it */
  TUFA_BARE = 1 << 13,     /* groups: each may be written as the value of its first member alone */
  TUFA_ADDED = 1 << 14, /* output: newer than the plugin, so a checkpoint may lack it, and a script
                           that defines a field of its name keeps that */
};

/* An input that the script does not give is the model's field of the same name, else its
 * fallback. Inside a group it is only ever its fallback. */
typedef struct tufa_option {
  const char *name; /* a null name ends a list of options */
  size_t offset;
  tufa_option_type type;
  const char *unit;
  const char *help;
  const char *fallback; /* the default, as text */
  const char *range;    /* such as "(0, 1]" or "[0, inf)"; for a tensor, of its eigenvalues, where
                           the only ranges are "(0, inf)" and "[0, inf)" */
  unsigned flags;
  tufa_shape shape;
  tufa_element element;       /* of an output */
  int history;                /* of an output: past levels to keep, at least 1 */
  const char *const *choices; /* ends with null */
  const struct tufa_option *members;
  size_t member_size;
  const void *reserved[4];
} tufa_option;

/* The first two entries of an option that fills the member of the same name. */
#define TUFA_MEMBER(type, member) #member, offsetof(type, member)

/* The struct of a group starts with this. A script may write "roller" for { roller = true }. */
typedef struct tufa_entry {
  const char *name;
  const char *place;       /* "script.lua:12" */
  const tufa_group *faces; /* in TUFA_BOUNDARIES */
} tufa_entry;

typedef struct tufa_list {
  int count;
  void *entries; /* sorted by name */
} tufa_list;

/* Points the present error at a group's line of the script, and returns `status`. */
TUFA_API tufa_status tufa_blame(const tufa_entry *entry, tufa_status status);

TUFA_END_C

#endif
