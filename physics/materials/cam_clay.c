/* Modified Cam-Clay. With the pressure p = −m, it yields on the ellipse
 *
 *   q² = M² (p + p_t)(p_c − p),   p_c = p_c0 exp(compaction (1 + e_0)/(λ − κ))
 *
 * and flows along its normal. A clay's bulk modulus is (1 + e_0) p/κ. A rock has the plugin's
 * moduli, and κ = 0.
 *
 * The return has two unknowns: the plastic compaction x, and y = q_trial/q − 1. With u the distance
 * of p from the ellipse's centre, and a its half width, they solve
 *
 *   x = y u M²/(3G),   √(q²/M² + u²) = a
 *
 * The first gives x for any y, and the second has one sign at y = 0 and the other far away. */
#include "invariants.h"

enum { MOST_ITERATIONS = 200 };

typedef struct cam_clay {
  double critical_slope, lambda, void_ratio, preconsolidation, overconsolidation, tensile_strength;
  double kappa, poisson_ratio, shear_modulus;
} cam_clay;

#define OPTION(member) TUFA_MEMBER(cam_clay, member)

/* A rock's are those from the fourth on. */
static const tufa_option options[] = {
    {OPTION(kappa), TUFA_NUMBER, "1", "−de/d ln p on unloading", NULL, "(0, inf)"},
    {OPTION(poisson_ratio), TUFA_NUMBER, "1", "for the shear modulus", NULL, "(-1, 0.5)",
     TUFA_OPTIONAL},
    {OPTION(shear_modulus), TUFA_NUMBER, "Pa", "in place of that", NULL, "(0, inf)",
     TUFA_OPTIONAL | TUFA_UNNAMED},
    {OPTION(critical_slope), TUFA_NUMBER, "1", "M, which is q/p at the critical state", NULL,
     "(0, inf)"},
    {OPTION(lambda), TUFA_NUMBER, "1", "−de/d ln p on first loading", NULL, "(0, inf)"},
    {OPTION(void_ratio), TUFA_NUMBER, "1", "at the start", NULL, "(0, inf)"},
    {OPTION(preconsolidation), TUFA_NUMBER, "Pa",
     "the pressure at which its pores start to collapse", NULL, "(0, inf)", TUFA_OPTIONAL},
    {OPTION(overconsolidation), TUFA_NUMBER, "1",
     "in place of that: its ratio to the least that holds the initial stress", NULL, "[1, inf)",
     TUFA_OPTIONAL},
    {OPTION(tensile_strength), TUFA_NUMBER, "Pa", "under an isotropic pull", "0", "[0, inf)"},
    {0}};

static const tufa_option state[] = {
    {"plastic_strain", .unit = "1"}, {"plastic_dilation", .unit = "1"}, {0}};

typedef struct problem {
  double M, p_t;
  double elastic_strain; /* κ/(1 + e_0), or 0 for a rock */
  double plastic_strain; /* (λ − κ)/(1 + e_0) */
  double rock_modulus;
  double trial_p, old_p_c;
  trial trial;
} problem;

/* All that follows from x and y. K and h are the slopes of p and p_c, and `pull` is that of −u. */
typedef struct estimate {
  double x, y;
  double p, K, h, pull, u, a, q, radius;
} estimate;

static estimate estimate_at(const problem *of, double x, double y) {
  estimate e = {x, y, of->trial_p - of->rock_modulus * x, of->rock_modulus};
  if (of->elastic_strain > 0) {
    e.p = of->trial_p * exp(-x / of->elastic_strain);
    e.K = e.p / of->elastic_strain;
  }
  const double p_c = of->old_p_c * exp(x / of->plastic_strain);
  e.h = p_c / of->plastic_strain;
  e.pull = e.K + e.h / 2;
  e.u = e.p - (p_c - of->p_t) / 2;
  e.a = (p_c + of->p_t) / 2;
  e.q = of->trial.q / (1 + y);
  e.radius = hypot(e.q / of->M, e.u);
  return e;
}

static double flow_factor(const problem *of) {
  return of->M * of->M / (3 * of->trial.shear_modulus);
}

/* The first equation, by Newton's method from x. Its steps are kept from overflowing an exp. */
static estimate solve_flow(const problem *of, double x, double y) {
  const double longest =
      of->elastic_strain > 0 ? fmin(of->elastic_strain, of->plastic_strain) : of->plastic_strain;
  const double factor = flow_factor(of) * y;
  for (int i = 0; i < MOST_ITERATIONS; i++) {
    const estimate e = estimate_at(of, x, y);
    const double step = (factor * e.u - x) / (1 + factor * e.pull);
    x += fmax(-longest, fmin(step, longest));
    if (fabs(step) * e.pull <= 1e-10 * (e.a + fabs(e.p)))
      return estimate_at(of, x, y);
  }
  return estimate_at(of, NAN, y);
}

typedef struct change {
  double x, y;
} change;

/* Of the unknowns, to make up so much in each of the two equations. */
static change change_for(const problem *of, const estimate *e, double of_flow, double of_yield) {
  const double flow_by_x = 1 + flow_factor(of) * e->y * e->pull,
               flow_by_y = -flow_factor(of) * e->u;
  const double yield_by_x = -e->u / e->radius * e->pull - e->h / 2;
  const double yield_by_y = -e->q * e->q / (of->M * of->M * e->radius * (1 + e->y));
  const double determinant = flow_by_x * yield_by_y - flow_by_y * yield_by_x;
  return (change){(flow_by_y * of_yield - yield_by_y * of_flow) / determinant,
                  (yield_by_x * of_flow - flow_by_x * of_yield) / determinant};
}

/* The second, by Newton's method within a bracket. */
static tufa_status return_to_ellipse(const problem *of, estimate *e) {
  double outside = 0, inside = INFINITY;
  for (int i = 0; i < MOST_ITERATIONS && isfinite(e->x); i++) {
    const double excess = e->radius - e->a;
    if (fabs(excess) <= 1e-14 * (e->a + fabs(e->p)) || inside - outside <= 1e-15 * outside)
      return TUFA_OK;
    *(excess > 0 ? &outside : &inside) = e->y;
    double y = e->y + change_for(of, e, 0, excess).y;
    if (!(y > outside && y < inside))
      y = isfinite(inside) ? (outside + inside) / 2 : 2 * outside + 1;
    *e = solve_flow(of, e->x, y);
  }
  return TUFA_ERROR(TUFA_RETRY, "no stress on its yield surface fits the strain");
}

static invariants with_slopes(const problem *of, const estimate *e) {
  const change by_v = change_for(of, e, flow_factor(of) * e->y * e->K, -e->u * e->K / e->radius);
  const change by_q = change_for(of, e, 0, e->q / (of->M * of->M * e->radius * (1 + e->y)));
  return (invariants){.m = -e->p,
                      .q = e->q,
                      .m_by_v = e->K * (1 + by_v.x),
                      .m_by_q = e->K * by_q.x,
                      .q_by_v = -e->q * by_v.y / (1 + e->y),
                      .q_by_q = (1 - e->q * by_q.y) / (1 + e->y)};
}

static tufa_status find_first_size(const cam_clay *given, const double *stress, double *p_c) {
  if (isnan(given->preconsolidation) == isnan(given->overconsolidation))
    return TUFA_ERROR(TUFA_INVALID, "give one of preconsolidation and overconsolidation");
  *p_c = given->preconsolidation;
  if (!isnan(*p_c))
    return TUFA_OK;
  const double p = -trace_of(stress) / 3, M = given->critical_slope;
  const double q_squared = 1.5 * (tufa_dot(9, stress, stress) - 3 * p * p);
  if (!(p > 0))
    return TUFA_ERROR(TUFA_INVALID, "overconsolidation needs an initial_stress that presses");
  *p_c = given->overconsolidation * (p + q_squared / (M * M * (p + given->tensile_strength)));
  return TUFA_OK;
}

/* `of` has its elastic part. */
static tufa_status update(const cam_clay *given, const tufa_material_point *at, problem of) {
  of.M = given->critical_slope;
  of.p_t = given->tensile_strength;
  of.plastic_strain = given->lambda / (1 + given->void_ratio) - of.elastic_strain;
  TUFA_TRY(find_first_size(given, at->initial_stress, &of.old_p_c));
  of.old_p_c *= exp(-at->state[PLASTIC_DILATION] / of.plastic_strain);
  estimate e = estimate_at(&of, 0, 0);
  invariants end = {-e.p, e.q, e.K, .q_by_q = 1};
  if (!(e.radius - e.a <= YIELD_ROUNDING * e.a)) {
    TUFA_TRY(return_to_ellipse(&of, &e));
    end = with_slopes(&of, &e);
    at->state[PLASTIC_STRAIN] += inelastic_shear(&of.trial, &end);
    at->state[PLASTIC_DILATION] -= e.x;
  }
  set_stress(at, &of.trial, &end);
  return TUFA_OK;
}

static tufa_status update_rock(const void *constants, const tufa_material_point *at) {
  const trial t = trial_of(at, at->shear_modulus);
  const double p = -elastic(&t, at->bulk_modulus).m;
  return update(constants, at,
                (problem){.rock_modulus = at->bulk_modulus, .trial_p = p, .trial = t});
}

/* The shear modulus is that of the increment's start. */
static tufa_status update_clay(const void *constants, const tufa_material_point *at) {
  const cam_clay *clay = constants;
  const double p = -trace_of(at->stress) / 3, nu = clay->poisson_ratio;
  const double strain = clay->kappa / (1 + clay->void_ratio);
  if (clay->kappa >= clay->lambda)
    return TUFA_ERROR(TUFA_INVALID, "kappa must be under lambda");
  if (isnan(nu) && isnan(clay->shear_modulus))
    return TUFA_ERROR(TUFA_INVALID, "give poisson_ratio or shear_modulus");
  if (!(p > 0))
    return TUFA_ERROR(TUFA_RETRY,
                      "a clay has no stiffness unless it is pressed, but its mean "
                      "effective stress is %.3g Pa; give an initial_stress that "
                      "outweighs the pore pressure",
                      0 - p);
  const double G =
      isnan(clay->shear_modulus) ? 1.5 * p / strain * (1 - 2 * nu) / (1 + nu) : clay->shear_modulus;
  const trial t = trial_of(at, G);
  const double trial_p = p * exp(-t.dilation / strain);
  return update(clay, at, (problem){.elastic_strain = strain, .trial_p = trial_p, .trial = t});
}

TUFA_MATERIAL_LAW(cam_clay, .options = options, .constants_size = sizeof(cam_clay), .state = state,
                  .update = update_clay, .has_tangent = true, .has_own_moduli = true);

TUFA_MATERIAL_LAW(cam_clay_rock, .options = options + 3, .constants_size = sizeof(cam_clay),
                  .state = state, .update = update_rock, .has_tangent = true);
