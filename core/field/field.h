/* Fields inside the core: stored values, laws, and the names that link to them. */
#pragma once

#include <tufa/field.h>

#include "archive/archive.h"
#include "base/value.h"
#include "mesh/mesh.h"

typedef enum field_kind {
  FIELD_STORED,
  FIELD_LAW,
  FIELD_INPUT, /* a law that brings its one input to a plugin's shape and range */
  FIELD_LINK,  /* a name; its one input is what the name stands for, once that is known */
} field_kind;

/* Computes a law at up to TUFA_BATCH points. The first call, on one point, sets the shape. */
typedef tufa_status field_compute(tufa_field *law, const tufa_points *points, double *values);

struct tufa_field {
  struct field_set *set;
  pool *owner;
  field_kind kind;
  const char *name, *unit, *place;
  bool has_shape;
  tufa_shape shape;
  int components;
  uint64_t stamp; /* when this field itself last changed, on its set's counter */
  LIST(tufa_field *) inputs;
  bool visiting, computing; /* guards against cycles */

  double *cells; /* cached cell means */
  uint64_t cells_stamp;

  /* FIELD_STORED */
  const tufa_space *space;
  int size;    /* numbers in a level */
  int history; /* past levels */
  double *levels[TUFA_MAX_HISTORY + 1];
  struct initialiser *initialiser;
  const char *writer;
  unsigned flags; /* of the option that made it */

  /* FIELD_LAW and FIELD_INPUT */
  field_compute *compute;
  void *context;

  /* FIELD_LINK */
  bool is_read;
};

/* Work to be done before a stored field is first read. */
typedef struct initialiser {
  tufa_status (*run)(void *context);
  void *context;
  bool started;
} initialiser;

tufa_status initialiser_run(initialiser *pending);

/* A time that steps must land on. */
typedef struct event {
  double time;
  bool is_jump;
} event;

typedef LIST(tufa_field *) field_list;

typedef struct field_set {
  pool *owner;
  const tufa_mesh *mesh;
  group_list regions;
  const int *all_cells; /* 0, 1, 2, ... */
  uint64_t counter;
  bool sealed; /* every name that is used has been defined */
  field_list names, optionals, memories;
  LIST(event) events;
  tufa_field *time, *dt;
  tufa_status (*make_c_law)(const value *v, tufa_field *law); /* a higher layer loads those */
} field_set;

/* The set, with the built-in fields x, y, z, t and dt */

field_set *field_set_create(pool *owner, const mesh *m);
tufa_field *field_create(field_set *set, pool *owner, field_kind kind);
void field_set_shape(tufa_field *field, tufa_shape shape);
void field_touch(tufa_field *field);

/* The latest change to the field, or to anything that it is known to depend on. */
uint64_t field_stamp(tufa_field *field);

/* What a chain of names stands for. `origin` also looks through plugins' inputs. */
tufa_field *field_target(const tufa_field *field);
tufa_field *field_origin(const tufa_field *field);

/* A constant of that shape, or a number written as a tensor, has this many components. */
int shape_components(tufa_shape shape, int dim);
const char *shape_name(tufa_shape shape);

/* Whether shape_convert can turn `from` into `to`: a scalar is isotropic, a vector diagonal. */
bool shape_converts(tufa_shape from, tufa_shape to, int dim);
void shape_convert(tufa_shape from, tufa_shape to, int dim, int count, const double *in,
                   double *out);

/* Names */

/* Null if the name is not defined. */
tufa_field *field_find(field_set *set, const char *name);

/* Until the set is sealed, the name may be one that is defined later. */
tufa_status field_refer(field_set *set, const char *name, const char *place, tufa_field **link);

/* The field of that name if there turns out to be one, else `fallback`. */
tufa_field *field_refer_or(field_set *set, pool *owner, const char *name, tufa_field *fallback);

/* A script may define a name again, but not one that has a writer. */
tufa_status field_define(field_set *set, const char *name, tufa_field *field, const char *place);

tufa_status field_set_seal(field_set *set);

/* Stored fields */

tufa_field *stored_create(field_set *set, pool *owner, tufa_element element, int components,
                          int history);
tufa_field *constant_create(field_set *set, pool *owner, tufa_shape shape, const double *values);
bool field_is_constant(const tufa_field *field);

/* Starts a step: every level moves one into the past, and level 0 stays as it is. */
void stored_rotate(tufa_field *field);

/* Level 0 becomes level 1 again. */
void stored_restore(tufa_field *field);

/* The numbers in a level, over all ranks. */
int stored_total_size(const tufa_field *field);

/* Collective. Gives the ghost nodes of level 0 their owners' values. */
void stored_share(tufa_field *field);

void stored_archive(tufa_field *field, archive *a);

void stored_cell_means(const tufa_field *field, double *means);
void stored_at_point(const tufa_field *field, int cell, const double *lambda, double *values);

/* Evaluation */

/* Makes sure that the shape is known, by computing a law at the first of the points if need be. */
tufa_status field_resolve(tufa_field *field, const tufa_points *points);

/* Evaluates just these points, at most TUFA_BATCH, where tufa_evaluate would fill the cache. */
tufa_status field_compute_at(tufa_field *field, const tufa_points *points, double *values);

/* `count` points from `first` on. `trials` is room for the slices of the trials. */
tufa_points points_slice(const tufa_points *points, int dim, int first, int count,
                         tufa_trial *trials);

/* Making fields */

/* A number, a vector or tensor, a field's name, a function, or a table from a constructor. If
 * `owner` is not the set's pool, the field is temporary and may keep no history. */
tufa_status field_from_value(field_set *set, pool *owner, const value *v, tufa_field **field);

/* Constructors, by the tags of their tables. Each fills in a law. */
tufa_status make_by_region(const value *v, tufa_field *law);
tufa_status make_time_table(const value *v, tufa_field *law);
tufa_status make_random_field(const value *v, tufa_field *law);
tufa_status make_memory(const value *v, tufa_field *law);

/* Before a step, memories note the state that the last one left. */
tufa_status memories_capture(field_set *set);
void memories_archive(field_set *set, archive *a);

/* An interval such as "(0, 1]". */
typedef struct range {
  double lower, upper;
  bool includes_lower, includes_upper;
} range;

range range_parse(const char *text);
bool range_holds(const range *r, double x);

/* `source` as a plugin wants it. `bounds` is the text of a range, or null. */
tufa_field *input_create(tufa_field *source, const char *name, const char *place, tufa_shape shape,
                         const char *bounds);
