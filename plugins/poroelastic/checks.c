/* Warnings of results that cannot be what the script meant. */
#include <math.h>

#include "solid.h"

static const double FAR_FROM_EQUILIBRIUM = 0.25; /* the mean change, of the mean in-situ stress */
static const double NEARLY_INCOMPRESSIBLE = 40;  /* λ/G; ν is 0.488 */
static const double LOCKED = 0.01;  /* the jumps' root mean square, of the peak stress */
static const double CARRIED = 0.05; /* by a pin, of all the forces */

/* A linear model may be in any units, so only what cannot be at all is a fault. */
static void check_volume(const solid *s, double time) {
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++) {
    const double *strain = tufa_level(s->strain, 0) + 9 * cell;
    const double volumetric = strain[0] + strain[4] + strain[8];
    if (volumetric <= -1)
      tufa_warn(s->instance,
                "%s is pressed to less than nothing at t = %.6g s: its volumetric strain is %.3g; "
                "check that the moduli and the loads are in Pa",
                tufa_name_cell(s->mesh, cell).text, time, volumetric);
  }
}

/* By the mean, since an opening or a load rightly changes the stress near it. */
static void check_initial_stress(const solid *s) {
  enum { CHANGE, GIVEN, SUM_COUNT };
  double sums[SUM_COUNT] = {0}, largest = 0;
  int worst = -1;
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++) {
    const double *given = tufa_cells(s->initial_stress) + 9 * cell;
    double change[9];
    for (int k = 0; k < 9; k++)
      change[k] = tufa_level(s->stress, 0)[9 * cell + k] - given[k];
    sums[CHANGE] += s->mesh->volumes[cell] * norm_of(change);
    sums[GIVEN] += s->mesh->volumes[cell] * norm_of(given);
    worst = norm_of(change) > largest ? cell : worst;
    largest = tufa_greater(largest, norm_of(change));
  }
  tufa_sum_each(s->mesh, SUM_COUNT, sums);
  const bool is_worst = tufa_max(s->mesh, largest) == largest && worst >= 0;
  if (is_worst && sums[GIVEN] > 0 && sums[CHANGE] > FAR_FROM_EQUILIBRIUM * sums[GIVEN])
    tufa_warn(s->instance,
              "initial_stress is far from equilibrium: before time 0 the stress changes by %.0f%% "
              "of it on average, and by %.3g Pa in %s; make compression negative, and match it "
              "with the weight and the tractions, or start new loads with tufa.after",
              100 * sums[CHANGE] / sums[GIVEN], largest, tufa_name_cell(s->mesh, worst).text);
}

static bool is_nearly_incompressible(const solid *s, int cell) {
  return s->lame[cell] > NEARLY_INCOMPRESSIBLE * s->shear[cell];
}

static double traction_on(const solid *s, int face, int which) {
  const int dim = s->mesh->dim;
  double lambda[4], stress[9];
  for (int i = 0; i <= dim; i++)
    lambda[i] = i == s->mesh->face_sides[2 * face + which] ? 0 : 1.0 / dim;
  find_stress(s, s->mesh->face_cells[2 * face + which], lambda, stress);
  return normal_stress(dim, stress, s->mesh->normals + dim * face);
}

/* The true traction is the same on both sides of a face. A pore pressure has jumps of its own. */
static void check_locking(const solid *s) {
  const tufa_mesh *mesh = s->mesh;
  enum { SQUARES, FACES, SUM_COUNT };
  double sums[SUM_COUNT] = {0}, peak = 0, largest = 0;
  int worst = -1;
  const swelling causes = swelling_of(s);
  for (int face = 0; face < mesh->interior_face_count; face++) {
    const int *cells = mesh->face_cells + 2 * face;
    if (!is_nearly_incompressible(s, cells[0]) || cells[0] >= mesh->owned_cell_count)
      continue;
    const double of_pores =
        fabs(swelling_stress(&causes, cells[0]) - swelling_stress(&causes, cells[1]));
    const double jump = fmax(fabs(traction_on(s, face, 0) - traction_on(s, face, 1)) - of_pores, 0);
    sums[SQUARES] += jump * jump;
    sums[FACES]++;
    peak = fmax(peak,
                fmax(norm_of(tufa_level(s->stress, 0) + 9 * cells[0]),
                     1e-9 * s->lame[cells[0]] * norm_of(tufa_level(s->strain, 0) + 9 * cells[0])));
    worst = jump > largest ? cells[0] : worst;
    largest = tufa_greater(largest, jump);
  }
  tufa_sum_each(mesh, SUM_COUNT, sums);
  if (sums[FACES] == 0)
    return;
  const double share = sqrt(sums[SQUARES] / sums[FACES]) / tufa_max(mesh, peak);
  if (tufa_max(mesh, largest) == largest && worst >= 0 && share > LOCKED)
    tufa_warn(s->instance,
              "with Poisson's ratio at %.6g the elements lock: the mean stress scatters from cell "
              "to cell by %.2g%% of the peak stress, most in %s; lower the ratio to 0.48, or "
              "take the rock's drained one and let a pore fluid make it incompressible",
              s->lame[worst] / (2 * (s->lame[worst] + s->shear[worst])), 100 * share,
              tufa_name_cell(mesh, worst).text);
}

/* A force on one point has no finite displacement, so the mesh would decide the result. */
static void check_pins(solid *s) {
  const int dim = s->mesh->dim;
  if (!s->material) /* whose solve has left them */
    tufa_system_multiply(s->system, s->unknowns, s->forces);
  double all = 0, size = 0;
  for (int i = 0; i < unknown_count(s); i++)
    all += s->space->owned[i / dim] ? fabs(s->forces[i]) : 0;
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++)
    size += norm_of(tufa_level(s->stress, 0) + 9 * cell) * s->mesh->volumes[cell] /
            s->mesh->diameters[cell];
  all = tufa_sum(s->mesh, all + 1e-6 * size);
  for (const support *at = s->supports; at < s->supports + s->support_count; at++)
    for (int k = 0; k < at->count && s->space->owned[at->node]; k++) {
      const solid_boundary *b = at->constraints[k].from;
      const double force = fabs(s->forces[dim * at->node + k] - s->rhs[dim * at->node + k]);
      if (b && !b->entry.faces && force > CARRIED * all)
        tufa_warn(s->instance,
                  "the pin '%s' carries a force of %.3g N, so the displacements depend on the size "
                  "of its cells; balance the loads, or hold a boundary instead",
                  b->entry.name, force);
    }
}

void check_results(solid *s, const tufa_step *step) {
  check_volume(s, step->time);
  if (s->initial_stress && step->dt == 0 && step->time == 0)
    check_initial_stress(s);
  if (s->mesh->dim > 1)
    check_locking(s);
  if (s->pins.count && s->mesh->dim > 1)
    check_pins(s);
  cementation_check(s, step);
}
