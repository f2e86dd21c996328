/* Running a Lua script. */
#pragma once

#include "schedule/run.h"

/* For the last two, the script is stopped where it would first solve or write. */
typedef enum script_purpose { TO_RUN, TO_CHECK, TO_LIST_PARAMETERS } script_purpose;

typedef struct script_request {
  script_purpose purpose;
  const char *path;
  const char *results_folder;
  int parameter_count;
  char *const *parameters; /* "name=value" */
  earlier_results earlier;
  bool is_strict; /* a warning is a failure */
  disturbance disturbance;
  bool is_refined; /* it is a run of `tufa converge`, which wants to know its effort */
  refinement refined;
  bool is_trial;        /* of `tufa fit`, which wants only its history and its steps */
  const char *followed; /* the steps of another trial; may be null */
  /* Instead of a path: a module of tufa.commands, which gets the parameters as its arguments. */
  const char *command;
  driver *driver; /* null unless a host steps the script */
} script_request;

const char *default_results_folder(pool *owner, const char *path);

/* That each is name=value, and given once. */
tufa_status script_check_parameters(const script_request *request);

tufa_status script_run(const script_request *request);

/* From any thread: breaks off the script's own code, once its host asks for that. */
void script_interrupt(struct script *running);
