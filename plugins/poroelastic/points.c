/* From displacements to the strains at the material's points, and from its stresses and tangents
 * back to forces and a matrix. */
#include <string.h>

#include "inelastic.h"

/* This share of Hooke's law keeps the matrix regular where the rock flows freely. */
static const double REGULARISATION = 1e-9;

/* Of a tangent's size. Differences leave about 1e-7. */
static const double SYMMETRIC = 1e-5;

tufa_status points_try(const solid *s, double dt) {
  const inelastic *in = s->inelastic;
  const tufa_material_increment all = {.dt = dt,
                                       .bulk_moduli = in->bulk,
                                       .shear_moduli = s->shear,
                                       .strain_increment = in->strain_increment,
                                       .strain = in->strain,
                                       .initial_stress = in->initial,
                                       .old_stress = in->old_stress,
                                       .stress = in->stress,
                                       .tangent = in->tangent};
  return tufa_material_try(s->material, &all);
}

/* Strains */

typedef struct straining {
  const solid *solid;
  const increment *part;
  const double *move, *displacement; /* along x, y and z */
} straining;

static double strain_cells(void *context, int first, int end) {
  const straining *of = context;
  const solid *s = of->solid;
  const inelastic *in = s->inelastic;
  const double *before = tufa_level(in->used, 1), *after = tufa_level(in->used, 0);
  for (int cell = first; cell < end; cell++) {
    const int at = USED_COUNT * cell + USED_FREE_DILATION;
    const double old = of->part->step ? before[at] : 0, swelled = after[at] - old;
    for (int q = 0; q < in->rule->count; q++) {
      double *change = in->strain_increment + 9 * point_of(in, cell, q);
      double *strain = in->strain + 9 * point_of(in, cell, q);
      basis_slopes slopes;
      find_slopes(s, cell, lambda_of(in, q), &slopes);
      strain_from_slopes(s, of->move, cell, &slopes, change);
      strain_from_slopes(s, of->displacement, cell, &slopes, strain);
      for (int a = 0; a < 3; a++) {
        change[4 * a] -= (of->part->to - of->part->from) * swelled / 3;
        strain[4 * a] -= (old + of->part->to * swelled) / 3;
      }
    }
  }
  return 0;
}

/* a + b along x, y and z, of which the second may be null. */
static double *sum_along_xyz(tufa_pool *pool, const solid *s, const double *a, const double *b) {
  double *sum = TUFA_POOL_NEW(pool, double, unknown_count(s));
  for (int i = 0; i < unknown_count(s); i++)
    sum[i] = a[i] + (b ? b[i] : 0);
  supports_rotate(s, false, sum);
  return sum;
}

void points_find_strains(const solid *s, const increment *part, const double *move) {
  TUFA_SCRATCH(scratch);
  straining of = {s, part, sum_along_xyz(&scratch, s, move, NULL),
                  sum_along_xyz(&scratch, s, part->origin, move)};
  tufa_for_cells(s->mesh, strain_cells, &of);
}

/* Forces */

typedef struct pushing {
  const solid *solid;
  const double *stress;
  double *forces;
} pushing;

static double push_cells(void *context, int first, int end) {
  const pushing *by = context;
  const solid *s = by->solid;
  const inelastic *in = s->inelastic;
  for (int cell = first; cell < end; cell++)
    for (int q = 0; q < in->rule->count; q++) {
      const size_t at = 9 * point_of(in, cell, q);
      double gained[9];
      for (int k = 0; k < 9; k++)
        gained[k] = by->stress[at + k] - in->initial[at + k];
      add_stress(s, cell, lambda_of(in, q), volume_at(s, cell, in->rule, q), gained, by->forces);
    }
  return 0;
}

void points_find_forces(const solid *s, const double *stress, const double *origin,
                        const double *move, double *forces) {
  TUFA_SCRATCH(scratch);
  memset(forces, 0, unknown_count(s) * sizeof(double));
  tufa_for_cells(s->mesh, push_cells, &(pushing){s, stress, forces});
  if (s->spring_count)
    springs_add_forces(s, sum_along_xyz(&scratch, s, origin, move), forces);
  supports_rotate(s, true, forces);
}

/* Tangents */

TUFA_KERNEL void add_hookes_law(const solid *s, int cell, double weight, double *C) {
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      C[9 * (4 * a) + 4 * b] += weight * s->lame[cell];
      C[9 * (3 * a + b) + 3 * a + b] += weight * s->shear[cell];
      C[9 * (3 * a + b) + 3 * b + a] += weight * s->shear[cell];
    }
}

void points_take_elastic_tangent(const solid *s) {
  const inelastic *in = s->inelastic;
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int q = 0; q < in->rule->count && !tufa_material_has_own_moduli(s->material, cell); q++)
      add_hookes_law(s, cell, 1,
                     memset(in->tangent + 81 * point_of(in, cell, q), 0, 81 * sizeof(double)));
}

TUFA_KERNEL void regularised_tangent(const solid *s, int cell, int q, double *C) {
  memcpy(C, s->inelastic->tangent + 81 * point_of(s->inelastic, cell, q), 81 * sizeof(double));
  add_hookes_law(s, cell, REGULARISATION, C);
}

/* Lists the entries of a strain that the mesh can change, each with its mirror image. */
static int list_free_strains(const tufa_mesh *mesh, int entries[6][2]) {
  int count = 0;
  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++)
      if (b < mesh->dim || (a == 2 && mesh->girths)) {
        entries[count][0] = 3 * a + b;
        entries[count++][1] = 3 * b + a;
      }
  return count;
}

/* By the pivots of elimination. */
static bool is_definite(const tufa_mesh *mesh, const double *C) {
  int entries[6][2];
  const int n = list_free_strains(mesh, entries);
  const double size = fabs(C[0]) + fabs(C[40]) + fabs(C[80]);
  double D[6][6];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      D[i][j] = (C[9 * entries[i][0] + entries[j][0]] + C[9 * entries[i][0] + entries[j][1]]) / 2;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) {
      if (fabs(D[i][j] - D[j][i]) > SYMMETRIC * size)
        return false;
      D[i][j] = D[j][i] = (D[i][j] + D[j][i]) / 2;
    }
  for (int k = 0; k < n; k++) {
    if (!(D[k][k] > 0))
      return false;
    for (int i = k + 1; i < n; i++)
      for (int j = k + 1; j < n; j++)
        D[i][j] -= D[i][k] / D[k][k] * D[k][j];
  }
  return true;
}

/* Returns 1 if any is not. */
static double check_definite(void *context, int first, int end) {
  const solid *s = context;
  for (int cell = first; cell < end; cell++)
    for (int q = 0; q < s->inelastic->rule->count; q++) {
      double C[81];
      regularised_tangent(s, cell, q, C);
      if (!is_definite(s->mesh, C))
        return 1;
    }
  return 0;
}

/* The stress when one unknown of the cell moves by 1. */
TUFA_KERNEL void find_response(const int dim, const basis_slopes *at, const double *C, int unknown,
                               double *stress) {
  const int node = unknown / dim, b = unknown % dim;
  for (int k = 0; k < 9; k++) {
    stress[k] = b == 0 ? C[9 * k + 8] * at->hoops[node] : 0;
    for (int d = 0; d < dim; d++)
      stress[k] +=
          (C[9 * k + 3 * b + d] + C[9 * k + 3 * d + b]) / 2 * at->gradients[dim * node + d];
  }
}

TUFA_KERNEL void cell_tangent(const int dim, const solid *s, int cell, double *A) {
  const inelastic *in = s->inelastic;
  const int nodes = (dim + 1) * (dim + 2) / 2, size = dim * nodes;
  memset(A, 0, sizeof(double) * size * size);
  for (int q = 0; q <= dim; q++) {
    const double volume = volume_at(s, cell, in->rule, q);
    basis_slopes at;
    double C[81], stress[9];
    find_slopes(s, cell, lambda_of(in, q), &at);
    regularised_tangent(s, cell, q, C);
    for (int column = 0; column < size; column++) {
      find_response(dim, &at, C, column, stress);
      for (int i = 0; i < nodes; i++) {
        for (int a = 0; a < dim; a++)
          A[(dim * i + a) * size + column] +=
              volume * tufa_dot(dim, stress + 3 * a, at.gradients + dim * i);
        A[dim * i * size + column] += volume * stress[8] * at.hoops[i];
      }
    }
  }
}

static void symmetrise(int size, double *A) {
  for (int i = 0; i < size; i++)
    for (int j = 0; j < i; j++)
      A[i * size + j] = A[j * size + i] = (A[i * size + j] + A[j * size + i]) / 2;
}

TUFA_VECTORISED static double add_tangents(void *context, int first, int end) {
  const solid *s = context;
  for (int cell = first; cell < end; cell++) {
    double A[9 * MAX_NODES * MAX_NODES];
    TUFA_BY_DIM(s->mesh->dim, cell_tangent, s, cell, A);
    if (s->system == s->inelastic->definite)
      symmetrise(s->mesh->dim * s->space->nodes_per_cell, A);
    add_cell_matrix(s, cell, A);
  }
  return 0;
}

static uint64_t hash_of(size_t count, const double *values) {
  uint64_t hash = 1;
  for (size_t i = 0; i < count; i++) {
    uint64_t bits;
    memcpy(&bits, values + i, sizeof bits);
    hash += (bits ^ bits >> 32) * (2 * i + 0x9e3779b97f4a7c15U);
  }
  return hash;
}

/* While the rock is elastic, the matrix stays, and so do its factors. */
bool points_assemble(solid *s) {
  inelastic *in = s->inelastic;
  const uint64_t hash = hash_of(81 * point_of(in, s->mesh->cell_count, 0), in->tangent);
  if (tufa_max(s->mesh, hash != in->assembled || s->spring_count) == 0)
    return false;
  in->assembled = hash;
  const bool is_general = tufa_max(s->mesh, tufa_for_cells(s->mesh, check_definite, s)) > 0;
  s->system = is_general ? in->general : in->definite;
  tufa_system_clear(s->system);
  tufa_for_cells(s->mesh, add_tangents, s);
  springs_add_stiffness(s);
  return true;
}
