/* checkpoint.h5: all that a script needs to go on. That is the state of each of its models, and of
 * the journal from which the script's own state is made again. */
#pragma once

#include "field/law.h"
#include "output/folder.h"

struct runner;

typedef struct bytes {
  const char *data;
  size_t size;
} bytes;

/* The script's side. */
typedef struct journal_hooks {
  void *context;
  /* Leaves the data null if there can be no checkpoint now. */
  tufa_status (*save)(void *context, pool *owner, bytes *state);
  /* Repeats the callbacks of the resumed run, and gives the last answer of its `stop_when`. */
  tufa_status (*catch_up)(void *context, answer *stops);
  /* Once a checkpoint from that time has been loaded. */
  tufa_status (*go_on)(void *context, double time);
} journal_hooks;

typedef struct checkpointer {
  results_root *root;
  journal_hooks journal;
  struct runner *runners; /* of the models that are alive, each leading to the next */
  int depth;              /* runs under way: a callback of one model may run another */
  double last_time, cost; /* of the last checkpoint, in wall time */
  bool is_interrupted;
  bool holds_format_1; /* the folder's own checkpoint does, and has yet to be loaded */
} checkpointer;

/* A script that catches an interruption may neither go on nor finish. */
tufa_status check_not_interrupted(const checkpointer *c);

void checkpointer_add(checkpointer *c, struct runner *r);
void checkpointer_remove(checkpointer *c, const struct runner *r);

/* Between two steps of the outermost run. `is_written` is false if no checkpoint is possible. */
tufa_status checkpoint_write(checkpointer *c, bool *is_written);

/* What is needed before the script starts. The state is null unless there is a journal. */
typedef struct checkpoint_heading {
  bytes journal;
  int model_count;
  double *model_numbers;
} checkpoint_heading;

tufa_status checkpoint_read_heading(checkpointer *c, pool *owner, checkpoint_heading *heading);

/* Into models that have started. Fails, with nothing changed, if one is another model. */
tufa_status checkpoint_load(checkpointer *c);

/* Format 1 has one model, in that model's folder, and no journal. The first function gives the run
 * that it was written in, from 1, or else 0. */
tufa_status checkpoint_find_format_1(struct runner *r, int *run_number);
tufa_status checkpoint_load_format_1(struct runner *r);
