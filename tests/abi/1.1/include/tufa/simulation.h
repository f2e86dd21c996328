/* Tufa as a library: a program of your own, the host, runs a script step by step.
 *
 * Any script will do. It waits before each step of a `model:run` or `model:step`, and again at its
 * end. The model is the one that is about to step, or else the last that did.
 *
 * The library never exits, and leaves the host's signals, allocator, locale and thread counts as
 * they were. A script has a thread of its own until it is closed, which runs only during these
 * calls. Many scripts may be open, and any thread may call, but the calls of a process take turns.
 * A call that fails leaves its reason in tufa_message(). */
#ifndef TUFA_SIMULATION_H
#define TUFA_SIMULATION_H

#include <tufa/output.h>

TUFA_BEGIN_C

typedef struct tufa_simulation tufa_simulation;

/* What `tufa run` takes on its command line. Members that are left at 0 have their defaults. */
typedef struct tufa_launch {
  size_t size; /* sizeof(tufa_launch) */
  const char *script;
  const char *const *parameters; /* each "name=value"; the list ends with null */
  const char *out;               /* results/ and the script's name */
  int threads;                   /* 1 */
  bool overwrite, resume, strict;
  bool shows_progress; /* on standard error, where warnings go in any case */
  /* Once this is not 0, as a signal's handler or another thread may make it, the script writes a
   * checkpoint and fails. It must outlive the simulation. */
  const volatile int *interrupt;
} tufa_launch;

/* Runs the script up to its first step. If that fails, there is nothing to close. */
TUFA_API tufa_status tufa_simulation_open(const tufa_launch *launch, tufa_simulation **opened);

/* Writes the results so far, and frees everything, whatever it returns. A script that has not ended
 * is left where it is. Null is ignored. */
TUFA_API tufa_status tufa_simulation_close(tufa_simulation *simulation);

/* Stepping. After a step has failed, the simulation can only be closed. */

/* One step, of the length that the script would take. */
TUFA_API tufa_status tufa_simulation_step(tufa_simulation *simulation);

/* Steps to land on a time. INFINITY runs the script to its end. */
TUFA_API tufa_status tufa_simulation_advance(tufa_simulation *simulation, double time);

/* Reading. What these give lasts until the next call on that simulation. Their structs grow only at
 * their ends. */

typedef struct tufa_clock {
  double time;
  double next_step; /* the length that will be tried, which error control may yet cut */
  double end_time;  /* of the run under way; a script may have further runs */
  bool has_ended;   /* the script has */
} tufa_clock;

TUFA_API tufa_status tufa_simulation_clock(tufa_simulation *simulation, const tufa_clock **clock);

/* A snapshot with no fields. */
TUFA_API tufa_status tufa_simulation_mesh(tufa_simulation *simulation, const tufa_snapshot **mesh);

/* The list ends with null. Components, such as "flux_x", can be read too. */
TUFA_API tufa_status tufa_simulation_names(tufa_simulation *simulation, const char *const **names);

typedef struct tufa_reading {
  const char *unit; /* null if it is unknown */
  int count;        /* of cells, in the mesh file's order; 1 if it is uniform */
  int components;
  const double *values; /* [count][components] cell means */
  bool is_uniform;      /* a constant, a time table or a total */
  bool is_settable;
} tufa_reading;

TUFA_API tufa_status tufa_simulation_get(tufa_simulation *simulation, const char *name,
                                         const tufa_reading **reading);

/* The field at a point, which has one coordinate for each dimension. */
TUFA_API tufa_status tufa_simulation_probe(tufa_simulation *simulation, const char *name,
                                           int dimension, const double *point,
                                           const tufa_reading **reading);

/* Gives a field new values from now on: `count` numbers, which are one value for all cells, or one
 * for each. It may be any that the script has defined, as by `model:define`, or a scalar that is
 * carried, such as a concentration, whose balance then counts the change as generated. A checkpoint
 * could not repeat this, so no more are written. */
TUFA_API tufa_status tufa_simulation_set(tufa_simulation *simulation, const char *name,
                                         size_t count, const double *values);

TUFA_END_C

#endif
