/* The figures of a mesh, and of a run so far, as JSON. */
#pragma once

#include <jansson.h>

#include "model/model.h"

/* The caller owns the results. */
json_t *description_of(const mesh *m);
json_t *summary_of(const model *m);
