/* A pure gas, by Peng and Robinson (1976). Its compressibility factor Z solves
 *
 *   Z³ − (1 − B) Z² + (A − 3B² − 2B) Z − (AB − B² − B³) = 0.
 *
 * Under the critical temperature there may be a liquid and a vapour root. The stable one has the
 * lower fugacity. */
#include <math.h>

#include "aqueous.h"

/* The real roots of z³ + a z² + b z + c. Returns their number. */
static int solve_cubic(double a, double b, double c, double *roots) {
  const double q = (a * a - 3 * b) / 9, r = (2 * a * a * a - 9 * a * b + 27 * c) / 54;
  if (r * r >= q * q * q) {
    const double u = -copysign(cbrt(fabs(r) + sqrt(r * r - q * q * q)), r);
    roots[0] = u + (u == 0 ? 0 : q / u) - a / 3;
    return 1;
  }
  const double angle = acos(r / sqrt(q * q * q));
  for (int i = 0; i < 3; i++)
    roots[i] = -2 * sqrt(q) * cos((angle + 2 * M_PI * i) / 3) - a / 3;
  return 3;
}

static double ln_coefficient(double A, double B, double Z) {
  const double ratio = (Z + (1 + M_SQRT2) * B) / (Z + (1 - M_SQRT2) * B);
  return Z - 1 - log(Z - B) - A / (2 * M_SQRT2 * B) * log(ratio);
}

double fugacity_coefficient(const phase *gas, double celsius, double pascals) {
  if (isnan(gas->critical_temperature + gas->critical_pressure))
    return 1;
  const double T = (celsius + KELVIN) / gas->critical_temperature;
  const double p = pascals / gas->critical_pressure, omega = gas->acentric_factor;
  const double kappa = 0.37464 + omega * (1.54226 - 0.26992 * omega);
  const double root_alpha = 1 + kappa * (1 - sqrt(T));
  const double A = 0.457235 * root_alpha * root_alpha * p / (T * T), B = 0.077796 * p / T;
  double roots[3], least = INFINITY;
  const int count = solve_cubic(B - 1, A - B * (3 * B + 2), B * (B * B + B - A), roots);
  for (int i = 0; i < count; i++)
    if (roots[i] > B)
      least = fmin(least, ln_coefficient(A, B, roots[i]));
  return exp(least);
}
