/* Finite element spaces, their bases, and quadrature. Points are barycentric coordinates. */
#ifndef TUFA_SPACE_H
#define TUFA_SPACE_H

#include <tufa/kernel.h>
#include <tufa/mesh.h>
#include <tufa/ring.h>

TUFA_BEGIN_C

typedef enum tufa_element {
  TUFA_P0,      /* one node a cell */
  TUFA_P1,      /* the vertices */
  TUFA_P2,      /* the vertices, then the edges; in a cell, edges run 01, 02, ..., 12, ... */
  TUFA_EG1,     /* P1 + P0: the vertices, then the cells. Constants lie in both halves */
  TUFA_BDM1,    /* node dim * face + k holds q·n at vertex k of the face, times area / dim */
  TUFA_TRACE1,  /* linear on each face and numbered like BDM1; it has no values inside cells */
  TUFA_FACE0,   /* one node a face; it has no values inside cells */
  TUFA_UNIFORM, /* one node for the whole model */
} tufa_element;

enum { TUFA_MAX_CELL_NODES = 12 };

typedef struct tufa_space {
  const tufa_mesh *mesh;
  tufa_element element;
  int node_count;
  int nodes_per_cell;
  const int *cell_nodes; /* [cell][nodes_per_cell] */
  const bool *owned;     /* [node] by this rank */
  int total_node_count;  /* over all ranks */
} tufa_space;

/* Built on first use, and kept as long as the mesh. */
TUFA_API const tufa_space *tufa_space_of(const tufa_mesh *mesh, tufa_element element);

/* The basis of P0, P1, P2 or EG1 at a point: values[node]. */
TUFA_API void tufa_basis(const tufa_space *space, const double *lambda, double *values);

/* The gradients of that basis in a cell: gradients[node][dim]. */
TUFA_API void tufa_basis_gradients(const tufa_space *space, int cell, const double *lambda,
                                   double *gradients);

/* Where a node of P1 or P2 lies in its cell. */
TUFA_API void tufa_node_position(const tufa_space *space, int node, double *lambda);

/* A BDM1 function is linear in each cell. These are its values at the vertices: q[vertex][dim]. */
TUFA_KERNEL void tufa_bdm_vertex_values(const int dim, const tufa_mesh *mesh, const double *nodes,
                                        int cell, double q[4][3]) {
  if (mesh->girths) {
    tufa_ring_vertex_values(mesh, nodes, cell, q);
    return;
  }
  const int *vertices = mesh->cell_vertices + (dim + 1) * cell;
  const double per_volume = 1 / mesh->volumes[cell];
  for (int j = 0; j <= dim; j++)
    for (int a = 0; a < dim; a++)
      q[j][a] = 0;
  for (int side = 0; side <= dim; side++) {
    const int face = mesh->cell_faces[(dim + 1) * cell + side];
    const double scale = tufa_side_sign(mesh, cell, face) * per_volume;
    const double *opposite = mesh->vertices + dim * vertices[side];
    for (int k = 0; k < dim; k++) {
      const int j = tufa_side_vertex(side, k);
      for (int a = 0; a < dim; a++)
        q[j][a] +=
            scale * nodes[dim * face + k] * (mesh->vertices[dim * vertices[j] + a] - opposite[a]);
    }
  }
}

/* A quadrature rule on a simplex. The weights are positive and sum to 1. */
typedef struct tufa_rule {
  int count;
  const double *points; /* [count][dim + 1] */
  const double *weights;
} tufa_rule;

enum { TUFA_MAX_DEGREE = 8 };

/* Exact to `degree` on a simplex of `dim` dimensions, from 0 to 3. Degree 1 is the centroid.
 * Degree 2 has dim + 1 points of equal weight, point k nearest to vertex k. */
TUFA_API const tufa_rule *tufa_rule_of(int dim, int degree);

TUFA_END_C

#endif
