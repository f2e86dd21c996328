/* The part of D* that comes from the flow: (γ h + α_T) |q| I + (α_L − α_T) q qᵀ/|q|. */
#include <math.h>

#include "transport.h"

/* Returns the cell mean of |q|, and fills that of q. */
TUFA_KERNEL double mean_speed(const int dim, const transport *t, const tufa_rule *rule, int cell,
                              double *mean) {
  double q[4][3], speed = 0;
  tufa_bdm_vertex_values(dim, t->mesh, t->flux_nodes, cell, q);
  for (int a = 0; a < dim; a++)
    mean[a] = 0;
  for (int point = 0; point <= dim; point++) {
    double here[3] = {0};
    for (int a = 0; a < dim; a++) {
      for (int j = 0; j <= dim; j++)
        here[a] += rule->points[point * (dim + 1) + j] * q[j][a];
      mean[a] += here[a] * (1.0 / (dim + 1));
    }
    speed += sqrt(tufa_dot(dim, here, here)) * (1.0 / (dim + 1));
  }
  return speed;
}

TUFA_KERNEL double disperse(const int dim, transport *t) {
  const tufa_rule *rule = tufa_rule_of(dim, 2);
  const double *along = tufa_cells(t->longitudinal_dispersivity);
  const double *across = tufa_cells(t->transverse_dispersivity);
  double fastest = 0;
  for (int cell = 0; cell < t->mesh->cell_count; cell++) {
    double q[3], *D = t->dispersion + cell * dim * dim;
    const double speed = mean_speed(dim, t, rule, cell, q);
    const double isotropic = (t->stabilisation * t->mesh->diameters[cell] + across[cell]) * speed;
    const double streamwise = speed > 0 ? (along[cell] - across[cell]) / speed : 0;
    for (int a = 0; a < dim; a++)
      for (int b = 0; b < dim; b++)
        D[a * dim + b] = (a == b) * isotropic + streamwise * q[a] * q[b];
    if (cell < t->mesh->owned_cell_count)
      fastest = tufa_greater(fastest, speed);
  }
  return tufa_max(t->mesh, fastest);
}

double find_dispersion(transport *t) { return TUFA_BY_DIM(t->mesh->dim, disperse, t); }
