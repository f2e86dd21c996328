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

static void set_temperature(chemistry *k, double celsius) {
  if (celsius == k->last_temperature)
    return;
  k->last_temperature = celsius;
  activity_set_temperature(k, celsius);
  const double T = celsius + KELVIN;
  for (int i = 0; i < k->species_count; i++)
    k->species[i].made.ln_k = ln_k_at(&k->species[i].made, T);
  for (int p = 0; p < k->phase_count; p++)
    k->phases[p].made.ln_k = ln_k_at(&k->phases[p].made, T);
}

/* Returns ln γ, and sets its derivative by ln I. */
static double ln_gamma(const activity_law *law, double I, double root, double *slope) {
  const double screen = 1 / (1 + law->size * root), unfilled = 1 / (1 + I);
  const double electric = law->strength * root * screen, salting = law->saturating * I * unfilled;
  *slope = law->linear * I - electric * screen / 2 - salting * unfilled;
  return law->linear * I - electric - salting;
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
        exp(q->s->ln_activity[i] - ln_gamma(&k->species[i].law, I, root, &q->slopes[i]));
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

static tufa_status settle_minerals(chemistry *k, problem *q) {
  for (int round = 0; round <= 4 * k->phase_count; round++) {
    TUFA_TRY(solve(k, q));
    if (!assemblage_improve(k, q->s, q->is_present))
      return TUFA_OK;
  }
  return TUFA_ERROR(TUFA_RETRY, "no set of minerals is at equilibrium with the water");
}

/* Minerals far from equilibrium with one another may saturate no water together. So a trace of each
 * is dissolved, and then ever more, which keeps every solve near the last. */
static tufa_status add_minerals_gradually(chemistry *k, problem *q) {
  enum { DOUBLINGS = 30 };
  solution *s = q->s;
  double whole[MOST_PHASES];
  memcpy(whole, s->available, k->phase_count * sizeof(double));
  memset(q->is_present, 0, sizeof q->is_present);
  memset(s->x, 0, sizeof s->x);
  tufa_status status = TUFA_OK;
  for (int power = -DOUBLINGS; power <= 0 && status == TUFA_OK; power++) {
    for (int p = 0; p < k->phase_count; p++)
      s->available[p] = ldexp(whole[p], power);
    status = settle_minerals(k, q);
  }
  memcpy(s->available, whole, k->phase_count * sizeof(double));
  return status;
}

tufa_status speciate(chemistry *k, solution *s) {
  set_temperature(k, s->temperature);
  problem q;
  q.k = k;
  q.s = s;
  assemblage_start(k, s, q.is_present);
  const int mineral_count = k->unknown_count - k->n - 1;
  const tufa_status status = settle_minerals(k, &q);
  TUFA_TRY(status != TUFA_OK && mineral_count ? add_minerals_gradually(k, &q) : status);
  /* Exactly, so that a mineral that has run out leaves nothing. */
  for (int p = 0; p < mineral_count; p++)
    if (!q.is_present[p])
      s->x[k->n + 1 + p] = isnan(s->available[p]) ? 0 : s->available[p];
  return TUFA_OK;
}

double dissolved_total(const chemistry *k, const solution *s, int j) {
  double total = 0;
  for (int i = 0; i < k->species_count; i++)
    total += coefficient(&k->species[i].made, j) * s->molality[i];
  return total;
}
