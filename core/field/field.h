/* Fields inside the core: stored values, laws, and the names that link to them. */
#pragma once

#include <tufa/option.h>

#include "archive/archive.h"
#include "base/value.h"
#include "mesh/mesh.h"

typedef enum field_kind {
  FIELD_STORED,
  FIELD_LAW,
  FIELD_INPUT, /* a law that brings its one input to a plugin's shape and range */
  FIELD_LINK,  /* a name; its one input is what the name stands for, once that is known */
} field_kind;

typedef LIST(tufa_field *) field_list;

/* Computes a law at up to TUFA_BATCH points. The first call, on one point, sets the shape. */
typedef tufa_status field_compute(tufa_field *law, const tufa_points *points, double *values);

/* What a derivative is taken with respect to. */
typedef struct variable {
  tufa_field *field;
  int component;
} variable;

/* A field's values at some points and their derivatives, both [point][component]. */
typedef struct tangent {
  double *values, *slopes;
  bool is_found;
} tangent;

/* Finds a law's tangent from those of its inputs, or leaves it to be found by differences. */
typedef tufa_status field_derive(tufa_field *law, const tufa_points *points, const variable *by,
                                 tangent *result);

struct tufa_field {
  struct field_set *set;
  pool *owner;
  field_kind kind;
  const char *name, *unit, *place;
  bool has_shape;
  tufa_shape shape;
  int components;
  uint64_t stamp; /* when this field itself last changed, on its set's counter */
  field_list inputs;
  bool visiting, computing; /* guards against cycles */

  double *cells; /* cached cell means */
  uint64_t cells_stamp;
  tufa_field *gradient, *extension; /* made on first use */

  /* FIELD_STORED */
  const tufa_space *space;
  int width, size; /* numbers at a node, and in a level */
  int history;     /* past levels */
  double *levels[TUFA_MAX_HISTORY + 1];
  struct initialiser *initialiser;
  const char *writer;
  unsigned flags; /* of the option that made it; an input has them too */
  bool is_output, is_fallback;
  bool yields_name; /* to a script that defines it too */
  bool is_exact;    /* see tufa_field_set_exact */
  double noise;
  double lag_error;           /* see tufa_field_add_step_error */
  struct tufa_field *reacted; /* its cell means after reactions, if it has a tufa_response */
  const double *unresolved; /* [cell] from 0 to 1, by a front that the mesh cannot show; or null */
  tufa_reconstruction *reconstruct, *vary, *find_gradient;
  void *reconstruction_context, *variation_context, *gradient_context;

  /* FIELD_LAW and FIELD_INPUT */
  field_compute *compute;
  field_derive *derive; /* may be null */
  /* May be null. Fills what it can of `cells` from that batch on, once `compute` has done one. */
  void (*compute_in_bulk)(struct tufa_field *law, int first_batch, bool *is_done);
  void *context;
  enum {
    LAW_FUNCTION,
    LAW_ARRANGEMENT, /* of its inputs: a list or a product */
    LAW_BY_REGION,
    LAW_TIME_TABLE,
    LAW_MEMORY,
    LAW_COMPONENT,
    LAW_GRADIENT,
    LAW_EXTENSION, /* of a field on some regions to the whole mesh */
  } form;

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
  enum {
    EVENT_KINK,
    EVENT_FOUND_JUMP, /* in a law of t */
    EVENT_JUMP,       /* in a time table */
  } kind;
} event;

/* A model has one set, its root. Plugins that act on some regions have a further one, on their own
 * mesh, for their stored fields and inputs alone: see domain.c. */
typedef struct field_set {
  struct field_set *root;
  const int *root_cells; /* [cell] the same cell in the root's mesh */
  const int *own_cells;  /* [cell of the root's mesh] the inverse, or −1 */
  pool *owner;
  const tufa_mesh *mesh;
  group_list regions;
  const int *all_cells; /* 0, 1, 2, ... */
  int children;         /* of each of the script's cells: 1, unless `tufa converge` refined them */
  uint64_t counter;
  bool sealed; /* every name that is used has been defined */
  field_list names, optionals, memories;
  field_list derived; /* names of components and gradients; they may differ between ranks */
  const struct vertex_patches *patches; /* made on first use */
  LIST(event) events;
  bool are_events_sorted;
  tufa_field *time, *dt;
  enum {
    AS_ELEMENTS, /* how stored fields are read at a point */
    RECONSTRUCTED,
    RECONSTRUCTED_EXCEPT_P0,
    VARIED,
  } at_points;
  double *stand_in; /* see stored.c */
} field_set;

/* The set, with the built-in fields x, y, z, t and dt */

field_set *field_set_create(pool *owner, const mesh *m);
tufa_field *field_create(field_set *set, pool *owner, field_kind kind);
void field_set_shape(tufa_field *field, tufa_shape shape);
void field_touch(tufa_field *field);

/* The latest change to the field, or to anything that it is known to depend on. */
uint64_t field_stamp(tufa_field *field);

/* What a chain of names stands for. `origin` also looks through inputs and extensions. */
tufa_field *field_target(const tufa_field *field);
tufa_field *field_origin(const tufa_field *field);

/* Whether it is numbers that the script gave, however arranged, and no law of anything. */
bool field_is_data(const tufa_field *field);

/* A constant of that shape, or a number written as a tensor, has this many components. */
int shape_components(tufa_shape shape, int dim);
const char *shape_name(tufa_shape shape);

/* Whether shape_convert can turn `from` into `to`: a scalar is isotropic, a vector diagonal. */
bool shape_converts(tufa_shape from, tufa_shape to, int dim);
void shape_convert(tufa_shape from, tufa_shape to, int dim, int count, const double *in,
                   double *out);

/* Domains */

/* A set on a mesh that was carved from the root's. */
field_set *field_set_within(field_set *root, const tufa_mesh *carved);

/* The field as the root sees it: itself, if it is the root's. */
tufa_field *field_extend(tufa_field *field);

/* At most TUFA_BATCH points of a set, as points of the root's mesh. `cells` is room for those. */
tufa_points points_in_root(const field_set *set, const tufa_points *points, int *cells);

/* A field of any set, at such points. */
tufa_status field_evaluate_from(const field_set *set, tufa_field *field, const tufa_points *points,
                                double *values);

/* Names */

/* Null if the name is not defined. */
tufa_field *field_find(field_set *set, const char *name);

/* Until the set is sealed, the name may be one that is defined later. One that is not defined may
 * be that of a part of a field: NAME_x, NAME_xy or NAME_gradient. */
tufa_status field_refer(field_set *set, const char *name, const char *place, tufa_field **link);

/* The field of that name if there turns out to be one, else `fallback`. */
tufa_field *field_refer_or(field_set *set, pool *owner, const char *name, tufa_field *fallback);

/* A script may define a name again, but not one that has a writer. */
tufa_status field_define(field_set *set, const char *name, tufa_field *field, const char *place);

tufa_status field_set_seal(field_set *set);

/* Collective. A name that any rank has read counts as read on all. */
void field_set_share_reads(field_set *set);
void field_set_archive_reads(field_set *set, archive *a);

/* Stored fields */

tufa_field *stored_create(field_set *set, pool *owner, tufa_element element, int components,
                          int history);
tufa_field *constant_create(field_set *set, pool *owner, tufa_shape shape, const double *values);
bool field_is_uniform(const tufa_field *field);
bool field_is_constant(const tufa_field *field);

/* Starts a step: every level moves one into the past, and level 0 stays as it is. */
void stored_rotate(tufa_field *field);

/* Level 0 becomes level 1 again. */
void stored_restore(tufa_field *field);

/* A field's noise, or the rounding of values of that size if that is more. */
static inline double field_noise_at(const tufa_field *field, double size) {
  return tufa_greater(tufa_field_noise(field), 1e-13 * size);
}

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

/* A law that has never been computed can only stand for a number. */
static inline int trial_components(const tufa_trial *trial) {
  const tufa_field *field = field_origin(trial->field);
  return field->has_shape ? field->components : 1;
}

/* The values that the points give in place of the field's own, or null. */
const double *field_trial_values(const tufa_field *field, const tufa_points *points);

/* The values and their derivatives, at up to TUFA_BATCH points. */
tufa_status field_tangent(tufa_field *field, const tufa_points *points, const variable *by,
                          tangent *result);

/* The slopes alone, by differences, when `result` has the values. */
tufa_status field_difference(tufa_field *field, const tufa_points *points, const variable *by,
                             tangent *result);

/* The size of the batch that starts at `first`, of `count` points in all. */
static inline int batch_from(int first, int count) {
  return count - first < TUFA_BATCH ? count - first : TUFA_BATCH;
}

/* `count` points from `first` on. `trials` is room for the slices of the trials. */
tufa_points points_slice(const tufa_points *points, int dim, int first, int count,
                         tufa_trial *trials);

/* Time, as laws read it. What a memory holds of it does not count. */

typedef struct period {
  double from, to;
} period;

/* Whether it reads a field that passes the test, or is one. It looks into no memory. */
bool field_reaches(tufa_field *field, bool (*test)(const tufa_field *));

/* The mean over a period, with all other fields as they are now. It is the field itself for a null
 * or empty period, or if the points have a time of their own as a trial. */
tufa_status field_mean_over(tufa_field *field, const period *times, const tufa_points *points,
                            double *values);
tufa_status field_mean_on_faces(tufa_field *field, const period *times, const tufa_group *faces,
                                const tufa_rule *rule, double *values);

/* Events */

void events_add(field_set *set, event added);

/* The position of the first event after a time, or their count if there is none. */
int events_find(field_set *set, double time);

/* Its time, or INFINITY. */
double events_next(field_set *set, double time);

/* Making fields */

/* A number, a vector or tensor, a field's name, a function, or a table from a constructor. If
 * `owner` is not the set's pool, the field is temporary and may keep no history. */
tufa_status field_from_value(field_set *set, pool *owner, const value *v, tufa_field **field);

/* For field_from_value. Each fills in a law from a constructor's table. */
tufa_status make_time_table(const value *v, tufa_field *law);
tufa_status make_random_field(const value *v, tufa_field *law);

/* These leave it to the caller to add the inputs: the members' and then the item's, or those named.
 * The items of a law in C are its library and its name, and its members are constants or inputs. */
tufa_status by_region_init(const value *v, tufa_field *law);
tufa_status c_law_init(const value *v, tufa_field *law, const char *const **inputs);

/* For each cell of a set, the position of its member of a by_region, or else their count. */
tufa_status by_region_find_parts(const field_set *set, const value *v, pool *owner,
                                 const int **parts);

/* `kind` is "initial", "previous", "extrapolated" or "rate". */
void memory_init(tufa_field *law, const char *kind, tufa_field *source, tufa_field *stand_in);

/* Before a step, memories note the state that the last one left. */
tufa_status memories_capture(field_set *set);
void memories_archive(field_set *set, archive *a);

/* ∂of/∂by, where `by` is a number. */
void derivative_init(tufa_field *law, tufa_field *of, tufa_field *by);

/* One component of a vector or tensor; `axes` is "x" or "xy", say. */
tufa_field *component_create(tufa_field *source, const char *axes);

/* For such a component, once it is resolved, its place in the whole. Otherwise the field itself. */
variable variable_behind(tufa_field *field);

/* The root's field `source` as a plugin wants it, on the mesh of `set`. */
tufa_field *input_create(field_set *set, tufa_field *source, const tufa_option *option,
                         const char *place);
