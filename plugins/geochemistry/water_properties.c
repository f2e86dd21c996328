/* Liquid water at its vapour pressure, or at 1 atm below the boiling point. */
#include <math.h>

#include "chemistry.h"

static const double CRITICAL_TEMPERATURE = 647.096, CRITICAL_DENSITY = 0.322; /* K, kg/L */
static const double CRITICAL_PRESSURE = 220.64, ATMOSPHERE = 1.01325;         /* bar */

/* In bar, by Wagner and Pruss (1993). */
static double vapour_pressure(double T) {
  const double t = 1 - T / CRITICAL_TEMPERATURE, root = sqrt(t), cube = t * t * t;
  const double series = t * (-7.85951783 + 1.84408259 * root) +
                        cube * (-11.7866497 + 22.6807411 * root - 15.9618719 * t) +
                        1.80122502 * cube * cube * t * root;
  return CRITICAL_PRESSURE * exp(series * CRITICAL_TEMPERATURE / T);
}

/* In kg/L, by the same authors. */
static double density(double T) {
  static const struct {
    double coefficient, thirds;
  } terms[] = {{1.99274064, 1},   {1.09965342, 2},   {-0.510839303, 5},
               {-1.75493479, 16}, {-45.5170352, 43}, {-6.74694450e5, 110}};
  const double ln_third = log(1 - T / CRITICAL_TEMPERATURE) / 3;
  double series = 1;
  for (size_t i = 0; i < sizeof terms / sizeof *terms; i++)
    series += terms[i].coefficient * exp(terms[i].thirds * ln_third);
  return CRITICAL_DENSITY * series;
}

/* Relative, by Bradley and Pitzer (1979). */
static double permittivity(double T, double bar) {
  const double at_1000_bar = 342.79 * exp(T * (-5.0866e-3 + 9.4690e-7 * T));
  const double C = -2.0525 + 3115.9 / (T - 182.89);
  const double B = -8032.5 + 4.2142e6 / T + 2.1417 * T;
  return at_1000_bar + C * log((B + bar) / (B + 1000));
}

debye_huckel debye_huckel_of_water(double celsius) {
  const double T = celsius + KELVIN;
  const double product = T * permittivity(T, fmax(vapour_pressure(T), ATMOSPHERE));
  const double root = sqrt(density(T) / product);
  return (debye_huckel){.A = 1.82483e6 * root / product, .B = 50.2916 * root};
}
