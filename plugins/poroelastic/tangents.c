/* The material's tangents C = ∂σ'/∂ε: what they say of each point, and their matrix ∫ ∇v:C:ε(u). */
#include <string.h>

#include "inelastic.h"

/* This share of Hooke's law keeps the matrix regular where the rock flows freely. */
static const double REGULARISATION = 1e-9;

/* Of a tangent's size. Differences leave about 1e-7. */
static const double SYMMETRIC = 1e-5;

TUFA_KERNEL void add_hookes_law(const solid *s, int cell, double weight, double *C) {
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      C[9 * (4 * a) + 4 * b] += weight * s->lame[cell];
      C[9 * (3 * a + b) + 3 * a + b] += weight * s->shear[cell];
      C[9 * (3 * a + b) + 3 * b + a] += weight * s->shear[cell];
    }
}

void tangents_take_elastic(const solid *s) {
  const inelastic *in = s->inelastic;
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int q = 0; q < in->rule->count && !tufa_material_has_own_moduli(s->material, cell); q++)
      add_hookes_law(s, cell, 1,
                     memset(in->tangent + 81 * point_of(in, cell, q), 0, 81 * sizeof(double)));
}

void tangents_find_moduli(const inelastic *in, int cell, double *bulk, double *shear) {
  double all = 0, diagonal = 0;
  for (int q = 0; q < in->rule->count; q++)
    for (int a = 0; a < 3; a++) {
      const double *row = in->tangent + 81 * point_of(in, cell, q) + 9 * (4 * a);
      all += trace_of(row) / in->rule->count;
      diagonal += row[4 * a] / in->rule->count;
    }
  *bulk = all / 9;
  *shear = (diagonal - 3 * *bulk) / 4;
}

TUFA_KERNEL void regularised_tangent(const solid *s, int cell, int q, double *C) {
  memcpy(C, s->inelastic->tangent + 81 * point_of(s->inelastic, cell, q), 81 * sizeof(double));
  add_hookes_law(s, cell, REGULARISATION, C);
}

/* A tangent between some of the strains and their stresses. */
typedef struct block {
  int size;
  bool is_normal[6];
  double entries[36];
} block;

/* For the strains that the mesh can have and, if asked, for all the normal ones. */
static block block_at(const solid *s, int cell, int q, bool has_all_normals) {
  block D = {0};
  int places[6], mirrors[6];
  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++)
      if (b < s->mesh->dim || (a == 2 && s->mesh->girths) || (a == b && has_all_normals)) {
        places[D.size] = 3 * a + b;
        mirrors[D.size] = 3 * b + a;
        D.is_normal[D.size++] = a == b;
      }
  double C[81];
  regularised_tangent(s, cell, q, C);
  for (int i = 0; i < D.size; i++)
    for (int j = 0; j < D.size; j++)
      D.entries[D.size * i + j] =
          (C[9 * places[i] + places[j]] + C[9 * places[i] + mirrors[j]]) / 2;
  return D;
}

/* Leaves the pivots of elimination on the diagonal. */
static void eliminate(block *D) { tufa_solve_definite(D->size, D->entries, (double[6]){0}); }

static bool is_definite(const solid *s, int cell, int q) {
  block D = block_at(s, cell, q, false);
  const int n = D.size;
  const double size = fabs(D.entries[0]) + s->shear[cell];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) {
      double *below = &D.entries[n * i + j], *above = &D.entries[n * j + i];
      if (fabs(*below - *above) > SYMMETRIC * size)
        return false;
      *below = *above = (*below + *above) / 2;
    }
  eliminate(&D);
  for (int k = 0; k < n; k++)
    if (!(D.entries[n * k + k] > 0))
      return false;
  return true;
}

double tangents_free_compressibility(const solid *s, int cell, int q) {
  block D = block_at(s, cell, q, false);
  double strain[6] = {0}, dilation = 0;
  for (int i = 0; i < D.size; i++)
    strain[i] = D.is_normal[i];
  tufa_solve_definite(D.size, D.entries, strain);
  for (int i = 0; i < D.size; i++)
    dilation += D.is_normal[i] ? strain[i] : 0;
  return dilation;
}

double tangents_determinant(const solid *s, int cell, int q) {
  block D = block_at(s, cell, q, true);
  eliminate(&D);
  double product = s->shear[cell] / s->inelastic->bulk[cell];
  for (int k = 0; k < D.size; k++)
    product *= D.entries[D.size * k + k] / s->shear[cell];
  return product;
}

/* Returns 1 if any is not. */
static double check_definite(void *context, int first, int end) {
  const solid *s = context;
  for (int cell = first; cell < end; cell++)
    for (int q = 0; q < s->inelastic->rule->count; q++)
      if (!is_definite(s, cell, q))
        return 1;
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
bool tangents_assemble(solid *s) {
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
