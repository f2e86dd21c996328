/* The basis, and the stiffness of Hooke's law: ∫ λ ∇·u ∇·v + 2G ε(u):ε(v). */
#include <math.h>
#include <string.h>

#include "solid.h"

/* Turns the rows of a node to its support's axes, and transposes: twice does both sides. */
static void rotate_and_transpose(const solid *s, int cell, const double *A, double *turned) {
  const int dim = s->mesh->dim, size = dim * s->space->nodes_per_cell;
  for (int row = 0; row < size; row++) {
    const int number = s->support_of[nodes_of(s, cell)[row / dim]], first = row - row % dim;
    for (int column = 0; column < size; column++) {
      double sum = number < 0 ? A[row * size + column] : 0;
      for (int a = 0; number >= 0 && a < dim; a++)
        sum += s->supports[number].axes[row % dim][a] * A[(first + a) * size + column];
      turned[column * size + row] = sum;
    }
  }
}

/* On the axis, u_x/x is the slope of u_x. */
void find_slopes(const solid *s, int cell, const double *lambda, basis_slopes *slopes) {
  const tufa_mesh *mesh = s->mesh;
  tufa_basis_gradients(s->space, cell, lambda, slopes->gradients);
  memset(slopes->hoops, 0, sizeof slopes->hoops);
  if (!mesh->girths)
    return;
  const double mean_radius = tufa_girth_sum(mesh, cell) / (2 * M_PI * (mesh->dim + 1));
  const double weight = tufa_cell_weight(mesh, cell, lambda);
  tufa_basis(s->space, lambda, slopes->hoops);
  for (int i = 0; i < s->space->nodes_per_cell; i++)
    slopes->hoops[i] = weight > 1e-7 ? slopes->hoops[i] / (weight * mean_radius)
                                     : slopes->gradients[mesh->dim * i];
}

void find_mean_slopes(solid *s) {
  const tufa_mesh *mesh = s->mesh;
  const int dim = mesh->dim, nodes = s->space->nodes_per_cell;
  const tufa_rule *rule = tufa_rule_of(dim, mesh->girths ? 2 : 1);
  s->mean_gradients = TUFA_NEW(s->instance, double, (size_t)dim * nodes * mesh->cell_count);
  if (mesh->girths)
    s->mean_hoops = TUFA_NEW(s->instance, double, (size_t)nodes * mesh->cell_count);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int q = 0; q < rule->count; q++) {
      const double *lambda = rule->points + q * (dim + 1);
      const double weight = rule->weights[q] * tufa_cell_weight(mesh, cell, lambda);
      basis_slopes at;
      find_slopes(s, cell, lambda, &at);
      for (int i = 0; i < dim * nodes; i++)
        s->mean_gradients[(size_t)dim * nodes * cell + i] += weight * at.gradients[i];
      for (int i = 0; s->mean_hoops && i < nodes; i++)
        s->mean_hoops[nodes * cell + i] += weight * at.hoops[i];
    }
}

/* The terms that have the hoop strain of the trial function, of the test function, or of both. */
static void add_hoop_stiffness(int dim, const basis_slopes *at, double lame, double G, double *A) {
  const int nodes = (dim + 1) * (dim + 2) / 2, size = dim * nodes;
  for (int i = 0; i < nodes; i++) {
    for (int column = 0; column < size; column++) {
      const double entry = lame * at->hoops[i] * at->gradients[column];
      A[dim * i * size + column] += entry;
      A[column * size + dim * i] += entry;
    }
    for (int j = 0; j < nodes; j++)
      A[dim * i * size + dim * j] += (lame + 2 * G) * at->hoops[i] * at->hoops[j];
  }
}

TUFA_KERNEL void cell_stiffness(const int dim, const solid *s, int cell, double *A) {
  const int nodes = (dim + 1) * (dim + 2) / 2, size = dim * nodes;
  memset(A, 0, sizeof(double) * size * size);
  for (int q = 0; q < s->rule->count; q++) {
    const double *lambda = s->rule->points + q * (dim + 1);
    basis_slopes at;
    find_slopes(s, cell, lambda, &at);
    const double weight = volume_at(s, cell, s->rule, q);
    const double lame = weight * s->lame[cell], G = weight * s->shear[cell], *g = at.gradients;
    if (s->mesh->girths)
      add_hoop_stiffness(dim, &at, lame, G, A);
    for (int i = 0; i < nodes; i++)
      for (int j = 0; j < nodes; j++) {
        const double *gi = g + i * dim, *gj = g + j * dim, both = tufa_dot(dim, gi, gj);
        for (int a = 0; a < dim; a++)
          for (int b = 0; b < dim; b++)
            A[(i * dim + a) * size + j * dim + b] +=
                lame * gi[a] * gj[b] + G * (gi[b] * gj[a] + (a == b) * both);
      }
  }
}

void add_cell_matrix(const solid *s, int cell, double *A) {
  bool is_supported = false;
  for (int i = 0; i < s->space->nodes_per_cell; i++)
    is_supported = is_supported || s->support_of[nodes_of(s, cell)[i]] >= 0;
  if (is_supported) {
    double half[9 * MAX_NODES * MAX_NODES];
    rotate_and_transpose(s, cell, A, half);
    rotate_and_transpose(s, cell, half, A);
  }
  tufa_system_add(s->system, s->stencil, cell, A);
}

TUFA_VECTORISED static double add_stiffness(void *context, int first, int end) {
  const solid *s = context;
  for (int cell = first; cell < end; cell++) {
    double A[9 * MAX_NODES * MAX_NODES];
    TUFA_BY_DIM(s->mesh->dim, cell_stiffness, s, cell, A);
    add_cell_matrix(s, cell, A);
  }
  return 0;
}

void assemble_stiffness(solid *s) {
  tufa_system_clear(s->system);
  tufa_for_cells(s->mesh, add_stiffness, s);
}
