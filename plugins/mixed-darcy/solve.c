/* Solving the hybridised system until the flux is right, which a small residual does not ensure.
 *
 * The level of a permeable body inside tight rock is set by flows that may be 1e-16 of its own
 * entries in the matrix, and so lost in their rounding. The cells' outflows keep those digits. So
 * every solve is checked against them, and if need be refined by flexible conjugate gradients on
 * hybrid_multiply, with the stored matrix as the preconditioner. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "cell.h"
#include "wells.h"

/* The flux through a face may differ between its sides by this share of the largest flux, and by
 * the next share of what the range of pressures would drive through the tightest cell. */
static const double FLUX_TOLERANCE = 1e-7;
static const double TIGHT_FLUX_TOLERANCE = 1e-4;
static const double PRESSURE_TOLERANCE = 1e-9; /* share of the range of pressures */
static const double UNCHANGED = 0.01; /* of the tolerances, for a flux that is kept as it is */
static const double ROUNDING = 256 * DBL_EPSILON;

/* Beyond this ratio of conductances, the stored matrix is no more than a preconditioner. Its
 * diagonal is then raised by a little more than its rounding, to keep it positive definite. */
static const double HIGH_CONTRAST = 1e10;
static const double LEAST_SHIFT = 1e-14, GREATEST_SHIFT = 1e-10;

static const double UNDERFLOW = 1e-140; /* the squares of smaller flows are 0 */

enum { MOST_PASSES = 4, MOST_ITERATIONS = 300 };

TUFA_KERNEL void measure_conductances(const int dim, const flow *f, flow_scales *scales) {
  double least = INFINITY, greatest = 0, least_capacity = INFINITY, mobility = 0;
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    double own = 0;
#pragma GCC unroll 4
    for (int side = 0; side <= dim; side++) {
      const double conductance = conduction_through(dim, f, cell, side);
      least = tufa_lesser(least, conductance);
      own = tufa_greater(own, conductance);
    }
    greatest = tufa_greater(greatest, own);
    least_capacity = tufa_lesser(least_capacity, f->capacity[cell]);
    mobility = tufa_greater(mobility, own * f->mesh->diameters[cell] / f->mesh->volumes[cell]);
  }
  scales->least_conductance = tufa_min(f->mesh, least) + tufa_min(f->mesh, least_capacity);
  scales->greatest_conductance = tufa_max(f->mesh, greatest);
  scales->greatest_mobility = tufa_max(f->mesh, mobility);
}

static void measure_pressures(const flow *f, flow_scales *scales) {
  const double *p = tufa_level(f->pressure, 0);
  double lowest = INFINITY, highest = -INFINITY;
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    lowest = tufa_lesser(lowest, p[cell]);
    highest = tufa_greater(highest, p[cell]);
  }
  lowest = tufa_min(f->mesh, lowest);
  highest = tufa_max(f->mesh, highest);
  scales->pressure_range = highest - lowest;
  scales->pressure_size = fmax(highest, -lowest);
}

TUFA_KERNEL void measure_flows(const int dim, const flow *f, flow_scales *scales) {
  double greatest = 0, drop = 0;
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++)
#pragma GCC unroll 4
    for (int side = 0; side <= dim; side++) {
      const double through = fabs(outflows_of(f, cell)[side * f->per_face]);
      const double conductance = conduction_through(dim, f, cell, side);
      greatest = tufa_greater(greatest, through);
      if (through > drop * conductance)
        drop = through / conductance;
    }
  scales->greatest_flow = tufa_max(f->mesh, greatest);
  scales->greatest_drop = tufa_max(f->mesh, drop);
}

static void measure_solution(const flow *f, flow_scales *scales) {
  TUFA_BY_DIM(f->mesh->dim, measure_flows, f, scales);
  measure_pressures(f, scales);
}

static bool is_high_contrast(const flow_scales *s) {
  return s->greatest_conductance > HIGH_CONTRAST * s->least_conductance;
}

static double allowed_mismatch(const flow_scales *s) {
  const double tight = TIGHT_FLUX_TOLERANCE * s->least_conductance * s->pressure_range;
  return fmax(fmin(FLUX_TOLERANCE * s->greatest_flow, tight), ROUNDING * s->greatest_flow);
}

/* The same for the result, in which nothing may flow at all. */
static double acceptable_mismatch(const flow_scales *s) {
  const double unresolved = DBL_EPSILON * s->pressure_size * s->least_conductance;
  return fmax(10 * allowed_mismatch(s), fmax(unresolved, UNDERFLOW));
}

static int node_count(const flow *f) { return f->space->node_count; }

static tufa_status solve_from_zero(flow *f, const double *rhs, double *x,
                                   tufa_tolerance tolerance) {
  memset(x, 0, node_count(f) * sizeof(double));
  return tufa_system_solve(f->system, rhs, x, tolerance);
}

static void find_present_state(flow *f, flow_scales *scales) {
  hybrid_conduct(f);
  hybrid_check_shapes(f);
  scales->greatest_flow = hybrid_load(f);
  TUFA_BY_DIM(f->mesh->dim, measure_conductances, f, scales);
  measure_pressures(f, scales);
}

/* A flux that balances every cell is no further from the solution than from Darcy's law at any
 * pressure (Prager and Synge). If that is so close that a solve would change only its last digits,
 * it is kept, and what reads it need not change either. */
static bool is_solved_already(const flow *f, double imbalance, const flow_scales *scales) {
  if (!*tufa_level(f->has_solved, 0) || is_high_contrast(scales) || wells_follow_rock(f))
    return false;
  const double allowed = UNCHANGED * allowed_mismatch(scales);
  const double in_place = tufa_integral(f->mesh, f->content);
  const imbalances most = {UNCHANGED * imbalance, allowed, ROUNDING * in_place * f->per_dt};
  return flux_balances(f, most) && flux_is_near_outflows(f, allowed);
}

static tufa_status solve_once(flow *f, double imbalance, flow_scales *scales) {
  for (int attempt = 0;; attempt++) {
    const double shift = LEAST_SHIFT * pow(10, attempt);
    hybrid_assemble(f, is_high_contrast(scales) ? shift : 0);
    const tufa_tolerance tolerance = {fmin(allowed_mismatch(scales), imbalance),
                                      PRESSURE_TOLERANCE * scales->pressure_range};
    const tufa_status status = solve_from_zero(f, f->rhs, f->increments, tolerance);
    if (status != TUFA_RETRY || !is_high_contrast(scales) || shift >= GREATEST_SHIFT)
      return status;
  }
}

/* Each permeable body is an outlying eigenvalue, on which the preconditioner is far from exact. The
 * short recurrence of conjugate gradients would lose those directions again, so the latest are
 * kept. */
enum { KEPT_DIRECTIONS = 20 };

typedef struct direction {
  double *values, *image; /* the image is the matrix times the values */
  double energy;
} direction;

typedef struct refinement {
  direction directions[KEPT_DIRECTIONS];
  int count; /* made in this solve; the newest takes the oldest's place */
} refinement;

static double dot_over_ranks(const flow *f, const double *a, const double *b) {
  const bool *owned = f->space->owned;
  double sum = 0;
  for (int i = 0; i < node_count(f); i++)
    sum += owned[i] ? a[i] * b[i] : 0;
  return tufa_sum(f->mesh, sum);
}

static void add_multiple(const flow *f, double factor, const double *x, double *sum) {
  for (int i = 0; i < node_count(f); i++)
    sum[i] += factor * x[i];
}

/* The preconditioned residual, made conjugate to the others. */
static tufa_status add_direction(flow *f, refinement *r, double mismatch) {
  direction *added = &r->directions[r->count++ % KEPT_DIRECTIONS];
  if (!added->values) {
    added->values = TUFA_NEW(f->instance, double, node_count(f));
    added->image = TUFA_NEW(f->instance, double, node_count(f));
  }
  added->energy = 0;
  TUFA_TRY(solve_from_zero(f, f->rhs, added->values, (tufa_tolerance){1e-6 * mismatch, INFINITY}));
  for (const direction *d = r->directions; d < r->directions + KEPT_DIRECTIONS; d++)
    if (d->energy > 0)
      add_multiple(f, -dot_over_ranks(f, added->values, d->image) / d->energy, d->values,
                   added->values);
  hybrid_multiply(f, added->values, added->image);
  added->energy = dot_over_ranks(f, added->values, added->image);
  return TUFA_OK;
}

/* One step, along all the directions, since rounding brings error back into the earlier ones.
 * `moved` is its largest change of a trace. */
static tufa_status descend(flow *f, refinement *r, double mismatch, double *moved) {
  hybrid_find_residual(f, f->rhs);
  TUFA_TRY(add_direction(f, r, mismatch));
  memset(f->increments, 0, node_count(f) * sizeof(double));
  for (const direction *d = r->directions; d < r->directions + KEPT_DIRECTIONS; d++)
    if (d->energy > 0)
      add_multiple(f, dot_over_ranks(f, d->values, f->rhs) / d->energy, d->values, f->increments);
  double largest = 0;
  for (int i = 0; i < node_count(f); i++)
    largest = tufa_greater(largest, fabs(f->increments[i]));
  *moved = tufa_max(f->mesh, largest);
  hybrid_advance(f);
  return TUFA_OK;
}

static refinement *start_refinement(flow *f) {
  if (!f->refinement)
    f->refinement = TUFA_NEW(f->instance, refinement, 1);
  f->refinement->count = 0;
  for (int i = 0; i < KEPT_DIRECTIONS; i++)
    f->refinement->directions[i].energy = 0;
  return f->refinement;
}

/* `rounded` is the error that the sums of outflows have gathered, which no step can mend. */
static tufa_status refine(flow *f, double rounded, flow_scales *scales) {
  double moved = is_high_contrast(scales) ? INFINITY : 0;
  refinement *r = NULL;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const double mismatch = join_outflows(f);
    measure_solution(f, scales);
    const double settled =
        fmax(PRESSURE_TOLERANCE * scales->pressure_range, ROUNDING * scales->pressure_size);
    const bool is_balanced = mismatch <= fmax(acceptable_mismatch(scales), rounded);
    if (is_balanced && (moved <= settled || !is_high_contrast(scales)))
      return TUFA_OK;
    r = r ? r : start_refinement(f);
    TUFA_TRY(descend(f, r, mismatch, &moved));
  }
  return TUFA_ERROR(TUFA_RETRY,
                    "the flow does not balance; its cells' conductances differ by %.2g, from the "
                    "permeabilities and the cells' shapes, so narrow that range",
                    scales->greatest_conductance / scales->least_conductance);
}

/* The tolerance is a share of what drives the flow, which under gravity is not the whole range. */
static void note_noise(flow *f, const flow_scales *s) {
  const double cells_across = pow(f->mesh->total_cell_count, 1.0 / f->mesh->dim);
  const double driving = fmin(s->pressure_range, s->greatest_drop * cells_across);
  f->driving_pressure = driving;
  const double drainage = s->least_conductance / (cells_across * cells_across);
  const double noise = FLUX_TOLERANCE * driving + storage_pressure_noise(f, drainage);
  tufa_field_set_noise(f->pressure, noise);
  tufa_field_set_noise(f->flux, ROUNDING * s->pressure_size * s->greatest_mobility);
}

/* Outflows that began far larger than they end keep the rounding of that start. A further pass
 * finds them anew from the traces. */
tufa_status solve_for_flow(flow *f, double imbalance) {
  flow_scales scales = {0};
  double rounded_before = INFINITY;
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    find_present_state(f, &scales);
    if (pass == 0 && is_solved_already(f, imbalance, &scales)) {
      measure_solution(f, &scales);
      break;
    }
    TUFA_TRY(solve_once(f, imbalance, &scales));
    const double rounded = ROUNDING * scales.greatest_flow;
    hybrid_advance(f);
    TUFA_TRY(refine(f, rounded, &scales));
    if (rounded <= acceptable_mismatch(&scales) || rounded > 0.1 * rounded_before)
      break;
    rounded_before = rounded;
  }
  note_noise(f, &scales);
  return TUFA_OK;
}
