/* One step of the exponential Rosenbrock pair of orders 3 and 2. With J = ∂f/∂y and z = hJ:
 *
 *   y₂ = y + h φ₁(z) f + h² φ₂(z) ∂f/∂t,   y₃ = y₂ + 2h φ₃(z) D
 *
 * where D is what f at the end lacks of its linearisation. It is exact for a linear rate, however
 * stiff, whereas CVODE would follow every transient only to reach the same end. */
#include "toolkit/exponential.h"

#include <math.h>

#include "base/profile.h"

typedef struct phi {
  double first, second, third;
} phi;

/* φ₁ = (eᶻ − 1)/z, and φₖ₊₁ = (φₖ − 1/k!)/z. Near 0 that cancels, so it runs backwards from a
 * series. */
static phi phi_at(double z) {
  if (fabs(z) < 0.01) {
    const double third = 1 / 6.0 + z * (1 / 24.0 + z * (1 / 120.0 + z / 720));
    return (phi){1 + z * (0.5 + z * third), 0.5 + z * third, third};
  }
  const double per_z = 1 / z, first = (exp(z) - 1) * per_z, second = (first - 1) * per_z;
  return (phi){first, second, (second - 0.5) * per_z};
}

typedef struct linearisation {
  double f[TUFA_BATCH], by_y[TUFA_BATCH], by_t[TUFA_BATCH];
} linearisation;

static tufa_status linearise(const tufa_ode_problem *p, const int *all, const double *y,
                             linearisation *l) {
  const int n = p->point_count;
  const double moment = 0.01 * p->duration; /* rates may be noisy, and the end checks the slope */
  double nudged[TUFA_BATCH];
  for (int i = 0; i < n; i++)
    nudged[i] = y[i] + 1e-2 * p->absolute_tolerance[i] + 1e-8 * fabs(y[i]);
  TUFA_TRY(p->rates(p->context, n, all, 0, y, l->f));
  TUFA_TRY(p->rates(p->context, n, all, 0, nudged, l->by_y));
  if (!p->is_autonomous)
    TUFA_TRY(p->rates(p->context, n, all, moment, y, l->by_t));
  for (int i = 0; i < n; i++) {
    l->by_y[i] = (l->by_y[i] - l->f[i]) / (nudged[i] - y[i]);
    l->by_t[i] = p->is_autonomous ? 0 : (l->by_t[i] - l->f[i]) / moment;
  }
  return TUFA_OK;
}

static tufa_status step(const tufa_ode_problem *p, double *y, int *left, int *count) {
  const int n = p->point_count;
  const double h = p->duration;
  linearisation l;
  TUFA_TRY(linearise(p, left, y, &l));
  double end[TUFA_BATCH], f_end[TUFA_BATCH], third[TUFA_BATCH];
  for (int i = 0; i < n; i++) {
    /* A rate that feeds itself is left to CVODE. */
    const phi w = h * l.by_y[i] < 1 ? phi_at(h * l.by_y[i]) : (phi){0, 0, NAN};
    end[i] = y[i] + h * (w.first * l.f[i] + h * w.second * l.by_t[i]);
    third[i] = w.third;
  }
  TUFA_TRY(p->rates(p->context, n, left, h, end, f_end));
  *count = 0;
  for (int i = 0; i < n; i++) {
    const double D = f_end[i] - l.f[i] - l.by_y[i] * (end[i] - y[i]) - h * l.by_t[i];
    const double correction = 2 * h * third[i] * D;
    if (fabs(correction) <= p->relative_tolerance * fabs(end[i]) + p->absolute_tolerance[i])
      y[i] = end[i] + correction;
    else
      left[(*count)++] = i;
  }
  return TUFA_OK;
}

tufa_status try_exponential_step(const tufa_ode_problem *problem, double *y, int *left,
                                 int *count) {
  PROFILE(NULL, "exponential steps");
  const tufa_status status = step(problem, y, left, count);
  return status == TUFA_RETRY ? TUFA_OK : status;
}
