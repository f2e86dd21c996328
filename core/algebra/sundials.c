#include "algebra/sundials.h"

#include <math.h>

#include "algebra/sparse.h"
#include "base/ranks.h"

static sunrealtype dot_over_ranks(N_Vector a, N_Vector b) {
  double sum = vector_dot((int)N_VGetLength(a), N_VGetArrayPointer(a), N_VGetArrayPointer(b));
  ranks_reduce(TUFA_REDUCE_SUM, 1, &sum);
  return sum;
}

static sunrealtype max_norm_over_ranks(N_Vector a) {
  double largest = N_VMaxNorm_Serial(a);
  ranks_reduce(TUFA_REDUCE_MAX, 1, &largest);
  return largest;
}

static sunrealtype weighted_norm_over_ranks(N_Vector a, N_Vector weights) {
  double sum = N_VWSqrSumLocal_Serial(a, weights);
  ranks_reduce(TUFA_REDUCE_SUM, 1, &sum);
  return sqrt(sum);
}

N_Vector sundials_vector_over_ranks(int size, SUNContext context) {
  N_Vector made = N_VNew_Serial(size > 0 ? size : 1, context);
  if (made) {
    N_VConst(0, made);
    made->ops->nvdotprod = dot_over_ranks;
    made->ops->nvmaxnorm = max_norm_over_ranks;
    made->ops->nvwl2norm = weighted_norm_over_ranks;
  }
  return made;
}
