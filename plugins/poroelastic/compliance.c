/* The compressibility for the flow's fixed-stress term, where the rock is not elastic.
 *
 * That term is no part of what the sweeps converge to. But if it is under half of the rock's own
 * answer, they diverge, and a clay that yields is several times softer than it was. So a step
 * starts with the last one's tangent, and any sweep may raise it. */
#include "inelastic.h"

static const double MOST_CONTRAST = 100; /* with the elastic one, either way */
static const double MOST_FREEDOM = 5;
static const double WORTH_RAISING = 1.25;

tufa_status compliance_declare(solid *s) {
  tufa_field **field = &s->inelastic->tangent_compressibility;
  const tufa_option output = {"tangent_compressibility", .unit = "1/Pa",
                              .flags = TUFA_HIDDEN | TUFA_ADDED};
  TUFA_TRY(tufa_create_output(s->instance, &output, field));
  tufa_field_set_noise(*field, INFINITY); /* an iteration neither waits for it nor mixes it */
  return TUFA_OK;
}

static double within_bounds(const inelastic *in, int cell, double modulus) {
  const double elastic = tufa_level(in->used, 0)[USED_COUNT * cell + USED_BULK];
  return 1 / fmin(fmax(modulus, elastic / MOST_CONTRAST), elastic * MOST_CONTRAST);
}

/* A point that is held in shear is the stiffest that it can be, and a free one the softest. Rock
 * that flows and dilates would have no stiffness at all, but for the rock around it. */
static double tangent_modulus(const solid *s, int cell) {
  const inelastic *in = s->inelastic;
  double held, shear, free = 0;
  tangents_find_moduli(in, cell, &held, &shear);
  for (int q = 0; q < in->rule->count; q++)
    free += fabs(tangents_free_compressibility(s, cell, q)) / in->rule->count;
  return fmin(fmax(1 / free, held / MOST_FREEDOM), held);
}

/* A large load leaves a clay much stiffer than it was on the way. */
static double secant_modulus(const inelastic *in, int cell) {
  const double compaction = trace_of(tufa_level(in->mean_strain, 1) + 9 * cell) -
                            trace_of(tufa_level(in->mean_strain, 0) + 9 * cell);
  double change = 0;
  for (int k = 9 * cell; k < 9 * cell + 9; k++)
    change =
        fmax(change, fabs(tufa_level(in->mean_gained, 0)[k] - tufa_level(in->mean_gained, 1)[k]));
  return compaction > tufa_field_noise(in->mean_strain) ? change / compaction : INFINITY;
}

void compliance_raise(const solid *s, const tufa_step *step) {
  const inelastic *in = s->inelastic;
  for (int cell = 0; step && cell < s->mesh->cell_count; cell++) {
    const double secant = step->follows_jump ? secant_modulus(in, cell) : INFINITY;
    const double wanted = within_bounds(in, cell, fmin(tangent_modulus(s, cell), secant));
    if (wanted > WORTH_RAISING * tufa_level(in->tangent_compressibility, 0)[cell])
      tufa_write(in->tangent_compressibility)[cell] = wanted;
  }
}

void compliance_renew(const solid *s) {
  const inelastic *in = s->inelastic;
  double *compressibility = tufa_write(in->tangent_compressibility);
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    compressibility[cell] = within_bounds(in, cell, tangent_modulus(s, cell));
}
