/* A simplex mesh in 1, 2 or 3 dimensions, as one process sees it. Read-only. */
#ifndef TUFA_MESH_H
#define TUFA_MESH_H

#include <stdbool.h>
#include <tufa/status.h>

TUFA_BEGIN_C

/* A named set of cells or faces. */
typedef struct tufa_group {
  const char *name;
  int count;
  const int *members; /* ascending */
} tufa_group;

/* Side i of a cell is the face opposite its vertex i. A face lists its vertices in the same order
 * as both its cells do, so no kernel permutes anything; cells have either orientation.
 *
 * Assemble over all cells and faces, but sum over owned cells only, and finish with tufa_sum. A
 * boundary face is owned when its cell is. Under MPI the other cells are two layers around the
 * owned ones, and the faces after the boundary faces are the outer edge of those layers.
 *
 * A plugin that acts on some regions has a mesh of just those, which on one rank may be empty. */
typedef struct tufa_mesh {
  int dim;
  int vertex_count;
  int cell_count;
  int owned_cell_count; /* owned cells come first */
  int face_count;
  int interior_face_count; /* interior faces come first, */
  int boundary_face_count; /* then the faces on the boundary of the domain */
  int body_count;          /* pieces that no face joins; they share no vertex */

  const double *vertices; /* [vertex][dim] */

  const int *cell_vertices; /* [cell][dim + 1] */
  const int *cell_faces;    /* [cell][side] */
  const int *cell_bodies;   /* [cell] */
  const int *cell_origins;  /* [cell] position in the mesh file, from 0 */
  const double *volumes;    /* [cell] */
  const double *diameters;  /* [cell] longest edge */
  const double *centroids;  /* [cell][dim] */
  const double *gradients;  /* [cell][dim + 1][dim] of the barycentric coordinates */

  const int *face_cells; /* [face][2] in the file's order; the second is -1 if there is none */
  const int *face_sides; /* [face][2] which side of each cell the face is */
  const double *areas;   /* [face] */
  const double *normals; /* [face][dim] unit, out of the first cell */

  int total_cell_count;                /* of the whole mesh */
  const int *body_origins;             /* [body] the position in the mesh file of its first cell */
  double least_volume, least_diameter; /* of any cell of the whole mesh */

  /* Null unless the model is axisymmetric: [vertex] 2π times the radius x. A cell is then a ring,
   * whose volume, areas and centroid are those of the full turn. A face on the axis has no area. */
  const double *girths;
  bool is_confined; /* to some of the model's cells */
} tufa_mesh;

/* Which of a cell's vertices is vertex k of its side `side`. */
static inline int tufa_side_vertex(int side, int k) { return k + (k >= side); }

/* +1 where the normal of a cell's side points out of the cell, else -1. */
static inline double tufa_side_sign(const tufa_mesh *mesh, int cell, int face) {
  return mesh->face_cells[2 * face] == cell ? 1 : -1;
}

static inline const double *tufa_cell_vertex(const tufa_mesh *mesh, int cell, int vertex) {
  return mesh->vertices + mesh->dim * mesh->cell_vertices[(mesh->dim + 1) * cell + vertex];
}

/* The barycentric coordinates of the point x in a cell; one is negative if x lies outside. */
TUFA_API void tufa_barycentric(const tufa_mesh *mesh, int cell, const double *x, double *lambda);

/* "cell 12 at (3.5, 1.2)", counted from 1 in the file's order. For messages. */
typedef struct tufa_cell_name {
  char text[96];
} tufa_cell_name;
TUFA_API tufa_cell_name tufa_name_cell(const tufa_mesh *mesh, int cell);

TUFA_END_C

#endif
