/* What the toolkit may do with a system, beyond <tufa/system.h>. */
#pragma once

#include <tufa/system.h>

/* With the same stencils and fixed unknowns, and a solver of its own. */
tufa_system *system_create_like(tufa_instance *self, const char *name, const tufa_system *original);

/* Gives such a system the original's matrix. */
void system_copy_matrix(tufa_system *system, const tufa_system *original);
