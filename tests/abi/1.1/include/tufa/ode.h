/* Stiff ordinary differential equations, one small system at each of a batch of points. */
#ifndef TUFA_ODE_H
#define TUFA_ODE_H

#include <tufa/plugin.h>

TUFA_BEGIN_C

typedef struct tufa_ode tufa_ode;

/* Fills rates[i][unknown] from y[i][unknown], at t since the start, for `count` of the problem's
 * points; which[i] is the position of each among them all. TUFA_RETRY makes the integrator try a
 * shorter step. */
typedef tufa_status tufa_ode_rates(void *context, int count, const int *which, double t,
                                   const double *y, double *rates);

typedef struct tufa_ode_problem {
  int point_count; /* at most TUFA_BATCH */
  tufa_ode_rates *rates;
  void *context;
  double duration;
  double relative_tolerance;
  const double *absolute_tolerance; /* [point][unknown] */
  bool is_autonomous;               /* the rates do not read t */
} tufa_ode_problem;

TUFA_API tufa_status tufa_create_ode(tufa_instance *self, int unknowns_per_point, tufa_ode **ode);

/* Advances y over the problem's duration, with CVODE's variable-order BDF. With one unknown, a
 * point whose rate is linear to within the tolerance takes a single exponential step instead. */
TUFA_API tufa_status tufa_ode_integrate(tufa_ode *ode, const tufa_ode_problem *problem, double *y);

/* A linear rate is driven by something that changes steadily over a step, z relaxation times long.
 * It then moves as much as if this share of the change had come at the start. */
TUFA_API double tufa_fitted_share(double z);

TUFA_END_C

#endif
