/* Whether an equation's matrix has changed. With steady flow and equal steps it has not, though the
 * capacity and the step drift in their last digits.
 *
 * So the matrix keeps its rates of storage until one is off by the solver's tolerance,
 * and the right-hand side allows for the difference. They are state, so a resumed run has the same.
 * The other coefficients must be equal to the bit, which a checksum shows. */
#include <math.h>
#include <string.h>

#include "base/ranks.h"
#include "toolkit/equation.h"

static const double NEGLIGIBLE_DRIFT = 1e-10;

static bool is_near(double rate, double held) {
  return fabs(rate - held) <= NEGLIGIBLE_DRIFT * rate;
}

static bool has_drifted(const tufa_equation *e) {
  const double *theta = tufa_level(e->capacity, 0), *held = tufa_level(e->held_rates, 0);
  for (int cell = 0; cell < e->mesh->cell_count; cell++, held += RATE_COUNT) {
    const double rate = theta[cell] / e->step.dt;
    if (!is_near(rate, held[EULER_RATE]) || !is_near(e->b[0] * rate, held[BDF_RATE]))
      return true;
  }
  return false;
}

static void renew_rates(tufa_equation *e) {
  const double *theta = tufa_level(e->capacity, 0);
  double *held = tufa_write(e->held_rates);
  for (int cell = 0; cell < e->mesh->cell_count; cell++, held += RATE_COUNT) {
    held[EULER_RATE] = theta[cell] / e->step.dt;
    held[BDF_RATE] = bdf_rate(e, theta[cell]);
  }
}

/* Each step is one to one, so a single changed value always shows. */
static uint64_t add_to_checksum(uint64_t sum, size_t count, const double *values) {
  for (size_t i = 0; values && i < count; i++) {
    uint64_t bits;
    memcpy(&bits, &values[i], sizeof bits);
    sum = ((sum << 23 | sum >> 41) ^ bits) * 0x9e3779b97f4a7c15U;
  }
  return sum;
}

static uint64_t checksum_of(const tufa_equation *e) {
  const size_t dim = e->mesh->dim, cells = e->mesh->cell_count, nodes = dim * e->mesh->face_count;
  uint64_t sum = add_to_checksum(1, dim * dim * cells, e->diffusion);
  sum = add_to_checksum(sum, nodes, e->blended_flux);
  sum = add_to_checksum(sum, nodes, tufa_level(e->flux, 0));
  sum = add_to_checksum(sum, cells, e->blended_production);
  sum = add_to_checksum(sum, cells, tufa_level(e->production, 0));
  for (int face = 0; e->spec.fixed && face < e->mesh->boundary_face_count; face++)
    sum = add_to_checksum(sum, 1, &(double){e->spec.fixed[face]});
  return add_to_checksum(sum, cells, e->decay);
}

/* While the rates keep changing, the checksum is not worth taking. */
bool held_terms_update(tufa_equation *e) {
  e->has_new_rates = ranks_any(has_drifted(e));
  if (e->has_new_rates)
    renew_rates(e);
  const bool were_written = tufa_field_changed(e->held_rates, &e->seen_rates);
  const uint64_t before = e->checksum;
  e->checksum = were_written ? 0 : checksum_of(e);
  return ranks_any(were_written || e->checksum != before || !e->is_matrix_plain);
}
