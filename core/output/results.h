/* A model's folder of results. */
#pragma once

#include <jansson.h>

#include "output/plan.h"

/* What the models of one script share. */
typedef struct results_root {
  const char *folder, *script;
  json_t *parameters;
  LIST(const char *) taken; /* the folders in use */
  pool *owner;
} results_root;

/* A named model writes to the subfolder of that name. The first with no name writes to the root
 * folder itself, and later ones to model-2, model-3, ... */
typedef struct results_target {
  results_root *root;
  const char *name;
  double began; /* wall time */
} results_target;

typedef struct results results;

/* Opens them if *opened is null. They live as long as the model. */
tufa_status results_open(model *m, const results_target *target, const output_plan *plan,
                         results **opened);

tufa_status results_write_row(results *r);
tufa_status results_write_snapshot(results *r, const output_plan *plan);

/* Writes the summary of a run that ended with `status`, and returns the first failure. */
tufa_status results_close_run(results *r, tufa_status status);
