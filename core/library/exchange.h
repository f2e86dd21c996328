/* What a host reads of a model between two steps, and what it sets. All results are in `owner`. */
#pragma once

#include <tufa/simulation.h>

#include "schedule/run.h"

const char *const *exchange_names(pool *owner, const model *m);

tufa_status exchange_get(pool *owner, model *m, const char *name, tufa_reading *reading);
tufa_status exchange_probe(pool *owner, model *m, const char *name, const double *point,
                           tufa_reading *reading);

/* Values that the field has already are no change. */
tufa_status exchange_set(runner *r, const char *name, size_t count, const double *values,
                         bool *has_changed);
