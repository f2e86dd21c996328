/* Fields that follow from the stress: the effective stress σ + α p I, the principal values of both,
 * and the distance to Mohr-Coulomb failure. They cost nothing unless something reads them. */
#include <float.h>

#include "solid.h"

typedef struct principal {
  tufa_field *of, *field;
  int rank; /* from 0, the most compressive */
} principal;

typedef struct derived {
  tufa_field *effective_stress, *failure_distance;
  tufa_field *cohesion, *friction_angle;
  principal principals[6];
} derived;

/* One of Jacobi's rotations, which clears the entry (a, b). */
static void rotate(double A[3][3], int a, int b) {
  const int c = 3 - a - b;
  const double cotangent = (A[b][b] - A[a][a]) / (2 * A[a][b]); /* of twice the angle */
  const double tangent = copysign(1, cotangent) / (fabs(cotangent) + hypot(cotangent, 1));
  const double cosine = 1 / hypot(tangent, 1), sine = tangent * cosine;
  const double ac = A[a][c], bc = A[b][c];
  A[a][a] -= tangent * A[a][b];
  A[b][b] += tangent * A[a][b];
  A[a][b] = A[b][a] = 0;
  A[a][c] = A[c][a] = cosine * ac - sine * bc;
  A[b][c] = A[c][b] = sine * ac + cosine * bc;
}

/* In rising order. The closed form would lose half its digits where two are equal. */
static void find_principal_values(const double *tensor, double *values) {
  enum { SWEEPS = 6 };
  double A[3][3];
  for (int k = 0; k < 9; k++)
    A[k / 3][k % 3] = tensor[k];
  const double negligible = DBL_EPSILON * norm_of(tensor);
  for (int turn = 0; turn < 3 * SWEEPS; turn++)
    if (fabs(A[turn % 3][(turn + 1) % 3]) > negligible)
      rotate(A, turn % 3, (turn + 1) % 3);
  const double lower = fmin(A[0][0], A[1][1]), upper = fmax(A[0][0], A[1][1]);
  values[0] = fmin(lower, A[2][2]);
  values[1] = fmax(lower, fmin(upper, A[2][2]));
  values[2] = fmax(upper, A[2][2]);
}

/* From the mean of a cell to a point in it. The pressure's change since time 0 stays the cell's
 * mean, as it does in the stress. */
static void add_rise(const solid *s, int cell, const double *lambda, double *stress) {
  double at_point[9];
  find_stress(s, cell, lambda, at_point);
  add_initial_pressure_rise(s, cell, lambda, at_point);
  for (int k = 0; k < 9; k++)
    stress[k] += at_point[k] - tufa_level(s->stress, 0)[9 * cell + k];
}

static tufa_status effective_stress(void *context, const tufa_points *points, double *values) {
  const solid *s = context;
  tufa_points means = *points;
  means.lambda = NULL;
  double alpha[TUFA_BATCH] = {0}, p[TUFA_BATCH] = {0};
  TUFA_TRY(tufa_evaluate(s->stress, &means, values));
  if (s->pressure && s->biot_coefficient) {
    TUFA_TRY(tufa_evaluate(s->biot_coefficient, &means, alpha));
    TUFA_TRY(tufa_evaluate(s->pressure, &means, p));
  }
  for (int i = 0; i < points->count; i++) {
    for (int a = 0; a < 3; a++)
      values[9 * i + 4 * a] += alpha[i] * p[i];
    if (points->lambda)
      add_rise(s, points->cells[i], points->lambda + (s->mesh->dim + 1) * i, values + 9 * i);
  }
  return TUFA_OK;
}

static tufa_status principal_stress(void *context, const tufa_points *points, double *values) {
  const principal *which = context;
  double stresses[9 * TUFA_BATCH], all[3];
  TUFA_TRY(tufa_evaluate(which->of, points, stresses));
  for (int i = 0; i < points->count; i++) {
    find_principal_values(stresses + 9 * i, all);
    values[i] = all[which->rank];
  }
  return TUFA_OK;
}

/* From the largest Mohr circle to the line τ = c − σ tan φ. */
static tufa_status failure_distance(void *context, const tufa_points *points, double *values) {
  const derived *d = context;
  double stresses[9 * TUFA_BATCH], cohesion[TUFA_BATCH], degrees[TUFA_BATCH], sigma[3];
  TUFA_TRY(tufa_evaluate(d->effective_stress, points, stresses));
  TUFA_TRY(tufa_evaluate(d->cohesion, points, cohesion));
  TUFA_TRY(tufa_evaluate(d->friction_angle, points, degrees));
  for (int i = 0; i < points->count; i++) {
    if (!(degrees[i] >= 0 && degrees[i] < 90))
      return TUFA_ERROR(TUFA_INVALID, "friction_angle must lie in [0, 90) degrees, but is %g",
                        degrees[i]);
    find_principal_values(stresses + 9 * i, sigma);
    const double centre = (sigma[2] + sigma[0]) / 2, radius = (sigma[2] - sigma[0]) / 2;
    const double phi = degrees[i] * M_PI / 180;
    values[i] = cohesion[i] * cos(phi) - centre * sin(phi) - radius;
  }
  return TUFA_OK;
}

/* A linear model's result files stay as small as they were. */
static tufa_status create(solid *s, const char *name, tufa_shape shape, bool is_shown,
                          tufa_formula *formula, void *context, tufa_field **field) {
  const unsigned flags = TUFA_ADDED | (is_shown && s->material ? 0 : TUFA_HIDDEN);
  const tufa_option output = {name, .unit = "Pa", .flags = flags, .shape = shape};
  return tufa_create_formula(s->instance, &output, formula, context, field);
}

tufa_status derived_declare(solid *s) {
  derived *d = s->derived = TUFA_NEW(s->instance, derived, 1);
  const char *name = tufa_format(s->instance, "effective_%s", tufa_field_name(s->stress));
  TUFA_TRY(create(s, name, TUFA_TENSOR_3D, true, effective_stress, s, &d->effective_stress));
  tufa_formula_add_input(d->effective_stress, s->stress);
  for (int i = 0; i < 6; i++) {
    principal *one = &d->principals[i];
    *one = (principal){i < 3 ? s->stress : d->effective_stress, .rank = i % 3};
    name = tufa_format(s->instance, "%s_%d", tufa_field_name(one->of), one->rank + 1);
    TUFA_TRY(create(s, name, TUFA_SCALAR, false, principal_stress, one, &one->field));
    tufa_formula_add_input(one->field, one->of);
  }
  return TUFA_OK;
}

tufa_status derived_connect(solid *s) {
  derived *d = s->derived;
  d->cohesion = tufa_find_field(s->instance, "cohesion");
  d->friction_angle = tufa_find_field(s->instance, "friction_angle");
  if (!d->cohesion || !d->friction_angle)
    return TUFA_OK;
  TUFA_TRY(
      create(s, "failure_distance", TUFA_SCALAR, true, failure_distance, d, &d->failure_distance));
  tufa_formula_add_input(d->failure_distance, d->effective_stress);
  tufa_formula_add_input(d->failure_distance, d->cohesion);
  tufa_formula_add_input(d->failure_distance, d->friction_angle);
  return TUFA_OK;
}

void derived_bind(const solid *s) {
  tufa_formula_add_input(s->derived->effective_stress, s->pressure);
  tufa_formula_add_input(s->derived->effective_stress, s->biot_coefficient);
}
