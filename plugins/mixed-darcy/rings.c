/* The hybridised cell of an axisymmetric model. The flux v is still linear in the plane, and every
 * integral has the girth as its weight.
 *
 * Its divergence is then not even over the cell, so the pressure's slope would do work on it that a
 * mean pressure cannot. Darcy's law is therefore stated for w = v + a constant, whose mean is the
 * one that the flows through the faces imply. That keeps the flux of second order, and H symmetric.
 * With F the map from w at the vertices to the plane's nodes of v, T that of tufa_ring_nodes, and W
 * the inverse of the overlaps of the λ,
 *
 *   H = T F (W ⊗ k/μ) Fᵀ Tᵀ / the volume */
#include <math.h>

#include "flow.h"

enum { MOST_CORNERS = 3, MOST_RING_NODES = 6 };

/* Matrices by rows, of `size` squared. Vertex values run over [vertex][axis]. */
typedef struct ring {
  const flow *flow;
  int cell, dim, size;
  double offsets[MOST_CORNERS][2]; /* of the vertices from the centroid */
  double mobility[4];
  double F[MOST_RING_NODES * MOST_RING_NODES];
} ring;

/* v = w − Σ_j lever_j · w_j's radial part */
static void find_levers(const ring *r, double levers[MOST_CORNERS][2]) {
  const int n = r->dim + 1;
  const double mean_radius = tufa_girth_sum(r->flow->mesh, r->cell) / (2 * M_PI * n);
  double total[2] = {0};
  for (int j = 0; j < n; j++)
    for (int a = 0; a < r->dim; a++) {
      levers[j][a] = 0;
      for (int l = 0; l < n; l++)
        levers[j][a] += (1.0 + (j == l)) / (n * (n + 1)) * r->offsets[l][a] / mean_radius;
      total[a] += levers[j][a];
    }
  for (int j = 0; j < n; j++) {
    const double radial = levers[j][0] / (1 + total[0]);
    for (int a = 0; a < r->dim; a++)
      levers[j][a] -= radial * total[a];
  }
}

static void find_map(ring *r) {
  const tufa_mesh *mesh = r->flow->mesh;
  const int dim = r->dim;
  const double plane_size = mesh->volumes[r->cell] * (dim + 1) / tufa_girth_sum(mesh, r->cell);
  double levers[MOST_CORNERS][2] = {0};
  find_levers(r, levers);
  for (int node = 0; node < r->size; node++) {
    const double *inward = mesh->gradients + ((size_t)r->cell * (dim + 1) + node / dim) * dim;
    double *row = r->F + node * r->size;
    for (int a = 0; a < dim; a++)
      row[dim * tufa_side_vertex(node / dim, node % dim) + a] = -plane_size * inward[a];
    for (int j = 0; j <= dim; j++)
      row[dim * j] += plane_size * tufa_dot(dim, inward, levers[j]);
  }
}

/* H without its T */
static void find_plane_conduction(const ring *r, double *H) {
  const tufa_mesh *mesh = r->flow->mesh;
  const int dim = r->dim, n = dim + 1;
  for (int node = 0; node < r->size; node++) {
    double driven[2][MOST_CORNERS] = {0}, w[MOST_RING_NODES] = {0};
    for (int a = 0; a < dim; a++) {
      double overlaps[MOST_CORNERS * MOST_CORNERS] = {0};
      for (int i = 0; i < n * n; i++)
        overlaps[i] = mesh->volumes[r->cell] * tufa_cell_overlap(dim, mesh, r->cell, i / n, i % n);
      for (int j = 0; j < n; j++)
        driven[a][j] = tufa_dot(dim, r->mobility + dim * a, r->F + node * r->size + dim * j);
      tufa_solve_definite(n, overlaps, driven[a]);
    }
    for (int i = 0; i < r->size; i++)
      w[i] = driven[i % dim][i / dim];
    tufa_apply(r->size, r->F, w, H + node * r->size);
  }
}

/* Applies T to a cell's nodes, which lie `stride` apart. */
static void revolve(const ring *r, int stride, double *nodes) {
  for (int side = 0; side <= r->dim; side++, nodes += r->dim * stride) {
    double T[4], plane[2] = {0};
    tufa_ring_nodes(r->flow->mesh, r->cell, side, T);
    for (int m = 0; m < r->dim; m++)
      plane[m] = nodes[m * stride];
    for (int m = 0; m < r->dim; m++)
      nodes[m * stride] = tufa_dot(r->dim, T + r->dim * m, plane);
  }
}

/* Gravity. Its part that is a gradient acts through the traces, so that it cancels exactly. */

/* Tᵀ times the traces of water at rest in the cell, whose mean pressure is 0. */
static void find_rest(const ring *r, double *moments) {
  const tufa_mesh *mesh = r->flow->mesh;
  const int dim = r->dim;
  const tufa_rule *rule = tufa_rule_of(dim - 1, 4);
  const double mean = buoyancy_mean_rise(r->flow, r->cell);
  for (int side = 0; side <= dim; side++)
    for (int q = 0; q < rule->count; q++) {
      const double *point = rule->points + dim * q;
      double x[3] = {0};
      for (int k = 0; k < dim; k++)
        for (int a = 0; a < dim; a++)
          x[a] += point[k] * tufa_cell_vertex(mesh, r->cell, tufa_side_vertex(side, k))[a];
      const double rise = buoyancy_rise(r->flow, r->cell, x) - mean;
      for (int m = 0; m < dim; m++)
        moments[dim * side + m] += dim * rule->weights[q] * point[m] * 2 * M_PI * x[0] * rise;
    }
}

static void add_gravity(const ring *r, const double *H, double *Q) {
  const int dim = r->dim;
  double moments[MOST_RING_NODES] = {0}, swirl[MOST_RING_NODES] = {0};
  find_rest(r, moments);
  const double *g = tufa_cells(r->flow->gravity) + dim * r->cell;
  for (int j = 0; r->flow->density_slopes && j <= dim; j++) {
    const double *slope = r->flow->density_slopes + dim * r->cell, *at = r->offsets[j];
    double force[2] = {0};
    for (int a = 0; a < dim; a++)
      force[a] = (tufa_dot(dim, slope, at) * g[a] - tufa_dot(dim, g, at) * slope[a]) / 2;
    tufa_apply(dim, r->mobility, force, swirl + dim * j);
  }
  for (int node = 0; node < r->size; node++)
    Q[node] += tufa_dot(r->size, H + node * r->size, moments) +
               tufa_dot(r->size, r->F + node * r->size, swirl);
}

void ring_conduct(const flow *f, int cell, double *Q) {
  const int dim = f->mesh->dim == 1 ? 1 : 2;
  ring r = {f, cell, dim, dim * (dim + 1)};
  for (int i = 0; i < r.size; i++) {
    r.offsets[i / dim][i % dim] = tufa_cell_vertex(f->mesh, cell, i / dim)[i % dim] -
                                  f->mesh->centroids[dim * cell + i % dim];
    Q[i] = 0;
  }
  for (int i = 0; i < dim * dim; i++)
    r.mobility[i] =
        tufa_cells(f->permeability)[dim * dim * cell + i] / tufa_cells(f->viscosity)[cell];
  double *H = f->ring_conduction + (size_t)cell * r.size * r.size;
  find_map(&r);
  find_plane_conduction(&r, H);
  if (f->gravity)
    add_gravity(&r, H, Q);
  revolve(&r, 1, Q);
  for (int node = 0; node < r.size; node++)
    revolve(&r, 1, H + node * r.size);
  for (int node = 0; node < r.size; node++)
    revolve(&r, r.size, H + node);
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
        trace += weights[a] * traces[trace_node(f, cell, a)];
      traces[dim * face + m] = trace;
    }
  }
}
