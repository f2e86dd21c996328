#pragma once

#include <tufa/ode.h>

/* For one unknown a point. `left` lists all the points, and keeps those that were not advanced. */
tufa_status try_exponential_step(const tufa_ode_problem *problem, double *y, int *left, int *count);
