/* Moduli that grow. Cement sets in rock that is already strained, and carries none of that strain.
 * So σ = C (ε − ε_set), and when C grows, the set strain takes up as much as leaves σ unchanged.
 * When C falls, the rock that goes had carried its share, and ε_set stays.
 *
 * The set strain lies at the points of the stiffness's rule, where it keeps the equilibrium exact.
 */
#include <math.h>
#include <string.h>

#include "solid.h"

/* Of each cell. The first two are those that the step used. LIFTED is the strain that stiffening
 * has taken back, where none sets. */
enum { BULK, SHEAR, GIVEN_BULK, GIVEN_SHEAR, FREE_DILATION, LIFTED, PAST_COUNT };

tufa_status cementation_declare(tufa_instance *self, solid *s) {
  s->past = tufa_create_optional_state(self, "past_moduli", TUFA_P0, PAST_COUNT, 1);
  if (s->stiffening != INCREMENTAL || s->material)
    return TUFA_OK;
  s->set_strains = tufa_create_state(self, "set_strains", TUFA_P0, 9 * s->rule->count, 1);
  const tufa_option mean = {tufa_format(self, "set_%s", tufa_field_name(s->strain)), .unit = "1",
                            .flags = TUFA_HIDDEN | TUFA_EVOLVING, .shape = TUFA_TENSOR_3D};
  return tufa_create_output(self, &mean, &s->mean_set_strain);
}

/* The part of an elastic strain that the growth of the moduli would undo. */
static void find_undone(const double *before, const double *now, const double *strain,
                        double *undone) {
  const double of_bulk = tufa_greater(1 - before[BULK] / now[BULK], 0);
  const double of_shear = tufa_greater(1 - before[SHEAR] / now[SHEAR], 0);
  const double mean = (strain[0] + strain[4] + strain[8]) / 3;
  for (int k = 0; k < 9; k++)
    undone[k] = of_shear * strain[k];
  for (int a = 0; a < 3; a++)
    undone[4 * a] += of_bulk * (mean - before[FREE_DILATION] / 3) - of_shear * mean;
}

static void set_in_cell(const solid *s, int cell, const double *before, const double *now,
                        double *set) {
  const size_t first = (size_t)9 * s->rule->count * cell;
  double *mean = memset(tufa_write(s->mean_set_strain) + 9 * cell, 0, 9 * sizeof(double));
  for (int q = 0; q < s->rule->count; q++) {
    const double *lambda = s->rule->points + q * (s->mesh->dim + 1);
    const double *old = tufa_level(s->set_strains, 1) + first + 9 * q;
    double strain[9], undone[9];
    strain_of(s, tufa_level(s->displacement, 1), cell, lambda, strain);
    for (int k = 0; k < 9; k++)
      strain[k] -= old[k];
    find_undone(before, now, strain, undone);
    const double weight = s->rule->weights[q] * tufa_cell_weight(s->mesh, cell, lambda);
    for (int k = 0; k < 9; k++) {
      set[first + 9 * q + k] = old[k] + undone[k];
      mean[k] += weight * set[first + 9 * q + k];
    }
  }
}

/* The mean set strain is there to limit the steps, so it must be that of the step's end. The step's
 * own load has then begun to set too: without that, a first step of any length would set nothing.
 */
void cementation_finish_step(const solid *s) {
  double *mean = tufa_write(s->mean_set_strain);
  for (int cell = 0; cell < s->mesh->cell_count; cell++, mean += 9) {
    const double *used = tufa_level(s->past, 0) + PAST_COUNT * cell;
    const double given[] = {[BULK] = used[GIVEN_BULK], [SHEAR] = used[GIVEN_SHEAR]};
    double strain[9], undone[9];
    for (int k = 0; k < 9; k++)
      strain[k] = tufa_level(s->strain, 0)[9 * cell + k] - mean[k];
    find_undone(used, given, strain, undone);
    for (int k = 0; k < 9; k++)
      mean[k] += undone[k];
  }
}

bool cementation_is_under_way(const solid *s) {
  for (int level = 0; s->set_strains && level < 2; level++)
    for (int cell = 0; cell < s->mesh->cell_count; cell++) {
      const double *moduli = tufa_level(s->past, level) + PAST_COUNT * cell;
      if (moduli[BULK] != moduli[GIVEN_BULK] || moduli[SHEAR] != moduli[GIVEN_SHEAR])
        return true;
    }
  return false;
}

static double mean_if_grown(double before, double now) {
  return now > before ? 2 / (1 / before + 1 / now) : now;
}

/* A load that comes while the cement grows meets the step's mean compliance. */
static void use_means(solid *s, int cell, const double *before, double *now) {
  now[BULK] = mean_if_grown(before[GIVEN_BULK], now[GIVEN_BULK]);
  now[SHEAR] = mean_if_grown(before[GIVEN_SHEAR], now[GIVEN_SHEAR]);
  if (now[BULK] == now[GIVEN_BULK] && now[SHEAR] == now[GIVEN_SHEAR])
    return;
  s->shear[cell] = now[SHEAR];
  s->lame[cell] = now[BULK] - 2 * now[SHEAR] / 3;
  tufa_write(s->drained_compressibility)[cell] = 1 / now[BULK];
}

void cementation_update(solid *s, const tufa_step *step) {
  double *now = tufa_write(s->past), *set = s->set_strains ? tufa_write(s->set_strains) : NULL;
  const double *before = tufa_level(s->past, 1);
  for (int cell = 0; cell < s->mesh->cell_count; cell++, now += PAST_COUNT, before += PAST_COUNT) {
    now[BULK] = now[GIVEN_BULK] = s->lame[cell] + 2 * s->shear[cell] / 3;
    now[SHEAR] = now[GIVEN_SHEAR] = s->shear[cell];
    now[FREE_DILATION] = s->free_dilation ? tufa_cells(s->free_dilation)[cell] : 0;
    if (step && set) {
      use_means(s, cell, before, now);
      set_in_cell(s, cell, before, now, set);
    } else if (step) {
      double undone[9];
      find_undone(before, now, tufa_level(s->strain, 1) + 9 * cell, undone);
      now[LIFTED] = before[LIFTED] + sqrt(tufa_dot(9, undone, undone));
    }
  }
}

static void add_stress_of(const solid *s, int cell, double weight, const double *strain,
                          double *stress) {
  for (int k = 0; k < 9; k++)
    stress[k] += weight * 2 * s->shear[cell] * strain[k];
  for (int a = 0; a < 3; a++)
    stress[4 * a] += weight * s->lame[cell] * (strain[0] + strain[4] + strain[8]);
}

static const double *set_strain_at(const solid *s, int cell, int q) {
  return tufa_level(s->set_strains, 0) + 9 * ((size_t)s->rule->count * cell + q);
}

void cementation_add_loads(solid *s) {
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int q = 0; q < s->rule->count; q++) {
      const double *lambda = s->rule->points + q * (s->mesh->dim + 1);
      double stress[9] = {0};
      add_stress_of(s, cell, 1, set_strain_at(s, cell, q), stress);
      add_stress(s, cell, lambda, volume_at(s, cell, s->rule, q), stress, s->rhs);
    }
}

/* At a point, from the plane that fits the rule's points best. */
void cementation_add_stress(const solid *s, int cell, const double *lambda, double sign,
                            double *stress) {
  const int n = s->mesh->dim + 1;
  for (int q = 0; q < s->rule->count; q++) {
    const double *point = s->rule->points + q * n;
    const double weight = lambda ? share_in_plane(n - 1, s->rule, q, lambda)
                                 : s->rule->weights[q] * tufa_cell_weight(s->mesh, cell, point);
    add_stress_of(s, cell, sign * weight, set_strain_at(s, cell, q), stress);
  }
}

/* A modulus that is a law of the stress or the strain is meant as a secant. */
void cementation_check(const solid *s, const tufa_step *step) {
  tufa_field *modulus = modulus_of(s);
  const bool is_secant =
      modulus && (tufa_field_reads(modulus, s->stress) || tufa_field_reads(modulus, s->strain));
  const double *past = tufa_level(s->past, 0);
  double lifted = 0;
  int worst = -1;
  for (int cell = 0; s->stiffening == UNSTATED && cell < s->mesh->owned_cell_count; cell++)
    if (past[PAST_COUNT * cell + LIFTED] > lifted)
      lifted = past[PAST_COUNT * (worst = cell) + LIFTED];
  if (tufa_max(s->mesh, lifted) == 0 || tufa_max(s->mesh, is_secant) > 0)
    return;
  double noticeable = 0;
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++) {
    const double *strain = tufa_level(s->strain, 0) + 9 * cell;
    noticeable = tufa_greater(noticeable, 0.01 * sqrt(tufa_dot(9, strain, strain)));
    noticeable = tufa_greater(noticeable, 0.05 * fabs(tufa_level(s->dilation, 0)[cell]));
  }
  if (lifted > tufa_max(s->mesh, noticeable))
    tufa_warn(s->instance,
              "the moduli have grown under load, which takes back a strain of %.2g in %s by t = "
              "%.6g s; for cementation give it stiffening = \"incremental\", or \"total\" if this "
              "is meant",
              lifted, tufa_name_cell(s->mesh, worst).text, step->time);
}
