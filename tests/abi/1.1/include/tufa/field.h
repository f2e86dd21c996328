/* Fields are the only coupling between plugins.
 *
 * A field is either stored, and written by one plugin, or a law: a function of other fields that
 * is recomputed when one of them has changed. A reader need not know which. The core keeps the
 * history of stored fields, and restores them when a step fails. */
#ifndef TUFA_FIELD_H
#define TUFA_FIELD_H

#include <stdint.h>
#include <tufa/space.h>

TUFA_BEGIN_C

typedef struct tufa_field tufa_field;

typedef enum tufa_shape {
  TUFA_SCALAR,
  TUFA_VECTOR,    /* dim numbers */
  TUFA_TENSOR,    /* dim x dim, by rows */
  TUFA_TENSOR_3D, /* 3 x 3 in every dimension */
} tufa_shape;

enum {
  TUFA_BATCH = 128, /* laws run on at most this many points at a time */
  TUFA_MAX_COMPONENTS = 9,
  TUFA_MAX_HISTORY = 4,
};

TUFA_API const char *tufa_field_name(const tufa_field *field);

/* Reading */

/* The mean in each cell, [cell][component], as of the last tufa_field_update. The core updates a
 * plugin's inputs before `prepare`, `equilibrate` and `advance`, except those TUFA_ON_DEMAND.
 * Both take an absent input: its cells are null. */
TUFA_API const double *tufa_cells(const tufa_field *field);
TUFA_API tufa_status tufa_field_update(tufa_field *field);

/* Whether the field may have changed since the last call with this `seen`, which starts at 0.
 * A null field never changes. */
TUFA_API bool tufa_field_changed(tufa_field *field, uint64_t *seen);

/* Whether two fields are sure to be equal always: one field, equal constants, or both null. */
TUFA_API bool tufa_field_same(const tufa_field *a, const tufa_field *b);

/* Whether a law has been seen to read a field, at first hand or through other laws. */
TUFA_API bool tufa_field_reads(tufa_field *law, const tufa_field *field);

/* The same for the time. */
TUFA_API bool tufa_field_reads_time(tufa_field *law);

/* The same for any tufa.rate, which like a law of the time is a mean over the step. */
TUFA_API bool tufa_field_reads_rate(tufa_field *law);

/* The stored field behind an input if it lies in that space, on the plugin's own mesh; else null.
 */
TUFA_API const tufa_field *tufa_field_stored_in(const tufa_field *field, tufa_element element);

/* Whether an input is its option's fallback, since the script gave nothing for it. */
TUFA_API bool tufa_field_is_fallback(const tufa_field *input);

/* The gradient of a scalar or vector, which scripts know as NAME_gradient; row i of a vector's is
 * that of its component i. Trials and derivatives take it as a variable apart from the field. */
TUFA_API tufa_field *tufa_field_gradient(tufa_field *field);

/* Values to use in place of a field's own. */
typedef struct tufa_trial {
  const tufa_field *field;
  const double *values; /* [point][component] */
} tufa_trial;

enum { TUFA_MAX_TRIALS = 32 };

typedef struct tufa_points {
  int count;
  const int *cells;
  const double *lambda; /* [count][dim + 1]; null asks for cell means */
  int trial_count;
  const tufa_trial *trials;
} tufa_points;

/* The field at any number of points: values[point][component]. */
TUFA_API tufa_status tufa_evaluate(tufa_field *field, const tufa_points *points, double *values);

/* The same, and the derivative with respect to one component of any field that it reads, at first
 * hand or through other laws: slopes[point][component]. It is exact through compiled laws, and good
 * to about 1e-9 through the others, which are differenced. Where it would be infinite, as for √x at
 * 0, it is a steep secant. */
TUFA_API tufa_status tufa_differentiate(tufa_field *field, const tufa_points *points,
                                        const tufa_field *by, int component, double *values,
                                        double *slopes);

/* The field at the points of a rule in every cell: values[cell][point][component]. */
TUFA_API tufa_status tufa_sample_cells(tufa_field *field, const tufa_rule *rule, double *values);

/* The same on faces, as their first cells see them: values[face][point][component]. */
TUFA_API tufa_status tufa_sample_faces(tufa_field *field, const tufa_group *faces,
                                       const tufa_rule *rule, double *values);

/* Writing, for a plugin's own stored fields. Arrays are [node][component]. */

/* Level 0 is the present, level 1 the start of the step, level 2 the step before, and so on. */
TUFA_API const double *tufa_level(const tufa_field *field, int level);

/* Level 0, to be changed. Call it again whenever you write: it marks the field as changed. */
TUFA_API double *tufa_write(tufa_field *field);

/* In `initialise`. Where the script confines the plugin to some regions, others see this output as
 * 0 outside them, or else as what this input is there now. */
TUFA_API tufa_status tufa_field_set_outside(tufa_field *output, tufa_field *input);

/* Changes of a stored field under this size are rounding, and neither hold up an iteration nor
 * shorten a step. Say so, on every rank alike, where it is more than the rounding of the field's
 * own values, as in a difference of large numbers. The getter takes any field; a law's is 0. */
TUFA_API void tufa_field_set_noise(tufa_field *field, double size);
TUFA_API double tufa_field_noise(const tufa_field *field);

/* In `advance`, on every rank alike: whether this step of a stored field would be right at any
 * length. Such a step brings no warning that the script's own steps are too long. */
TUFA_API void tufa_field_set_exact(tufa_field *field, bool is_exact);

/* In `conclude`, for any plugin's unknown: the step has left an error of this size that the
 * unknown's change does not show, as when two processes take turns. It counts as a local error. */
TUFA_API void tufa_field_add_step_error(tufa_field *field, double size);

/* Improves on the `values` that a field's element has at a point, as from a slope that the plugin
 * knows. Only probes use it. */
typedef void tufa_reconstruction(void *context, int cell, const double *lambda, double *values);
TUFA_API void tufa_field_set_reconstruction(tufa_field *field, tufa_reconstruction *reconstruct,
                                            void *context);

/* The same for a scheme in which a field in P0 varies within its cells. It must keep their means,
 * and integrals use it. */
TUFA_API void tufa_field_set_variation(tufa_field *field, tufa_reconstruction *vary, void *context);

/* The same for the gradient of a field in P0, which otherwise is fitted to the cells around. */
TUFA_API void tufa_field_set_gradient(tufa_field *field, tufa_reconstruction *find, void *context);

TUFA_END_C

#endif
