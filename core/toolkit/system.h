/* The insides of tufa_system. */
#pragma once

#include "algebra/assembly.h"
#include "model/model.h"

struct tufa_system {
  const char *name;
  model *model;
  tufa_matrix_kind kind;
  unknowns unknowns;
  assembly assembly;
  solver *solver;
  pool hints; /* owns the outer products */
};

/* With the same stencils and fixed unknowns, and a solver of its own. */
tufa_system *system_create_like(tufa_instance *self, const char *name, const tufa_system *original);

/* Gives such a system the original's matrix. */
void system_copy_matrix(tufa_system *system, const tufa_system *original);
