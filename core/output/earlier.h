/* The files that are in a results folder before a run. These act on the root rank. */
#pragma once

#include <stdbool.h>

#include "base/pool.h"

/* Whether it has a run of Tufa's, however far that got. */
bool folder_has_run(const char *folder);

/* Fails if a file that a model writes by itself would replace another's. */
tufa_status check_room_for_model(const char *folder);

/* Those that a model writes by itself, which would be mistaken for this run's. */
tufa_status remove_earlier_results(const char *folder);
