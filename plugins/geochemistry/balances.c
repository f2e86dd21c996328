#include "balances.h"

#include <math.h>
#include <string.h>

static const double NO_WEIGHT = 1e-9;
static const double LEAST_SIDE = 1e-280; /* so that a side with no terms has a logarithm */
static const double GREATEST_LN = 600;

static double ln_product(const formation *f, const constants *k, const double *x) {
  double sum = k->ln_k;
  for (const term *t = f->terms; t < f->terms + f->term_count; t++)
    sum += t->count * x[t->of];
  return sum;
}

/* A sorbed species' activity is its share of the sites, times its γ. */
void find_species(const aqueous *a, solution *s) {
  const double root = exp(s->x[a->n] / 2), I = root * root;
  for (int i = 0; i < a->species_count; i++) {
    const species *sp = &a->species[i];
    species_state *now = &s->species[i];
    const double room = sp->site < 0 ? s->water_mass : s->sites[sp->site] / sp->occupancy;
    now->ln_activity = ln_product(&sp->made, &now->k, s->x);
    const double ln_share = now->ln_activity - ln_gamma(&now->law, I, root, &now->slope);
    now->amount = room * exp(tufa_lesser(tufa_greater(ln_share, -GREATEST_LN), GREATEST_LN));
  }
  for (int p = 0; p < a->phase_count; p++)
    s->ln_saturation[p] = ln_product(&a->phases[p].made, &s->phase_constants[p], s->x);
}

/* Stating them */

static rule_kind kind_of(const balances *b, int row) {
  return row < b->a->n ? b->s->rules[row].kind : BY_TOTAL;
}

static bool is_balance(const balances *b, int row) {
  return kind_of(b, row) != BY_ACTIVITY && kind_of(b, row) != BY_PHASE;
}

static double *own_weights(balances *b) {
  const size_t count = (size_t)(b->a->species_count + b->a->phase_count) * b->a->log_count;
  if (b->weights != b->own_weights)
    b->weights = memcpy(b->own_weights, b->weights, count * sizeof(double));
  return b->own_weights;
}

static void weigh_by_rule(balances *b, int j) {
  const aqueous *a = b->a;
  const rule_kind kind = b->s->rules[j].kind;
  double *weights = own_weights(b);
  for (int i = 0; i < a->species_count; i++) {
    const species *sp = &a->species[i];
    double *weight = weights + a->log_count * i + j;
    if (sp->site >= 0 || !is_balance(b, j))
      *weight = 0;
    else if (kind != BY_TOTAL)
      *weight = kind == BY_CHARGE ? sp->charge : sp->alkalinity;
  }
}

static const double *phase_weights(const balances *b, int p) {
  return b->weights + b->a->log_count * (b->a->species_count + p);
}

static bool is_supplied(const balances *b, int j) {
  for (int u = 0; u < b->size - b->a->log_count; u++)
    if (coefficient(&b->a->phases[b->present[u]].made, j) > 0)
      return true;
  return false;
}

/* An element cannot have less than nothing, unless a mineral that is present makes it up. */
static void floor_totals(balances *b) {
  for (int j = 0; j < b->a->n; j++) {
    const bool is_element = kind_of(b, j) == BY_TOTAL && !is_signed(&b->a->components[j]);
    if (is_element && b->totals[j] < TRACE && !(b->totals[j] < 0 && is_supplied(b, j)))
      b->totals[j] = TRACE;
  }
}

void balances_state(balances *b) {
  const aqueous *a = b->a;
  solution *s = b->s;
  b->weights = a->weights;
  b->size = a->log_count;
  b->factored_at = INFINITY;
  memset(b->totals, 0, a->log_count * sizeof(double));
  for (int j = 0; j < a->n; j++) {
    b->totals[j] = s->rules[j].kind == BY_CHARGE ? 0 : s->rules[j].value;
    if (s->rules[j].kind != BY_TOTAL || (s->keeps_water && a->site_count))
      weigh_by_rule(b, j);
  }
  for (int p = 0; p < a->phase_count; p++) {
    if (b->is_present[p])
      b->present[b->size++ - a->log_count] = p;
    else
      s->dissolved[p] = isnan(s->available[p]) ? 0 : s->available[p];
    for (int j = 0; !b->is_present[p] && s->dissolved[p] != 0 && j < a->n; j++)
      b->totals[j] += coefficient(&a->phases[p].made, j) * s->dissolved[p];
  }
  for (int k = 0; k < a->site_count; k++)
    b->totals[site_log(a, k)] = s->sites[k];
  floor_totals(b);
}

/* Pivoting */

/* Whether it is linear in the amounts, with a constant total. */
static bool is_conservation(const balances *b, int row) {
  return row != b->a->n && row < surface_log(b->a, 0) && is_balance(b, row);
}

/* Takes a multiple of one balance from another. */
static void subtract_row(balances *b, int from, int row, double times) {
  const int width = b->a->log_count, count = b->a->species_count + b->a->phase_count;
  for (double *w = b->own_weights; w < b->own_weights + width * count; w += width) {
    w[from] -= times * w[row];
    w[from] = fabs(w[from]) < NO_WEIGHT ? 0 : w[from];
  }
  b->totals[from] -= times * b->totals[row];
}

/* Leaves species or phase i in one balance alone, if a free one has it. Returns that, or −1. Of
 * the balances that have it, the least gives its amount, and so loses least by subtraction. */
static int pivot_on(balances *b, int i, bool *is_taken) {
  const int width = b->a->log_count;
  const double *w = b->own_weights + width * i;
  int row = -1;
  for (int j = 0; j < width; j++)
    if (!is_taken[j] && w[j] != 0 &&
        (row < 0 || fabs(b->totals[j] / w[j]) < fabs(b->totals[row] / w[row])))
      row = j;
  for (int j = 0; row >= 0 && j < width; j++)
    if (j != row && w[j] != 0 && is_conservation(b, j))
      subtract_row(b, j, row, w[j] / w[row]);
  if (row >= 0)
    is_taken[row] = true;
  return row;
}

static int most_abundant(const balances *b, const bool *is_taken) {
  const int width = b->a->log_count;
  int most = -1;
  for (int i = 0; i < b->a->species_count; i++) {
    if (most >= 0 && b->s->species[i].amount <= b->s->species[most].amount)
      continue;
    for (int j = 0; j < width && most != i; j++)
      most = !is_taken[j] && b->weights[width * i + j] != 0 ? i : most;
  }
  return most;
}

static void close_by_mineral(balances *b, int p, int row) {
  double held = 0;
  for (int i = 0; i < b->a->species_count; i++)
    held += b->weights[b->a->log_count * i + row] * b->s->species[i].amount;
  b->s->dissolved[p] = (held - b->totals[row]) / phase_weights(b, p)[row];
}

void balances_pivot(balances *b) {
  const aqueous *a = b->a;
  balances_state(b);
  own_weights(b);
  bool is_taken[MOST_LOGS] = {0};
  int rows[MOST_PHASES] = {0};
  for (int j = 0; j < a->log_count; j++)
    is_taken[j] = !is_conservation(b, j);
  for (int u = 0; u < b->size - a->log_count; u++)
    rows[u] = pivot_on(b, a->species_count + b->present[u], is_taken);
  for (int i = most_abundant(b, is_taken); i >= 0; i = most_abundant(b, is_taken))
    pivot_on(b, i, is_taken);
  for (int u = 0; u < b->size - a->log_count; u++)
    if (rows[u] >= 0)
      close_by_mineral(b, b->present[u], rows[u]);
}

/* Evaluating */

/* Gouy and Chapman's charge of a surface, σ = √(8 ε RT I) sinh(Fψ/2RT), as two terms in mol/L. */
static void find_diffuse_charge(const balances *b, int f, double *terms) {
  const solution *s = b->s;
  const double vacuum = 8.8541878e-12, faraday = 96485.332;
  const double energy = s->water.permittivity * vacuum * GAS_CONSTANT * (s->water.celsius + KELVIN);
  const double half = s->areas[f] * sqrt(8e3 * energy * exp(s->x[b->a->n])) / (2 * faraday);
  terms[0] = half * exp(s->x[surface_log(b->a, f)] / 2);
  terms[1] = half * exp(-s->x[surface_log(b->a, f)] / 2);
}

static void add_supply(balances *b, int row, double amount) {
  b->sides[row][amount > 0] += fabs(amount);
}

static void find_sides(balances *b) {
  const aqueous *a = b->a;
  const solution *s = b->s;
  const int width = a->log_count;
  for (int j = 0; j < width; j++) {
    b->sides[j][0] = b->sides[j][1] = LEAST_SIDE;
    add_supply(b, j, b->totals[j]);
  }
  for (int j = 0; j < width; j++) {
    double positive = 0, negative = 0;
    for (int i = 0; i < a->species_count; i++) {
      const double part = b->weights[width * i + j] * s->species[i].amount;
      positive += tufa_greater(part, 0);
      negative += tufa_greater(-part, 0);
    }
    b->sides[j][0] += positive;
    b->sides[j][1] += negative;
  }
  for (int u = 0; u < b->size - width; u++)
    for (int j = 0; j < width; j++)
      add_supply(b, j, phase_weights(b, b->present[u])[j] * s->dissolved[b->present[u]]);
  add_supply(b, a->n, s->water_mass * exp(s->x[a->n]));
  for (int f = 0; f < a->surface_count; f++) {
    double terms[2];
    find_diffuse_charge(b, f, terms);
    add_supply(b, surface_log(a, f), -terms[0]);
    add_supply(b, surface_log(a, f), terms[1]);
  }
}

static double residual_of(const balances *b, int row) {
  const solution *s = b->s;
  if (row >= b->a->log_count)
    return s->ln_saturation[b->present[row - b->a->log_count]];
  if (is_balance(b, row))
    return log(b->sides[row][0] / b->sides[row][1]);
  const rule *r = &s->rules[row];
  return (r->kind == BY_PHASE ? s->ln_saturation[r->phase] : s->x[row]) - r->value;
}

double balances_evaluate(balances *b, double *F) {
  find_sides(b);
  double largest = 0;
  for (int row = 0; row < b->size; row++) {
    F[row] = residual_of(b, row);
    largest = isfinite(F[row]) ? tufa_greater(largest, fabs(F[row])) : INFINITY;
  }
  return largest;
}

/* Differentiating */

static void add_species_slopes(const balances *b, const double (*per_side)[2], double *jacobian) {
  const aqueous *a = b->a;
  const int width = a->log_count;
  for (int i = 0; i < a->species_count; i++) {
    const formation *f = &a->species[i].made;
    const species_state *now = &b->s->species[i];
    for (int j = 0; j < width; j++) {
      const double w = b->weights[width * i + j];
      if (w == 0)
        continue;
      const double share = w * now->amount * per_side[j][w < 0];
      for (const term *t = f->terms; t < f->terms + f->term_count; t++)
        jacobian[b->size * t->of + j] += share * t->count;
      jacobian[b->size * a->n + j] -= share * now->slope;
    }
  }
}

static void set_saturation_slopes(const balances *b, int row, int p, double *jacobian) {
  const formation *f = &b->a->phases[p].made;
  for (const term *t = f->terms; t < f->terms + f->term_count; t++)
    jacobian[b->size * t->of + row] = t->count;
}

static void add_mineral_slopes(const balances *b, int u, const double (*per_side)[2],
                               double *jacobian) {
  const int p = b->present[u - b->a->log_count];
  for (int j = 0; j < b->a->log_count; j++) {
    const double w = phase_weights(b, p)[j];
    const bool supplies = w * b->s->dissolved[p] > 0 || (b->s->dissolved[p] == 0 && w > 0);
    jacobian[b->size * u + j] = -w * per_side[j][supplies];
  }
  set_saturation_slopes(b, u, p, jacobian);
}

static void add_surface_slopes(const balances *b, int f, double *jacobian) {
  const int row = surface_log(b->a, f);
  double terms[2];
  find_diffuse_charge(b, f, terms);
  const double left = terms[0] / b->sides[row][0], right = terms[1] / b->sides[row][1];
  jacobian[b->size * row + row] += (left + right) / 2;
  jacobian[b->size * b->a->n + row] += (left - right) / 2;
}

void balances_differentiate(const balances *b, double *jacobian) {
  const aqueous *a = b->a;
  double per_side[MOST_LOGS][2];
  for (int j = 0; j < a->log_count; j++) {
    per_side[j][0] = 1 / b->sides[j][0];
    per_side[j][1] = 1 / b->sides[j][1];
  }
  memset(jacobian, 0, sizeof(double) * b->size * b->size);
  add_species_slopes(b, per_side, jacobian);
  jacobian[b->size * a->n + a->n] -= 1;
  for (int j = 0; j < a->n; j++)
    if (kind_of(b, j) == BY_ACTIVITY)
      jacobian[b->size * j + j] = 1;
    else if (kind_of(b, j) == BY_PHASE)
      set_saturation_slopes(b, j, b->s->rules[j].phase, jacobian);
  for (int f = 0; f < a->surface_count; f++)
    add_surface_slopes(b, f, jacobian);
  for (int u = a->log_count; u < b->size; u++)
    add_mineral_slopes(b, u, per_side, jacobian);
}
