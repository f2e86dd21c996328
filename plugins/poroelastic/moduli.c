/* The elastic moduli of each cell, from the fields that the script gives. */
#include "solid.h"

static bool are_given(const solid *s, int cell) {
  return !s->material || !tufa_material_has_own_moduli(s->material, cell);
}

void moduli_convert(solid *s) {
  const double *nu = tufa_cells(s->poisson_ratio);
  const double *given = tufa_cells(modulus_of(s));
  double *compressibility = tufa_write(s->drained_compressibility);
  for (int cell = 0; cell < s->mesh->cell_count; cell++) {
    if (!are_given(s, cell))
      continue;
    const double K = s->bulk_modulus ? given[cell] : given[cell] / (3 * (1 - 2 * nu[cell]));
    s->lame[cell] = 3 * K * nu[cell] / (1 + nu[cell]);
    s->shear[cell] = 1.5 * K * (1 - 2 * nu[cell]) / (1 + nu[cell]);
    compressibility[cell] = 1 / K;
  }
}

tufa_status moduli_initialise(solid *s) {
  bool are_needed = !s->material;
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    are_needed = are_needed || are_given(s, cell);
  if (!are_needed)
    return TUFA_OK;
  if (!s->poisson_ratio)
    return TUFA_ERROR(TUFA_INVALID,
                      "the field 'poisson_ratio' is not defined: drained Poisson's ratio, in 1");
  if (!s->bulk_modulus == !s->youngs_modulus)
    return TUFA_ERROR(TUFA_INVALID, "define one of 'bulk_modulus' and 'youngs_modulus', not %s",
                      s->bulk_modulus ? "both" : "neither");
  TUFA_TRY(tufa_field_update(modulus_of(s)));
  TUFA_TRY(tufa_field_update(s->poisson_ratio));
  moduli_convert(s);
  return TUFA_OK;
}

bool moduli_have_changed(solid *s) {
  const bool stiffness = tufa_field_changed(modulus_of(s), &s->seen_stiffness);
  return tufa_field_changed(s->poisson_ratio, &s->seen_poisson_ratio) || stiffness;
}
