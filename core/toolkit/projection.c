/* From any field to the nodes of EG1 and BDM1. */
#include <math.h>
#include <string.h>
#include <tufa/advection.h>

#include "model/model.h"
#include "toolkit/conditions.h"

static tufa_status average_at_vertices(pool *scratch, tufa_field *from, double *vertex_values) {
  const tufa_mesh *view = from->set->mesh;
  const int corners = view->dim + 1, size = view->cell_count * corners;
  const tufa_rule vertices = vertex_rule(view->dim);
  double *samples = NEW(scratch, double, size), *uses = NEW(scratch, double, view->vertex_count);
  TUFA_TRY(tufa_sample_cells(from, &vertices, samples));
  for (int i = 0; i < size; i++) {
    const int v = view->cell_vertices[i];
    vertex_values[v] += (samples[i] - vertex_values[v]) / ++uses[v];
  }
  return TUFA_OK;
}

tufa_status tufa_project_onto_eg(tufa_instance *self, tufa_field *from, tufa_field *onto) {
  SCRATCH_POOL(scratch);
  const tufa_mesh *view = tufa_mesh_of(self);
  const int corners = view->dim + 1;
  double *c = memset(tufa_write(onto), 0, onto->size * sizeof(double));
  TUFA_TRY(average_at_vertices(&scratch, from, c));
  double *samples = NEW(&scratch, double, view->cell_count * corners);
  TUFA_TRY(tufa_sample_cells(from, tufa_rule_of(view->dim, 2), samples));
  for (int i = 0; i < view->cell_count * corners; i++)
    c[view->vertex_count + i / corners] += (samples[i] - c[view->cell_vertices[i]]) / corners;
  return TUFA_OK;
}

/* Point k of the rule lies on the line from the face's centre to its vertex k. */
void tufa_bdm_face_nodes(const tufa_mesh *view, int face, const double *normal_flux,
                         double *nodes) {
  const int dim = view->dim;
  double mean = 0;
  for (int k = 0; k < dim; k++)
    mean += normal_flux[k] / dim;
  for (int k = 0; k < dim; k++)
    nodes[k] = (mean + sqrt(dim + 1) * (normal_flux[k] - mean)) * view->areas[face] / dim;
}

tufa_status tufa_project_onto_bdm(tufa_field *from, double *nodes) {
  const tufa_mesh *view = from->set->mesh;
  const int dim = view->dim;
  const tufa_field *stored = tufa_field_stored_in(from, TUFA_BDM1);
  if (stored) {
    memcpy(nodes, tufa_level(stored, 0), stored->size * sizeof(double));
    return TUFA_OK;
  }
  for (int first = 0; first < view->face_count; first += TUFA_BATCH) {
    int faces[TUFA_BATCH], count = 0;
    for (; count < TUFA_BATCH && first + count < view->face_count; count++)
      faces[count] = first + count;
    double q[TUFA_BATCH * 9];
    TUFA_TRY(
        tufa_sample_faces(from, &(tufa_group){NULL, count, faces}, tufa_rule_of(dim - 1, 2), q));
    for (int i = 0; i < count; i++) {
      double normal_flux[3] = {0};
      for (int k = 0; k < dim; k++)
        normal_flux[k] = tufa_dot(dim, q + (i * dim + k) * dim, view->normals + faces[i] * dim);
      tufa_bdm_face_nodes(view, faces[i], normal_flux, nodes + dim * faces[i]);
    }
  }
  return TUFA_OK;
}
