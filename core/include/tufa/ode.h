/* Stiff ordinary differential equations, one small system at each of a batch of points. */
#ifndef TUFA_ODE_H
#define TUFA_ODE_H

#include <tufa/plugin.h>

typedef struct tufa_ode tufa_ode;

/* Fills rates[point][unknown] from y[point][unknown], at t since the start. TUFA_RETRY makes the
 * integrator try a shorter step. */
typedef tufa_status tufa_ode_rates(void *context, double t, const double *y, double *rates);

typedef struct tufa_ode_problem {
  int point_count; /* at most TUFA_BATCH */
  tufa_ode_rates *rates;
  void *context;
  double duration;
  double relative_tolerance;
  const double *absolute_tolerance; /* [point][unknown] */
} tufa_ode_problem;

TUFA_API tufa_status tufa_create_ode(tufa_instance *self, int unknowns_per_point, tufa_ode **ode);

/* Advances y over the problem's duration, with CVODE's variable-order BDF. */
TUFA_API tufa_status tufa_ode_integrate(tufa_ode *ode, const tufa_ode_problem *problem, double *y);

#endif
