#include <tufa/advection.h>

/* The derivative at t_0 of the polynomial through t_0 ... t_k gives y_i the weight w_i. Summing
 * by parts turns those into weights of the differences: b_j = Δt_j (w_0 + ... + w_j). */
int tufa_bdf_weights(const tufa_step *step, int order, double *b) {
  const int count = order < step->past_count + 1 ? order : step->past_count + 1;
  double age[TUFA_MAX_HISTORY + 2] = {0, step->dt}; /* t_0 − t_i */
  for (int i = 1; i < count; i++)
    age[i + 1] = age[i] + step->past_dt[i - 1];
  double later_weights = 0; /* the weights sum to 0, so work back from the oldest */
  for (int i = count; i > 0; i--) {
    double w = -1 / age[i];
    for (int m = 1; m <= count; m++)
      if (m != i)
        w *= age[m] / (age[m] - age[i]);
    later_weights += w;
    b[i - 1] = -later_weights * (age[i] - age[i - 1]);
  }
  return count;
}
