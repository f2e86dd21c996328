/* A plugin's linear system: an assembly and its solver. */
#include "toolkit/system.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/guard.h"
#include "base/pages.h"
#include "base/profile.h"
#include "base/ranks.h"

enum { BYTES_AN_UNKNOWN = 4000 }; /* roughly, of a model for each unknown of its largest system */

static double size_of(const tufa_system *system) {
  return (double)system->unknowns.components * system->unknowns.space->total_node_count;
}

/* Up to these numbers of unknowns, a direct solver wins even a single solve. In 3D its time grows
 * as the square of that. */
static double most_to_start_direct(const tufa_system *system) {
  const int dim = system->unknowns.space->mesh->dim;
  if (dim < 3)
    return dim == 1 ? INFINITY : 3e6;
  return system->kind == TUFA_POSITIVE_DEFINITE ? 2e4 : 1.2e4;
}

/* And up to these, it fits in a workstation. */
static double most_to_fall_back(const tufa_system *system) {
  const bool is_cholesky = system->kind == TUFA_POSITIVE_DEFINITE;
  return system->unknowns.space->mesh->dim < 3 ? 4.5e7 : is_cholesky ? 9e5 : 1.8e5;
}

static solver *create_iterative(tufa_system *system, bool direct, const char *options) {
  return iterative_solver_create(&system->model->memory, &system->assembly.matrix, system->kind,
                                 &system->unknowns, direct, options);
}

static solver *create_direct(void *context) {
  tufa_system *system = context;
  if (ranks_count() > 1)
    return create_iterative(system, true, NULL);
  return direct_solver_create(&system->model->memory, &system->assembly.matrix, system->kind);
}

static solver *choose_solver(tufa_system *system, const solver_choice *choice) {
  const bool is_free = choice->method == SOLVER_AUTOMATIC && !choice->petsc && ranks_count() == 1;
  const bool can_iterate =
      multigrid_is_own(system->kind, &system->unknowns) || backend_is_installed();
  const bool is_small = size_of(system) <= most_to_start_direct(system);
  if ((is_free && (is_small || !can_iterate)) ||
      (choice->method == SOLVER_DIRECT && !choice->petsc))
    return create_direct(system);
  solver *first = create_iterative(system, choice->method == SOLVER_DIRECT, choice->petsc);
  if (size_of(system) > most_to_fall_back(system))
    return first;
  return choice_solver_create(&(choice_spec){.owner = &system->model->memory,
                                             .name = system->name,
                                             .A = &system->assembly.matrix,
                                             .symmetric = system->kind == TUFA_POSITIVE_DEFINITE,
                                             .takes_cheaper = is_free,
                                             .first = first,
                                             .make_second = create_direct,
                                             .context = system});
}

static void keep_memory_for(const tufa_system *system) {
  keep_freed_memory((size_t)BYTES_AN_UNKNOWN * system->assembly.matrix.size);
}

tufa_system *tufa_create_system(tufa_instance *self, const char *name, const tufa_space *space,
                                int components, tufa_matrix_kind kind) {
  model *m = self->model;
  tufa_system *system = NEW(&m->memory, tufa_system, 1);
  system->name = pool_text(&m->memory, name);
  system->model = m;
  system->kind = kind;
  system->unknowns = (unknowns){space, components};
  system->assembly = assembly_create(&m->memory, space->node_count, components);
  pool_adopt(&m->memory, &system->hints);
  if (system->assembly.matrix.size < LARGE_SYSTEM)
    keep_memory_for(system);
  system->solver = choose_solver(system, &self->solver);
  *APPEND(&m->memory, m->solvers) = (named_solver){system->name, system->solver};
  return system;
}

tufa_system *system_create_like(tufa_instance *self, const char *name,
                                const tufa_system *original) {
  const assembly *from = &original->assembly;
  tufa_system *system = tufa_create_system(self, name, original->unknowns.space,
                                           original->unknowns.components, original->kind);
  for (int i = 0; i < from->stencils.count; i++)
    assembly_couple(&system->assembly, &from->stencils.items[i].blocks);
  memcpy(system->assembly.matrix.fixed, from->matrix.fixed, from->matrix.size * sizeof(bool));
  return system;
}

void system_copy_matrix(tufa_system *system, const tufa_system *original) {
  const sparse *from = &original->assembly.matrix;
  tufa_system_clear(system);
  memcpy(system->assembly.matrix.values, from->values, from->starts[from->size] * sizeof(double));
}

int tufa_system_couple(tufa_system *system, const tufa_stencil *stencil) {
  if (system->assembly.matrix.starts) {
    guard_note_misuse("the system '%s' was coupled after tufa_system_clear had fixed its pattern",
                      system->name);
    return -1;
  }
  return assembly_couple(&system->assembly, stencil);
}

int tufa_system_couple_cells(tufa_system *system) {
  const tufa_space *space = system->unknowns.space;
  return tufa_system_couple(system, &(tufa_stencil){space->mesh->cell_count, space->nodes_per_cell,
                                                    space->nodes_per_cell, space->cell_nodes,
                                                    space->cell_nodes});
}

void tufa_system_fix(tufa_system *system, int unknown) {
  sparse *A = &system->assembly.matrix;
  if (unknown >= 0 && unknown < A->size)
    A->fixed[unknown] = true;
  else
    guard_note_misuse("tufa_system_fix was given unknown %d of '%s', which has %d", unknown,
                      system->name, A->size);
}

void tufa_system_set_axes(tufa_system *system, int node, const double *axes) {
  unknowns *of = &system->unknowns;
  if (!of->axes)
    of->axes = NEW(system->assembly.owner, const double *, of->space->node_count);
  of->axes[node] = axes;
}

void tufa_system_set_cell_centred(tufa_system *system) { system->unknowns.is_cell_centred = true; }

void tufa_system_clear(tufa_system *system) {
  solver_expect_change(system->solver);
  assembly_clear(&system->assembly);
  pool_release(&system->hints);
  system->assembly.matrix.outers = (outer_list){0};
}

void tufa_system_add(tufa_system *system, int stencil, int block, const double *values) {
  assembly *a = &system->assembly;
  const bool has_stencil = stencil >= 0 && stencil < a->stencils.count;
  if (!a->matrix.starts)
    guard_note_misuse("the system '%s' was added to before tufa_system_clear", system->name);
  else if (!has_stencil || block < 0 || block >= a->stencils.items[stencil].blocks.block_count)
    guard_note_misuse("the system '%s' has no block %d in stencil %d", system->name, block,
                      stencil);
  else
    assembly_add(a, stencil, block, values);
}

void tufa_system_hint_outer(tufa_system *system, double scale, int count, const int *rows,
                            const double *weights) {
  sparse *A = &system->assembly.matrix;
  const unknowns *of = &system->unknowns;
  outer *w = APPEND(&system->hints, A->outers);
  *w = (outer){.scale = scale, .rows = NEW(&system->hints, int, count)};
  w->weights = NEW(&system->hints, double, count);
  for (int i = 0; i < count; i++) {
    if (rows[i] < 0 || rows[i] >= A->size) {
      guard_note_misuse("tufa_system_hint_outer was given unknown %d of '%s', which has %d",
                        rows[i], system->name, A->size);
    } else if (!A->fixed[rows[i]] && of->space->owned[rows[i] / of->components]) {
      w->rows[w->count] = rows[i];
      w->weights[w->count++] = weights[i];
    }
  }
}

void tufa_system_multiply(const tufa_system *system, const double *x, double *product) {
  const sparse *A = &system->assembly.matrix;
  if (!A->starts)
    guard_note_misuse("the system '%s' was multiplied before it was assembled", system->name);
  for (int row = 0; A->starts && row < A->size; row++) {
    product[row] = 0;
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++)
      product[row] += A->values[at] * x[A->columns[at]];
  }
}

tufa_status tufa_system_solve(tufa_system *system, const double *b, double *x,
                              tufa_tolerance tolerance) {
  PROFILE(NULL, "linear solves");
  if (!system->assembly.matrix.starts) {
    guard_note_misuse("the system '%s' was solved before it was assembled", system->name);
    return TUFA_FAILED;
  }
  if (system->solver->counts.solves == FEW_SOLVES && system->assembly.matrix.size >= LARGE_SYSTEM)
    keep_memory_for(system);
  tolerance.residual *= model_tightening(system->model);
  tolerance.solution *= model_tightening(system->model);
  return error_within(system->solver->solve(system->solver, b, x, tolerance), "cannot solve for %s",
                      system->name);
}
