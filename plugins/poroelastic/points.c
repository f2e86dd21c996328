/* From displacements to the strains at the material's points, and from its stresses back to
 * forces. */
#include <string.h>

#include "inelastic.h"

tufa_material_increment points_increment(const solid *s, double dt) {
  const inelastic *in = s->inelastic;
  return (tufa_material_increment){.dt = dt,
                                   .bulk_moduli = in->bulk,
                                   .shear_moduli = s->shear,
                                   .strain_increment = in->strain_increment,
                                   .strain = in->strain,
                                   .initial_stress = in->initial,
                                   .old_stress = in->old_stress,
                                   .stress = in->stress,
                                   .tangent = in->tangent};
}

tufa_status points_try(const solid *s, double dt) {
  const tufa_material_increment all = points_increment(s, dt);
  return tufa_material_try(s->material, &all);
}

/* Strains */

typedef struct straining {
  const solid *solid;
  const increment *part;
  const double *move, *displacement; /* along x, y and z */
} straining;

static double strain_cells(void *context, int first, int end) {
  const straining *of = context;
  const solid *s = of->solid;
  const inelastic *in = s->inelastic;
  const double *before = tufa_level(in->used, 1), *after = tufa_level(in->used, 0);
  for (int cell = first; cell < end; cell++) {
    const int at = USED_COUNT * cell + USED_FREE_DILATION;
    const double old = of->part->step ? before[at] : 0, swelled = after[at] - old;
    for (int q = 0; q < in->rule->count; q++) {
      double *change = in->strain_increment + 9 * point_of(in, cell, q);
      double *strain = in->strain + 9 * point_of(in, cell, q);
      basis_slopes slopes;
      find_slopes(s, cell, lambda_of(in, q), &slopes);
      strain_from_slopes(s, of->move, cell, &slopes, change);
      strain_from_slopes(s, of->displacement, cell, &slopes, strain);
      for (int a = 0; a < 3; a++) {
        change[4 * a] -= (of->part->to - of->part->from) * swelled / 3;
        strain[4 * a] -= (old + of->part->to * swelled) / 3;
      }
    }
  }
  return 0;
}

/* a + b along x, y and z, of which the second may be null. */
static double *sum_along_xyz(tufa_pool *pool, const solid *s, const double *a, const double *b) {
  double *sum = TUFA_POOL_NEW(pool, double, unknown_count(s));
  for (int i = 0; i < unknown_count(s); i++)
    sum[i] = a[i] + (b ? b[i] : 0);
  supports_rotate(s, false, sum);
  return sum;
}

void points_find_strains(const solid *s, const increment *part, const double *move) {
  TUFA_SCRATCH(scratch);
  straining of = {s, part, sum_along_xyz(&scratch, s, move, NULL),
                  sum_along_xyz(&scratch, s, part->origin, move)};
  tufa_for_cells(s->mesh, strain_cells, &of);
}

/* Forces */

typedef struct pushing {
  const solid *solid;
  const double *stress;
  double *forces;
} pushing;

static double push_cells(void *context, int first, int end) {
  const pushing *by = context;
  const solid *s = by->solid;
  const inelastic *in = s->inelastic;
  for (int cell = first; cell < end; cell++)
    for (int q = 0; q < in->rule->count; q++) {
      const size_t at = 9 * point_of(in, cell, q);
      double gained[9];
      for (int k = 0; k < 9; k++)
        gained[k] = by->stress[at + k] - in->initial[at + k];
      add_stress(s, cell, lambda_of(in, q), volume_at(s, cell, in->rule, q), gained, by->forces);
    }
  return 0;
}

void points_find_forces(const solid *s, const double *stress, const double *origin,
                        const double *move, double *forces) {
  TUFA_SCRATCH(scratch);
  memset(forces, 0, unknown_count(s) * sizeof(double));
  tufa_for_cells(s->mesh, push_cells, &(pushing){s, stress, forces});
  if (s->spring_count)
    springs_add_forces(s, sum_along_xyz(&scratch, s, origin, move), forces);
  supports_rotate(s, true, forces);
}
