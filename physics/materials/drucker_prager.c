/* Yield on the cone q + M m = k (cohesion + H plastic_strain). The rock dilates by N times its
 * plastic shear, and parts freely at the cone's apex. */
#include "invariants.h"

enum { PLANE_STRAIN, COMPRESSION, EXTENSION };
static const char *const cones[] = {"plane_strain", "compression", "extension", NULL};

typedef struct drucker_prager {
  double cohesion, friction_angle, dilation_angle, hardening_modulus;
  int cone;
} drucker_prager;

#define OPTION(member) TUFA_MEMBER(drucker_prager, member)

static const tufa_option options[] = {
    {OPTION(cohesion), TUFA_NUMBER, "Pa", "Mohr-Coulomb's c", NULL, "[0, inf)"},
    {OPTION(friction_angle), TUFA_NUMBER, "degrees", "Mohr-Coulomb's φ", NULL, "[0, 90)"},
    {OPTION(dilation_angle), TUFA_NUMBER, "degrees", "ψ, at most φ", "0", "[0, 90)"},
    {OPTION(hardening_modulus), TUFA_NUMBER, "Pa", "the cohesion's rise with plastic strain", "0",
     "[0, inf)"},
    {OPTION(cone), TUFA_CHOICE, NULL, "the test in which it has Mohr-Coulomb's strength",
     "plane_strain", .choices = cones},
    {0}};

static const tufa_option state[] = {
    {"plastic_strain", .unit = "1"}, {"plastic_dilation", .unit = "1"}, {0}};

typedef struct cone {
  double M, k, N;
} cone;

/* In plane strain, the stress along the third axis settles where no plastic strain goes that way.
 * The cone then has Mohr-Coulomb's strength and dilatancy, for any ψ. */
static cone cone_of(const drucker_prager *rock) {
  const double phi = rock->friction_angle * M_PI / 180;
  const double sin_phi = sin(phi), sin_psi = sin(rock->dilation_angle * M_PI / 180);
  if (rock->cone == PLANE_STRAIN) {
    const double root = sqrt(3 + sin_psi * sin_psi), scale = 3 * root / (3 + sin_phi * sin_psi);
    return (cone){scale * sin_phi, scale * cos(phi), 3 * sin_psi / root};
  }
  const double sign = rock->cone == COMPRESSION ? -1 : 1, scale = 6 / (3 + sign * sin_phi);
  return (cone){scale * sin_phi, scale * cos(phi), 6 * sin_psi / (3 + sign * sin_psi)};
}

/* `strength` is the right side of the cone's equation, and `hardening` its rise with shear. */
static void return_to_cone(const cone *c, double strength, double hardening, double K,
                           const trial *t, invariants *end) {
  const double G = t->shear_modulus, resistance = 3 * G + K * c->M * c->N + hardening;
  const double shear = (t->q + c->M * end->m - strength) / resistance;
  if (3 * G * shear < t->q || c->M == 0) {
    const double by_v = K * c->M / resistance, by_q = 1 / resistance;
    *end = (invariants){.m = end->m - K * c->N * shear,
                        .q = t->q - 3 * G * shear,
                        .m_by_v = K * (1 - c->N * by_v),
                        .m_by_q = -K * c->N * by_q,
                        .q_by_v = -3 * G * by_v,
                        .q_by_q = 1 - 3 * G * by_q};
    return;
  }
  const double apex_by_q = hardening / (3 * G * c->M);
  *end = (invariants){.m = strength / c->M + apex_by_q * t->q, .m_by_q = apex_by_q};
}

static tufa_status update(const void *constants, const tufa_material_point *at) {
  const drucker_prager *rock = constants;
  if (rock->dilation_angle > rock->friction_angle)
    return TUFA_ERROR(TUFA_INVALID, "dilation_angle is %g, above the friction_angle of %g",
                      rock->dilation_angle, rock->friction_angle);
  const cone c = cone_of(rock);
  const double K = at->bulk_modulus, hardening = c.k * rock->hardening_modulus;
  const double strength = c.k * rock->cohesion + hardening * at->state[PLASTIC_STRAIN];
  const trial t = trial_of(at, at->shear_modulus);
  invariants end = elastic(&t, K);
  const double trial_mean = end.m;
  if (t.q + c.M * end.m - strength > YIELD_ROUNDING * (t.q + fabs(end.m))) {
    return_to_cone(&c, strength, hardening, K, &t, &end);
    at->state[PLASTIC_STRAIN] += inelastic_shear(&t, &end);
    at->state[PLASTIC_DILATION] += (trial_mean - end.m) / K;
  }
  set_stress(at, &t, &end);
  return TUFA_OK;
}

TUFA_MATERIAL_LAW(drucker_prager, .options = options, .constants_size = sizeof(drucker_prager),
                  .state = state, .update = update, .has_tangent = true);
