/* checkpoint.h5: all that a run needs to go on. docs/results.md describes the format. */
#pragma once

#include "schedule/run.h"

tufa_status checkpoint_write(runner *r);

/* Which of its model's runs the folder's checkpoint was written in, from 1; 0 if there is none.
 * Fails if it is damaged, or of another model. */
tufa_status checkpoint_find_run(runner *r, int *number);

/* Into a model that has started. */
tufa_status checkpoint_load(runner *r);
