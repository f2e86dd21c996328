/* history.csv: a row for each step, with the plugins' reports and the probes. */
#pragma once

#include "output/plan.h"

typedef struct history history;

/* It lives as long as the model, and keeps its own copy of the plan's probes. */
history *history_create(model *m, const char *path, const output_plan *plan);

/* Whether a later run's probes fit the columns. */
bool history_suits(const history *h, const output_plan *plan);

/* Does nothing if the model has not stepped since the last row. */
tufa_status history_write_row(history *h);

/* Loading cuts the file back to the rows that it had then. */
tufa_status history_archive(history *h, archive *a);
