#include "output/reports.h"

#include "base/files.h"
#include "base/guard.h"
#include "base/profile.h"
#include "base/shared_object.h"

static const struct {
  const char *stem, *hook;
} kinds[] = {{"report", "report_run"}, {"sweep", "report_sweep"}, {"fit", "report_fit"}};

/* `subject` is a run or a study, as the kind says. */
static tufa_status write_report(const char *plugin, const char *folder, report_kind kind,
                                const void *subject) {
  SCRATCH_POOL(scratch);
  tufa_reporter reporter;
  TUFA_TRY(descriptor_load(NULL, plugin, "tufa_reporter_entry", &reporter, sizeof reporter));
  if (!reporter.ending)
    return TUFA_ERROR(TUFA_INVALID, "%s lacks its ending", plugin);
  tufa_status (*const report_study)(FILE *, const tufa_finished_study *) =
      kind == REPORT_OF_FIT ? reporter.report_fit : reporter.report_sweep;
  if (kind == REPORT_OF_RUN ? !reporter.report_run : !report_study)
    return TUFA_OK;
  pending_file file;
  const char *path = pool_format(&scratch, "%s/%s%s", folder, kinds[kind].stem, reporter.ending);
  TUFA_TRY(pending_open(&file, path));
  const guard call = guard_enter(plugin, kinds[kind].hook);
  const tufa_status status = kind == REPORT_OF_RUN ? reporter.report_run(file.stream, subject)
                                                   : report_study(file.stream, subject);
  return pending_close(&file, guard_leave(&call, status));
}

/* Last to first, so that of two with one ending a user's own has the last word. */
static tufa_status write_reports(const char *folder, report_kind kind, const void *subject) {
  PROFILE("output", "report");
  SCRATCH_POOL(scratch);
  shared_objects all = {0};
  TUFA_TRY(shared_objects_find(&scratch, ROLE_REPORTER, &all));
  for (int i = all.count - 1; i >= 0; i--)
    TUFA_TRY(write_report(all.items[i].path, folder, kind, subject));
  return TUFA_OK;
}

tufa_status reports_write_run(const tufa_finished_run *run) {
  return write_reports(run->folder, REPORT_OF_RUN, run);
}

tufa_status reports_write_study(report_kind kind, const char *folder,
                                const tufa_finished_study *study) {
  return write_reports(folder, kind, study);
}
