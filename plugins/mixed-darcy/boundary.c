/* Boundary conditions. A pressure fixes the traces. Any other condition is an outflow
 *
 *   g(p) = the given flux + C (p − the pressure outside)
 *
 * at the pressure p on the face itself. Its value goes to the right-hand side and its slope, the
 * leakance, to the matrix. A drain is shut wherever it would let water in, and a seepage face is a
 * drain whose C is far above the rock's. */
#include <math.h>
#include <string.h>

#include "flow.h"

static const double SEEPAGE_EASE = 1e5; /* its C over that of the cell behind it */

static tufa_field *flux_of(const flow_boundary *b) { return b->inflow ? b->inflow : b->outflow; }

static tufa_field *outside_of(const flow_boundary *b) {
  return b->pressure ? b->pressure : b->drain_pressure ? b->drain_pressure : b->seepage_pressure;
}

static bool fixes_traces(const flow_boundary *b) { return b->pressure && !b->transfer_coefficient; }
static bool is_drain(const flow_boundary *b) { return b->drain_pressure || b->seepage_pressure; }

static flow_boundary *first_of(const flow *f) { return f->boundary.entries; }
static flow_boundary *end_of(const flow *f) { return first_of(f) + f->boundary.count; }

static const char *fault_of(const flow_boundary *b) {
  const int pressures = !!b->pressure + !!b->drain_pressure + !!b->seepage_pressure;
  const int fluxes = b->closed + !!b->inflow + !!b->outflow;
  const bool may_have_both = !b->closed && !fixes_traces(b);
  if (pressures > 1 || fluxes > 1 || pressures + fluxes == 0 ||
      (pressures + fluxes == 2 && !may_have_both))
    return "needs exactly one of pressure, inflow, outflow, drain_pressure, seepage_pressure and "
           "closed";
  if (b->drain_pressure && !b->transfer_coefficient)
    return "is a drain, so it needs a transfer_coefficient";
  if (b->transfer_coefficient && !b->pressure && !b->drain_pressure)
    return "has a transfer_coefficient, so it needs a pressure or a drain_pressure";
  return NULL;
}

tufa_status boundary_check(const flow *f) {
  for (const flow_boundary *b = first_of(f); b < end_of(f); b++)
    if (fault_of(b))
      return tufa_blame(
          &b->entry, TUFA_ERROR(TUFA_INVALID, "the boundary '%s' %s", b->entry.name, fault_of(b)));
  return TUFA_OK;
}

/* A pressure's is exact for water at rest whose density is linear. */
static const tufa_rule *rule_of(const tufa_mesh *mesh, const flow_boundary *b) {
  return tufa_rule_of(mesh->dim - 1, fixes_traces(b) ? 4 : 2);
}

static void allocate(tufa_instance *self, flow_boundary *b) {
  b->points = tufa_face_points(self, b->entry.faces, rule_of(tufa_mesh_of(self), b));
  b->given = linear_law_create(self, b->points.count);
  b->outside = TUFA_NEW(self, double, b->points.count);
  b->transfer = TUFA_NEW(self, double, b->points.count);
  b->is_shut = TUFA_NEW(self, bool, b->points.count);
}

void boundary_prepare(tufa_instance *self, flow *f) {
  const int dim = f->mesh->dim;
  f->face_kinds = TUFA_NEW(self, face_kind, f->mesh->boundary_face_count);
  f->given_flux = TUFA_NEW(self, double, f->per_face * f->mesh->boundary_face_count);
  for (int node = 0; f->mesh->girths && node < dim * f->mesh->face_count; node++)
    if (f->mesh->areas[node / dim] == 0)
      tufa_system_fix(f->system, node);
  for (flow_boundary *b = first_of(f); b < end_of(f); b++) {
    allocate(self, b);
    for (int i = 0; !b->closed && i < b->entry.faces->count; i++) {
      const int face = b->entry.faces->members[i];
      if (f->mesh->areas[face] == 0)
        continue;
      f->face_kinds[face - f->mesh->interior_face_count] =
          fixes_traces(b) ? FACE_PRESSURE : FACE_FLUX;
      for (int m = 0; fixes_traces(b) && m < f->per_face; m++)
        tufa_system_fix(f->system, f->per_face * face + m);
    }
  }
}

/* Between the traces and the points */

/* The trace is the line that fits the pressure best, and a node its mean over the face, weighted by
 * the vertex's λ. It is found from the first point's pressure, so that a constant is exact. */
static void fit_trace(const tufa_mesh *mesh, int face, const tufa_rule *rule, const double *p,
                      double *nodes) {
  const int dim = mesh->dim;
  double overlaps[9] = {0}, line[3] = {0}, sum = 0;
  for (int q = 0; q < rule->count; q++) {
    const double *lambda = rule->points + dim * q;
    const double weight = rule->weights[q] * tufa_face_weight(mesh, face, lambda);
    for (int i = 0; i < dim * dim; i++)
      overlaps[i] += weight * lambda[i / dim] * lambda[i % dim];
    for (int m = 0; m < dim; m++)
      line[m] += weight * lambda[m] * (p[q] - p[0]);
  }
  tufa_solve_definite(dim, overlaps, line);
  for (int m = 0; m < dim; m++)
    sum += line[m];
  for (int m = 0; m < dim; m++)
    nodes[m] = p[0] + (line[m] + sum) / (dim + 1);
}

/* A face's outflows at dim nodes become the element's own. RT0 has their sum. */
static void gather(const flow *f, const double *nodes, double *own) {
  memset(own, 0, f->per_face * sizeof(double));
  for (int m = 0; m < f->mesh->dim; m++)
    own[m % f->per_face] += nodes[m];
}

/* RT0 knows only a face's mean pressure. */
static void level_for_element(const flow *f, double *p) {
  const int dim = f->mesh->dim;
  if (f->per_face > 1)
    return;
  double mean = p[0];
  for (int m = 1; m < dim; m++)
    mean += (p[m] - p[0]) / dim;
  for (int m = 0; m < dim; m++)
    p[m] = mean;
}

static void set_traces(flow *f, const flow_boundary *b) {
  const tufa_rule *rule = rule_of(f->mesh, b);
  double *traces = tufa_write(f->traces);
  for (int i = 0; i < b->entry.faces->count; i++) {
    const int face = b->entry.faces->members[i];
    double nodes[3] = {0};
    fit_trace(f->mesh, face, rule, b->outside + rule->count * i, nodes);
    level_for_element(f, nodes);
    memcpy(traces + f->per_face * face, nodes, f->per_face * sizeof(double));
  }
}

/* The way back: the value at point q of a face with those nodes. */
static double at_point(int dim, const double *nodes, int q) {
  double mean = 0;
  for (int m = 0; m < dim; m++)
    mean += nodes[m] / dim;
  return mean + sqrt(dim + 1) * (nodes[q] - mean);
}

static double pressure_at(const flow *f, const flow_boundary *b, int point) {
  const int dim = f->mesh->dim, face = b->entry.faces->members[point / dim];
  double nodes[3] = {0};
  read_trace(f, face, nodes);
  return at_point(dim, nodes, point % dim);
}

/* The outflow */

static double transfer_at(const flow_boundary *b, int point) {
  return b->is_shut[point] ? 0 : b->transfer[point];
}

static void set_leakance(flow *f, int face, const double *slopes) {
  const int dim = f->mesh->dim, n = f->per_face;
  if (!f->leakance && tufa_dot(dim, slopes, slopes) == 0)
    return;
  if (!f->leakance)
    f->leakance = TUFA_NEW(f->instance, double, n * n * f->mesh->boundary_face_count);
  double *leakance = f->leakance + n * n * (face - f->mesh->interior_face_count);
  for (int m = 0; m < n; m++) {
    double unit_trace[3], outflow[3], nodes[3], row[3];
    for (int k = 0; k < dim; k++)
      unit_trace[k] = k % n == m;
    for (int q = 0; q < dim; q++)
      outflow[q] = slopes[q] * at_point(dim, unit_trace, q);
    tufa_bdm_face_nodes(f->mesh, face, outflow, nodes);
    gather(f, nodes, row); /* it is symmetric */
    for (int k = 0; k < n; k++)
      f->is_matrix_stale |= replace(&leakance[n * m + k], row[k]);
  }
}

static void set_outflow(flow *f, const flow_boundary *b) {
  const int dim = f->mesh->dim;
  const double sign = b->inflow ? -1 : 1;
  for (int i = 0; i < b->entry.faces->count; i++) {
    const int face = b->entry.faces->members[i];
    double outflow[3], slopes[3], nodes[3];
    for (int q = 0, point = dim * i; q < dim; q++, point++) {
      const double p = pressure_at(f, b, point), C = transfer_at(b, point);
      outflow[q] = sign * linear_law_at(&b->given, point, p) + C * (p - b->outside[point]);
      slopes[q] = sign * b->given.slopes[point] + C;
    }
    tufa_bdm_face_nodes(f->mesh, face, outflow, nodes);
    gather(f, nodes, f->given_flux + f->per_face * (face - f->mesh->interior_face_count));
    set_leakance(f, face, slopes);
  }
}

void boundary_add_leak(const flow *f, const double *delta_traces, double *flux) {
  const int n = f->per_face;
  const double *delta = delta_traces + n * f->mesh->interior_face_count;
  for (int a = 0; f->leakance && a < n * f->mesh->boundary_face_count; a++)
    flux[a] += tufa_dot(n, f->leakance + n * a, delta + a - a % n);
}

/* The flux per pressure across the cell behind a point. */
static double ease_of_rock(const flow *f, const flow_boundary *b, int point) {
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim, face = b->entry.faces->members[point / dim];
  const int cell = b->points.cells[point];
  const double k = tufa_quadratic(dim, tufa_cells(f->permeability) + dim * dim * cell,
                                  mesh->normals + dim * face);
  return k / tufa_cells(f->viscosity)[cell] * mesh->areas[face] / mesh->volumes[cell];
}

static tufa_status read_flux_data(flow *f, flow_boundary *b) {
  TUFA_SCRATCH(scratch);
  double *p = TUFA_POOL_NEW(&scratch, double, b->points.count);
  for (int point = 0; point < b->points.count; point++)
    p[point] = pressure_at(f, b, point);
  const tufa_trial on_face = {f->pressure, p};
  const tufa_points points = {b->points.count, b->points.cells, b->points.lambda, 1, &on_face};
  if (tufa_field_changed(flux_of(b), &b->seen_given))
    TUFA_TRY(linear_law_update(f, flux_of(b), &points, b->inflow ? -1 : 1, &b->given));
  if (tufa_field_changed(outside_of(b), &b->seen_outside)) {
    TUFA_TRY(tufa_evaluate(outside_of(b), &points, b->outside));
    for (int point = 0; point < points.count; point += f->mesh->dim)
      level_for_element(f, b->outside + point);
  }
  if (b->transfer_coefficient)
    TUFA_TRY(tufa_evaluate(b->transfer_coefficient, &points, b->transfer));
  for (int point = 0; is_drain(b) && point < points.count; point++) {
    b->is_shut[point] = p[point] < b->outside[point];
    if (b->seepage_pressure)
      b->transfer[point] = SEEPAGE_EASE * ease_of_rock(f, b, point);
  }
  return TUFA_OK;
}

tufa_status boundary_update(flow *f) {
  for (flow_boundary *b = first_of(f); b < end_of(f); b++)
    if (fixes_traces(b)) {
      if (tufa_field_changed(b->pressure, &b->seen_outside))
        TUFA_TRY(tufa_evaluate(b->pressure, &b->points, b->outside));
      set_traces(f, b);
    } else if (!b->closed) {
      TUFA_TRY(read_flux_data(f, b));
      set_outflow(f, b);
    }
  return TUFA_OK;
}

/* Drains */

typedef bool drain_test(const flow *f, const flow_boundary *b, int point);

static bool switch_where(flow *f, drain_test *should_switch) {
  bool has_drain = false, switched = false;
  for (flow_boundary *b = first_of(f); b < end_of(f); b++) {
    if (!is_drain(b))
      continue;
    has_drain = true;
    for (int point = 0; point < b->points.count; point++)
      if (should_switch(f, b, point)) {
        b->is_shut[point] = !b->is_shut[point];
        switched = true;
      }
    set_outflow(f, b);
  }
  return has_drain && tufa_max(f->mesh, switched) > 0;
}

static bool is_shut(const flow *f, const flow_boundary *b, int point) { return b->is_shut[point]; }

/* By more than the solver's error, or a drain at the level of still water would flicker. */
static bool is_wrong(const flow *f, const flow_boundary *b, int point) {
  const double p = pressure_at(f, b, point), excess = p - b->outside[point];
  const double rounding = 1e-14 * fabs(p), noise = tufa_field_noise(f->pressure);
  if (b->is_shut[point])
    return excess > noise + rounding;
  return b->transfer[point] * (-excess - rounding) > ease_of_rock(f, b, point) * noise;
}

bool boundary_open_drains(flow *f) { return switch_where(f, is_shut); }
bool boundary_switch_drains(flow *f) { return switch_where(f, is_wrong); }
