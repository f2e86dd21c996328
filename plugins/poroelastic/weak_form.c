/* ∫ λ ∇·u ∇·v + 2G ε(u):ε(v) = ∫ (α (p − p_0) + K ε_f) ∇·v − σ_0:∇v + f·v + ∮ t·v
 *
 * p_0 is 0 unless there is a σ_0. */
#include <math.h>
#include <string.h>

#include "solid.h"

static const int *nodes_of(const solid *s, int cell) {
  return s->space->cell_nodes + cell * s->space->nodes_per_cell;
}

/* Turns the rows of a node to its support's axes, and transposes: twice does both sides. */
static void rotate_and_transpose(const solid *s, int cell, const double *A, double *turned) {
  const int dim = s->mesh->dim, size = dim * s->space->nodes_per_cell;
  for (int row = 0; row < size; row++) {
    const int number = s->support_of[nodes_of(s, cell)[row / dim]], first = row - row % dim;
    for (int column = 0; column < size; column++) {
      double sum = number < 0 ? A[row * size + column] : 0;
      for (int a = 0; number >= 0 && a < dim; a++)
        sum += s->supports[number].axes[row % dim][a] * A[(first + a) * size + column];
      turned[column * size + row] = sum;
    }
  }
}

/* On the axis, u_x/x is the slope of u_x. */
void find_slopes(const solid *s, int cell, const double *lambda, basis_slopes *slopes) {
  const tufa_mesh *mesh = s->mesh;
  tufa_basis_gradients(s->space, cell, lambda, slopes->gradients);
  memset(slopes->hoops, 0, sizeof slopes->hoops);
  if (!mesh->girths)
    return;
  const double mean_radius = tufa_girth_sum(mesh, cell) / (2 * M_PI * (mesh->dim + 1));
  const double weight = tufa_cell_weight(mesh, cell, lambda);
  tufa_basis(s->space, lambda, slopes->hoops);
  for (int i = 0; i < s->space->nodes_per_cell; i++)
    slopes->hoops[i] = weight > 1e-7 ? slopes->hoops[i] / (weight * mean_radius)
                                     : slopes->gradients[mesh->dim * i];
}

void find_mean_slopes(solid *s) {
  const tufa_mesh *mesh = s->mesh;
  const int dim = mesh->dim, nodes = s->space->nodes_per_cell;
  const tufa_rule *rule = tufa_rule_of(dim, mesh->girths ? 2 : 1);
  s->mean_gradients = TUFA_NEW(s->instance, double, (size_t)dim * nodes * mesh->cell_count);
  if (mesh->girths)
    s->mean_hoops = TUFA_NEW(s->instance, double, (size_t)nodes * mesh->cell_count);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int q = 0; q < rule->count; q++) {
      const double *lambda = rule->points + q * (dim + 1);
      const double weight = rule->weights[q] * tufa_cell_weight(mesh, cell, lambda);
      basis_slopes at;
      find_slopes(s, cell, lambda, &at);
      for (int i = 0; i < dim * nodes; i++)
        s->mean_gradients[(size_t)dim * nodes * cell + i] += weight * at.gradients[i];
      for (int i = 0; s->mean_hoops && i < nodes; i++)
        s->mean_hoops[nodes * cell + i] += weight * at.hoops[i];
    }
}

/* The terms that have the hoop strain of the trial function, of the test function, or of both. */
static void add_hoop_stiffness(int dim, const basis_slopes *at, double lame, double G, double *A) {
  const int nodes = (dim + 1) * (dim + 2) / 2, size = dim * nodes;
  for (int i = 0; i < nodes; i++) {
    for (int column = 0; column < size; column++) {
      const double entry = lame * at->hoops[i] * at->gradients[column];
      A[dim * i * size + column] += entry;
      A[column * size + dim * i] += entry;
    }
    for (int j = 0; j < nodes; j++)
      A[dim * i * size + dim * j] += (lame + 2 * G) * at->hoops[i] * at->hoops[j];
  }
}

TUFA_KERNEL void cell_stiffness(const int dim, const solid *s, int cell, double *A) {
  const int nodes = (dim + 1) * (dim + 2) / 2, size = dim * nodes;
  memset(A, 0, sizeof(double) * size * size);
  for (int q = 0; q < s->rule->count; q++) {
    const double *lambda = s->rule->points + q * (dim + 1);
    basis_slopes at;
    find_slopes(s, cell, lambda, &at);
    const double weight = volume_at(s, cell, s->rule, q);
    const double lame = weight * s->lame[cell], G = weight * s->shear[cell], *g = at.gradients;
    if (s->mesh->girths)
      add_hoop_stiffness(dim, &at, lame, G, A);
    for (int i = 0; i < nodes; i++)
      for (int j = 0; j < nodes; j++) {
        const double *gi = g + i * dim, *gj = g + j * dim, both = tufa_dot(dim, gi, gj);
        for (int a = 0; a < dim; a++)
          for (int b = 0; b < dim; b++)
            A[(i * dim + a) * size + j * dim + b] +=
                lame * gi[a] * gj[b] + G * (gi[b] * gj[a] + (a == b) * both);
      }
  }
}

void add_cell_matrix(const solid *s, int cell, double *A) {
  bool is_supported = false;
  for (int i = 0; i < s->space->nodes_per_cell; i++)
    is_supported = is_supported || s->support_of[nodes_of(s, cell)[i]] >= 0;
  if (is_supported) {
    double half[9 * MAX_NODES * MAX_NODES];
    rotate_and_transpose(s, cell, A, half);
    rotate_and_transpose(s, cell, half, A);
  }
  tufa_system_add(s->system, s->stencil, cell, A);
}

TUFA_VECTORISED static double add_stiffness(void *context, int first, int end) {
  const solid *s = context;
  for (int cell = first; cell < end; cell++) {
    double A[9 * MAX_NODES * MAX_NODES];
    TUFA_BY_DIM(s->mesh->dim, cell_stiffness, s, cell, A);
    add_cell_matrix(s, cell, A);
  }
  return 0;
}

void assemble_stiffness(solid *s) {
  tufa_system_clear(s->system);
  tufa_for_cells(s->mesh, add_stiffness, s);
}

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

tufa_status assemble_applied_loads(solid *s) {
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
  return (swelling){tufa_cells(s->biot_coefficient), tufa_cells(s->pressure),
                    tufa_level(s->initial_pressure, 0), tufa_cells(s->free_dilation),
                    tufa_level(s->drained_compressibility, 0)};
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

void assemble_rhs(solid *s) {
  memcpy(s->rhs, s->applied, sizeof(double) * s->mesh->dim * s->space->node_count);
  if (s->pressure || s->free_dilation)
    tufa_for_cells(s->mesh, add_swelling, s);
  if (s->gravity)
    add_weight(s);
  if (s->set_strains)
    cementation_add_loads(s);
}
