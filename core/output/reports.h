/* Hands a finished run, sweep or fit to every reporter that is found. */
#pragma once

#include <tufa/output.h>

typedef enum report_kind { REPORT_OF_RUN, REPORT_OF_SWEEP, REPORT_OF_FIT } report_kind;

tufa_status reports_write_run(const tufa_finished_run *run);
tufa_status reports_write_study(report_kind kind, const char *folder,
                                const tufa_finished_study *study);
