/* Boundary conditions: a pressure fixes the traces, and a flux goes to the right-hand side. */
#include "flow.h"

static tufa_field *data_of(const flow_boundary *b) {
  return b->pressure ? b->pressure : b->inflow ? b->inflow : b->outflow;
}

tufa_status boundary_check(const flow *f) {
  const flow_boundary *all = f->boundary.entries;
  for (const flow_boundary *b = all; b < all + f->boundary.count; b++)
    if (b->closed + !!b->pressure + !!b->inflow + !!b->outflow != 1)
      return tufa_blame(&b->entry, TUFA_ERROR(TUFA_INVALID,
                                              "the boundary '%s' needs exactly one of pressure, "
                                              "inflow, outflow and closed",
                                              b->entry.name));
  return TUFA_OK;
}

void boundary_prepare(tufa_instance *self, flow *f) {
  const int dim = f->mesh->dim;
  f->face_kinds = TUFA_NEW(self, face_kind, f->mesh->boundary_face_count);
  f->given_flux = TUFA_NEW(self, double, dim * f->mesh->boundary_face_count);
  flow_boundary *all = f->boundary.entries;
  for (flow_boundary *b = all; b < all + f->boundary.count; b++) {
    b->samples = TUFA_NEW(self, double, dim * b->entry.faces->count);
    for (int i = 0; !b->closed && i < b->entry.faces->count; i++) {
      const int face = b->entry.faces->members[i];
      f->face_kinds[face - f->mesh->interior_face_count] = b->pressure ? FACE_PRESSURE : FACE_FLUX;
      for (int m = 0; b->pressure && m < dim; m++)
        tufa_system_fix(f->system, dim * face + m);
    }
  }
}

/* A node of the trace is the mean of the pressure over the face, weighted by the vertex's λ. */
static void set_traces(flow *f, const flow_boundary *b, const tufa_rule *rule) {
  const int dim = f->mesh->dim;
  double *traces = tufa_write(f->traces);
  for (int i = 0; i < b->entry.faces->count; i++)
    for (int m = 0; m < dim; m++) {
      const double *p = b->samples + dim * i;
      double trace = p[0]; /* so that a constant is exact */
      for (int q = 1; q < dim; q++)
        trace += rule->points[q * dim + m] * (p[q] - p[0]);
      traces[dim * b->entry.faces->members[i] + m] = trace;
    }
}

static void set_flux(flow *f, const flow_boundary *b) {
  const int dim = f->mesh->dim;
  for (int i = 0; i < b->entry.faces->count; i++) {
    const int face = b->entry.faces->members[i];
    double *nodes = f->given_flux + dim * (face - f->mesh->interior_face_count);
    tufa_bdm_face_nodes(f->mesh, face, b->samples + dim * i, nodes);
    for (int m = 0; b->inflow && m < dim; m++)
      nodes[m] = -nodes[m];
  }
}

tufa_status boundary_update(flow *f) {
  const tufa_rule *rule = tufa_rule_of(f->mesh->dim - 1, 2);
  flow_boundary *all = f->boundary.entries;
  for (flow_boundary *b = all; b < all + f->boundary.count; b++) {
    if (tufa_field_changed(data_of(b), &b->seen))
      TUFA_TRY(tufa_sample_faces(data_of(b), b->entry.faces, rule, b->samples));
    if (b->pressure)
      set_traces(f, b, rule);
    else if (!b->closed)
      set_flux(f, b);
  }
  return TUFA_OK;
}
