#include <math.h>
#include <tufa/advection.h>
#include <tufa/parallel.h>

/* Returns the cell mean of |q|, and fills that of q. */
TUFA_KERNEL double mean_speed(const int dim, const tufa_mesh *mesh, const double *flux,
                              const tufa_rule *rule, int cell, double *mean) {
  double q[4][3], speed = 0;
  tufa_bdm_vertex_values(dim, mesh, flux, cell, q);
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

typedef struct dispersion {
  const tufa_mesh *mesh;
  const tufa_rule *rule;
  const double *flux;
  const tufa_dispersivity *given;
  double *tensors;
} dispersion;

TUFA_KERNEL double disperse(const int dim, const dispersion *of, int first, int end) {
  const tufa_mesh *mesh = of->mesh;
  const tufa_dispersivity *given = of->given;
  double fastest = 0;
  for (int cell = first; cell < end; cell++) {
    double q[3], *D = of->tensors + cell * dim * dim;
    const double speed = mean_speed(dim, mesh, of->flux, of->rule, cell, q);
    const double along = given->longitudinal ? given->longitudinal[cell] : 0;
    const double across = given->transverse ? given->transverse[cell] : 0;
    const double isotropic = (given->stabilisation * mesh->diameters[cell] + across) * speed;
    const double streamwise = speed > 0 ? (along - across) / speed : 0;
    for (int a = 0; a < dim; a++)
      for (int b = 0; b < dim; b++)
        D[a * dim + b] = (a == b) * isotropic + streamwise * q[a] * q[b];
    if (cell < mesh->owned_cell_count)
      fastest = tufa_greater(fastest, speed);
  }
  return fastest;
}

TUFA_VECTORISED static double disperse_cells(void *context, int first, int end) {
  const dispersion *of = context;
  return TUFA_BY_DIM(of->mesh->dim, disperse, of, first, end);
}

double tufa_dispersion(const tufa_mesh *mesh, const double *flux, const tufa_dispersivity *given,
                       double *tensors) {
  dispersion of = {mesh, tufa_rule_of(mesh->dim, 2), flux, given, tensors};
  return tufa_max(mesh, tufa_for_cells(mesh, disperse_cells, &of));
}
