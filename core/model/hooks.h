/* Calling a plugin's hooks, and checking what they leave. */
#pragma once

#include "model/model.h"

typedef enum hook {
  HOOK_DECLARE,
  HOOK_CONNECT,
  HOOK_INITIALISE,
  HOOK_PREPARE,
  HOOK_EQUILIBRATE,
  HOOK_ADVANCE,
  HOOK_REVISE,
  HOOK_CONCLUDE,
} hook;

/* Names the instance and its line of the script in the present error. Returns `status`. */
tufa_status blame(const tufa_instance *self, tufa_status status);

/* `step` is for the last three. An unknown that the hook leaves not finite cuts the step. In
 * another output a NaN may be meant, as "none yet", and so gets a warning. */
tufa_status hook_call(tufa_instance *self, hook which, const tufa_step *step);

/* For pool_defer. */
void hook_destroy(void *instance);
