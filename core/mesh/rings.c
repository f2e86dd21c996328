/* Axisymmetric meshes, in which x is the radius and each cell a ring. */
#include <math.h>

#include "mesh/mesh.h"

static const double ON_AXIS = 1e-12; /* of the greatest radius */

static void revolve_cells(mesh *m) {
  tufa_mesh *view = &m->view;
  const int dim = view->dim;
  double *volumes = NEW(&m->memory, double, view->cell_count);
  double *centroids = NEW(&m->memory, double, (size_t)dim * view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++) {
    volumes[cell] = view->volumes[cell] * tufa_girth_sum(view, cell) / (dim + 1);
    for (int i = 0; i <= dim; i++)
      for (int a = 0; a < dim; a++)
        centroids[dim * cell + a] +=
            tufa_cell_share(dim, view, cell, i) * tufa_cell_vertex(view, cell, i)[a];
  }
  view->volumes = volumes;
  view->centroids = centroids;
}

static void revolve_faces(mesh *m) {
  tufa_mesh *view = &m->view;
  double *areas = NEW(&m->memory, double, view->face_count);
  for (int face = 0; face < view->face_count; face++)
    for (int k = 0; k < view->dim; k++) {
      const int corner = tufa_side_vertex(view->face_sides[2 * face], k);
      const double girth = tufa_girth(view, view->face_cells[2 * face], corner);
      areas[face] += view->areas[face] * girth / view->dim;
    }
  view->areas = areas;
}

void mesh_measure_rings(mesh *m) {
  tufa_mesh *view = &m->view;
  double *girths = NEW(&m->memory, double, view->vertex_count);
  for (int v = 0; v < view->vertex_count; v++)
    girths[v] = 2 * M_PI * view->vertices[view->dim * v];
  view->girths = girths;
  revolve_cells(m);
  revolve_faces(m);
}

tufa_status mesh_revolve(pool *owner, const mesh *flat, const mesh **made) {
  const int dim = flat->view.dim, count = flat->view.vertex_count;
  if (dim == 3)
    return TUFA_ERROR(TUFA_INVALID, "an axisymmetric model needs a mesh in 1D or 2D, not 3D");
  double lower[3], upper[3];
  mesh_extent(&flat->view, lower, upper);
  if (lower[0] < -ON_AXIS * upper[0])
    return TUFA_ERROR(TUFA_INVALID,
                      "in an axisymmetric model x is the radius, but the mesh reaches x = %g",
                      lower[0]);
  mesh *m = mesh_create_in(owner);
  double *vertices =
      pool_copy(&m->memory, flat->view.vertices, (size_t)dim * count, sizeof(double));
  for (int v = 0; v < count; v++)
    if (vertices[dim * v] <= ON_AXIS * upper[0])
      vertices[dim * v] = 0;
  m->view = flat->view;
  m->view.vertices = vertices;
  m->view.least_volume = INFINITY;
  m->is_axisymmetric = true;
  m->data = flat->data;
  for (int i = 0; i < flat->regions.count; i++)
    *APPEND(&m->memory, m->regions) = flat->regions.items[i];
  for (int i = 0; i < flat->boundaries.count; i++)
    *APPEND(&m->memory, m->boundaries) = flat->boundaries.items[i];
  *made = m;
  return mesh_measure(m);
}

/* Fluxes */

void tufa_ring_nodes(const tufa_mesh *view, int cell, int side, double *matrix) {
  const double first = tufa_girth(view, cell, tufa_side_vertex(side, 0));
  if (view->dim == 1) {
    matrix[0] = first;
    return;
  }
  const double second = tufa_girth(view, cell, tufa_side_vertex(side, 1));
  matrix[0] = (5 * first + second) / 6;
  matrix[1] = (first - second) / 6;
  matrix[2] = (second - first) / 6;
  matrix[3] = (first + 5 * second) / 6;
}

/* Nothing flows across the axis. */
static void find_plane_nodes(const tufa_mesh *view, int cell, int side, const double *nodes,
                             double *plane) {
  double T[4] = {0, 0, 0, 1};
  tufa_ring_nodes(view, cell, side, T);
  const double determinant = T[0] * T[3] - T[1] * T[2], second = view->dim == 2 ? nodes[1] : 0;
  plane[0] = determinant > 0 ? (T[3] * nodes[0] - T[1] * second) / determinant : 0;
  plane[1] = determinant > 0 ? (T[0] * second - T[2] * nodes[0]) / determinant : 0;
}

void tufa_ring_vertex_values(const tufa_mesh *view, const double *nodes, int cell, double q[4][3]) {
  const int dim = view->dim == 1 ? 1 : 2;
  const double per_size = tufa_girth_sum(view, cell) / ((dim + 1) * view->volumes[cell]);
  for (int j = 0; j <= dim; j++)
    q[j][0] = q[j][1] = 0;
  for (int side = 0; side <= dim; side++) {
    const int face = view->cell_faces[(dim + 1) * cell + side];
    const double *opposite = tufa_cell_vertex(view, cell, side);
    double plane[2];
    find_plane_nodes(view, cell, side, nodes + dim * face, plane);
    for (int k = 0; k < dim; k++) {
      const int j = tufa_side_vertex(side, k);
      const double scale = tufa_side_sign(view, cell, face) * per_size * plane[k];
      for (int a = 0; a < dim; a++)
        q[j][a] += scale * (tufa_cell_vertex(view, cell, j)[a] - opposite[a]);
    }
  }
}
