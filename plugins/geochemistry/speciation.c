/* Newton's method on the balances, from the last solution if there is one. The medium, and in a
 * hard case the balances themselves, change between iterations, which a library's solver would not
 * allow. */
#include <math.h>
#include <string.h>

#include "balances.h"
#include "dense.h"

static const double TOLERANCE = 1e-11, MEDIUM_TOLERANCE = 1e-10;

/* A Jacobian from a residual under the first is kept while the residual shrinks by the second. */
static const double CHORD = 3e-3, SLOWEST_CHORD = 0.2;

typedef struct method {
  int most_iterations;
  bool pivots, holds_strength;
  double longest_step; /* in any logarithm */
  double near;         /* the residual under which the medium follows the composition */
  double share;        /* of the way that it then goes */
} method;

static const method QUICK = {30, false, false, 4, 0.1, 1};
static const method CAREFUL[] = {{150, true, true, 10, 0.01, 1},
                                 {300, false, false, 4, 0.01, 1},
                                 {600, true, true, 2, 1e-3, 0.4}};

/* While the balances are far from met, the ionic strength that they give means nothing. */
static void hold_strength(const balances *b, double *jacobian, double *F) {
  const int n = b->a->n;
  bool is_far = false;
  for (int row = 0; row < b->size; row++)
    is_far = is_far || (row != n && fabs(F[row]) > 1);
  if (!is_far)
    return;
  for (int column = 0; column < b->size; column++)
    jacobian[b->size * column + n] = column == n;
  F[n] = 0;
}

/* Turns F into Newton's step, with its sign reversed. */
static bool find_step(balances *b, const method *how, double miss, double *F) {
  const bool still_serves =
      !how->pivots && b->factored_at < CHORD && miss < SLOWEST_CHORD * b->last_miss;
  b->last_miss = miss;
  if (!still_serves) {
    balances_differentiate(b, b->factors);
    if (how->holds_strength)
      hold_strength(b, b->factors, F);
    b->factored_at = miss;
    if (!dense_factorise(b->size, b->factors, b->pivots))
      return false;
  }
  dense_solve(b->size, b->factors, b->pivots, F);
  return true;
}

static void take_step(balances *b, const method *how, const double *step) {
  const int log_count = b->a->log_count;
  double longest = how->longest_step;
  for (int u = 0; u < log_count; u++)
    longest = tufa_greater(longest, fabs(step[u]));
  const double share = how->longest_step / longest;
  for (int u = 0; u < log_count; u++)
    b->s->x[u] -= share * step[u];
  for (int u = log_count; u < b->size; u++)
    b->s->dissolved[b->present[u - log_count]] -= share * step[u];
}

/* Pitzer's γ move with the composition so much that it must be nearly right before they follow. */
static double near_enough(const aqueous *a, const method *how, double last_move) {
  if (a->activity != PITZER)
    return how->near;
  return tufa_greater(0.01 * tufa_lesser(last_move, 0.01), TOLERANCE);
}

/* A trace may change by many decades from step to step, and its species then simply go with it. */
static bool rescale_traces(const balances *b, const double *F) {
  const double slight = 1e-8; /* mol/L */
  bool has_moved = false;
  for (int j = 0; j < b->a->n; j++) {
    const bool is_trace = b->sides[j][0] < slight && b->sides[j][1] < slight && b->totals[j] > 0;
    if (is_trace && fabs(F[j]) > 1 && !is_signed(&b->a->components[j])) {
      b->s->x[j] -= F[j];
      has_moved = true;
    }
  }
  return has_moved;
}

static bool iterate(balances *b, const method *how) {
  double last_move = 1;
  balances_state(b);
  for (int iteration = 0; iteration < how->most_iterations; iteration++) {
    double F[MOST_UNKNOWNS];
    find_species(b->a, b->s);
    if (how->pivots)
      balances_pivot(b);
    const double miss = balances_evaluate(b, F);
    if (iteration == 0 && how == &QUICK && isfinite(miss) && rescale_traces(b, F))
      continue;
    if (isinf(miss) || (miss > TOLERANCE && !find_step(b, how, miss, F)))
      return false;
    if (miss <= near_enough(b->a, how, last_move))
      last_move = medium_follow(b->a, b->s, how->share);
    if (miss > TOLERANCE)
      take_step(b, how, F);
    else if (last_move <= MEDIUM_TOLERANCE)
      return true;
  }
  return false;
}

/* Too little of everything is the safe side: the ionic strength then starts low. */
static void guess_blindly(const aqueous *a, solution *s) {
  memset(s->x, 0, sizeof s->x);
  for (int j = 0; j < a->n; j++) {
    const rule *r = &s->rules[j];
    if (r->kind == BY_ACTIVITY)
      s->x[j] = r->value;
    else if (is_signed(&a->components[j]) || r->kind != BY_TOTAL)
      s->x[j] = log(1e-7);
    else
      s->x[j] = log(1e-4 * tufa_greater(r->value, TRACE));
  }
  s->x[a->n] = log(1e-4);
  medium_forget(a, s);
}

/* A guess that the quick method spoilt may still serve the careful one. */
static bool solve_from_guess(balances *b) {
  solution *s = b->s;
  double x[MOST_LOGS], medium[2 * MOST_SPECIES + MOST_LOGS];
  memcpy(x, s->x, b->a->log_count * sizeof(double));
  medium_save(b->a, s, medium);
  if (iterate(b, &QUICK))
    return true;
  memcpy(s->x, x, b->a->log_count * sizeof(double));
  medium_recall(b->a, s, medium);
  return iterate(b, &CAREFUL[0]);
}

static bool solve(balances *b) {
  if (b->s->x[b->a->n] != 0 && solve_from_guess(b))
    return true;
  for (size_t i = 0; i < sizeof CAREFUL / sizeof *CAREFUL; i++) {
    guess_blindly(b->a, b->s);
    if (iterate(b, &CAREFUL[i]))
      return true;
  }
  b->s->x[b->a->n] = 0;
  return false;
}

static bool settle_minerals(balances *b) {
  for (int round = 0; round <= 4 * b->a->phase_count; round++) {
    if (!solve(b))
      return false;
    if (!assemblage_improve(b->a, b->s, b->is_present))
      return true;
  }
  return false;
}

/* Minerals far from equilibrium with one another may saturate no water together. So a trace of each
 * is dissolved, and then ever more, which keeps every solve near the last. */
static bool add_minerals_gradually(balances *b) {
  enum { DOUBLINGS = 30 };
  solution *s = b->s;
  const int count = b->a->phase_count;
  double whole[MOST_PHASES];
  memcpy(whole, s->available, count * sizeof(double));
  memset(b->is_present, 0, sizeof b->is_present);
  s->x[b->a->n] = 0;
  bool is_settled = true;
  for (int power = -DOUBLINGS; power <= 0 && is_settled; power++) {
    for (int p = 0; p < count; p++)
      s->available[p] = ldexp(whole[p], power);
    is_settled = settle_minerals(b);
  }
  memcpy(s->available, whole, count * sizeof(double));
  return is_settled;
}

bool speciate(const aqueous *a, solution *s) {
  balances b; /* large, and so not cleared */
  b.a = a;
  b.s = s;
  assemblage_start(a, s, b.is_present);
  bool has_minerals = false;
  for (int p = 0; p < a->phase_count; p++)
    has_minerals = has_minerals || s->available[p] > 0;
  return settle_minerals(&b) || (has_minerals && add_minerals_gradually(&b));
}

double speciation_nudge(const aqueous *a, solution *s, const double *direction) {
  const double nudge = 1e-6; /* in the logarithm that moves most */
  balances b;
  b.a = a;
  b.s = s;
  memset(b.is_present, 0, sizeof b.is_present);
  s->keeps_water = true;
  for (int p = 0; p < a->phase_count; p++)
    s->available[p] = NAN;
  for (int j = 0; j < a->n; j++)
    s->rules[j] = (rule){BY_TOTAL, total_of(a, s, j, false)};
  double F[MOST_UNKNOWNS], longest = 0;
  balances_state(&b);
  balances_evaluate(&b, F);
  for (int row = 0; row < b.size; row++)
    F[row] = row < a->n ? direction[row] / b.sides[row][0] : 0;
  if (!find_step(&b, &QUICK, 1, F))
    return 0;
  for (int u = 0; u < b.size; u++)
    longest = isfinite(F[u]) ? tufa_greater(longest, fabs(F[u])) : INFINITY;
  if (longest == 0 || isinf(longest))
    return 0;
  for (int u = 0; u < b.size; u++)
    s->x[u] += nudge / longest * F[u];
  find_species(a, s);
  return nudge / longest;
}

double total_of(const aqueous *a, const solution *s, int j, bool is_sorbed) {
  double total = 0;
  for (int i = 0; i < a->species_count; i++)
    if ((a->species[i].site >= 0) == is_sorbed)
      total += a->weights[a->log_count * i + j] * s->species[i].amount;
  return total;
}
