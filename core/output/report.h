/* report.html. It is made from the files of a results folder alone, so it covers a resumed run
 * from time 0. */
#pragma once

#include "base/files.h"
#include "base/json.h"

/* `root` holds the run's record. `models` are the folders to link to, or null. */
tufa_status report_write(const char *folder, const char *root, const name_list *models,
                         const char *share);

/* report_maps.c: adds the fields of the folder's snapshots, if it has any, as "maps". */
tufa_status report_add_maps(const char *folder, json_t *data);
