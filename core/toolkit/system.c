/* A plugin's linear system: an assembly and its solver. */
#include "algebra/assembly.h"
#include "base/error.h"
#include "model/model.h"

struct tufa_system {
  const char *name;
  const tufa_space *space;
  assembly assembly;
  solver *solver;
};

tufa_system *tufa_create_system(tufa_instance *self, const char *name, const tufa_space *space,
                                int components, tufa_matrix_kind kind) {
  model *m = self->model;
  tufa_system *system = NEW(&m->memory, tufa_system, 1);
  system->name = pool_text(&m->memory, name);
  system->space = space;
  system->assembly = assembly_create(&m->memory, space->node_count, components);
  system->solver = solver_create(&m->memory, &system->assembly.matrix, kind);
  *APPEND(&m->memory, m->solvers) = (named_solver){system->name, system->solver};
  return system;
}

int tufa_system_couple(tufa_system *system, const tufa_stencil *stencil) {
  return assembly_couple(&system->assembly, stencil);
}

int tufa_system_couple_cells(tufa_system *system) {
  const tufa_space *space = system->space;
  return tufa_system_couple(system, &(tufa_stencil){space->mesh->cell_count, space->nodes_per_cell,
                                                    space->nodes_per_cell, space->cell_nodes,
                                                    space->cell_nodes});
}

void tufa_system_fix(tufa_system *system, int unknown) {
  system->assembly.matrix.fixed[unknown] = true;
}

void tufa_system_clear(tufa_system *system) {
  assembly_clear(&system->assembly);
  solver_matrix_changed(system->solver);
}

void tufa_system_add(tufa_system *system, int stencil, int block, const double *values) {
  assembly_add(&system->assembly, stencil, block, values);
}

tufa_status tufa_system_solve(tufa_system *system, const double *b, double *x,
                              tufa_tolerance tolerance) {
  return error_within(solver_solve(system->solver, b, x, tolerance), "cannot solve for %s",
                      system->name);
}
