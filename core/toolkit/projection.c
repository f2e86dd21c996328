/* From any field to the nodes of EG1 and BDM1. */
#include <math.h>
#include <string.h>
#include <tufa/advection.h>

#include "base/warnings.h"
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
  const tufa_rule *rule = tufa_rule_of(view->dim, 2);
  TUFA_TRY(tufa_sample_cells(from, rule, samples));
  for (int i = 0; i < view->cell_count * corners; i++) {
    const int cell = i / corners, corner = i % corners;
    const double weight = tufa_cell_weight(view, cell, rule->points + corners * corner);
    const double share =
        view->girths ? corners * tufa_cell_share(view->dim, view, cell, corner) : 1;
    c[view->vertex_count + cell] +=
        (weight * samples[i] - share * c[view->cell_vertices[i]]) / corners;
  }
  return from->kind == FIELD_INPUT ? tufa_field_set_outside(onto, from) : TUFA_OK;
}

/* Point k of the rule lies on the line from the face's centre to its vertex k. */
void tufa_bdm_face_nodes(const tufa_mesh *view, int face, const double *normal_flux,
                         double *nodes) {
  const int dim = view->dim;
  const double *points = tufa_rule_of(dim - 1, 2)->points;
  double weighted[3], mean = 0;
  for (int k = 0; k < dim; k++) {
    weighted[k] = normal_flux[k] * tufa_face_weight(view, face, points + dim * k);
    mean += weighted[k] / dim;
  }
  for (int k = 0; k < dim; k++)
    nodes[k] = (mean + sqrt(dim + 1) * (weighted[k] - mean)) * view->areas[face] / dim;
}

/* From the mesh of another plugin's regions */

/* The nodes out of one side of a face, which are 0 where that flux has no cell. */
static void find_outflow(const field_set *set, const tufa_field *flux, int face, int which,
                         double *nodes) {
  const tufa_mesh *other = flux->set->mesh;
  const int dim = other->dim, side = set->mesh->face_sides[2 * face + which];
  int cell = set->mesh->face_cells[2 * face + which];
  cell = set->root_cells ? set->root_cells[cell] : cell;
  cell = flux->set->own_cells ? flux->set->own_cells[cell] : cell;
  const int its_face = cell < 0 ? -1 : other->cell_faces[(dim + 1) * cell + side];
  for (int k = 0; k < dim; k++)
    nodes[k] =
        cell < 0 ? 0 : tufa_side_sign(other, cell, its_face) * flux->levels[0][dim * its_face + k];
}

static void warn_of_lost_water(const tufa_field *from, int cell, double flow) {
  SCRATCH_POOL(scratch);
  warn_tentatively(pool_format(&scratch, "lost water %p", (const void *)from),
                   "%s: '%s' gains or loses %.3g m³/s at a face of %s, which is a boundary to the "
                   "flow but not to the plugin that reads it; give that plugin the same regions, "
                   "or a condition on those faces",
                   from->place, tufa_field_name(from), fabs(flow),
                   tufa_name_cell(from->set->mesh, cell).text);
}

static void transfer_flux(const tufa_field *from, const tufa_field *flux, double *nodes) {
  const tufa_mesh *view = from->set->mesh;
  const int dim = view->dim;
  for (int face = 0; face < view->face_count; face++) {
    find_outflow(from->set, flux, face, 0, nodes + dim * face);
    if (face >= view->interior_face_count || view->face_cells[2 * face] >= view->owned_cell_count)
      continue;
    double other[3] = {0}, lost = 0, size = 0;
    find_outflow(from->set, flux, face, 1, other);
    for (int k = 0; k < dim; k++) {
      lost += nodes[dim * face + k] + other[k];
      size += fabs(other[k]);
    }
    if (fabs(lost) > 1e-6 * size + tufa_field_noise(flux) * view->areas[face])
      warn_of_lost_water(from, view->face_cells[2 * face], lost);
  }
}

tufa_status tufa_project_onto_bdm(tufa_field *from, double *nodes) {
  const tufa_mesh *view = from->set->mesh;
  const int dim = view->dim;
  const tufa_field *stored = tufa_field_stored_in(from, TUFA_BDM1);
  if (stored) {
    memcpy(nodes, tufa_level(stored, 0), stored->size * sizeof(double));
    return TUFA_OK;
  }
  const tufa_field *origin = field_origin(from);
  if (tufa_field_stored_in(origin, TUFA_BDM1)) {
    transfer_flux(from, origin, nodes);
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
