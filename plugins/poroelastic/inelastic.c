/* A step with a material: what it starts from, and what it leaves. */
#include "inelastic.h"

#include <string.h>

/* The strain of each cell limits the steps. Its stress would too at every kink where it yields,
 * which brings no error. A stress that changes with no sign in the strain shows in its mean. */
static tufa_status create_step_limits(solid *s) {
  inelastic *in = s->inelastic;
  tufa_option output = {tufa_format(s->instance, "material_%s", tufa_field_name(s->strain)),
                        .unit = "1", .flags = TUFA_HIDDEN | TUFA_EVOLVING, .shape = TUFA_TENSOR_3D};
  TUFA_TRY(tufa_create_output(s->instance, &output, &in->mean_strain));
  output.name = tufa_format(s->instance, "material_%s", tufa_field_name(s->stress));
  output.unit = "Pa";
  output.element = TUFA_UNIFORM;
  return tufa_create_output(s->instance, &output, &in->overall_gained);
}

tufa_status inelastic_declare(solid *s) {
  tufa_instance *self = s->instance;
  inelastic *in = s->inelastic = TUFA_NEW(self, inelastic, 1);
  in->rule = tufa_rule_of(s->mesh->dim, 2);
  in->gained = tufa_create_state(self, "gained_stress", TUFA_P0, 9 * in->rule->count, 1);
  in->used = tufa_create_state(self, "used_moduli", TUFA_P0, USED_COUNT, 1);
  in->increments = tufa_create_state(self, "increments", TUFA_UNIFORM, 2, 1);
  in->softening = tufa_create_state(self, "softening", TUFA_UNIFORM, 2, 1);
  in->mean_gained = tufa_create_state(self, "mean_gained_stress", TUFA_P0, 9, 1);
  TUFA_TRY(create_step_limits(s));
  TUFA_TRY(compliance_declare(s));
  const char *name = tufa_format(self, "%s_iterations", tufa_field_name(s->displacement));
  return tufa_create_report(self, &(tufa_report_spec){name, "1"}, &in->iterations);
}

static void measure_cell(const solid *s, int cell) {
  inelastic *in = s->inelastic;
  const int dim = s->mesh->dim;
  double steepest = 0;
  for (int q = 0; q < in->rule->count; q++) {
    basis_slopes at;
    find_slopes(s, cell, lambda_of(in, q), &at);
    for (int i = 0; i < s->space->nodes_per_cell; i++) {
      const double *gradient = at.gradients + dim * i;
      const double slope = sqrt(tufa_dot(dim, gradient, gradient)) + fabs(at.hoops[i]);
      in->reach[nodes_of(s, cell)[i]] += volume_at(s, cell, in->rule, q) * slope;
      steepest = tufa_greater(steepest, slope);
    }
  }
  in->thickness[cell] = 1 / steepest;
}

static double least_of(const solid *s, int count, const double *values) {
  double least = INFINITY;
  for (int i = 0; i < count; i++)
    least = tufa_lesser(least, values[i]);
  return tufa_min(s->mesh, least);
}

void inelastic_prepare(solid *s) {
  tufa_instance *self = s->instance;
  inelastic *in = s->inelastic;
  const int cells = s->mesh->cell_count;
  double **const tensors[] = {&in->initial, &in->old_stress, &in->strain_increment, &in->strain,
                              &in->stress};
  for (size_t k = 0; k < sizeof tensors / sizeof *tensors; k++)
    *tensors[k] = TUFA_NEW(self, double, 9 * point_of(in, cells, 0));
  in->tangent = TUFA_NEW(self, double, 81 * point_of(in, cells, 0));
  in->bulk = TUFA_NEW(self, double, cells);
  in->thickness = TUFA_NEW(self, double, cells);
  in->reach = TUFA_NEW(self, double, s->space->node_count);
  for (int cell = 0; cell < cells; cell++)
    measure_cell(s, cell);
  in->least_reach = least_of(s, s->space->node_count, in->reach);
  in->least_thickness = least_of(s, cells, in->thickness);
  const char *name = tufa_format(self, "unsymmetric_%s", tufa_field_name(s->displacement));
  in->softening_cell = in->unstable_cell = -1;
  in->definite = s->system;
  in->general = supports_create_system(s, name, TUFA_GENERAL);
}

static void find_initial_stress(const solid *s) {
  const inelastic *in = s->inelastic;
  const swelling pores = swelling_of(s);
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int q = 0; q < in->rule->count; q++) {
      double *stress = in->initial + 9 * point_of(in, cell, q);
      memcpy(stress, tufa_cells(s->initial_stress) + 9 * cell, 9 * sizeof(double));
      add_initial_stress_rise(s, cell, lambda_of(in, q), stress);
      add_initial_pressure_rise(s, cell, lambda_of(in, q), stress);
      for (int a = 0; pores.p && a < 3; a++)
        stress[4 * a] += pores.alpha[cell] * pores.p0[cell];
    }
}

/* Moduli */

/* The flow's storage and the solver's scales need moduli, also of a material that has its own. */
static tufa_status measure_own_moduli(solid *s) {
  const inelastic *in = s->inelastic;
  const size_t bytes = 9 * point_of(in, s->mesh->cell_count, 0) * sizeof(double);
  memcpy(in->old_stress, in->initial, bytes);
  memset(in->strain_increment, 0, bytes);
  memset(in->strain, 0, bytes);
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    in->bulk[cell] = s->lame[cell] + 2 * s->shear[cell] / 3;
  TUFA_TRY(tufa_material_begin(s->material, NULL));
  TUFA_TRY(points_try(s, 0));
  for (int cell = 0; cell < s->mesh->cell_count; cell++) {
    if (!tufa_material_has_own_moduli(s->material, cell))
      continue;
    double *used = tufa_write(in->used) + USED_COUNT * cell;
    tangents_find_moduli(in, cell, &used[USED_BULK], &used[USED_SHEAR]);
    if (!(used[USED_BULK] > 0 && used[USED_SHEAR] > 0))
      return TUFA_ERROR(TUFA_INVALID, "the material has no stiffness at its initial stress in %s",
                        tufa_name_cell(s->mesh, cell).text);
    tufa_write(s->drained_compressibility)[cell] = 1 / used[USED_BULK];
  }
  return TUFA_OK;
}

static void note_used(solid *s) {
  const inelastic *in = s->inelastic;
  double *used = tufa_write(in->used);
  for (int cell = 0; cell < s->mesh->cell_count; cell++, used += USED_COUNT) {
    if (tufa_material_has_own_moduli(s->material, cell)) {
      s->shear[cell] = used[USED_SHEAR];
      s->lame[cell] = used[USED_BULK] - 2 * used[USED_SHEAR] / 3;
    } else {
      used[USED_SHEAR] = s->shear[cell];
      used[USED_BULK] = s->lame[cell] + 2 * s->shear[cell] / 3;
    }
    in->bulk[cell] = used[USED_BULK];
    used[USED_FREE_DILATION] = s->free_dilation ? tufa_cells(s->free_dilation)[cell] : 0;
  }
}

/* The elastic strain stays when a modulus changes, as in the linear solid, but for cement, which
 * carries none of it. */
static double stress_ratio(const solid *s, int cell, int modulus) {
  const tufa_field *used = s->inelastic->used;
  const int at = USED_COUNT * cell + modulus;
  const double ratio = tufa_level(used, 0)[at] / tufa_level(used, 1)[at];
  return s->stiffening == INCREMENTAL ? fmin(ratio, 1) : ratio;
}

static void find_old_stress(const solid *s, const tufa_step *step) {
  const inelastic *in = s->inelastic;
  memcpy(in->old_stress, in->initial, 9 * point_of(in, s->mesh->cell_count, 0) * sizeof(double));
  for (int cell = 0; step && cell < s->mesh->cell_count; cell++) {
    const double of_bulk = stress_ratio(s, cell, USED_BULK);
    const double of_shear = stress_ratio(s, cell, USED_SHEAR);
    for (size_t p = point_of(in, cell, 0); p < point_of(in, cell + 1, 0); p++) {
      const double *gained = tufa_level(in->gained, 1) + 9 * p;
      for (int k = 0; k < 9; k++)
        in->old_stress[9 * p + k] += of_shear * gained[k];
      for (int a = 0; a < 3; a++)
        in->old_stress[9 * p + 4 * a] += (of_bulk - of_shear) * trace_of(gained) / 3;
    }
  }
}

/* Results */

static void write_means(const solid *s, const double *at_points, tufa_field *field) {
  const inelastic *in = s->inelastic;
  double *means = memset(tufa_write(field), 0, sizeof(double) * 9 * s->mesh->cell_count);
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int q = 0; q < in->rule->count; q++) {
      const double share = volume_at(s, cell, in->rule, q) / s->mesh->volumes[cell];
      for (int k = 0; k < 9; k++)
        means[9 * cell + k] += share * at_points[9 * point_of(in, cell, q) + k];
    }
}

static void write_overall_stress(const solid *s) {
  double sums[10] = {0}; /* the last is the volume */
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++) {
    for (int k = 0; k < 9; k++)
      sums[k] += s->mesh->volumes[cell] * tufa_level(s->inelastic->mean_gained, 0)[9 * cell + k];
    sums[9] += s->mesh->volumes[cell];
  }
  tufa_sum_each(s->mesh, 10, sums);
  for (int k = 0; k < 9; k++)
    tufa_write(s->inelastic->overall_gained)[k] = sums[k] / sums[9];
}

static void write_results(const solid *s, double noise) {
  const inelastic *in = s->inelastic;
  double *gained = tufa_write(in->gained);
  for (size_t k = 0; k < 9 * point_of(in, s->mesh->cell_count, 0); k++)
    gained[k] = in->stress[k] - in->initial[k];
  write_means(s, gained, in->mean_gained);
  write_means(s, in->strain, in->mean_strain);
  write_overall_stress(s);
  tufa_field_set_noise(in->overall_gained, noise);
  tufa_field_set_noise(in->mean_strain, strain_for(s, noise));
}

tufa_status inelastic_advance(solid *s, const tufa_step *step) {
  TUFA_TRY(assemble_rhs(s));
  if (s->initial_stress)
    find_initial_stress(s);
  if (!step)
    TUFA_TRY(measure_own_moduli(s));
  note_used(s);
  cementation_update(s, step);
  find_old_stress(s, step);
  *tufa_write(s->inelastic->iterations) = 0;
  double noise = 0;
  TUFA_TRY(follow_load(s, step, &noise));
  write_results(s, noise);
  compliance_raise(s, step);
  return TUFA_OK;
}
