/* Hooke's law: isotropic, and transversely isotropic about the normal of a bedding. */
#include "invariants.h"

static tufa_status isotropic(const void *constants, const tufa_material_point *at) {
  const trial t = trial_of(at, at->shear_modulus);
  const invariants end = elastic(&t, at->bulk_modulus);
  set_stress(at, &t, &end);
  return TUFA_OK;
}

TUFA_MATERIAL_LAW(elastic, .update = isotropic, .has_tangent = true);

typedef struct bedded {
  double youngs_modulus_along, youngs_modulus_across, shear_modulus_across;
  double poisson_ratio_along, poisson_ratio_across;
  double bedding_normal[3];
} bedded;

#define OPTION(member) TUFA_MEMBER(bedded, member)

static const tufa_option options[] = {
    {OPTION(youngs_modulus_along), TUFA_NUMBER, "Pa", "along the beds", NULL, "(0, inf)"},
    {OPTION(youngs_modulus_across), TUFA_NUMBER, "Pa", "across the beds", NULL, "(0, inf)"},
    {OPTION(shear_modulus_across), TUFA_NUMBER, "Pa", "for beds that slide", NULL, "(0, inf)"},
    {OPTION(poisson_ratio_along), TUFA_NUMBER, "1", "within the beds", NULL, "(-1, 1)"},
    {OPTION(poisson_ratio_across), TUFA_NUMBER, "1", "their spreading under a load across them"},
    {OPTION(bedding_normal), TUFA_POINT, "1", "a vector across the beds"},
    {0}};

/* C = λ I⊗I + 2G 1 + a (I⊗N + N⊗I) + b N⊗N + 2c (N ε + ε N), where N = n⊗n. */
typedef struct stiffness {
  double lame, G, a, b, c;
} stiffness;

/* By way of Voigt's constants, with the third axis across the beds. */
static tufa_status find_stiffness(const bedded *rock, stiffness *C) {
  const double E = rock->youngs_modulus_along, nu = rock->poisson_ratio_along;
  const double E_across = rock->youngs_modulus_across, nu_across = rock->poisson_ratio_across;
  const double D = 1 - nu - 2 * nu_across * nu_across * E / E_across;
  if (!(D > 0))
    return TUFA_ERROR(TUFA_INVALID,
                      "these constants give a negative energy: poisson_ratio_across "
                      "must lie within ±%.4g",
                      sqrt((1 - nu) * E_across / (2 * E)));
  const double C66 = E / (2 * (1 + nu)), C44 = rock->shear_modulus_across;
  const double C11 = E / (2 * D) + C66, C12 = E / (2 * D) - C66;
  const double C13 = E * nu_across / D, C33 = E_across * (1 - nu) / D;
  *C = (stiffness){C12, C66, C13 - C12, C11 + C33 - 2 * C13 - 4 * C44, C44 - C66};
  return TUFA_OK;
}

static double entry_of(const stiffness *C, const double *n, int i, int j, int k, int l) {
  const double isotropic =
      C->lame * (i == j) * (k == l) + C->G * ((i == k) * (j == l) + (i == l) * (j == k));
  const double coupling = (i == j) * n[k] * n[l] + n[i] * n[j] * (k == l);
  const double sliding = n[i] * n[k] * (j == l) + n[i] * n[l] * (j == k) + n[j] * n[k] * (i == l) +
                         n[j] * n[l] * (i == k);
  return isotropic + C->a * coupling + C->b * n[i] * n[j] * n[k] * n[l] + C->c * sliding;
}

/* From the whole strain, so that the stress follows constants that change. */
static tufa_status transversely_isotropic(const void *constants, const tufa_material_point *at) {
  const bedded *rock = constants;
  const double *given = rock->bedding_normal, length = sqrt(tufa_dot(3, given, given));
  if (length == 0)
    return TUFA_ERROR(TUFA_INVALID, "bedding_normal has no direction");
  const double n[3] = {given[0] / length, given[1] / length, given[2] / length};
  stiffness C = {0};
  TUFA_TRY(find_stiffness(rock, &C));
  for (int row = 0; row < 9; row++) {
    for (int column = 0; column < 9; column++)
      at->tangent[9 * row + column] = entry_of(&C, n, row / 3, row % 3, column / 3, column % 3);
    at->stress[row] = at->initial_stress[row] + tufa_dot(9, at->tangent + 9 * row, at->strain);
  }
  return TUFA_OK;
}

TUFA_MATERIAL_LAW(transversely_isotropic, .options = options, .constants_size = sizeof(bedded),
                  .update = transversely_isotropic, .has_tangent = true, .has_own_moduli = true);
