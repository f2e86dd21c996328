/* What the users of SUNDIALS share, and the one place that knows how its versions differ. */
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

/* A vector whose norms are over all ranks. Ghosts count on more than one rank, which only weighs
 * them more, and all ranks decide alike. Null on failure. A rank with no entries has one spare,
 * which the caller must keep at 0. */
N_Vector sundials_vector_over_ranks(int size, SUNContext context);

/* Version 6 silences each solver by itself: SUNDIALS_SILENCE(CVode, memory). */
#if SUNDIALS_VERSION_MAJOR >= 7
#define SUNDIALS_SILENCE(package, memory) ((void)0)
#else
#define SUNDIALS_SILENCE(package, memory) package##SetErrFile(memory, NULL)
#endif
