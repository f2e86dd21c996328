/* The right-hand side:
 *
 *   ∫ (α (p − p_0) + K ε_f) ∇·v − σ_0:∇v + f·v + ∮ t·v
 *
 * p_0 is 0 unless there is a σ_0. */
#include <string.h>

#include "solid.h"

void add_force(const solid *s, int cell, const double *lambda, double weight, const double *force,
               double *load) {
  const int dim = s->mesh->dim;
  double N[MAX_NODES];
  tufa_basis(s->space, lambda, N);
  for (int i = 0; i < s->space->nodes_per_cell; i++)
    for (int a = 0; a < dim; a++)
      load[dim * nodes_of(s, cell)[i] + a] += weight * N[i] * force[a];
}

void add_stress(const solid *s, int cell, const double *lambda, double weight, const double *stress,
                double *load) {
  const int dim = s->mesh->dim;
  basis_slopes at;
  find_slopes(s, cell, lambda, &at);
  for (int i = 0; i < s->space->nodes_per_cell; i++) {
    double *force = load + dim * nodes_of(s, cell)[i];
    for (int a = 0; a < dim; a++)
      force[a] += weight * tufa_dot(dim, stress + 3 * a, at.gradients + i * dim);
    force[0] += weight * stress[8] * at.hoops[i];
  }
}

static tufa_status add_traction(solid *s, const tufa_group *faces, tufa_field *field, bool normal) {
  const tufa_mesh *mesh = s->mesh;
  const int dim = mesh->dim;
  const tufa_rule *rule = tufa_rule_of(dim - 1, LOAD_DEGREE);
  for (int i = 0; field && i < faces->count; i++) {
    const int face = faces->members[i];
    double samples[TUFA_BATCH];
    TUFA_TRY(tufa_sample_faces(field, &(tufa_group){NULL, 1, &face}, rule, samples));
    for (int q = 0; q < rule->count; q++) {
      double lambda[4] = {0}, t[3];
      for (int k = 0; k < dim; k++) {
        lambda[tufa_side_vertex(mesh->face_sides[2 * face], k)] = rule->points[q * dim + k];
        t[k] = normal ? samples[q] * mesh->normals[dim * face + k] : samples[q * dim + k];
      }
      const double area = mesh->areas[face] * tufa_face_weight(mesh, face, rule->points + q * dim);
      add_force(s, mesh->face_cells[2 * face], lambda, rule->weights[q] * area, t, s->applied);
    }
  }
  return TUFA_OK;
}

static tufa_status sample_in_cell(tufa_field *field, int cell, const tufa_rule *rule,
                                  double *samples) {
  int cells[TUFA_BATCH];
  for (int q = 0; q < rule->count; q++)
    cells[q] = cell;
  return tufa_evaluate(field, &(tufa_points){rule->count, cells, rule->points}, samples);
}

static tufa_status add_body_force(solid *s, int cell) {
  const int dim = s->mesh->dim;
  const tufa_rule *rule = tufa_rule_of(dim, LOAD_DEGREE);
  double f[TUFA_BATCH * 3];
  TUFA_TRY(sample_in_cell(s->body_force, cell, rule, f));
  for (int q = 0; q < rule->count; q++)
    add_force(s, cell, rule->points + q * (dim + 1), volume_at(s, cell, rule, q), f + q * dim,
              s->applied);
  return TUFA_OK;
}

/* The n points of the rule lie √(n + 1) times nearer to the centroid than the vertices do. */
static void note_rises(const tufa_mesh *mesh, int cell, const double *samples, double *rises) {
  const int n = mesh->dim + 1;
  for (int k = 0; k < 9; k++) {
    double mean = 0;
    for (int i = 0; i < n; i++)
      mean += samples[9 * i + k] * tufa_cell_share(mesh->dim, mesh, cell, i);
    for (int i = 0; i < n; i++)
      rises[9 * i + k] = sqrt(n + 1) * (samples[9 * i + k] - mean);
  }
}

static tufa_status add_initial_stress(solid *s, int cell) {
  const int dim = s->mesh->dim;
  double sigma[MOST_POINTS * 9];
  TUFA_TRY(sample_in_cell(s->initial_stress, cell, tufa_rule_of(dim, 2), sigma));
  note_rises(s->mesh, cell, sigma, s->initial_stress_rises + (size_t)9 * (dim + 1) * cell);
  if (s->rule != tufa_rule_of(dim, 2))
    TUFA_TRY(sample_in_cell(s->initial_stress, cell, s->rule, sigma));
  for (int q = 0; q < s->rule->count; q++)
    add_stress(s, cell, s->rule->points + q * (dim + 1), -volume_at(s, cell, s->rule, q),
               sigma + 9 * q, s->applied);
  return TUFA_OK;
}

static tufa_status assemble_applied_loads(solid *s) {
  memset(s->applied, 0, sizeof(double) * s->mesh->dim * s->space->node_count);
  const solid_boundary *boundaries = s->boundary.entries;
  for (const solid_boundary *b = boundaries; b < boundaries + s->boundary.count; b++) {
    TUFA_TRY(add_traction(s, b->entry.faces, b->traction, false));
    TUFA_TRY(add_traction(s, b->entry.faces, b->normal_traction, true));
  }
  for (int cell = 0; cell < s->mesh->cell_count; cell++) {
    if (s->body_force)
      TUFA_TRY(add_body_force(s, cell));
    if (s->initial_stress)
      TUFA_TRY(add_initial_stress(s, cell));
  }
  return TUFA_OK;
}

swelling swelling_of(const solid *s) {
  return (swelling){
      tufa_cells(s->biot_coefficient), tufa_cells(s->pressure), tufa_level(s->initial_pressure, 0),
      s->material ? NULL : tufa_cells(s->free_dilation), tufa_level(s->drained_compressibility, 0)};
}

TUFA_KERNEL void swell(const int dim, solid *s, int first, int end) {
  const int nodes = (dim + 1) * (dim + 2) / 2;
  const swelling causes = swelling_of(s);
  for (int cell = first; cell < end; cell++) {
    const double push = swelling_stress(&causes, cell) * s->mesh->volumes[cell];
    const double *g = s->mean_gradients + (size_t)cell * nodes * dim;
    for (int i = 0; i < nodes; i++)
      for (int a = 0; a < dim; a++)
        s->rhs[dim * s->space->cell_nodes[cell * nodes + i] + a] += push * g[i * dim + a];
    for (int i = 0; s->mean_hoops && i < nodes; i++)
      s->rhs[dim * s->space->cell_nodes[cell * nodes + i]] +=
          push * s->mean_hoops[cell * nodes + i];
  }
}

TUFA_VECTORISED static double add_swelling(void *context, int first, int end) {
  solid *s = context;
  TUFA_BY_DIM(s->mesh->dim, swell, s, first, end);
  return 0;
}

double density_in(const solid *s, int cell) {
  if (!s->gravity)
    return 0;
  const double phi = s->porosity ? tufa_cells(s->porosity)[cell] : 0;
  const double fluid = s->fluid_density ? tufa_cells(s->fluid_density)[cell] : 0;
  return phi * fluid + (1 - phi) * tufa_cells(s->solid_density)[cell];
}

static void add_weight(solid *s) {
  const int dim = s->mesh->dim;
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int q = 0; q < s->rule->count; q++)
      add_force(s, cell, s->rule->points + q * (dim + 1),
                density_in(s, cell) * volume_at(s, cell, s->rule, q),
                tufa_cells(s->gravity) + dim * cell, s->rhs);
}

static bool loads_changed(solid *s) {
  uint64_t *seen = s->seen_loads;
  int changes = tufa_field_changed(s->body_force, seen++);
  changes += tufa_field_changed(s->initial_stress, seen++);
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++) {
    changes += tufa_field_changed(b->traction, seen++);
    changes += tufa_field_changed(b->normal_traction, seen++);
  }
  return changes > 0;
}

tufa_status assemble_rhs(solid *s) {
  if (loads_changed(s))
    TUFA_TRY(assemble_applied_loads(s));
  memcpy(s->rhs, s->applied, sizeof(double) * unknown_count(s));
  if (s->pressure || s->free_dilation)
    tufa_for_cells(s->mesh, add_swelling, s);
  if (s->gravity) {
    TUFA_TRY(tufa_field_update(s->porosity));
    TUFA_TRY(tufa_field_update(s->fluid_density));
    add_weight(s);
  }
  if (s->set_strains)
    cementation_add_loads(s);
  TUFA_TRY(springs_find(s));
  springs_add_forces(s, tufa_level(s->displacement, 0), s->rhs);
  supports_rotate(s, true, s->rhs);
  return TUFA_OK;
}
