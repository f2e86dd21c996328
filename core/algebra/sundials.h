/* The one place that knows how SUNDIALS 6 and 7 differ. */
#pragma once

#include <nvector/nvector_serial.h>
#include <sundials/sundials_context.h>

/* A context that prints nothing, since we report errors ourselves. Null on failure. */
static inline SUNContext sundials_context(void) {
  SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  if (SUNContext_Create(SUN_COMM_NULL, &context) == 0)
    SUNContext_ClearErrHandlers(context);
#else
  SUNContext_Create(NULL, &context);
#endif
  return context;
}

/* Version 6 silences each solver by itself: SUNDIALS_SILENCE(CVode, memory). */
#if SUNDIALS_VERSION_MAJOR >= 7
#define SUNDIALS_SILENCE(package, memory) ((void)0)
#else
#define SUNDIALS_SILENCE(package, memory) package##SetErrFile(memory, NULL)
#endif
