#pragma once

#include <cholmod.h>

#include "algebra/sparse.h"
#include "base/error.h"

/* An order of elimination with little fill, for a symmetric pattern. */
tufa_status fill_reducing_order(const sparse *A, int *order);

#define TOO_LARGE_TO_FACTOR(A)                                                                     \
  TUFA_ERROR(TUFA_FAILED, "out of memory for a direct solver of %d unknowns", (A)->size)

/* CHOLMOD's view of a symmetric pattern with ascending rows. */
cholmod_sparse symmetric_pattern(int size, int *starts, int *rows);
