/* Faults that show only once a script is done with a model, since a later line could have made up
 * for them: data that nothing read, a plugin that never advanced, steps too long for the result. */
#pragma once

#include "schedule/run.h"

/* Collective, before a run: notes on what would be a fault if the script ended after it. */
void runner_preview(const runner *r);

/* Gives the warnings. It makes no collective call. */
void runner_review(const runner *r);
