/* The slope of the density in each cell. Without it, the steps from cell to cell would stir water
 * that is stably layered.
 *
 * A plane is fitted to the cells around each vertex, and a cell takes the gentlest of its vertices'
 * slopes. So a linear density is exact, and two even waters meet with no slope in either. */
#include <math.h>
#include <string.h>

#include "flow.h"

static const double SPANS_SPACE = 1e-6; /* the cells' spread in any direction, over their size */

typedef struct vertex_fit {
  double count, centre[3]; /* of its cells' centroids, from the vertex */
  double inverse[9];       /* of their second moments */
  bool is_fixed;           /* they fix a plane */
  double datum, slope[3];
} vertex_fit;

TUFA_KERNEL void offset_of(const int dim, const tufa_mesh *mesh, int use, const double *centre,
                           double *offset) {
  for (int a = 0; a < dim; a++)
    offset[a] = mesh->centroids[dim * (use / (dim + 1)) + a] -
                mesh->vertices[dim * mesh->cell_vertices[use] + a] - centre[a];
}

static void add_moments(int dim, const double *x, double *moments) {
  for (int i = 0; i < dim * dim; i++)
    moments[i] += x[i / dim] * x[i % dim];
}

/* `extent` has the second moments of the cells themselves. */
static void invert(int dim, const double *extent, vertex_fit *fit) {
  double moments[9], amplification = 0;
  memcpy(moments, fit->inverse, sizeof moments);
  for (int a = 0; a < dim; a++) {
    double factors[9], *row = fit->inverse + dim * a;
    for (int b = 0; b < dim; b++)
      row[b] = a == b;
    tufa_solve_definite(dim, memcpy(factors, moments, sizeof moments), row);
    amplification += tufa_dot(dim, row, extent + dim * a);
  }
  fit->is_fixed = fit->count > dim && amplification > 0 && amplification < 1 / SPANS_SPACE;
}

static vertex_fit *create_fits(const flow *f) {
  TUFA_SCRATCH(scratch);
  const tufa_mesh *mesh = f->mesh;
  const int dim = mesh->dim, uses = (dim + 1) * mesh->cell_count;
  vertex_fit *fits = TUFA_NEW(f->instance, vertex_fit, mesh->vertex_count);
  double *extents = TUFA_POOL_NEW(&scratch, double, (size_t)9 * mesh->vertex_count);
  double offset[3] = {0};
  for (int use = 0; use < uses; use++) {
    vertex_fit *fit = &fits[mesh->cell_vertices[use]];
    offset_of(dim, mesh, use, fit->centre, offset);
    fit->count++;
    for (int a = 0; a < dim; a++)
      fit->centre[a] += offset[a] / fit->count;
  }
  for (int use = 0; use < uses; use++) {
    const int vertex = mesh->cell_vertices[use], first = use - use % (dim + 1);
    offset_of(dim, mesh, use, fits[vertex].centre, offset);
    add_moments(dim, offset, fits[vertex].inverse);
    for (int other = first; other <= first + dim; other++) {
      offset_of(dim, mesh, other, (double[3]){0}, offset);
      add_moments(dim, offset, extents + 9 * vertex);
    }
  }
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    invert(dim, extents + 9 * vertex, &fits[vertex]);
  return fits;
}

TUFA_KERNEL void fit_planes(const int dim, const flow *f, const double *rho) {
  const tufa_mesh *mesh = f->mesh;
  const int uses = (dim + 1) * mesh->cell_count;
  for (int use = 0; use < uses; use++)
    f->fits[mesh->cell_vertices[use]].datum = rho[use / (dim + 1)];
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    memset(f->fits[vertex].slope, 0, sizeof f->fits->slope);
  for (int use = 0; use < uses; use++) {
    vertex_fit *fit = &f->fits[mesh->cell_vertices[use]];
    double offset[3];
    offset_of(dim, mesh, use, fit->centre, offset);
    for (int a = 0; fit->is_fixed && a < dim; a++)
      fit->slope[a] +=
          (rho[use / (dim + 1)] - fit->datum) * tufa_dot(dim, fit->inverse + dim * a, offset);
  }
}

/* Weights that fall with the square of a slope choose the gentlest with no jump, which an iteration
 * needs. */
TUFA_KERNEL void blend_slopes(const int dim, const flow *f, int cell, double *slope) {
  double total = 0, sum[3] = {0};
  for (int i = 0; i <= dim; i++) {
    const vertex_fit *fit = &f->fits[f->mesh->cell_vertices[(dim + 1) * cell + i]];
    const double weight = fit->is_fixed / (tufa_dot(dim, fit->slope, fit->slope) + 1e-100);
    total += weight;
    for (int a = 0; a < dim; a++)
      sum[a] += weight * fit->slope[a];
  }
  for (int a = 0; a < dim; a++)
    slope[a] = total > 0 ? sum[a] / total : 0;
}

static bool is_uniform(const tufa_mesh *mesh, const double *rho) {
  bool differs = false;
  for (int cell = 1; cell < mesh->cell_count && !differs; cell++)
    differs = rho[cell] != rho[0];
  return tufa_max(mesh, differs) == 0;
}

void buoyancy_update(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  if (!f->gravity || tufa_max(mesh, tufa_field_changed(f->fluid_density, &f->seen_density)) == 0)
    return;
  const double *rho = tufa_cells(f->fluid_density);
  if (!f->fits && is_uniform(mesh, rho))
    return;
  if (!f->fits) {
    f->fits = create_fits(f);
    f->density_slopes = TUFA_NEW(f->instance, double, (size_t)mesh->dim * mesh->cell_count);
  }
  TUFA_BY_DIM(mesh->dim, fit_planes, f, rho);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    TUFA_BY_DIM(mesh->dim, blend_slopes, f, cell, f->density_slopes + mesh->dim * cell);
  tufa_share(tufa_space_of(mesh, TUFA_P0), mesh->dim, f->density_slopes);
}

double buoyancy_rise(const flow *f, int cell, const double *x) {
  const int dim = f->mesh->dim;
  double offset[3];
  for (int a = 0; a < dim; a++)
    offset[a] = x[a] - f->mesh->centroids[dim * cell + a];
  const double heavier =
      f->density_slopes ? tufa_dot(dim, f->density_slopes + dim * cell, offset) : 0;
  return (tufa_cells(f->fluid_density)[cell] + heavier / 2) *
         tufa_dot(dim, tufa_cells(f->gravity) + dim * cell, offset);
}

double buoyancy_mean_rise(const flow *f, int cell) {
  const int dim = f->mesh->dim;
  const tufa_rule *rule = tufa_rule_of(dim, 3);
  double mean = 0;
  for (int q = 0; f->density_slopes && q < rule->count; q++) {
    const double *lambda = rule->points + (dim + 1) * q;
    double x[3] = {0};
    for (int i = 0; i <= dim; i++)
      for (int a = 0; a < dim; a++)
        x[a] += lambda[i] * tufa_cell_vertex(f->mesh, cell, i)[a];
    mean += rule->weights[q] * tufa_cell_weight(f->mesh, cell, lambda) * buoyancy_rise(f, cell, x);
  }
  return mean;
}
