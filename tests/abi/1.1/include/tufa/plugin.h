/* What a plugin exports, and what the core offers it. */
#ifndef TUFA_PLUGIN_H
#define TUFA_PLUGIN_H

#include <tufa/option.h>

TUFA_BEGIN_C

/* One use of a plugin in one model. */
typedef struct tufa_instance tufa_instance;

typedef struct tufa_step {
  double time; /* at the end of the step */
  double dt;
  /* Earlier steps that a multistep method may use, newest first. There are none at the start,
   * after a jump in the data, or after a sudden growth of the step. */
  int past_count;
  double past_dt[TUFA_MAX_HISTORY];
  /* Inside a subcycle, plugins outside it have already reached the end of the outer step. This is
   * dt over the time from the start of this step to there; 1 outside a subcycle. */
  double share;
  /* The share to make up now of what earlier solves left out of a balance. It is under 1 in a step
   * much shorter than those were, where all of it at once would be a spike. */
  double make_up;
  bool is_controlled; /* Tufa chose it to meet a tolerance; otherwise the script limits the steps */
  double run_end;     /* the time that the script's present call is to reach */
  bool can_be_cut;    /* TUFA_RETRY would bring a shorter step, and not the end of the run */
  bool follows_jump;  /* it is the first step, or the first after a jump in the data */
} tufa_step;

/* Hooks run on the main thread, in this order, and any may be null. `state` is a zeroed struct of
 * state_size bytes with the options filled in. Whatever must survive a step belongs in a stored
 * field, since only those are rolled back. */
typedef struct tufa_plugin {
  unsigned abi_version;
  size_t size;
  const char *name;
  const char *summary;
  size_t state_size;
  const tufa_option *options;

  /* When the script adds the plugin: create the fields that `options` cannot list. */
  tufa_status (*declare)(tufa_instance *self, void *state);
  /* Before anything reads the plugin's fields: give them their initial values. Inputs are bound
   * but not updated, so update the ones you need. */
  tufa_status (*initialise)(tufa_instance *self, void *state);
  /* Check the set-up and build systems. Nothing has been solved yet. */
  tufa_status (*prepare)(tufa_instance *self, void *state);
  /* Solve for the state at time 0. Runs again if another plugin's solve changes an input. */
  tufa_status (*equilibrate)(tufa_instance *self, void *state);
  /* Go from level 1 to level 0. Runs once for each sweep of an iteration. */
  tufa_status (*advance)(tufa_instance *self, void *state, const tufa_step *step);
  /* After all stages of a step, and at time 0 with dt = 0: report on the final state.
   * Update the inputs that you need. */
  tufa_status (*conclude)(tufa_instance *self, void *state, const tufa_step *step);
  /* Release what did not come from the core. */
  void (*destroy)(void *state);

  /* Where an input is a law of the plugin's own outputs, the core repeats `advance` and
   * `equilibrate` until the two agree. Otherwise such a law lags, unless the script iterates. */
  bool is_implicit;

  /* Its equations hold on a mesh with `girths` too. Otherwise an axisymmetric model refuses it. */
  bool supports_axisymmetry;

  /* After `declare`, once all plugins have been added: create the outputs that depend on theirs. */
  tufa_status (*connect)(tufa_instance *self, void *state);

  /* For a plugin with a tufa_response, once both it and its carrier have advanced over one step. */
  tufa_status (*revise)(tufa_instance *self, void *state, const tufa_step *step);
} tufa_plugin;

/* Defines the one symbol that a plugin exports. */
#define TUFA_PLUGIN(...) TUFA_ENTRY(tufa_plugin, tufa_plugin_entry, __VA_ARGS__)

TUFA_API const tufa_mesh *tufa_mesh_of(const tufa_instance *self);

/* Zeroed memory and text that live as long as the instance. They never return null. */
TUFA_API void *tufa_allocate(tufa_instance *self, size_t count, size_t size);
TUFA_API const char *tufa_format(tufa_instance *self, const char *format, ...) TUFA_PRINTF(2);
#define TUFA_NEW(self, type, count) ((type *)tufa_allocate(self, count, sizeof(type)))

/* The points of a rule on some faces, [face][point], as their first cells see them. */
TUFA_API tufa_points tufa_face_points(tufa_instance *self, const tufa_group *faces,
                                      const tufa_rule *rule);

/* The means of all cells, as points. */
TUFA_API tufa_points tufa_cell_points(const tufa_instance *self);

/* A stored field that only this instance sees, with `history` past levels. */
TUFA_API tufa_field *tufa_create_state(tufa_instance *self, const char *name, tufa_element element,
                                       int components, int history);

/* The same, for state that a plugin gained after its first release. A checkpoint without it still
 * loads, and leaves it as it was at time 0. */
TUFA_API tufa_field *tufa_create_optional_state(tufa_instance *self, const char *name,
                                                tufa_element element, int components, int history);

/* A stored field for others to read, as an option of type TUFA_OUTPUT would make it. */
TUFA_API tufa_status tufa_create_output(tufa_instance *self, const tufa_option *output,
                                        tufa_field **field);

/* An output that follows from other fields, and is worked out only when something reads it. The
 * formula fills values[point][component] from those fields at the same points. */
typedef tufa_status tufa_formula(void *context, const tufa_points *points, double *values);
TUFA_API tufa_status tufa_create_formula(tufa_instance *self, const tufa_option *output,
                                         tufa_formula *formula, void *context, tufa_field **field);

/* Names a field that a formula reads, before it is first read itself. A null one is ignored. */
TUFA_API void tufa_formula_add_input(tufa_field *formula, tufa_field *input);

/* The model's field of that name as one more input, or null if there is none. */
TUFA_API tufa_field *tufa_find_input(tufa_instance *self, const tufa_option *input);

/* The same for a scalar that only a formula reads, so that no solve depends on it. */
TUFA_API tufa_field *tufa_find_field(tufa_instance *self, const char *name);

/* Says that an input has no effect on a solve, as an initial value has none, so that it is no
 * reason to repeat one. It may be null. */
TUFA_API void tufa_mark_passive(tufa_instance *self, const tufa_field *input);

/* Names a set of cells for this model's scripts and plugins, beside the regions of the mesh. */
TUFA_API tufa_status tufa_create_region(tufa_instance *self, const tufa_group *cells);
TUFA_API tufa_status tufa_find_region(const tufa_instance *self, const char *name,
                                      const tufa_group **cells);

/* The step at which this instance's CFL number is 1. Call it in `advance`. */
TUFA_API void tufa_set_crossing_time(tufa_instance *self, double seconds);

/* Tells the user something, once for each `format` and instance. */
TUFA_API void tufa_notice(tufa_instance *self, const char *format, ...) TUFA_PRINTF(2);

/* The same for what may make the answer wrong. Name the cause, the place, the size and the cure.
 * It is recorded with the results, and fails a run under --strict. One rank may raise it alone. In
 * a step it counts only if the step is accepted; judge a state in `conclude`, where it is final. */
TUFA_API void tufa_warn(tufa_instance *self, const char *format, ...) TUFA_PRINTF(2);

TUFA_END_C

#endif
