/* A model's folder of results. */
#pragma once

#include "output/folder.h"
#include "output/plan.h"

typedef struct results_target {
  results_root *root;
  const char *name;
  double began; /* wall time */
} results_target;

typedef struct results results;

/* Opens them if *opened is null. They live as long as the model. */
tufa_status results_open(model *m, const results_target *target, const output_plan *plan,
                         results **opened);

const char *results_folder(const results *r);

/* Saves how far the files have got. Loading takes them back there. */
tufa_status results_archive(results *r, archive *a);

/* After loading: lists the snapshots up to the checkpoint, and no later ones. */
tufa_status results_write_indexes(const results *r, const output_plan *plan);

tufa_status results_write_row(results *r);
tufa_status results_write_snapshot(results *r, const output_plan *plan);

/* Writes the summary of a run that ended with `status`, and returns the first failure. */
tufa_status results_close_run(results *r, tufa_status status, double stepping_seconds);
