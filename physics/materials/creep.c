/* Power-law creep: shear at the rate A (q/σ_ref)ⁿ, by backward Euler. */
#include "invariants.h"

typedef struct creep {
  double creep_rate, reference_stress, creep_exponent;
} creep;

#define OPTION(member) TUFA_MEMBER(creep, member)

static const tufa_option options[] = {
    {OPTION(creep_rate), TUFA_NUMBER, "1/s", "in a uniaxial test at the reference stress", NULL,
     "[0, inf)"},
    {OPTION(reference_stress), TUFA_NUMBER, "Pa", "at which it has that rate", NULL, "(0, inf)"},
    {OPTION(creep_exponent), TUFA_NUMBER, "1", "of the stress", NULL, "[1, inf)"},
    {0}};

static const tufa_option state[] = {{"creep_strain", .unit = "1"}, {0}};

/* Solves x + a xⁿ = b. Either term alone gives a root that is too large, and from above Newton's
 * method falls steadily on a convex function. */
static double relax(double a, double n, double b) {
  double x = fmin(b, pow(b / a, 1 / n));
  while (true) {
    const double power = a * pow(x, n - 1), fall = (x + power * x - b) / (1 + n * power);
    x -= fall;
    if (!(fall > 1e-14 * x))
      return x;
  }
}

static tufa_status update(const void *constants, const tufa_material_point *at) {
  const creep *rock = constants;
  const double n = rock->creep_exponent, unit = rock->reference_stress;
  const double a = 3 * at->shear_modulus * rock->creep_rate * at->dt / unit;
  const trial t = trial_of(at, at->shear_modulus);
  invariants end = elastic(&t, at->bulk_modulus);
  if (a > 0) {
    const double x = relax(a, n, t.q / unit);
    end.q = unit * x;
    end.q_by_q = 1 / (1 + a * n * pow(x, n - 1));
    at->state[0] += rock->creep_rate * at->dt * pow(x, n);
  }
  set_stress(at, &t, &end);
  return TUFA_OK;
}

TUFA_MATERIAL_LAW(power_law_creep, .options = options, .constants_size = sizeof(creep),
                  .state = state, .update = update, .has_tangent = true);
