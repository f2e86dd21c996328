#include "output/reports.h"

#include "base/files.h"
#include "base/guard.h"
#include "base/profile.h"
#include "base/shared_object.h"

/* One of `run` and `sweep` is null. */
static tufa_status write_report(const char *plugin, const char *folder,
                                const tufa_finished_run *run, const tufa_finished_sweep *sweep) {
  SCRATCH_POOL(scratch);
  tufa_reporter reporter;
  TUFA_TRY(descriptor_load(NULL, plugin, "tufa_reporter_entry", &reporter, sizeof reporter));
  if (!reporter.ending)
    return TUFA_ERROR(TUFA_INVALID, "%s lacks its ending", plugin);
  if (run ? !reporter.report_run : !reporter.report_sweep)
    return TUFA_OK;
  pending_file file;
  const char *stem = run ? "report" : "sweep";
  TUFA_TRY(pending_open(&file, pool_format(&scratch, "%s/%s%s", folder, stem, reporter.ending)));
  const guard call = guard_enter(plugin, run ? "report_run" : "report_sweep");
  const tufa_status status =
      run ? reporter.report_run(file.stream, run) : reporter.report_sweep(file.stream, sweep);
  return pending_close(&file, guard_leave(&call, status));
}

/* Last to first, so that of two with one ending a user's own has the last word. */
static tufa_status write_reports(const char *folder, const tufa_finished_run *run,
                                 const tufa_finished_sweep *sweep) {
  PROFILE("output", "report");
  SCRATCH_POOL(scratch);
  shared_objects all = {0};
  TUFA_TRY(shared_objects_find(&scratch, ROLE_REPORTER, &all));
  for (int i = all.count - 1; i >= 0; i--)
    TUFA_TRY(write_report(all.items[i].path, folder, run, sweep));
  return TUFA_OK;
}

tufa_status reports_write_run(const tufa_finished_run *run) {
  return write_reports(run->folder, run, NULL);
}

tufa_status reports_write_sweep(const char *folder, const tufa_finished_sweep *sweep) {
  return write_reports(folder, NULL, sweep);
}
