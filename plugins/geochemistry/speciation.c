/* Mass action gives every species from the components' activities a_j and the ionic strength I:
 *
 *   ln m_i = ln K_i + Σ_j ν_ij ln a_j − ln γ_i(I)
 *
 * Each balance is written as ln(its positive terms) = ln(its negative terms). That is nearly linear
 * in ln a over any number of decades, so Newton's method needs no good guess. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

static const double TRACE = 1e-25; /* mol/L: what stands in for a total of 0 */

static double ln_k_at(const formation *f, double T) {
  const double *A = f->log_k.entries;
  return M_LN10 * (A[0] + A[1] * T + A[2] / T + A[3] * log10(T) + A[4] / (T * T) + A[5] * T * T);
}

/* The Debye-Hückel constants follow from the density and the permittivity of water. */
static void set_temperature(chemistry *k, double celsius) {
  if (celsius == k->last_temperature)
    return;
  const double t = k->last_temperature = celsius, T = t + 273.15;
  const double permittivity = 87.74 - 0.40008 * t + 9.398e-4 * t * t - 1.41e-6 * t * t * t;
  const double density = 1 - pow(t - 3.9863, 2) * (t + 288.9414) / (508929.2 * (t + 68.12963));
  k->A = 1.82483e6 * sqrt(density) / pow(permittivity * T, 1.5);
  k->B = 50.2916 * sqrt(density / (permittivity * T));
  for (int i = 0; i < k->species_count; i++)
    k->species[i].made.ln_k = ln_k_at(&k->species[i].made, T);
  for (int p = 0; p < k->phase_count; p++)
    k->phases[p].made.ln_k = ln_k_at(&k->phases[p].made, T);
}

/* Returns ln γ, and sets its derivative by ln I. */
static double ln_gamma(const chemistry *k, const species *sp, double I, double root,
                       double *slope) {
  const bool is_sized = k->activity == DEBYE_HUCKEL && !isnan(sp->ion_size);
  const double strength = k->activity == IDEAL ? 0 : k->A * sp->charge * sp->charge;
  const double screen = 1 / (1 + (is_sized ? k->B * sp->ion_size : 1) * root);
  const double linear = I * (is_sized                                  ? sp->salting
                             : sp->charge != 0 || k->activity == IDEAL ? 0.3 * strength
                                                                       : 0.1);
  *slope = M_LN10 * (linear - strength * root * screen * screen / 2);
  return M_LN10 * (linear - strength * root * screen);
}

typedef struct problem {
  const chemistry *k;
  solution *s;
  bool is_present[MOST_PHASES]; /* an equilibrium mineral that has not run out */
  double slopes[MOST_SPECIES];  /* of ln γ */
} problem;

static double ln_product(const chemistry *k, const formation *f, const double *x) {
  return f->ln_k + tufa_dot(k->n, f->stoichiometry.entries, x);
}

/* One side of a balance, and its derivatives. */
typedef struct side {
  double sum, by[MOST_UNKNOWNS];
} side;

static void add_species(const problem *q, int i, double weight, side sides[2]) {
  const int n = q->k->n;
  side *to = &sides[weight < 0];
  const double term = fabs(weight) * q->s->molality[i];
  to->sum += term;
  for (int j = 0; j < n; j++)
    to->by[j] += term * coefficient(&q->k->species[i].made, j);
  to->by[n] -= term * q->slopes[i];
}

/* Row j is a component's total or the charge, and row n the ionic strength. */
static double balance(const problem *q, int j, const double *x, double *row) {
  const chemistry *k = q->k;
  const int n = k->n;
  const bool is_total = j < n && q->s->rules[j].kind == BY_TOTAL;
  side sides[2];
  for (int which = 0; which < 2; which++) {
    sides[which].sum = 0;
    memset(sides[which].by, 0, k->unknown_count * sizeof(double));
  }
  for (int i = 0; i < k->species_count; i++) {
    const double z = k->species[i].charge;
    const double weight = is_total ? coefficient(&k->species[i].made, j) : j < n ? z : z * z / 2;
    if (weight != 0)
      add_species(q, i, weight, sides);
  }
  if (j == n)
    sides[1].sum = sides[1].by[n] = exp(x[n]);
  if (is_total) {
    const double given = q->s->rules[j].value;
    const double total = k->components[j].is_signed ? given : tufa_greater(given, TRACE);
    sides[total > 0].sum += fabs(total);
  }
  for (int u = n + 1; is_total && u < k->unknown_count; u++) {
    const double nu = coefficient(&k->phases[u - n - 1].made, j);
    const bool adds = nu * x[u] > 0 || (x[u] == 0 && nu > 0);
    sides[adds].sum += fabs(nu * x[u]);
    sides[adds].by[u] += adds ? nu : -nu;
  }
  const double per_left = 1 / sides[0].sum, per_right = 1 / sides[1].sum;
  for (int u = 0; u < k->unknown_count; u++)
    row[u] = sides[0].by[u] * per_left - sides[1].by[u] * per_right;
  return log(sides[0].sum * per_right);
}

static double saturation(const problem *q, int p, double target, double *row) {
  memcpy(row, q->k->phases[p].made.stoichiometry.entries, q->k->n * sizeof(double));
  return q->s->ln_saturation[p] - target;
}

static double equation(const problem *q, int u, const double *x, double *row) {
  const int n = q->k->n, p = u - n - 1;
  const rule *rules = q->s->rules;
  if (u == n || (u < n && (rules[u].kind == BY_TOTAL || rules[u].kind == BY_CHARGE)))
    return balance(q, u, x, row);
  memset(row, 0, q->k->unknown_count * sizeof(double));
  if (u < n && rules[u].kind == BY_PHASE)
    return saturation(q, rules[u].phase, rules[u].value, row);
  if (u > n && q->is_present[p])
    return saturation(q, p, 0, row);
  row[u] = 1;
  if (u < n)
    return x[u] - rules[u].value;
  return x[u] - (isnan(q->s->available[p]) ? 0 : q->s->available[p]);
}

static void equations(void *context, const double *x, double *F, double *jacobian) {
  problem *q = context;
  const chemistry *k = q->k;
  const double I = exp(x[k->n]), root = sqrt(I);
  for (int i = 0; i < k->species_count; i++) {
    q->s->ln_activity[i] = ln_product(k, &k->species[i].made, x);
    q->s->molality[i] =
        exp(q->s->ln_activity[i] - ln_gamma(k, &k->species[i], I, root, &q->slopes[i]));
  }
  for (int p = 0; p < k->phase_count; p++)
    q->s->ln_saturation[p] = ln_product(k, &k->phases[p].made, x);
  for (int u = 0; u < k->unknown_count; u++) {
    double row[MOST_UNKNOWNS];
    F[u] = equation(q, u, x, row);
    for (int v = 0; v < k->unknown_count; v++)
      jacobian[v * k->unknown_count + u] = row[v];
  }
}

/* Too little of everything is the safe side: the ionic strength then starts low. */
static void guess_blindly(const chemistry *k, solution *s) {
  memset(s->x, 0, sizeof s->x);
  for (int j = 0; j < k->n; j++) {
    const rule *r = &s->rules[j];
    s->x[j] = r->kind == BY_ACTIVITY                  ? r->value
              : j == k->proton || r->kind != BY_TOTAL ? log(1e-7)
                                                      : log(1e-4 * tufa_greater(r->value, TRACE));
  }
  s->x[k->n] = log(1e-4);
}

static tufa_status solve(chemistry *k, problem *q) {
  tufa_newton_problem newton = {equations, q, 1e-11, 6};
  if (q->s->x[k->n] != 0 && tufa_newton_solve(k->newton, &newton, q->s->x) == TUFA_OK)
    return TUFA_OK;
  tufa_status status = TUFA_RETRY;
  for (int attempt = 0; attempt < 3 && status != TUFA_OK; attempt++) {
    guess_blindly(k, q->s);
    newton.searches_line = attempt == 1;
    newton.longest_step = attempt == 2 ? 2 : 6;
    status = tufa_newton_solve(k->newton, &newton, q->s->x);
  }
  return status;
}

/* The mineral that has dissolved beyond what there is, or else the most supersaturated one. */
static int most_wrong_mineral(const chemistry *k, const problem *q) {
  int worst = -1;
  double most = 1e-9;
  for (int p = 0; p < k->unknown_count - k->n - 1; p++) {
    if (q->is_present[p] && q->s->x[k->n + 1 + p] > q->s->available[p])
      return p;
    if (!q->is_present[p] && !isnan(q->s->available[p]) && q->s->ln_saturation[p] > most)
      most = q->s->ln_saturation[worst = p];
  }
  return worst;
}

tufa_status speciate(chemistry *k, solution *s) {
  set_temperature(k, s->temperature);
  problem q;
  q.k = k;
  q.s = s;
  for (int p = 0; p < k->phase_count; p++)
    q.is_present[p] = s->available[p] > 0;
  for (int round = 0; round <= 4 * k->phase_count; round++) {
    TUFA_TRY(solve(k, &q));
    const int wrong = most_wrong_mineral(k, &q);
    if (wrong < 0) {
      /* Exactly, so that a mineral that has run out leaves nothing. */
      for (int p = 0; p < k->unknown_count - k->n - 1; p++)
        if (!q.is_present[p])
          s->x[k->n + 1 + p] = isnan(s->available[p]) ? 0 : s->available[p];
      return TUFA_OK;
    }
    if (q.is_present[wrong])
      s->x[k->n + 1 + wrong] = s->available[wrong];
    q.is_present[wrong] = !q.is_present[wrong];
  }
  return TUFA_ERROR(TUFA_RETRY, "no set of minerals is at equilibrium with the water");
}

double dissolved_total(const chemistry *k, const solution *s, int j) {
  double total = 0;
  for (int i = 0; i < k->species_count; i++)
    total += coefficient(&k->species[i].made, j) * s->molality[i];
  return total;
}
