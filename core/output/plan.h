/* What a run writes, and when. */
#pragma once

#include "field/query.h"
#include "model/model.h"
#include "output/snapshots.h"

enum { CHECKPOINT_MINUTES = 5 }; /* unless the script says otherwise */

typedef struct output_plan {
  double *times;
  int time_count;
  double every;                              /* NAN for never */
  field_list fields, pictures, probe_fields; /* links, which carry the names */
  snapshot_formats formats;
  LIST(probe) probes;
  double checkpoint_minutes, checkpoint_steps;
} output_plan;

/* `table` may be null, for the defaults. */
tufa_status output_plan_read(pool *owner, model *m, const value *table, output_plan *plan);

/* The first output time after `now`, in a run from `start`; its `end` is one too. */
double output_plan_next(const output_plan *plan, double start, double now, double end);
