/* Running a Lua script. */
#pragma once

#include "schedule/run.h"

typedef struct script_request {
  const char *path;
  const char *results_folder;
  int parameter_count;
  char *const *parameters; /* "name=value" */
  earlier_results earlier;
  disturbance disturbance;
  /* Instead of a path: a module of tufa.commands, which gets the parameters as its arguments. */
  const char *command;
} script_request;

tufa_status script_run(const script_request *request);
