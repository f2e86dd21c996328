/* The folder that all the models of one script write to. */
#pragma once

#include "base/files.h"
#include "base/json.h"

typedef enum earlier_results { KEEP_EARLIER, OVERWRITE_EARLIER, RESUME_EARLIER } earlier_results;

typedef struct results_root {
  pool *owner;
  const char *folder, *script;
  earlier_results earlier;
  json_t *parameters;
  json_t *recorded;   /* the numbers that the script gives as its results */
  json_t *changes;    /* of parameters and inputs, with which it was resumed */
  json_t *effort;     /* for `tufa converge`; null in any other run */
  const char *status; /* "running", then "finished", "stopped" or "failed" */
  bool is_trial;      /* it has no snapshots, pictures, reports or checkpoints */
  bool was_left;      /* by its host, before its end */
  bool is_open, is_claimed, is_recorded, is_closing;
  name_list taken; /* the folders of its models */
} results_root;

/* Collective. Creates and locks the folder, and records in it what is being run. It waits until
 * something is to be written, so that bad input leaves nothing behind. */
tufa_status results_root_claim(results_root *root);

/* Collective. Brings the record up to date, with the files that have been read so far. */
tufa_status results_root_record(results_root *root);

/* Collective. A named model writes to the subfolder of that name. The first with no name writes to
 * the root folder itself, and later ones to model-2, model-3, ... */
tufa_status results_root_add_model(results_root *root, const char *name, const char **folder);

/* On the root, when the script has ended. Completes the record, and writes the reports. `failure`
 * is a message or null, and `share` the folder of Tufa's data. */
tufa_status results_root_close(results_root *root, const char *failure, const char *share);
