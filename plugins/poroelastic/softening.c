/* A material that loses strength as it strains. The strain then gathers in a band as thin as the
 * cells allow. With a flow, the solid's own solve is a drained one, which may have no stable answer
 * although the wet rock has. */
#include "inelastic.h"

static const double SOFTENS = -1e-4;
static const double CRAWL = 1e-6; /* a step of this share of the time */
enum { MOST_CRAWLING_STEPS = 100 };
enum { HAS_SOFTENED, SHORT_STEPS };

/* Or −1. */
static int find_softening_cell(const solid *s) {
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++)
    for (int q = 0; q < s->inelastic->rule->count; q++)
      if (tangents_determinant(s, cell, q) < SOFTENS)
        return cell;
  return -1;
}

tufa_status check_softening(const solid *s, const tufa_step *step) {
  const int cell = find_softening_cell(s);
  if (cell >= 0)
    tufa_warn(s->instance,
              "the material softens in %s at t = %.6g s, so from then on the results may depend on "
              "the size of the cells; compare with another mesh",
              tufa_name_cell(s->mesh, cell).text, step->time);
  double *record = tufa_write(s->inelastic->softening);
  record[HAS_SOFTENED] = tufa_max(s->mesh, cell >= 0 || record[HAS_SOFTENED]);
  record[SHORT_STEPS] =
      step->dt < CRAWL * step->time && !step->follows_jump ? record[SHORT_STEPS] + 1 : 0;
  if (record[HAS_SOFTENED] && record[SHORT_STEPS] > MOST_CRAWLING_STEPS)
    return TUFA_ERROR(TUFA_FAILED,
                      "the material softens, and no stable way on is found: %d steps "
                      "in a row have had to be under %g of the time",
                      MOST_CRAWLING_STEPS, CRAWL);
  return TUFA_OK;
}
