/* The work of one step, as a tree of stages that the script composes. */
#pragma once

#include "model/model.h"

typedef struct stage stage;
typedef LIST(tufa_instance *) instance_list;

struct stage {
  model *model;
  tufa_status (*advance)(stage *self, const interval *span);
  /* Undoes what model_roll_back cannot. May be null. */
  void (*abandon)(stage *self, const interval *span);
  LIST(stage *) children;
  instance_list instances; /* all that lie below */
  bool has_function;       /* it is one, or one lies below */
};

/* A plugin, a function, or a table from sequence, iterate or subcycle. A list is a sequence. */
tufa_status stage_from_value(model *m, const value *v, stage **made);

/* Begins, advances and concludes a step to `end`. Unless it is then accepted, call stage_undo. */
tufa_status stage_attempt(stage *root, double end, interval *span);
void stage_undo(stage *root, const interval *span);

/* For the kinds of stage */

/* Allocates a struct of `size` bytes that starts with a stage, whose children are v's items. */
tufa_status stage_create(model *m, const value *v, size_t size, stage **made);
tufa_status stage_advance_children(stage *self, const interval *span);
long next_interval_serial(void);

tufa_status iterate_from_value(model *m, const value *v, stage **made);

/* An iteration of one stage with the usual options, and its sweeps once the stage has made the
 * first.
 */
stage *iteration_around(stage *inner, const char *place);
tufa_status iteration_go_on(stage *iteration, const interval *span);

tufa_status subcycle_from_value(model *m, const value *v, stage **made);
