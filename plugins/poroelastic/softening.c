/* A material that loses strength as it strains. The strain then gathers in a band as thin as the
 * cells allow. With a flow, the solid's own solve is a drained one, which may have no stable answer
 * although the wet rock has.
 *
 * There are three signs. The tangent C of a law that softens has a negative determinant. Where flow
 * is not normal to the yield surface, Δε:C:Δε can be negative without that, which is Hill's
 * criterion. And a constant that falls with the material's state does not show in C at all. */
#include "inelastic.h"

static const double SOFTENS = -1e-4; /* a stiffness, over the shear modulus */
static const double GATHERED = 4;    /* the strain in a band, over that beside it */
static const double CRAWL = 1e-6;    /* a step of this share of the time */
enum { MOST_CRAWLING_STEPS = 100 };
enum { HAS_SOFTENED, SHORT_STEPS };

/* Whether a change of stress works against a change of strain. */
static bool opposes(const solid *s, int cell, const double *stress, const double *strain,
                    double noise) {
  const double size = norm_of(strain);
  return tufa_dot(9, stress, strain) < size * (SOFTENS * s->shear[cell] * size - noise);
}

/* Signs in the tangent */

static bool is_unstable(const solid *s, int cell, int q, double noise) {
  const size_t point = point_of(s->inelastic, cell, q);
  const double *strain = s->inelastic->strain_increment + 9 * point;
  double stress[9];
  for (int k = 0; k < 9; k++)
    stress[k] = tufa_dot(9, s->inelastic->tangent + 81 * point + 9 * k, strain);
  return opposes(s, cell, stress, strain, noise);
}

static double strain_in(const inelastic *in, int cell) {
  double sum = 0;
  for (int q = 0; q < in->rule->count; q++)
    sum += norm_of(in->strain_increment + 9 * point_of(in, cell, q));
  return sum / in->rule->count;
}

/* Unstable rock may yet strain smoothly, as around a borehole, and the result then holds. */
static bool is_in_band(const solid *s, int cell) {
  const tufa_mesh *mesh = s->mesh;
  const double own = strain_in(s->inelastic, cell);
  for (int side = 0; side <= mesh->dim; side++) {
    const int *cells = mesh->face_cells + 2 * mesh->cell_faces[(mesh->dim + 1) * cell + side];
    const int other = cells[cells[0] == cell];
    if (other >= 0 && own > GATHERED * strain_in(s->inelastic, other))
      return true;
  }
  return false;
}

void softening_watch(const solid *s, double noise) {
  inelastic *in = s->inelastic;
  for (int cell = 0; cell < s->mesh->owned_cell_count && in->softening_cell < 0; cell++)
    for (int q = 0; q < in->rule->count; q++) {
      if (tangents_determinant(s, cell, q) < SOFTENS)
        in->softening_cell = cell;
      if (in->unstable_cell < 0 && is_unstable(s, cell, q, noise) && is_in_band(s, cell))
        in->unstable_cell = cell;
    }
}

/* Constants that fall with the state */

/* Of a mean tensor, over the step. Here and below, that is null at time 0. */
static void find_change(const tufa_field *means, const tufa_step *step, int cell, double *change) {
  const double *now = tufa_level(means, 0) + 9 * cell, *old = tufa_level(means, 1) + 9 * cell;
  for (int k = 0; k < 9; k++)
    change[k] = now[k] - (step ? old[k] : 0);
}

/* From the step's end, its change of strain once more. */
static tufa_material_increment repeat_step(tufa_pool *pool, const solid *s, const tufa_step *step) {
  const inelastic *in = s->inelastic;
  const size_t points = point_of(in, s->mesh->cell_count, 0);
  double *change = TUFA_POOL_NEW(pool, double, 9 * points);
  double *strain = TUFA_POOL_NEW(pool, double, 9 * points);
  for (size_t p = 0; p < points; p++)
    find_change(in->mean_strain, step, (int)(p / in->rule->count), change + 9 * p);
  for (size_t k = 0; k < 9 * points; k++)
    strain[k] = in->strain[k] + change[k];
  tufa_material_increment again = points_increment(s, step ? step->dt : 0);
  again.strain_increment = change;
  again.strain = strain;
  again.old_stress = in->stress;
  again.stress = TUFA_POOL_NEW(pool, double, 9 * points);
  again.tangent = TUFA_POOL_NEW(pool, double, 81 * points);
  return again;
}

/* `lost` is the state's effect on the stress at the points. Hardening may outweigh it, so the
 * stress itself must have fallen too. A sudden load hides that fall behind its elastic rise. */
static bool is_weakened(const solid *s, const tufa_step *step, int cell, const double *lost) {
  const inelastic *in = s->inelastic;
  const double noise = tufa_field_noise(in->overall_gained);
  double strain[9], stress[9];
  find_change(in->mean_strain, step, cell, strain);
  find_change(in->mean_gained, step, cell, stress);
  const bool is_sudden = !step || step->follows_jump;
  if (!is_sudden && !opposes(s, cell, stress, strain, noise))
    return false;
  for (int q = 0; q < in->rule->count; q++)
    if (opposes(s, cell, lost + 9 * point_of(in, cell, q), strain, noise))
      return true;
  return false;
}

/* Acid and creep lower the stress too, and need bring no band. So the step is tried again with the
 * constants for its last state and for its first, and all else alike. */
static tufa_status find_weakened_cell(const solid *s, const tufa_step *step, int *found) {
  TUFA_SCRATCH(scratch);
  const size_t count = 9 * point_of(s->inelastic, s->mesh->cell_count, 0);
  const tufa_material_increment lagged = repeat_step(&scratch, s, step);
  tufa_material_increment present = lagged;
  present.stress = TUFA_POOL_NEW(&scratch, double, count);
  TUFA_TRY(tufa_material_try_lagged(s->material, step, &lagged));
  TUFA_TRY(tufa_material_try(s->material, &present));
  for (size_t k = 0; k < count; k++)
    present.stress[k] -= lagged.stress[k];
  for (int cell = 0; cell < s->mesh->owned_cell_count && *found < 0; cell++)
    *found = is_weakened(s, step, cell, present.stress) ? cell : -1;
  return TUFA_OK;
}

/* What follows */

/* A brief event late in a long run has short steps too, so only those count that soften. */
static tufa_status check_for_crawl(const solid *s, const tufa_step *step) {
  double *count = tufa_write(s->inelastic->softening) + SHORT_STEPS;
  const bool is_short = step->dt < CRAWL * step->time && !step->follows_jump;
  const double softens = tufa_max(s->mesh, s->inelastic->softening_cell >= 0);
  *count = is_short ? *count + softens : 0;
  if (*count > MOST_CRAWLING_STEPS)
    return TUFA_ERROR(TUFA_FAILED,
                      "the material softens, and no stable way on is found: %d steps "
                      "in a row have had to be under %g of the time",
                      MOST_CRAWLING_STEPS, CRAWL);
  return TUFA_OK;
}

static void warn_of(const solid *s, const tufa_step *step, int cell, const char *cause) {
  tufa_warn(s->instance,
            "the material softens in %s at t = %.6g s%s, so from then on the results may depend on "
            "the size of the cells; compare with another mesh",
            tufa_name_cell(s->mesh, cell).text, step->time, cause);
}

tufa_status check_softening(const solid *s, const tufa_step *step) {
  const inelastic *in = s->inelastic;
  double *has_softened = tufa_write(in->softening) + HAS_SOFTENED;
  int weakened = -1;
  if (!*has_softened && tufa_material_reads_state(s->material)) {
    const tufa_status status = find_weakened_cell(s, step->time > 0 ? step : NULL, &weakened);
    TUFA_TRY(status == TUFA_RETRY ? TUFA_OK : status); /* that strain was only supposed */
  }
  if (in->softening_cell >= 0)
    warn_of(s, step, in->softening_cell, "");
  else if (weakened >= 0)
    warn_of(s, step, weakened, ", through a constant that falls as it strains");
  else if (in->unstable_cell >= 0)
    warn_of(s, step, in->unstable_cell, ", as it may with more friction than dilation");
  const bool is_found = in->softening_cell >= 0 || weakened >= 0 || in->unstable_cell >= 0;
  *has_softened = tufa_max(s->mesh, is_found || *has_softened);
  return check_for_crawl(s, step);
}
