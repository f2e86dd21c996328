/* A seeded Gaussian random field of mean 0 and variance 1, as a sum of waves whose wave numbers
 * are drawn from the spectrum of its covariance. It is a function of position alone, so it does
 * not depend on the mesh.
 *
 * With r the distance in correlation lengths, the covariance is exp(−r²) or exp(−r). */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "field/law.h"

enum { WAVES = 512 };

typedef struct waves {
  double number[WAVES][3];
  double phase[WAVES];
} waves;

/* SplitMix64, in (0, 1). A seed must give the same field in every release and on every machine. */
static double next_uniform(uint64_t *state) {
  uint64_t z = *state += 0x9e3779b97f4a7c15U;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
  z = (z ^ z >> 27) * 0x94d049bb133111ebU;
  return ((double)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

static double next_normal(uint64_t *state) {
  const double radius = sqrt(-2 * log(next_uniform(state)));
  return radius * cos(2 * M_PI * next_uniform(state));
}

static tufa_status apply(void *context, law_batch *batch) {
  const waves *w = context;
  for (int p = 0; p < batch->count; p++) {
    const double x[3] = {batch->inputs[0].values[p], batch->inputs[1].values[p],
                         batch->inputs[2].values[p]};
    double sum = 0;
    for (int i = 0; i < WAVES; i++)
      sum += cos(tufa_dot(3, w->number[i], x) + w->phase[i]);
    batch->values[p] = sum * sqrt(2.0 / WAVES);
  }
  return TUFA_OK;
}

static void draw(waves *w, uint64_t seed, bool exponential, int dim, const double *lengths) {
  for (int i = 0; i < WAVES; i++) {
    /* The spectrum of exp(−r) is Cauchy's: one normal vector over another normal number. */
    const double divisor = fabs(next_normal(&seed));
    const double scale = exponential ? 1 / divisor : M_SQRT2;
    for (int a = 0; a < 3; a++) {
      const double normal = next_normal(&seed);
      w->number[i][a] = a < dim ? scale * normal / lengths[a] : 0;
    }
    w->phase[i] = 2 * M_PI * next_uniform(&seed);
  }
}

/* The items are the seed, the lengths and the name of the covariance. */
tufa_status make_random_field(const value *v, tufa_field *law) {
  const int dim = law->set->mesh->dim;
  const value *seed = &v->items[0], *covariance = &v->items[2];
  if (seed->kind != VALUE_NUMBER || seed->number != floor(seed->number) ||
      fabs(seed->number) > 9e15)
    return EXPECTED(seed, "a whole number as the seed");
  const bool exponential = covariance->text && !strcmp(covariance->text, "exponential");
  if (!exponential && !(covariance->text && !strcmp(covariance->text, "gaussian")))
    return EXPECTED(covariance, "\"gaussian\" or \"exponential\"");
  double *given, lengths[3] = {0};
  int count;
  TUFA_TRY(value_numbers(law->owner, &v->items[1], &given, &count));
  if (count != 1 && count != dim)
    return EXPECTED(&v->items[1], "one correlation length, or one for each axis");
  for (int a = 0; a < dim; a++) {
    lengths[a] = given[count == 1 ? 0 : a];
    if (!(lengths[a] > 0))
      return TUFA_ERROR(TUFA_INVALID, "a correlation length must be positive, not %g", lengths[a]);
  }
  waves *w = NEW(law->owner, waves, 1);
  draw(w, (uint64_t)(int64_t)seed->number, exponential, dim, lengths);
  law_init(law, apply, NULL, w);
  law_set_pure(law);
  TUFA_TRY(law_add_named_input(law, "x"));
  TUFA_TRY(law_add_named_input(law, "y"));
  return law_add_named_input(law, "z");
}
