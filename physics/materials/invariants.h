/* What the isotropic materials share.
 *
 * Each takes an elastic trial, and then returns it along the deviator's own direction. So it works
 * in two invariants alone: the mean stress m, and q = √(3/2 s:s) of the deviator s. */
#pragma once

#include <math.h>
#include <tufa/tufa.h>

/* Of the stress. A point that has stayed on its yield surface has not passed it. */
#define YIELD_ROUNDING 1e-12

/* The state of the materials that yield. The first adds up √(2/3 e:e) of the plastic shear e. */
enum { PLASTIC_STRAIN, PLASTIC_DILATION };

typedef struct trial {
  double shear_modulus;
  double old_mean, dilation; /* the mean stress before the increment, and the increment's trace */
  double deviator[9], q;
} trial;

/* The new m and q, and their derivatives by the dilation v and by the trial's q. */
typedef struct invariants {
  double m, q;
  double m_by_v, m_by_q, q_by_v, q_by_q;
} invariants;

static inline double trace_of(const double *tensor) { return tensor[0] + tensor[4] + tensor[8]; }

static inline double identity(int k) { return k % 4 == 0; }

static inline trial trial_of(const tufa_material_point *at, double shear_modulus) {
  trial t = {shear_modulus, trace_of(at->stress) / 3, trace_of(at->strain_increment)};
  for (int k = 0; k < 9; k++) {
    const double shear = at->strain_increment[k] - identity(k) * t.dilation / 3;
    t.deviator[k] = at->stress[k] - identity(k) * t.old_mean + 2 * shear_modulus * shear;
  }
  t.q = sqrt(1.5 * tufa_dot(9, t.deviator, t.deviator));
  return t;
}

static inline invariants elastic(const trial *t, double bulk_modulus) {
  return (invariants){t->old_mean + bulk_modulus * t->dilation, t->q, bulk_modulus, .q_by_q = 1};
}

/* The shear strain by which the trial has been taken back. */
static inline double inelastic_shear(const trial *t, const invariants *end) {
  return (t->q - end->q) / (3 * t->shear_modulus);
}

/* With n = s/q of the trial, σ = m I + q n, and the trial's q changes by 3G n:dε. */
static inline void set_stress(const tufa_material_point *at, const trial *t,
                              const invariants *end) {
  const double G = t->shear_modulus, kept = t->q > 0 ? end->q / t->q : end->q_by_q;
  double n[9];
  for (int k = 0; k < 9; k++) {
    n[k] = t->q > 0 ? t->deviator[k] / t->q : 0;
    at->stress[k] = identity(k) * end->m + kept * t->deviator[k];
  }
  for (int i = 0; i < 9; i++) {
    const double by_v = identity(i) * (end->m_by_v - 2 * G * kept / 3) + n[i] * end->q_by_v;
    const double by_q = identity(i) * end->m_by_q + n[i] * (end->q_by_q - kept);
    double *row = at->tangent + 9 * i;
    for (int j = 0; j < 9; j++)
      row[j] = by_v * identity(j) + by_q * 3 * G * n[j];
    row[i] += G * kept;
    row[3 * (i % 3) + i / 3] += G * kept;
  }
}
