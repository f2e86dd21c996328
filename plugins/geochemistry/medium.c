/* The medium of a solution: its constants, its laws of activity, and the activity and mass of its
 * water. Temperature and pressure set most of it. The rest follows the composition so weakly that
 * Newton's method may take it as constant in each iteration. */
#include <math.h>
#include <string.h>

#include "aqueous.h"

static const double RAOULT = 0.017; /* a of water is 1 − this times the sum of molalities */
/* That means nothing beyond halite's saturation, where limits.c has long since warned. */
static const double LEAST_BY_RAOULT = 0.75;
static const double DRIEST = 0.1; /* kg a litre: keeps a wild iterate's water positive */

static void find_constants(const aqueous *a, solution *s, double share, double *moved) {
  double shifts[MOST_SPECIES + MOST_PHASES];
  const bool is_pressed = a->has_volumes && s->water.pascals > ATMOSPHERE;
  if (is_pressed)
    volumes_shift_constants(a, s, shifts);
  for (int i = 0; i < a->species_count + a->phase_count; i++) {
    const int p = i - a->species_count;
    constants *k = p < 0 ? &s->species[i].k : &s->phase_constants[p];
    const double water = p < 0 ? a->species[i].made.water : a->phases[p].made.water;
    const double ln_k = k->standard + water * s->ln_water_activity + (is_pressed ? shifts[i] : 0);
    *moved = tufa_greater(*moved, fabs(ln_k - k->ln_k));
    k->ln_k = share == 1 ? ln_k : k->ln_k + share * (ln_k - k->ln_k);
  }
}

static void set_temperature(const aqueous *a, solution *s, double celsius) {
  const double T = celsius + KELVIN;
  const double terms[LOG_K_TERMS] = {1, T, 1 / T, log10(T), 1 / (T * T), T * T};
  for (int i = 0; i < a->species_count; i++)
    s->species[i].k.standard =
        M_LN10 * tufa_dot(LOG_K_TERMS, a->species[i].made.log_k.entries, terms);
  for (int p = 0; p < a->phase_count; p++)
    s->phase_constants[p].standard =
        M_LN10 * tufa_dot(LOG_K_TERMS, a->phases[p].made.log_k.entries, terms);
}

void medium_set(const aqueous *a, solution *s, double celsius, double pascals) {
  pascals = liquid_pressure(celsius, pascals);
  if (celsius != s->water.celsius)
    set_temperature(a, s, celsius);
  else if (pascals == s->water.pascals)
    return;
  s->water = solvent_at(celsius, pascals);
  for (int i = 0; i < a->species_count; i++) {
    s->species[i].law = activity_law_of(a, &a->species[i], &s->water);
    s->species[i].volume = volume_law_of(&a->species[i], &s->water);
  }
}

static void renew_constants(const aqueous *a, solution *s) {
  double moved = 0;
  find_constants(a, s, 1, &moved);
}

void medium_forget(const aqueous *a, solution *s) {
  s->ln_water_activity = 0;
  s->water_mass = 1;
  for (int i = 0; a->activity == PITZER && i < a->species_count; i++)
    s->species[i].law = activity_law_of(a, &a->species[i], &s->water);
  renew_constants(a, s);
}

/* Pitzer's γ depend on every molality. Each law is made to meet its γ, and to rise with it as the
 * ions are concentrated; one that fell would let a salt dissolve without end. */
static double fit_laws_to_pitzer(const aqueous *a, solution *s, double share, double *moved) {
  const double stretch = 1e-4;
  double m[MOST_SPECIES], here[MOST_SPECIES], beyond[MOST_SPECIES], I = 0;
  for (int i = 0; i < a->species_count; i++) {
    m[i] = a->species[i].site < 0 ? s->species[i].amount / s->water_mass : 0;
    I += m[i] * a->species[i].charge * a->species[i].charge / 2;
  }
  const double ln_water_activity = pitzer_evaluate(a, &s->water, m, here);
  for (int i = 0; i < a->species_count; i++)
    m[i] *= a->species[i].charge == 0 ? 1 : 1 + stretch;
  pitzer_evaluate(a, &s->water, m, beyond);
  for (int i = 0; i < a->species_count; i++) {
    const int ion = a->species[i].ion;
    if (ion < 0)
      continue;
    activity_law *law = &s->species[i].law;
    double slope;
    const double missed = here[ion] - ln_gamma(law, I, sqrt(I), &slope);
    const double steeper = ((beyond[ion] - here[ion]) / stretch - slope) / I;
    const double linear = I > 0.01 ? tufa_greater(law->linear + steeper, 0) : 0;
    law->constant += share * missed - (linear - law->linear) * I;
    law->linear = linear;
    *moved = tufa_greater(*moved, fabs(missed));
  }
  return ln_water_activity;
}

static double ln_water_activity_by_raoult(const aqueous *a, const solution *s) {
  double sum = 0;
  for (int i = 0; i < a->species_count; i++)
    sum += a->species[i].site < 0 ? s->species[i].amount : 0;
  return log(tufa_greater(1 - RAOULT * sum / s->water_mass, LEAST_BY_RAOULT));
}

static void approach(double *value, double target, double share, double *moved) {
  *moved = tufa_greater(*moved, fabs(target - *value));
  *value += share * (target - *value);
}

double medium_follow(const aqueous *a, solution *s, double share) {
  double moved = 0;
  if (a->activity == PITZER)
    approach(&s->ln_water_activity, fit_laws_to_pitzer(a, s, share, &moved), share, &moved);
  else if (a->activity != IDEAL)
    approach(&s->ln_water_activity, ln_water_activity_by_raoult(a, s), share, &moved);
  if (a->has_real_volumes && s->per != PER_KILOGRAM)
    approach(&s->water_mass, tufa_greater(water_in_litre(a, s, 1, s->per), DRIEST), share, &moved);
  find_constants(a, s, share, &moved);
  return moved;
}

/* A stored guess: the water's mass and ln a, x beyond ln I, and what was fitted to Pitzer's γ. */
enum { WATER_MASS, LN_WATER_ACTIVITY, SORBENT_LOGS };

static int sorbent_log_count(const aqueous *a) { return a->log_count - a->n - 1; }

int medium_guess_size(const aqueous *a) {
  return SORBENT_LOGS + sorbent_log_count(a) + (a->activity == PITZER ? 2 * a->species_count : 0);
}

void medium_save(const aqueous *a, const solution *s, double *guess) {
  guess[WATER_MASS] = s->water_mass;
  guess[LN_WATER_ACTIVITY] = s->ln_water_activity;
  memcpy(guess + SORBENT_LOGS, s->x + a->n + 1, sorbent_log_count(a) * sizeof(double));
  double *fits = guess + SORBENT_LOGS + sorbent_log_count(a);
  for (int i = 0; a->activity == PITZER && i < a->species_count; i++) {
    fits[2 * i] = s->species[i].law.constant;
    fits[2 * i + 1] = s->species[i].law.linear;
  }
}

void medium_recall(const aqueous *a, solution *s, const double *guess) {
  s->water_mass = guess[WATER_MASS] > 0 ? guess[WATER_MASS] : 1;
  s->ln_water_activity = guess[LN_WATER_ACTIVITY];
  memcpy(s->x + a->n + 1, guess + SORBENT_LOGS, sorbent_log_count(a) * sizeof(double));
  const double *fits = guess + SORBENT_LOGS + sorbent_log_count(a);
  for (int i = 0; a->activity == PITZER && i < a->species_count; i++) {
    s->species[i].law.constant = fits[2 * i];
    s->species[i].law.linear = fits[2 * i + 1];
  }
  renew_constants(a, s);
}
