/* Running a Lua script. */
#pragma once

#include <tufa/status.h>

typedef struct script_request {
  const char *path;
  const char *results_folder;
  int parameter_count;
  char *const *parameters; /* "name=value" */
} script_request;

tufa_status script_run(const script_request *request);
