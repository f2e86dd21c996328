/* Which of the minerals at equilibrium are present. Those present are never made of one another,
 * or the water could not be saturated with them all. So a newcomer that is made of them takes the
 * place of the first that it would use up, as in the simplex method. */
#include <math.h>
#include <string.h>

#include "aqueous.h"

static const double NO_COEFFICIENT = 1e-9, SUPERSATURATED = 1e-9; /* ln Ω */

/* A sum of phases: its components, and how much of each phase it has. */
typedef struct blend {
  double components[MOST_COMPONENTS], phases[MOST_PHASES];
  int pivot; /* its largest component */
} blend;

/* Phase p, less what the blends can make of it. */
static blend remainder_of(const aqueous *a, int p, const blend *basis, int count) {
  blend left = {0};
  memcpy(left.components, a->phases[p].made.stoichiometry.entries, a->n * sizeof(double));
  left.phases[p] = 1;
  for (const blend *b = basis; b < basis + count; b++) {
    const double share = left.components[b->pivot] / b->components[b->pivot];
    for (int j = 0; j < a->n; j++)
      left.components[j] -= share * b->components[j];
    for (int q = 0; q < a->phase_count; q++)
      left.phases[q] -= share * b->phases[q];
  }
  for (int j = 1; j < a->n; j++)
    if (fabs(left.components[j]) > fabs(left.components[left.pivot]))
      left.pivot = j;
  return left;
}

/* Whether p is made of the minerals present. If so, a mole of it takes −recipe->phases[q] of q. */
static bool is_made_of(const aqueous *a, int p, const bool *is_present, blend *recipe) {
  blend basis[MOST_PHASES];
  int count = 0;
  for (int q = 0; q < a->phase_count; q++)
    if (is_present[q]) {
      basis[count] = remainder_of(a, q, basis, count);
      count++;
    }
  *recipe = remainder_of(a, p, basis, count);
  return fabs(recipe->components[recipe->pivot]) < NO_COEFFICIENT;
}

bool assemblage_has_rivals(const aqueous *a) {
  bool is_present[MOST_PHASES] = {0};
  for (int p = 0; p < a->phase_count; p++) {
    blend recipe;
    is_present[p] = is_at_equilibrium(&a->phases[p]) && !is_made_of(a, p, is_present, &recipe);
    if (is_at_equilibrium(&a->phases[p]) && !is_present[p])
      return true;
  }
  return false;
}

void assemblage_start(const aqueous *a, const solution *s, bool *is_present) {
  memset(is_present, 0, MOST_PHASES * sizeof *is_present);
  for (int p = 0; p < a->phase_count; p++) {
    blend recipe;
    is_present[p] =
        s->available[p] > 0 && !(a->has_rivals && is_made_of(a, p, is_present, &recipe));
  }
}

/* The mineral that has dissolved beyond what there is, or else the most supersaturated one. */
static int most_wrong_mineral(const aqueous *a, const solution *s, const bool *is_present) {
  int worst = -1;
  double most = SUPERSATURATED;
  for (int p = 0; p < a->phase_count; p++) {
    if (is_present[p] && s->dissolved[p] > s->available[p])
      return p;
    if (!is_present[p] && !isnan(s->available[p]) && s->ln_saturation[p] > most)
      most = s->ln_saturation[worst = p];
  }
  return worst;
}

/* Grows p from the others, until one of them is gone. */
static void displace_rival(const aqueous *a, solution *s, int p, bool *is_present) {
  blend recipe;
  if (!is_made_of(a, p, is_present, &recipe))
    return;
  double *dissolved = s->dissolved, grown = INFINITY;
  int first_gone = -1;
  for (int q = 0; q < a->phase_count; q++) {
    const double taken = is_present[q] ? -recipe.phases[q] : 0;
    if (taken > NO_COEFFICIENT && s->available[q] - dissolved[q] < grown * taken) {
      grown = (s->available[q] - dissolved[q]) / taken;
      first_gone = q;
    }
  }
  if (first_gone < 0)
    return;
  for (int q = 0; q < a->phase_count; q++)
    dissolved[q] -= grown * recipe.phases[q];
  is_present[first_gone] = false;
}

bool assemblage_improve(const aqueous *a, solution *s, bool *is_present) {
  const int wrong = most_wrong_mineral(a, s, is_present);
  if (wrong < 0)
    return false;
  if (is_present[wrong])
    s->dissolved[wrong] = s->available[wrong];
  else if (a->has_rivals)
    displace_rival(a, s, wrong, is_present);
  is_present[wrong] = !is_present[wrong];
  return true;
}
