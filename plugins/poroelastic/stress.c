/* Strain and stress, from the displacement. */
#include <math.h>
#include <string.h>

#include "inelastic.h"

static const double STRAIN_NOISE = 1e-12; /* of the largest: a solve's rounding */
static const double ROUGHNESS = 10;       /* a solve's miss in strain, over that in displacement */

/* `g` has the gradients of the cell's basis. `hoops` may be null. */
TUFA_KERNEL void find_strain(const int dim, const solid *s, const double *u, int cell,
                             const double *g, const double *hoops, double *strain) {
  const int nodes = (dim + 1) * (dim + 2) / 2;
  double gradient[3][3] = {0};
  for (int i = 0; i < nodes; i++)
    for (int a = 0; a < dim; a++)
      for (int b = 0; b < dim; b++)
        gradient[a][b] += u[dim * s->space->cell_nodes[cell * nodes + i] + a] * g[i * dim + b];
  for (int i = 0; hoops && i < nodes; i++)
    gradient[2][2] += u[dim * s->space->cell_nodes[cell * nodes + i]] * hoops[i];
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++)
      strain[3 * a + b] = (gradient[a][b] + gradient[b][a]) / 2;
}

typedef struct recovery {
  const solid *solid;
  double *strain, *stress, *dilation;
} recovery;

/* Returns the largest normal strain. */
TUFA_KERNEL double recover(const int dim, const recovery *out, int first, int end) {
  const solid *s = out->solid;
  const swelling causes = swelling_of(s);
  const double *u = tufa_level(s->displacement, 0);
  const double *initial = tufa_level(s->initial_volumetric_strain, 0);
  const double *sigma0 = tufa_cells(s->initial_stress);
  const double *gained = s->material ? tufa_level(s->inelastic->mean_gained, 0) : NULL;
  const int nodes = (dim + 1) * (dim + 2) / 2;
  double largest = 0;
  for (int cell = first; cell < end; cell++) {
    double *restrict strain = out->strain + 9 * cell, *restrict stress = out->stress + 9 * cell;
    const double *hoops = s->mean_hoops ? s->mean_hoops + (size_t)cell * nodes : NULL;
    find_strain(dim, s, u, cell, s->mean_gradients + (size_t)cell * nodes * dim, hoops, strain);
    const double volumetric = strain[0] + strain[4] + strain[8];
    out->dilation[cell] = volumetric - initial[cell];
    for (int k = 0; k < 9; k++)
      stress[k] = (gained ? gained[9 * cell + k] : 2 * s->shear[cell] * strain[k]) +
                  (sigma0 ? sigma0[9 * cell + k] : 0);
    for (int a = 0; a < 3; a++)
      stress[4 * a] += (gained ? 0 : s->lame[cell] * volumetric) - swelling_stress(&causes, cell);
    if (s->set_strains)
      cementation_add_stress(s, cell, NULL, -1, stress);
    for (int a = 0; a < dim; a++)
      largest = tufa_greater(largest, fabs(strain[4 * a]));
  }
  return largest;
}

TUFA_VECTORISED static double recover_cells(void *context, int first, int end) {
  const recovery *out = context;
  return TUFA_BY_DIM(out->solid->mesh->dim, recover, out, first, end);
}

void recover_stress(solid *s) {
  recovery out = {s, tufa_write(s->strain), tufa_write(s->stress), tufa_write(s->dilation)};
  const double largest = tufa_max(s->mesh, tufa_for_cells(s->mesh, recover_cells, &out));
  const double of_material = s->material ? tufa_field_noise(s->inelastic->mean_strain) : 0;
  const double noise = (STRAIN_NOISE + ROUGHNESS * s->allowed_share) * largest + of_material;
  tufa_field_set_noise(s->strain, noise);
  tufa_field_set_noise(s->dilation, noise);
  if (s->mean_set_strain)
    tufa_field_set_noise(s->mean_set_strain, noise);
  if (s->material)
    tufa_field_set_noise(s->stress, tufa_field_noise(s->inelastic->overall_gained));
}

void strain_from_slopes(const solid *s, const double *u, int cell, const basis_slopes *at,
                        double *strain) {
  TUFA_BY_DIM(s->mesh->dim, find_strain, s, u, cell, at->gradients, at->hoops, strain);
}

void strain_of(const solid *s, const double *u, int cell, const double *lambda, double *strain) {
  basis_slopes at;
  find_slopes(s, cell, lambda, &at);
  strain_from_slopes(s, u, cell, &at, strain);
}

void strain_at(void *context, int cell, const double *lambda, double *strain) {
  const solid *s = context;
  strain_of(s, tufa_level(s->displacement, 0), cell, lambda, strain);
}

void add_initial_stress_rise(const solid *s, int cell, const double *lambda, double *stress) {
  for (int k = 0; s->initial_stress_rises && k < 9; k++)
    for (int i = 0, n = s->mesh->dim + 1; i < n; i++)
      stress[k] += lambda[i] * s->initial_stress_rises[9 * (n * cell + i) + k];
}

void add_initial_pressure_rise(const solid *s, int cell, const double *lambda, double *stress) {
  const tufa_mesh *mesh = s->mesh;
  if (!s->initial_pressure_gradient)
    return;
  const double *gradient = tufa_level(s->initial_pressure_gradient, 0) + mesh->dim * cell;
  double rise = 0;
  for (int i = 0; i <= mesh->dim; i++)
    for (int a = 0; a < mesh->dim; a++)
      rise += lambda[i] * gradient[a] *
              (tufa_cell_vertex(mesh, cell, i)[a] - mesh->centroids[mesh->dim * cell + a]);
  for (int a = 0; a < 3; a++)
    stress[4 * a] += tufa_cells(s->biot_coefficient)[cell] * rise;
}

static void add_elastic_rise(const solid *s, int cell, const double *lambda, double *stress) {
  double beyond[9];
  strain_of(s, tufa_level(s->displacement, 0), cell, lambda, beyond);
  for (int k = 0; k < 9; k++) {
    beyond[k] -= tufa_level(s->strain, 0)[9 * cell + k];
    stress[k] += 2 * s->shear[cell] * beyond[k];
  }
  for (int a = 0; a < 3; a++)
    stress[4 * a] += s->lame[cell] * trace_of(beyond);
}

static void add_material_rise(const solid *s, int cell, const double *lambda, double *stress) {
  const inelastic *in = s->inelastic;
  const double *gained = tufa_level(in->gained, 0) + point_of(in, cell, 0) * 9;
  for (int k = 0; k < 9; k++)
    stress[k] -= tufa_level(in->mean_gained, 0)[9 * cell + k];
  for (int q = 0; q < in->rule->count; q++)
    for (int k = 0; k < 9; k++)
      stress[k] += share_in_plane(s->mesh->dim, in->rule, q, lambda) * gained[9 * q + k];
}

/* The swelling stays the cell's mean, since that is what the strain is in equilibrium with. */
void find_stress(const solid *s, int cell, const double *lambda, double *stress) {
  memcpy(stress, tufa_level(s->stress, 0) + 9 * cell, 9 * sizeof(double));
  if (s->material)
    add_material_rise(s, cell, lambda, stress);
  else
    add_elastic_rise(s, cell, lambda, stress);
  add_initial_stress_rise(s, cell, lambda, stress);
  if (s->set_strains) {
    cementation_add_stress(s, cell, NULL, 1, stress);
    cementation_add_stress(s, cell, lambda, -1, stress);
  }
}

void stress_at(void *context, int cell, const double *lambda, double *stress) {
  find_stress(context, cell, lambda, stress);
}
