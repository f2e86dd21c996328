/* Has every reporter write its file. */
#pragma once

#include <tufa/output.h>

tufa_status reports_write_run(const tufa_finished_run *run);
tufa_status reports_write_sweep(const char *folder, const tufa_finished_sweep *sweep);
