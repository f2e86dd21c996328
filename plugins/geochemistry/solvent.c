/* Pure liquid water, from 0 to 300 °C and up to 100 MPa. */
#include <math.h>

#include "aqueous.h"

static const double BAR = 1e5;

/* By Wagner and Pruss (1993). */
static double vapour_pressure(double T) {
  const double critical_temperature = 647.096, critical_pressure = 22.064e6;
  const double t = 1 - T / critical_temperature, root = sqrt(t), cube = t * t * t;
  const double series = t * (-7.85951783 + 1.84408259 * root) +
                        cube * (-11.7866497 + 22.6807411 * root - 15.9618719 * t) +
                        1.80122502 * cube * cube * t * root;
  return critical_pressure * exp(series * critical_temperature / T);
}

double liquid_pressure(double celsius, double pascals) {
  const double least = celsius < 99 ? ATMOSPHERE : vapour_pressure(celsius + KELVIN);
  return tufa_greater(pascals, tufa_greater(least, ATMOSPHERE));
}

/* IAPWS-IF97, region 1: G/RT = Σ n (7.1 − p/p*)^i (T* / T − 1.222)^j, without the terms with i = 0.
 */
static const struct {
  int i, j;
  double n;
} gibbs_terms[] = {{1, -9, 0.28319080123804e-3},     {1, -7, -0.60706301565874e-3},
                   {1, -1, -0.18990068218419e-1},    {1, 0, -0.32529748770505e-1},
                   {1, 1, -0.21841717175414e-1},     {1, 3, -0.52838357969930e-4},
                   {2, -3, -0.47184321073267e-3},    {2, 0, -0.30001780793026e-3},
                   {2, 1, 0.47661393906987e-4},      {2, 3, -0.44141845330846e-5},
                   {2, 17, -0.72694996297594e-15},   {3, -4, -0.31679644845054e-4},
                   {3, 0, -0.28270797985312e-5},     {3, 6, -0.85205128120103e-9},
                   {4, -5, -0.22425281908000e-5},    {4, -2, -0.65171222895601e-6},
                   {4, 10, -0.14341729937924e-12},   {5, -8, -0.40516996860117e-6},
                   {8, -11, -0.12734301741641e-8},   {8, -6, -0.17424871230634e-9},
                   {21, -29, -0.68762131295531e-18}, {23, -31, 0.14478307828521e-19},
                   {29, -38, 0.26335781662795e-22},  {30, -39, -0.11947622640071e-22},
                   {31, -40, 0.18228094581404e-23},  {32, -41, -0.93537087292458e-25}};

enum { GREATEST_I = 32, LEAST_J = -41, GREATEST_J = 17 };

/* powers[k] = base^k, for k from 0 to `last`, which may be negative. */
static void fill_powers(double base, int last, double *powers) {
  const int way = last < 0 ? -1 : 1;
  const double factor = last < 0 ? 1 / base : base;
  powers[0] = 1;
  for (int k = 0; k != last; k += way)
    powers[k + way] = powers[k] * factor;
}

/* Returns kg/L, and sets the compressibility in 1/bar. */
static double density(double T, double pascals, double *compressibility) {
  const double reducing_pressure = 16.53e6, specific_gas_constant = 461.526;
  double of_pressure[GREATEST_I + 1], room[GREATEST_J - LEAST_J + 1];
  double *of_temperature = room - LEAST_J;
  const double slack = 7.1 - pascals / reducing_pressure, coldness = 1386 / T - 1.222;
  fill_powers(slack, GREATEST_I, of_pressure);
  fill_powers(coldness, GREATEST_J, of_temperature);
  fill_powers(coldness, LEAST_J, of_temperature);
  double slope = 0, curvature = 0;
  for (size_t t = 0; t < sizeof gibbs_terms / sizeof *gibbs_terms; t++) {
    const int i = gibbs_terms[t].i;
    const double part =
        gibbs_terms[t].n * i * of_pressure[i - 1] * of_temperature[gibbs_terms[t].j];
    slope -= part;
    curvature += part * (i - 1);
  }
  *compressibility = -curvature / (slack * slope) * BAR / reducing_pressure;
  return 1e-3 * reducing_pressure / (specific_gas_constant * T * slope);
}

/* Relative, by Bradley and Pitzer (1979). Sets its slope in 1/bar. */
static double permittivity(double T, double bar, double *slope) {
  const double at_1000_bar = 342.79 * exp(T * (-5.0866e-3 + 9.4690e-7 * T));
  const double C = -2.0525 + 3115.9 / (T - 182.89);
  const double B = -8032.5 + 4.2142e6 / T + 2.1417 * T;
  *slope = C / (B + bar);
  return at_1000_bar + C * log((B + bar) / (B + 1000));
}

/* Beyond 100 MPa the density's series soon fails, so water keeps its properties from there on. */
solvent solvent_at(double celsius, double pascals) {
  const double T = celsius + KELVIN, within = tufa_lesser(pascals, 100e6);
  double compressibility, slope;
  solvent w = {celsius, pascals};
  w.density = density(T, within, &compressibility);
  w.permittivity = permittivity(T, within / BAR, &slope);
  const double product = T * w.permittivity, root = sqrt(w.density / product);
  w.A = 1.82483e6 * root / product;
  w.B = 50.2916 * root;
  const double RT = 1e6 * GAS_CONSTANT * T / BAR; /* cm³ bar/mol */
  w.volume_slope = 2 * M_LN10 * w.A * RT * (slope / w.permittivity - compressibility / 3);
  w.born_slope = slope / (w.permittivity * w.permittivity);
  return w;
}
