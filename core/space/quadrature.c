/* Quadrature on simplices: symmetric rules to degree 2, and collapsed Gauss rules above. */
#include <math.h>
#include <pthread.h>
#include <tufa/space.h>

#include "base/guard.h"

#include "base/pool.h"

static tufa_rule rules[4][TUFA_MAX_DEGREE + 1];
static pool memory; /* kept until the process ends */

/* Root i of the Legendre polynomial of degree n, mapped to [0, 1], and its weight. */
static void gauss_legendre(int n, int i, double *point, double *weight) {
  double x = cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1;
  for (int newton = 0; newton < 8; newton++) {
    double p = 1, before = 0;
    for (int k = 1; k <= n; k++) {
      const double next = ((2 * k - 1) * x * p - (k - 1) * before) / k;
      before = p;
      p = next;
    }
    slope = n * (x * p - before) / (x * x - 1);
    x -= p / slope;
  }
  *point = (1 - x) / 2;
  *weight = 1 / ((1 - x * x) * slope * slope);
}

static tufa_rule collapsed_rule(int dim, int degree) {
  const int n = (degree + dim + 1) / 2, count = (int)pow(n, dim);
  double *points = NEW(&memory, double, count * (dim + 1)), *weights = NEW(&memory, double, count);
  for (int q = 0; q < count; q++) {
    double left = 1;
    weights[q] = 1;
    for (int a = 0, digits = q; a < dim; a++, digits /= n) {
      double x, w;
      gauss_legendre(n, digits % n, &x, &w);
      points[q * (dim + 1) + a] = left * x;
      weights[q] *= (a + 1) * w * left;
      left *= 1 - x;
    }
    points[q * (dim + 1) + dim] = left;
  }
  return (tufa_rule){count, points, weights};
}

static tufa_rule symmetric_rule(int dim, int degree) {
  const int corners = dim + 1, count = degree < 2 ? 1 : corners;
  const double pull = degree < 2 ? 0 : 1 / sqrt(dim + 2); /* from the centroid to a vertex */
  double *points = NEW(&memory, double, count * corners), *weights = NEW(&memory, double, count);
  for (int q = 0; q < count; q++) {
    weights[q] = 1.0 / count;
    for (int i = 0; i < corners; i++)
      points[q * corners + i] = (1 - pull) / corners + (i == q) * pull;
  }
  return (tufa_rule){count, points, weights};
}

static void make_rules(void) {
  for (int dim = 0; dim <= 3; dim++)
    for (int degree = 0; degree <= TUFA_MAX_DEGREE; degree++)
      rules[dim][degree] = degree <= 2 ? symmetric_rule(dim, degree) : collapsed_rule(dim, degree);
}

const tufa_rule *tufa_rule_of(int dim, int degree) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, make_rules);
  if (dim < 0 || dim > 3 || degree < 0 || degree > TUFA_MAX_DEGREE) {
    guard_note_misuse("tufa_rule_of was asked for degree %d in %dD; the highest is %d", degree, dim,
                      TUFA_MAX_DEGREE);
    return &rules[3][1];
  }
  return &rules[dim][degree];
}
