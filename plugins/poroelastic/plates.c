/* Rigid, frictionless plates. A solve holds each plate where it is. Its equations are linear, so
 * the responses to the plates' unit moves then give the moves that leave no net force on any. */
#include <math.h>
#include <string.h>

#include "solid.h"

static const double FLAT = 1e-6; /* the normals' spread, as 1 − their mean's length */
static const tufa_tolerance OF_RESPONSE = {INFINITY, 1e-12};

void plates_declare(tufa_instance *self, solid *s) {
  for (solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid)
      b->response = tufa_create_state(self, tufa_format(self, "%s_response", b->entry.name),
                                      TUFA_P2, s->mesh->dim, 1);
}

double dot_over_ranks(const solid *s, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < unknown_count(s); i++)
    sum += s->space->owned[i / s->mesh->dim] ? a[i] * b[i] : 0;
  return tufa_sum(s->mesh, sum);
}

static bool is_flat(const tufa_mesh *mesh, const tufa_group *faces) {
  double sums[4] = {0}; /* of the normals, and their number */
  for (const int *face = faces->members; face < faces->members + faces->count; face++) {
    for (int a = 0; a < mesh->dim; a++)
      sums[a] += mesh->normals[mesh->dim * *face + a];
    sums[3]++;
  }
  tufa_sum_each(mesh, 4, sums);
  return sqrt(tufa_dot(3, sums, sums)) >= (1 - FLAT) * sums[3];
}

static tufa_status prepare_plate(solid *s, solid_boundary *b) {
  if (!is_flat(s->mesh, b->entry.faces))
    return TUFA_ERROR(TUFA_INVALID, "the boundary '%s' is a rigid plate, so it must be flat",
                      b->entry.name);
  b->unit_move = TUFA_NEW(s->instance, double, unknown_count(s));
  supports_move_plate(s, b, b->unit_move);
  memcpy(tufa_write(b->response), b->unit_move, unknown_count(s) * sizeof(double));
  if (dot_over_ranks(s, b->unit_move, b->unit_move) == 0)
    return TUFA_ERROR(TUFA_INVALID, "the plate '%s' cannot move: other conditions hold all of it",
                      b->entry.name);
  return TUFA_OK;
}

tufa_status plates_prepare(solid *s) {
  for (solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid)
      TUFA_TRY(tufa_blame(&b->entry, prepare_plate(s, b)));
  return TUFA_OK;
}

void plates_locate(solid *s) {
  for (solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid)
      b->position = dot_over_ranks(s, b->unit_move, s->unknowns) /
                    dot_over_ranks(s, b->unit_move, b->unit_move);
}

tufa_status plates_find_responses(solid *s) {
  for (solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid) {
      const double *no_load = memset(s->forces, 0, unknown_count(s) * sizeof(double));
      TUFA_TRY(tufa_system_solve(s->system, no_load, tufa_write(b->response), OF_RESPONSE));
    }
  return TUFA_OK;
}

/* The force on each plate that holds the solid at these unknowns, `stride` apart. */
static void find_plate_forces(solid *s, const double *unknowns, double *forces, int stride) {
  tufa_system_multiply(s->system, unknowns, s->forces);
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid) {
      *forces = dot_over_ranks(s, b->unit_move, s->forces);
      forces += stride;
    }
}

void plates_balance(solid *s) {
  TUFA_SCRATCH(scratch);
  TUFA_ARRAY(const solid_boundary *) plates = {0};
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid)
      *TUFA_APPEND(&scratch, plates) = b;
  const int count = plates.count;
  if (count == 0)
    return;
  double *stiffness = TUFA_POOL_NEW(&scratch, double, (size_t)count * count);
  double *moves = TUFA_POOL_NEW(&scratch, double, count);
  find_plate_forces(s, s->unknowns, moves, 1);
  for (int k = 0; k < count; k++) {
    moves[k] = dot_over_ranks(s, plates.items[k]->unit_move, s->rhs) - moves[k];
    find_plate_forces(s, tufa_level(plates.items[k]->response, 0), stiffness + k, count);
  }
  tufa_solve_definite(count, stiffness, moves);
  for (int k = 0; k < count; k++) {
    const double *response = tufa_level(plates.items[k]->response, 0);
    for (int i = 0; i < unknown_count(s); i++)
      s->unknowns[i] += moves[k] * response[i];
  }
}
