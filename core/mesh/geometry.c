/* Sizes, gradients and normals, and finding points. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tufa/parallel.h>

#include "mesh/mesh.h"

/* The edges from vertex 0, padded to 3 x 3 with the identity. Row i of `cofactors` is the
 * determinant, which is returned, times the gradient of λ_i+1. */
static double edge_cofactors(const tufa_mesh *view, int cell, double cofactors[3][3]) {
  double e[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int i = 0; i < view->dim; i++)
    for (int a = 0; a < view->dim; a++)
      e[i][a] = tufa_cell_vertex(view, cell, i + 1)[a] - tufa_cell_vertex(view, cell, 0)[a];
  for (int i = 0; i < 3; i++)
    for (int a = 0; a < 3; a++) {
      const double *u = e[(i + 1) % 3], *v = e[(i + 2) % 3];
      cofactors[i][a] = u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3];
    }
  return tufa_dot(3, e[0], cofactors[0]);
}

static const double simplices_per_box[] = {1, 1, 2, 6};

double mesh_signed_volume(const tufa_mesh *view, int cell) {
  double cofactors[3][3];
  return edge_cofactors(view, cell, cofactors) / simplices_per_box[view->dim];
}

static double longest_edge(const tufa_mesh *view, int cell) {
  double longest = 0;
  for (int i = 0; i <= view->dim; i++)
    for (int j = 0; j < i; j++) {
      double edge[3];
      for (int a = 0; a < view->dim; a++)
        edge[a] = tufa_cell_vertex(view, cell, i)[a] - tufa_cell_vertex(view, cell, j)[a];
      longest = fmax(longest, tufa_dot(view->dim, edge, edge));
    }
  return sqrt(longest);
}

static tufa_status measure_cells(mesh *m) {
  tufa_mesh *view = &m->view;
  const int dim = view->dim, count = view->cell_count;
  double *volumes = NEW(&m->memory, double, count), *diameters = NEW(&m->memory, double, count);
  double *centroids = NEW(&m->memory, double, count * dim);
  double *gradients = NEW(&m->memory, double, (size_t)count * (dim + 1) * dim);
  view->volumes = volumes;
  view->diameters = diameters;
  view->centroids = centroids;
  view->gradients = gradients;
  for (int cell = 0; cell < count; cell++) {
    double cofactors[3][3], *gradient = gradients + (size_t)cell * (dim + 1) * dim;
    const double determinant = edge_cofactors(view, cell, cofactors);
    volumes[cell] = fabs(determinant) / simplices_per_box[dim];
    diameters[cell] = longest_edge(view, cell);
    view->least_diameter = fmin(view->least_diameter, diameters[cell]);
    for (int a = 0; a < dim; a++) {
      for (int i = 0; i <= dim; i++)
        centroids[cell * dim + a] += tufa_cell_vertex(view, cell, i)[a] / (dim + 1);
      for (int i = 0; i < dim; i++) {
        gradient[(i + 1) * dim + a] = cofactors[i][a] / determinant;
        gradient[a] -= gradient[(i + 1) * dim + a];
      }
    }
    if (!(volumes[cell] > 1e-13 * pow(diameters[cell], dim)))
      return TUFA_ERROR(TUFA_INVALID, "%s is degenerate: it has no volume",
                        tufa_name_cell(view, cell).text);
  }
  return TUFA_OK;
}

static void measure_faces(mesh *m) {
  tufa_mesh *view = &m->view;
  const int dim = view->dim;
  double *areas = NEW(&m->memory, double, view->face_count);
  double *normals = NEW(&m->memory, double, view->face_count * dim);
  for (int face = 0; face < view->face_count; face++) {
    const int cell = view->face_cells[2 * face], side = view->face_sides[2 * face];
    const double *inward = view->gradients + ((size_t)cell * (dim + 1) + side) * dim;
    const double per_height = sqrt(tufa_dot(dim, inward, inward));
    areas[face] = dim * view->volumes[cell] * per_height;
    for (int a = 0; a < dim; a++)
      normals[face * dim + a] = -inward[a] / per_height;
  }
  view->areas = areas;
  view->normals = normals;
}

/* Two cells on the same side of their common face overlap. */
static tufa_status check_not_folded(const tufa_mesh *view) {
  const int dim = view->dim;
  for (int face = 0; face < view->interior_face_count; face++) {
    const int cell = view->face_cells[2 * face + 1], side = view->face_sides[2 * face + 1];
    const double *inward = view->gradients + ((size_t)cell * (dim + 1) + side) * dim;
    if (tufa_dot(dim, inward, view->normals + dim * face) < 0)
      return TUFA_ERROR(TUFA_INVALID, "%s overlaps %s", tufa_name_cell(view, cell).text,
                        tufa_name_cell(view, view->face_cells[2 * face]).text);
  }
  return TUFA_OK;
}

tufa_status mesh_measure(mesh *m) {
  TUFA_TRY(measure_cells(m));
  measure_faces(m);
  if (m->is_axisymmetric)
    mesh_measure_rings(m);
  for (int cell = 0; cell < m->view.cell_count; cell++)
    m->view.least_volume = fmin(m->view.least_volume, m->view.volumes[cell]);
  return check_not_folded(&m->view);
}

double mesh_cell_quality(const tufa_mesh *view, int cell) {
  const int dim = view->dim;
  double surface = 0;
  for (int side = 0; side <= dim; side++)
    surface += view->areas[view->cell_faces[(dim + 1) * cell + side]];
  return dim * view->volumes[cell] / surface * sqrt(2 * dim * (dim + 1)) / view->diameters[cell];
}

void mesh_extent(const tufa_mesh *view, double *lower, double *upper) {
  for (int a = 0; a < view->dim; a++) {
    lower[a] = INFINITY;
    upper[a] = -INFINITY;
    for (int v = 0; v < view->vertex_count; v++) {
      lower[a] = fmin(lower[a], view->vertices[v * view->dim + a]);
      upper[a] = fmax(upper[a], view->vertices[v * view->dim + a]);
    }
  }
}

void tufa_barycentric(const tufa_mesh *view, int cell, const double *x, double *lambda) {
  const int dim = view->dim;
  double offset[3];
  for (int a = 0; a < dim; a++)
    offset[a] = x[a] - tufa_cell_vertex(view, cell, 0)[a];
  for (int i = 0; i <= dim; i++)
    lambda[i] =
        (i == 0) + tufa_dot(dim, view->gradients + ((size_t)cell * (dim + 1) + i) * dim, offset);
}

tufa_status tufa_locate(const tufa_mesh *view, const double *x, int *cell, double *lambda) {
  *cell = -1;
  for (int c = 0; c < view->owned_cell_count; c++) {
    double least = 0;
    tufa_barycentric(view, c, x, lambda);
    for (int i = 0; i <= view->dim; i++)
      least = tufa_lesser(least, lambda[i]);
    if (least > -1e-8 && (*cell < 0 || view->cell_origins[c] < view->cell_origins[*cell]))
      *cell = c;
  }
  const double origin = *cell < 0 ? INFINITY : view->cell_origins[*cell];
  const double first = tufa_min(view, origin);
  if (isinf(first))
    return TUFA_ERROR(TUFA_INVALID, "the point %s lies outside the mesh",
                      name_point(view->dim, x).text);
  if (origin == first)
    tufa_barycentric(view, *cell, x, lambda);
  else
    *cell = -1;
  return TUFA_OK;
}

tufa_cell_name name_point(int dim, const double *x) {
  tufa_cell_name name;
  size_t used = 0;
  for (int a = 0; a < dim; a++)
    used += snprintf(name.text + used, sizeof name.text - used, "%s%.8g", a ? ", " : "(", x[a]);
  snprintf(name.text + used, sizeof name.text - used, ")");
  return name;
}

tufa_cell_name tufa_name_cell(const tufa_mesh *view, int cell) {
  tufa_cell_name name;
  snprintf(name.text, sizeof name.text, "cell %d at %.70s", view->cell_origins[cell] + 1,
           name_point(view->dim, view->centroids + view->dim * cell).text);
  return name;
}
