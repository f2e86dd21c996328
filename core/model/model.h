/* A model: a mesh, its fields, and the plugin instances that advance them. */
#pragma once

#include <tufa/law.h>
#include <tufa/report.h>

#include "algebra/solver.h"
#include "base/home.h"
#include "field/field.h"

/* An input option that the script left out, to be found by its name when the model starts. */
typedef struct open_input {
  const tufa_option *option;
  tufa_field **slot;
} open_input;

typedef struct bound_input {
  tufa_field *field;
  const tufa_group *faces; /* if it is boundary data */
  const char *unit;
  bool on_demand, is_implicit, is_passive;
  uint64_t seen; /* by the last `equilibrate` */
} bound_input;

typedef struct named_solver {
  const char *name;
  solver *solver;
} named_solver;

typedef struct solver_choice {
  enum { SOLVER_AUTOMATIC, SOLVER_DIRECT, SOLVER_ITERATIVE } method;
  const char *petsc;
} solver_choice;

struct tufa_instance {
  struct model *model;
  const tufa_plugin *plugin;
  const char *name, *place;
  void *state;
  field_set *fields; /* the model's, unless it has a mesh of its own */
  LIST(open_input) open_inputs;
  LIST(bound_input) inputs;
  field_list stored;
  LIST(const char *) notices;         /* the formats that have been shown */
  const char *notice_format, *notice; /* waiting to be shown */
  solver_choice solver;
  initialiser initialiser;
  tufa_field *steps;        /* the start, length and usable history of each of its recent steps */
  tufa_field *make_up_time; /* in which the remainders of its steps so far are to be made up */
  tufa_step step;
  uint64_t solve_stamp; /* of the fields, when its latest `equilibrate` or `advance` began */
  LIST(struct tufa_scalar *) scalars;    /* of <tufa/advection.h> */
  struct tufa_instance *carrier, *maker; /* the two ends of a tufa_response */
  struct stage *waiting_stage;           /* in which it has advanced before the other end */
  long waiting_serial;                   /* of that interval */
  bool wants_carrying;
  bool is_scheduled;
  bool is_solved_at_start; /* `equilibrate` has changed one of its unknowns */
};

typedef struct report {
  tufa_field *field;
  tufa_peak when;
  const char *summary_key;
  double peak;
  bool is_optional;
} report;

/* A mesh for the plugins that act on the same regions, with the same cuts. */
typedef struct domain {
  const char *key;
  field_set *fields;
} domain;

typedef struct model_counts {
  long steps, rejected_steps, sweeps;
} model_counts;

/* One number that tells this model from others. */
typedef struct trait {
  const char *name;
  double value;
  bool is_computed; /* from what a plugin gives, which a later release may have corrected */
} trait;

/* How many times `tufa converge` has halved the steps, refined the mesh, and tightened the
 * tolerances, behind the script's back. */
typedef struct refinement {
  int steps, mesh, tolerances;
} refinement;

typedef struct model {
  pool memory;
  const mesh *mesh;
  refinement refined;
  LIST(trait) traits;
  field_set *fields;
  LIST(domain) domains;
  LIST(tufa_instance *) instances;
  LIST(report) reports;
  LIST(named_solver) solvers;
  enum { MODEL_OPEN, MODEL_CHECKED, MODEL_STARTED, MODEL_BROKEN } phase;
  bool in_step;         /* the fields have been rotated for a step that is not yet accepted */
  double time;          /* of the last accepted state */
  double run_end;       /* of the run under way; for a lone step, its end */
  double step_end;      /* of the step under way */
  double last_dt;       /* of the last accepted step */
  double last_jump;     /* the latest time at which data jumped */
  double crossing_time; /* the least that any instance set in this step */
  uint64_t start_stamp; /* of the fields, once time 0 was solved */
  bool is_controlled;   /* the error of the step under way */
  bool can_be_cut;      /* that step */
  model_counts counts;
} model;

/* The mesh must outlive the model. Destroy the model even if this fails. */
tufa_status model_create(const mesh *whole, bool is_axisymmetric, refinement refined, model **made);
void model_destroy(model *m);

/* The factor on the tolerances of solvers and iterations. */
static inline double model_tightening(const model *m) { return m->refined.tolerances ? 0.01 : 1; }

/* `definitions` is a table of fields by name. */
tufa_status model_define(model *m, const value *definitions);

/* `plugin` is a name or a path. A plugin's second use is named NAME#2. */
tufa_status model_add(model *m, const char *plugin, const value *options, tufa_instance **added);

/* Checks everything that can be checked without solving. The model takes no more plugins. */
tufa_status model_check(model *m);

/* A step is begun, advanced by stages, concluded, and then accepted or rolled back. */
tufa_status model_begin_step(model *m, double end);
tufa_status model_conclude_step(model *m);
void model_accept_step(model *m);
void model_roll_back(model *m);

/* Sets the fields t and dt. */
void model_set_clock(model *m, double time, double dt);

/* Lets the reports that peak at such moments take their present values. */
void model_note_peaks(model *m, tufa_peak when);

/* For an amount that has appeared between two steps. */
void balance_add_generated(tufa_balance *balance, double amount);

void model_note_trait(model *m, double x, const char *format, ...) TUFA_PRINTF(3);

/* Collective. A fingerprint of values that belong to some cells. */
double weighted_sum_of(const tufa_mesh *view, int count, const int *cells, int components,
                       const double *values);

/* Loading fails if the archive is of another model. */
tufa_status model_archive_identity(const model *m, archive *a);

/* The state between two steps. */
void model_archive(model *m, archive *a);

/* A stretch of time for a stage to cross. */
typedef struct interval {
  double start, end;
  long serial;      /* differs for each attempt at a step or substep */
  bool is_iterated; /* it will be crossed again, until the stages agree */
} interval;

/* Instances */

tufa_status instance_create(model *m, const tufa_plugin *plugin, const value *options,
                            tufa_instance **made);
tufa_field *instance_add_input(tufa_instance *self, const tufa_option *option, tufa_field *source,
                               const tufa_group *faces);

/* Collective. Sets `fields`, from the option `regions` and the conditions on interior faces. */
tufa_status instance_choose_domain(tufa_instance *self, const value *regions, const value *options);
tufa_status instance_bind(tufa_instance *self);
tufa_status instance_prepare(tufa_instance *self);

/* Runs `equilibrate` if it must, or if another plugin has since changed an input. */
tufa_status instance_equilibrate(tufa_instance *self, bool must, bool *ran);

/* Collective. Whether it is implicit, and an input has changed since its latest solve began, other
 * than in a way that the plugin has solved for. */
bool instance_is_unsettled(const tufa_instance *self);

/* Extrapolates its TUFA_ITERATED fields to the end of the span, unless it has been there. */
void instance_predict(tufa_instance *self, const interval *span);
tufa_status instance_advance(tufa_instance *self, const interval *span);
tufa_status instance_revise(tufa_instance *self);
tufa_status instance_conclude(tufa_instance *self);

/* Collective. Completes the ghosts of its fields that have changed since `counter`. */
void instance_share(tufa_instance *self, uint64_t counter);

/* Collective. Shows a notice that any rank has, once. */
void instance_show_notice(tufa_instance *self);
void instance_rotate(tufa_instance *self);

/* `name` may be a path. The plugin stays loaded as long as `owner`. */
tufa_status plugin_load(pool *owner, const char *name, const tufa_plugin **plugin);
