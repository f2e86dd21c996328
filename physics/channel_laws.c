/* Laws in C: the paper's, against which the benchmark times those in Lua, and one more rate. */
#include <math.h>
#include <tufa/law.h>

typedef struct constants {
  double a, b, c;
} constants;

#define CONSTANT(name, member) name, offsetof(constants, member), TUFA_NUMBER
#define CONSTANTS(...)                                                                             \
  .options = (const tufa_option[]){__VA_ARGS__, {0}}, .constants_size = sizeof(constants)

/* k (1 − c/c_eq)ⁿ, with the sign of the bracket. */
static tufa_status power_rate(const void *given, const tufa_batch *batch) {
  const double k = ((const constants *)given)->a, n = ((const constants *)given)->b;
  const double *c = batch->inputs[0], *c_eq = batch->inputs[1];
  for (int i = 0; i < batch->count; i++)
    batch->values[i] = copysign(k * pow(fabs(1 - c[i] / c_eq[i]), n), c_eq[i] - c[i]);
  return TUFA_OK;
}

TUFA_LAW(power_rate, .apply = power_rate, .inputs = TUFA_INPUTS("concentration", "solubility"),
         CONSTANTS({CONSTANT("k", a), "mol/m²/s", "rate constant", "3e-6", "[0, inf)"},
                   {CONSTANT("order", b), "1", "exponent", "2", "[1, inf)"}));

static tufa_status empirical_rate(const void *given, const tufa_batch *batch) {
  static const double fits[3][6] = {{-5.73, 1.25e-2, 1.38, 2.61e-5, -4.01e-3, 3.26e-1},
                                    {-6.45, 2.09e-2, -4.65e-2, 3.06e-5, 9.25e-3, -4.59e-1},
                                    {-5.80, 1.35e-2, 9.97e-1, 3.80e-5, 1.51e-5, -4.87e-4}};
  for (int i = 0; i < batch->count; i++) {
    const double s = 1 - batch->inputs[0][i] / batch->inputs[1][i], T = batch->inputs[2][i];
    const double L = log(fabs(s)) / M_LN10, *a = fits[s > 0.01 ? 0 : s < -0.01 ? 1 : 2];
    const double exponent = a[0] + a[1] * T + a[2] * L + a[3] * T * T + a[4] * T * L + a[5] * L * L;
    batch->values[i] = s == 0 ? 0 : copysign(exp(M_LN10 * exponent), s);
  }
  return TUFA_OK;
}

TUFA_LAW(empirical_rate, .apply = empirical_rate,
         .inputs = TUFA_INPUTS("concentration", "solubility", "temperature"));

static tufa_status solubility(const void *given, const tufa_batch *batch) {
  for (int i = 0; i < batch->count; i++) {
    const double P = batch->inputs[0][i] / 1e6, T = batch->inputs[1][i];
    batch->values[i] = 1000 * (1.417e-3 + 3.823e-6 * P - 4.313e-7 * T - 2.148e-8 * P * P +
                               4.304e-8 * P * T - 7.117e-8 * T * T);
  }
  return TUFA_OK;
}

TUFA_LAW(solubility, .apply = solubility, .inputs = TUFA_INPUTS("pressure", "temperature"));

static tufa_status porosity(const void *given, const tufa_batch *batch) {
  const double *const *in = batch->inputs;
  const double *phi0 = in[0], *alpha = in[1], *per_K = in[2], *p = in[3], *p0 = in[4];
  const double *dilation = in[5], *phi_c = in[6];
  for (int i = 0; i < batch->count; i++)
    batch->values[i] =
        phi0[i] + phi_c[i] +
        (alpha[i] - phi0[i]) * (dilation[i] + (1 - alpha[i]) * per_K[i] * (p[i] - p0[i]));
  return TUFA_OK;
}

TUFA_LAW(porosity, .apply = porosity,
         .inputs = TUFA_INPUTS("initial_porosity", "biot_coefficient", "drained_compressibility",
                               "pressure", "initial_pressure", "dilation", "chemical_porosity"));

static tufa_status permeability_factor(const void *given, const tufa_batch *batch) {
  const double b = ((const constants *)given)->a;
  for (int i = 0; i < batch->count; i++)
    batch->values[i] = exp(b * (batch->inputs[0][i] / batch->inputs[1][i] - 1));
  return TUFA_OK;
}

TUFA_LAW(permeability_factor, .apply = permeability_factor,
         .inputs = TUFA_INPUTS("porosity", "initial_porosity"),
         CONSTANTS({CONSTANT("b", a), "1", "sensitivity to porosity", "22.2"}));

static tufa_status surface_area(const void *given, const tufa_batch *batch) {
  const constants *k = given;
  const double scale = k->a / (k->b * log(k->b)), *phi = batch->inputs[0];
  for (int i = 0; i < batch->count; i++)
    batch->values[i] = scale * phi[i] * log(phi[i]);
  return TUFA_OK;
}

TUFA_LAW(surface_area, .apply = surface_area, .inputs = TUFA_INPUTS("porosity"),
         CONSTANTS({CONSTANT("initial", a), "1/m", "area at the initial porosity"},
                   {CONSTANT("initial_porosity", b), "1", "initial porosity", NULL, "(0, 1)"}));

static tufa_status viscosity(const void *given, const tufa_batch *batch) {
  const constants *k = given;
  const double log_ratio = log(k->b / k->a);
  for (int i = 0; i < batch->count; i++)
    batch->values[i] =
        k->a * exp(log_ratio * tufa_lesser(tufa_greater(batch->inputs[0][i] / k->c, 0), 1));
  return TUFA_OK;
}

TUFA_LAW(viscosity, .apply = viscosity, .inputs = TUFA_INPUTS("concentration"),
         CONSTANTS({CONSTANT("low", a), "Pa·s", "viscosity of fresh water", NULL, "(0, inf)"},
                   {CONSTANT("high", b), "Pa·s", "viscosity of the brine", NULL, "(0, inf)"},
                   {CONSTANT("brine", c), "mol/m³", "concentration of the brine", NULL,
                    "(0, inf)"}));
