/* Numbers that a plugin reports at every step, for history.csv and summary.json. */
#ifndef TUFA_REPORT_H
#define TUFA_REPORT_H

#include <tufa/plugin.h>

TUFA_BEGIN_C

typedef enum tufa_peak {
  TUFA_NO_PEAK,
  TUFA_PEAK_OF_STEPS,
  TUFA_PEAK_OF_OUTPUTS,
} tufa_peak;

typedef struct tufa_report_spec {
  const char *name; /* of the column, and of the uniform field that scripts can read */
  const char *unit;
  tufa_peak peak;
  const char *summary_key; /* takes the peak of all the reports that name it */
} tufa_report_spec;

/* Call it in `declare`, and set the value with `*tufa_write(report) = ...`. */
TUFA_API tufa_status tufa_create_report(tufa_instance *self, const tufa_report_spec *spec,
                                        tufa_field **report);

/* The same for a report that a plugin gained after its first release: see TUFA_ADDED. Its column
 * comes after the others. */
TUFA_API tufa_status tufa_create_added_report(tufa_instance *self, const tufa_report_spec *spec,
                                              tufa_field **report);

/* The books of a conserved quantity. It reports NAME_amount, the running totals NAME_inflow,
 * NAME_outflow and NAME_generated, and NAME_balance_error: what those leave unexplained, over the
 * largest amount so far. The summary has the peak error of each `kind` as KIND_balance_error. */
typedef struct tufa_balance tufa_balance;

TUFA_API tufa_status tufa_create_balance(tufa_instance *self, const char *name, const char *kind,
                                         const char *unit, tufa_balance **balance);

/* Multiplies every amount that it is given, for a plugin that works in other units. */
TUFA_API void tufa_balance_set_scale(tufa_balance *balance, double scale);

/* Amounts over one step, in this process's own cells. */
typedef struct tufa_turnover {
  double inflow, outflow; /* through boundaries and wells; both positive */
  double generated;
} tufa_turnover;

static inline void tufa_turnover_add(tufa_turnover *turnover, double outflow) {
  if (outflow > 0)
    turnover->outflow += outflow;
  else
    turnover->inflow -= outflow;
}

/* In `advance`. A later call in the same step replaces an earlier one. */
TUFA_API void tufa_balance_record(tufa_balance *balance, const tufa_turnover *turnover);

/* In `conclude`, with the amount in each cell per unit volume. */
TUFA_API void tufa_balance_close(tufa_balance *balance, const tufa_step *step,
                                 const double *density);

TUFA_END_C

#endif
