/* Pitzer's equations, in the form of Harvie, Møller and Weare (1984). The excess Gibbs energy of a
 * kilogram of water is, over RT,
 *
 *   f(I) + Σ m_i m_j (2 B_ij(I) + Z C_ij + 2 θ_ij + 2 ᴱθ_ij(I) + 2 λ_ij) + Σ m_i m_j m_k (ψ or ζ),
 *
 * with Z = Σ m |z|. Each ln γ is its derivative by a molality. The osmotic coefficient φ follows
 * from the same terms, and ln a of water is −M_w φ Σ m. */
#include <math.h>
#include <string.h>

#include "aqueous.h"

/* The integral J(x) of unsymmetric mixing, as ln J and its slope at even steps of ln x. */
enum { NODES = 240 };
static const double LEAST_LN_X = -16, NODE_GAP = 0.1;

typedef struct mixing_table {
  double ln_j[NODES], power[NODES];
} mixing_table;

/* J = (1/x) ∫ (1 + q + q²/2 − e^q) y² dy, with q = −(x/y) e^−y, by the trapezoid rule in ln y. */
static double mixing_integral(double x) {
  const double step = 0.25, first = log(tufa_lesser(x, 1)) - 16;
  double sum = 0;
  for (int i = 0; first + i * step < 3.5; i++) {
    const double y = exp(first + i * step), q = -x / y * exp(-y);
    const double tail = q > -1e-3 ? -q * q * q / 6 * (1 + q / 4) : q + q * q / 2 - expm1(q);
    sum += tail * y * y * y;
  }
  return sum * step / x;
}

void pitzer_declare(tufa_instance *self, aqueous *a) {
  mixing_table *table = a->mixing = TUFA_NEW(self, mixing_table, 1);
  for (int i = 0; i < NODES; i++)
    table->ln_j[i] = log(mixing_integral(exp(LEAST_LN_X + i * NODE_GAP)));
  for (int i = 0; i < NODES; i++) {
    const int below = i > 0 ? i - 1 : i, above = i < NODES - 1 ? i + 1 : i;
    table->power[i] = (table->ln_j[above] - table->ln_j[below]) / ((above - below) * NODE_GAP);
  }
}

/* Returns J, and sets x J′. */
static double mixing_at(const mixing_table *table, double x, double *slope) {
  const double place = (log(x) - LEAST_LN_X) / NODE_GAP;
  const int i = (int)tufa_lesser(tufa_greater(place, 0), NODES - 2);
  const double share = place - i;
  const double J = exp(table->ln_j[i] + share * (table->ln_j[i + 1] - table->ln_j[i]));
  *slope = J * (table->power[i] + share * (table->power[i + 1] - table->power[i]));
  return J;
}

typedef struct brine {
  const aqueous *a;
  const double *m;
  double I, root, Z, A_phi;
  double terms[PITZER_TERMS]; /* of the parameters' dependence on temperature */

  double *ln_gammas;
  double per_square, per_charge; /* what every ln γ gains for its z² and its |z| */
  double osmotic;                /* (φ − 1) Σ m / 2 */
} brine;

/* A term 2 m_i m_j value(I), where `slope` is I times the derivative of the value. */
static void add_pair(brine *b, int i, int j, double value, double slope) {
  const double share = i == j ? 0.5 : 1, product = share * b->m[i] * b->m[j];
  b->ln_gammas[i] += 2 * share * b->m[j] * value;
  b->ln_gammas[j] += 2 * share * b->m[i] * value;
  b->per_square += product * slope / b->I;
  b->osmotic += product * (value + slope);
}

static double g(double x) { return 2 * (-expm1(-x) - x * exp(-x)) / (x * x); }

static void add_interaction(brine *b, const interaction *t) {
  const int i = t->of[0], j = t->of[1], k = t->of[2];
  const double value = tufa_dot(PITZER_TERMS, t->coefficients.entries, b->terms), *m = b->m;
  if (t->kind == BETA_1 || t->kind == BETA_2) {
    const double x = t->alpha * b->root, screened = g(x);
    add_pair(b, i, j, value * screened, value * (exp(-x) - screened));
  } else if (t->kind == C_PHI) {
    const double C = value / (2 * sqrt(fabs(b->a->species[i].charge * b->a->species[j].charge)));
    b->ln_gammas[i] += m[j] * b->Z * C;
    b->ln_gammas[j] += m[i] * b->Z * C;
    b->per_charge += m[i] * m[j] * C;
    b->osmotic += m[i] * m[j] * b->Z * C;
  } else if (t->kind == TRIPLE) {
    b->ln_gammas[i] += m[j] * m[k] * value;
    b->ln_gammas[j] += m[i] * m[k] * value;
    b->ln_gammas[k] += m[i] * m[j] * value;
    b->osmotic += m[i] * m[j] * m[k] * value;
  } else {
    add_pair(b, i, j, value, 0);
  }
}

/* ᴱθ, between ions of one sign whose charges are u and v in size. */
static void add_unsymmetric_mixing(brine *b, int u, int v) {
  const species *all = b->a->species;
  const double unit = 6 * b->A_phi * b->root;
  double slopes[3];
  const double J = mixing_at(b->a->mixing, unit * u * v, &slopes[0]) -
                   mixing_at(b->a->mixing, unit * u * u, &slopes[1]) / 2 -
                   mixing_at(b->a->mixing, unit * v * v, &slopes[2]) / 2;
  const double value = u * v * J / (4 * b->I);
  const double slope = u * v * (slopes[0] - slopes[1] / 2 - slopes[2] / 2) / (8 * b->I) - value;
  for (int i = 0; i < b->a->species_count; i++)
    for (int j = 0; fabs(all[i].charge) == u && j < b->a->species_count; j++)
      if (all[j].charge == copysign(v, all[i].charge))
        add_pair(b, i, j, value, slope);
}

static const double SCREENING = 1.2; /* Pitzer's b */

/* The long-range term of ln γ, for each z². Under pressure b falls for ions of charge 1 and 2, as
 * in Appelo (2015), whose volumes pitzer.dat has. */
static double long_range(const brine *b, const solvent *water, int charge) {
  const double T = water->celsius + KELVIN, atmospheres = water->pascals / ATMOSPHERE;
  double fall = 0;
  if (atmospheres > 1 && charge == 1)
    fall = (7e-5 + 1.93e-9 * (T - 250) * (T - 250)) * atmospheres;
  if (atmospheres > 1 && charge == 2)
    fall = 9.65e-10 * pow(T - 263, 2.773) * pow(atmospheres, 0.623);
  const double size = SCREENING - tufa_lesser(fall, 0.2);
  return -b->A_phi * (b->root / (1 + size * b->root) + 2 * log1p(size * b->root) / size);
}

/* MacInnes's scale for single ions: Cl⁻ has the mean γ of a KCl solution of the same I. */
static void scale_to_potassium_chloride(brine *b, double long_range_term) {
  const double *of = b->a->macinnes.entries, x = 2 * b->root;
  const double beta_0 = tufa_dot(PITZER_TERMS, of, b->terms);
  const double beta_1 = tufa_dot(PITZER_TERMS, of + PITZER_TERMS, b->terms);
  const double C = tufa_dot(PITZER_TERMS, of + 2 * PITZER_TERMS, b->terms);
  const double mean =
      long_range_term + b->I * (2 * beta_0 + beta_1 * (g(x) + exp(-x)) + 1.5 * C * b->I);
  const double excess = b->ln_gammas[b->a->chloride] - mean;
  for (int i = 0; i < b->a->species_count; i++)
    b->ln_gammas[i] += b->a->species[i].charge * excess;
}

static void set_temperature(brine *b, const solvent *water) {
  const double T = water->celsius + KELVIN, T0 = 25 + KELVIN;
  const double terms[] = {1,      1 / T - 1 / T0,  log(T / T0),
                          T - T0, T * T - T0 * T0, 1 / (T * T) - 1 / (T0 * T0)};
  memcpy(b->terms, terms, sizeof terms);
  b->A_phi = M_LN10 * water->A / 3;
}

double pitzer_evaluate(const aqueous *a, const solvent *water, const double *m, double *ln_gammas) {
  brine b = {a, m, .ln_gammas = ln_gammas};
  double sum = 0;
  int greatest_charge = 1;
  for (int i = 0; i < a->species_count; i++) {
    const double z = fabs(a->species[i].charge);
    b.I += m[i] * z * z / 2;
    b.Z += m[i] * z;
    sum += m[i];
    ln_gammas[i] = 0;
    greatest_charge = z > greatest_charge ? (int)z : greatest_charge;
  }
  b.root = sqrt(b.I);
  set_temperature(&b, water);
  const interaction *all = a->interaction_list.entries;
  for (const interaction *t = all; t < all + a->interaction_list.count; t++)
    add_interaction(&b, t);
  for (int v = 2; !a->omits_unsymmetric_mixing && v <= greatest_charge; v++)
    for (int u = 1; u < v; u++)
      add_unsymmetric_mixing(&b, u, v);
  const double f[] = {long_range(&b, water, 1), long_range(&b, water, 2), long_range(&b, water, 3)};
  for (int i = 0; i < a->species_count; i++) {
    const double z = fabs(a->species[i].charge);
    ln_gammas[i] += z * z * (f[(z > 1) + (z > 2)] + b.per_square) + z * b.per_charge;
  }
  if (a->macinnes.count)
    scale_to_potassium_chloride(&b, f[0]);
  b.osmotic -= b.A_phi * b.I * b.root / (1 + SCREENING * b.root);
  return -WATER_WEIGHT * (sum + 2 * b.osmotic);
}
