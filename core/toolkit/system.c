/* A plugin's linear system: an assembly and its solver. */
#include "algebra/assembly.h"
#include "base/error.h"
#include "base/pages.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "model/model.h"

enum { BYTES_AN_UNKNOWN = 4000 }; /* roughly, of a model for each unknown of its largest system */

struct tufa_system {
  const char *name;
  unknowns unknowns;
  assembly assembly;
  solver *solver;
};

/* Direct solvers win up to these numbers of unknowns, by dimension. In 3D their time grows as the
 * square of that, and sooner for KLU, which has no dense kernels. */
static bool is_small(const unknowns *of, tufa_matrix_kind kind) {
  const int dim = of->space->mesh->dim;
  const double limit = dim < 3 ? 3e6 : kind == TUFA_POSITIVE_DEFINITE ? 6e4 : 1.2e4;
  return dim == 1 || (double)of->components * of->space->total_node_count <= limit;
}

static solver *choose_solver(tufa_instance *self, tufa_system *system, tufa_matrix_kind kind) {
  const solver_choice *choice = &self->solver;
  pool *owner = &self->model->memory;
  const sparse *A = &system->assembly.matrix;
  const bool may_be_ours =
      ranks_count() == 1 && !choice->petsc && choice->method != SOLVER_ITERATIVE;
  if (may_be_ours && (choice->method == SOLVER_DIRECT || is_small(&system->unknowns, kind) ||
                      !backend_is_installed()))
    return direct_solver_create(owner, A, kind);
  return petsc_solver_create(owner, A, kind, &system->unknowns, choice->method == SOLVER_DIRECT,
                             choice->petsc);
}

tufa_system *tufa_create_system(tufa_instance *self, const char *name, const tufa_space *space,
                                int components, tufa_matrix_kind kind) {
  model *m = self->model;
  tufa_system *system = NEW(&m->memory, tufa_system, 1);
  system->name = pool_text(&m->memory, name);
  system->unknowns = (unknowns){space, components};
  system->assembly = assembly_create(&m->memory, space->node_count, components);
  keep_freed_memory((size_t)BYTES_AN_UNKNOWN * system->assembly.matrix.size);
  system->solver = choose_solver(self, system, kind);
  *APPEND(&m->memory, m->solvers) = (named_solver){system->name, system->solver};
  return system;
}

int tufa_system_couple(tufa_system *system, const tufa_stencil *stencil) {
  return assembly_couple(&system->assembly, stencil);
}

int tufa_system_couple_cells(tufa_system *system) {
  const tufa_space *space = system->unknowns.space;
  return tufa_system_couple(system, &(tufa_stencil){space->mesh->cell_count, space->nodes_per_cell,
                                                    space->nodes_per_cell, space->cell_nodes,
                                                    space->cell_nodes});
}

void tufa_system_fix(tufa_system *system, int unknown) {
  system->assembly.matrix.fixed[unknown] = true;
}

void tufa_system_set_axes(tufa_system *system, int node, const double *axes) {
  unknowns *of = &system->unknowns;
  if (!of->axes)
    of->axes = NEW(system->assembly.owner, const double *, of->space->node_count);
  of->axes[node] = axes;
}

void tufa_system_clear(tufa_system *system) {
  solver_expect_change(system->solver);
  assembly_clear(&system->assembly);
}

void tufa_system_add(tufa_system *system, int stencil, int block, const double *values) {
  assembly_add(&system->assembly, stencil, block, values);
}

tufa_status tufa_system_solve(tufa_system *system, const double *b, double *x,
                              tufa_tolerance tolerance) {
  PROFILE(NULL, "linear solves");
  return error_within(system->solver->solve(system->solver, b, x, tolerance), "cannot solve for %s",
                      system->name);
}
