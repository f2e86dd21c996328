/* Weights for integrals that hold in axisymmetric models too, where the outer part of a cell or a
 * face counts for more. In other models each is its plain value. */
#ifndef TUFA_RING_H
#define TUFA_RING_H

#include <tufa/kernel.h>
#include <tufa/mesh.h>

TUFA_BEGIN_C

TUFA_KERNEL double tufa_girth(const tufa_mesh *mesh, int cell, int corner) {
  return mesh->girths[mesh->cell_vertices[(mesh->dim + 1) * cell + corner]];
}

TUFA_KERNEL double tufa_girth_sum(const tufa_mesh *mesh, int cell) {
  double sum = 0;
  for (int corner = 0; corner <= mesh->dim; corner++)
    sum += tufa_girth(mesh, cell, corner);
  return sum;
}

/* The integral over a cell is its volume times Σ rule's weight · this · value. */
TUFA_KERNEL double tufa_cell_weight(const tufa_mesh *mesh, int cell, const double *lambda) {
  if (!mesh->girths)
    return 1;
  double girth = 0;
  for (int corner = 0; corner <= mesh->dim; corner++)
    girth += lambda[corner] * tufa_girth(mesh, cell, corner);
  return (mesh->dim + 1) * girth / tufa_girth_sum(mesh, cell);
}

/* The same for a face, with its area, at a point of a rule on it. */
TUFA_KERNEL double tufa_face_weight(const tufa_mesh *mesh, int face, const double *point) {
  if (!mesh->girths || mesh->dim == 1 || mesh->areas[face] == 0)
    return 1;
  const int cell = mesh->face_cells[2 * face], side = mesh->face_sides[2 * face];
  const double first = tufa_girth(mesh, cell, tufa_side_vertex(side, 0));
  const double second = tufa_girth(mesh, cell, tufa_side_vertex(side, 1));
  return 2 * (point[0] * first + point[1] * second) / (first + second);
}

/* The mean of λ_i over a cell, which is λ_i at its centroid. */
TUFA_KERNEL double tufa_cell_share(const int dim, const tufa_mesh *mesh, int cell, int i) {
  if (!mesh->girths)
    return 1.0 / (dim + 1);
  return (1 + tufa_girth(mesh, cell, i) / tufa_girth_sum(mesh, cell)) / (dim + 2);
}

/* The mean of λ_i λ_j over a cell. */
TUFA_KERNEL double tufa_cell_overlap(const int dim, const tufa_mesh *mesh, int cell, int i, int j) {
  if (!mesh->girths)
    return (1.0 + (i == j)) / ((dim + 1) * (dim + 2));
  const double both = tufa_girth(mesh, cell, i) + tufa_girth(mesh, cell, j);
  return (1.0 + (i == j)) * (1 + both / tufa_girth_sum(mesh, cell)) / ((dim + 2) * (dim + 3));
}

/* The mean over a face of λ of its vertex k. */
TUFA_KERNEL double tufa_face_share(const tufa_mesh *mesh, int face, int k) {
  if (!mesh->girths || mesh->dim == 1)
    return 1.0 / mesh->dim;
  const double at_vertex[2] = {k == 0 ? 1.0 : 0.0, k == 1 ? 1.0 : 0.0};
  return (2 + tufa_face_weight(mesh, face, at_vertex)) / 6;
}

/* For axisymmetric models alone. There the nodes of BDM1 are those of the linear function that has
 * the same moments on the face as the girth times q·n, so that they still sum to the flow. This
 * fills the matrix, dim x dim, that gives a side's nodes from those of q in the plane. */
TUFA_API void tufa_ring_nodes(const tufa_mesh *mesh, int cell, int side, double *matrix);

/* What tufa_bdm_vertex_values does in such a model. */
TUFA_API void tufa_ring_vertex_values(const tufa_mesh *mesh, const double *nodes, int cell,
                                      double q[4][3]);

TUFA_END_C

#endif
