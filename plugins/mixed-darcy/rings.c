/* The hybridised cell of an axisymmetric model. The flux is still linear in the plane, so any
 * linear pressure is exact, but every integral has the girth as its weight. With W the inverse of
 * the overlaps of λ_j and λ_l, and T the map of tufa_ring_nodes, hybrid.c's H becomes
 *
 *   H = T (W_jl A_ik) Tᵀ / (the mean girth)² */
#include "flow.h"

enum { MOST_CORNERS = 3, MOST_RING_NODES = 6 };

static void invert_overlaps(const tufa_mesh *mesh, int cell, double W[MOST_CORNERS][MOST_CORNERS]) {
  const int n = mesh->dim + 1;
  for (int j = 0; j < n; j++) {
    double overlaps[MOST_CORNERS * MOST_CORNERS];
    for (int i = 0; i < n * n; i++)
      overlaps[i] = tufa_cell_overlap(mesh->dim, mesh, cell, i / n, i % n);
    for (int l = 0; l < n; l++)
      W[j][l] = j == l;
    tufa_solve_definite(n, overlaps, W[j]);
  }
}

/* Applies T over the mean girth to a cell's nodes, which lie `stride` apart. */
static void revolve(const tufa_mesh *mesh, int cell, int stride, double *nodes) {
  const int dim = mesh->dim;
  const double per_girth = (dim + 1) / tufa_girth_sum(mesh, cell);
  for (int side = 0; side <= dim; side++, nodes += dim * stride) {
    double T[4], plane[2] = {0};
    tufa_ring_nodes(mesh, cell, side, T);
    for (int m = 0; m < dim; m++)
      plane[m] = per_girth * nodes[m * stride];
    for (int m = 0; m < dim; m++)
      nodes[m * stride] = tufa_dot(dim, T + dim * m, plane);
  }
}

void ring_conduct(const flow *f, int cell, double pull[4][3], double *Q) {
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim, n = dim + 1, size = dim * n;
  const double *A = f->conduction + (size_t)cell * n * n;
  double *H = f->ring_conduction + (size_t)cell * size * size, W[MOST_CORNERS][MOST_CORNERS];
  invert_overlaps(mesh, cell, W);
  for (int a = 0; a < size; a++) {
    const int i = a / dim, j = tufa_side_vertex(i, a % dim);
    for (int b = 0; b < size; b++)
      H[a * size + b] = W[j][tufa_side_vertex(b / dim, b % dim)] * A[i * n + b / dim];
    revolve(mesh, cell, 1, H + a * size);
    Q[a] = -mesh->volumes[cell] *
           tufa_dot(dim, mesh->gradients + ((size_t)cell * n + i) * dim, pull[j]);
  }
  for (int b = 0; b < size; b++)
    revolve(mesh, cell, size, H + b);
  revolve(mesh, cell, 1, Q);
}

/* The axis */

/* The cell's side on the axis, or −1. */
static int side_on_axis(const tufa_mesh *mesh, int cell) {
  for (int side = 0; side <= mesh->dim; side++)
    if (mesh->areas[mesh->cell_faces[(mesh->dim + 1) * cell + side]] == 0)
      return side;
  return -1;
}

/* Node m on the axis, as weights of the cell's other nodes. A node is two thirds of the value at
 * its own vertex and a third of that at the other. In 1D the pressure is level at the axis. */
static void continue_node(int dim, int axis, int m, double *weights) {
  for (int a = 0; a < dim * (dim + 1); a++)
    weights[a] = dim == 1 && a != axis;
  for (int k = 0; dim == 2 && k < 2; k++) {
    const int vertex = tufa_side_vertex(axis, k), side = tufa_side_vertex(axis, 1 - k);
    const int own = tufa_side_vertex(side, 1) == vertex;
    const double share = k == m ? 2.0 / 3 : 1.0 / 3;
    weights[2 * side + own] += 2 * share;
    weights[2 * side + 1 - own] -= share;
  }
}

void ring_fold_weights(const tufa_mesh *mesh, int cell, double *weights) {
  const int dim = mesh->dim, axis = side_on_axis(mesh, cell);
  for (int m = 0; axis >= 0 && m < dim; m++) {
    double followed[MOST_RING_NODES];
    continue_node(dim, axis, m, followed);
    for (int a = 0; a < dim * (dim + 1); a++)
      weights[a] += weights[dim * axis + m] * followed[a];
    weights[dim * axis + m] = 0;
  }
}

void rings_continue_traces(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim;
  double *traces = tufa_write(f->traces);
  for (int number = 0; number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, cell = mesh->face_cells[2 * face];
    for (int m = 0; mesh->areas[face] == 0 && m < dim; m++) {
      double weights[MOST_RING_NODES], trace = 0;
      continue_node(dim, mesh->face_sides[2 * face], m, weights);
      for (int a = 0; a < dim * (dim + 1); a++)
        trace += weights[a] * traces[dim * mesh->cell_faces[(dim + 1) * cell + a / dim] + a % dim];
      traces[dim * face + m] = trace;
    }
  }
}
