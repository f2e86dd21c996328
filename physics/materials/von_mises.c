/* Yield at q = yield_stress + H plastic_strain, with no change of volume. */
#include "invariants.h"

typedef struct von_mises {
  double yield_stress, hardening_modulus;
} von_mises;

#define OPTION(member) TUFA_MEMBER(von_mises, member)

static const tufa_option options[] = {
    {OPTION(yield_stress), TUFA_NUMBER, "Pa", "strength in a uniaxial test", NULL, "(0, inf)"},
    {OPTION(hardening_modulus), TUFA_NUMBER, "Pa", "its rise with plastic strain", "0", "[0, inf)"},
    {0}};

static const tufa_option state[] = {{"plastic_strain", .unit = "1"}, {0}};

static tufa_status update(const void *constants, const tufa_material_point *at) {
  const von_mises *rock = constants;
  const double G = at->shear_modulus, H = rock->hardening_modulus;
  const trial t = trial_of(at, G);
  invariants end = elastic(&t, at->bulk_modulus);
  const double excess = t.q - (rock->yield_stress + H * at->state[PLASTIC_STRAIN]);
  if (excess > YIELD_ROUNDING * (t.q + fabs(end.m))) {
    end.q_by_q = H / (3 * G + H);
    end.q -= excess * (1 - end.q_by_q);
    at->state[PLASTIC_STRAIN] += inelastic_shear(&t, &end);
  }
  set_stress(at, &t, &end);
  return TUFA_OK;
}

TUFA_MATERIAL_LAW(von_mises, .options = options, .constants_size = sizeof(von_mises),
                  .state = state, .update = update, .has_tangent = true);
