/* The pressure at a point. The traces give a cell's mean gradient, by Gauss's theorem, which makes
 * a linear pressure exact and any smooth one second order. */
#include <math.h>

#include "flow.h"

enum { MOST_IN_PATCH = 256 };

static double sum_of(int count, const double *values) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += values[i];
  return sum;
}

static void remove_mean(const tufa_mesh *mesh, int cell, double *rises) {
  double mean = 0;
  for (int i = 0; i <= mesh->dim; i++)
    mean += tufa_cell_share(mesh->dim, mesh, cell, i) * rises[i];
  for (int i = 0; i <= mesh->dim; i++)
    rises[i] -= mean;
}

/* How far the pressure at each vertex lies above the cell's mean. Side i lies opposite vertex i. */
static void find_rises(const flow *f, int cell, double *rises) {
  const int dim = f->mesh->dim;
  for (int i = 0; i <= dim; i++) {
    double nodes[3];
    read_trace(f, f->mesh->cell_faces[(dim + 1) * cell + i], nodes);
    rises[i] = tufa_level(f->pressure, 0)[cell] * dim - sum_of(dim, nodes);
  }
  remove_mean(f->mesh, cell, rises);
}

/* The cells that share a vertex with one cell, that cell first. */
typedef struct patch {
  int count, cells[MOST_IN_PATCH];
} patch;

static bool share_a_vertex(const tufa_mesh *mesh, int a, int b) {
  const int n = mesh->dim + 1;
  for (int i = 0; i < n * n; i++)
    if (mesh->cell_vertices[n * a + i / n] == mesh->cell_vertices[n * b + i % n])
      return true;
  return false;
}

static void add_if_new(const tufa_mesh *mesh, patch *around, int cell) {
  for (int i = 0; i < around->count; i++)
    if (around->cells[i] == cell)
      return;
  if (around->count < MOST_IN_PATCH && share_a_vertex(mesh, around->cells[0], cell))
    around->cells[around->count++] = cell;
}

static void widen(double *range, double p) {
  range[0] = tufa_lesser(range[0], p);
  range[1] = tufa_greater(range[1], p);
}

/* A node of a trace is a weighted mean, from which the values at the face's vertices follow. */
static void widen_by_trace(const flow *f, int face, double *range) {
  const int dim = f->mesh->dim;
  double nodes[3];
  read_trace(f, face, nodes);
  for (int m = 0; m < dim; m++)
    widen(range, (dim + 1) * nodes[m] - sum_of(dim, nodes));
}

/* Beside a front that is thinner than the cell, a line would overshoot all that is around it. */
static double within_surroundings(const flow *f, int cell, double p) {
  const tufa_mesh *mesh = f->mesh;
  double range[2] = {INFINITY, -INFINITY};
  patch around = {1, {cell}};
  for (int i = 0; i < around.count; i++) {
    const int near = around.cells[i];
    widen(range, tufa_level(f->pressure, 0)[near]);
    for (int side = 0; side <= mesh->dim; side++) {
      const int face = mesh->cell_faces[(mesh->dim + 1) * near + side];
      const int *pair = mesh->face_cells + 2 * face;
      if (pair[1] >= 0)
        add_if_new(mesh, &around, pair[pair[0] == near]);
      else if (face < mesh->interior_face_count + mesh->boundary_face_count)
        widen_by_trace(f, face, range);
    }
  }
  return tufa_lesser(tufa_greater(p, range[0]), range[1]);
}

static void initial_pressure_at(void *context, int cell, const double *lambda, double *p) {
  const flow *f = context;
  const int n = f->mesh->dim + 1;
  *p += tufa_dot(n, lambda, tufa_level(f->initial_rises, 0) + n * cell);
}

double point_values_pressure(const flow *f, int cell, const double *lambda) {
  double rises[4];
  find_rises(f, cell, rises);
  return within_surroundings(
      f, cell, tufa_level(f->pressure, 0)[cell] + tufa_dot(f->mesh->dim + 1, lambda, rises));
}

static void pressure_at(void *context, int cell, const double *lambda, double *p) {
  const flow *f = context;
  if (!*tufa_level(f->has_solved, 0)) {
    initial_pressure_at(context, cell, lambda, p);
    return;
  }
  *p = point_values_pressure(f, cell, lambda);
}

/* Beside a thin front, the traces' slope is far above any between the cells. */
static double gentling(const flow *f, int cell, const double *rises) {
  const int n = f->mesh->dim + 1;
  const double *p = tufa_level(f->pressure, 0);
  double steepest = 0, allowed = 0;
  for (int side = 0; side < n; side++) {
    const int *pair = f->mesh->face_cells + 2 * f->mesh->cell_faces[n * cell + side];
    steepest = tufa_greater(steepest, fabs(rises[side]));
    allowed = tufa_greater(allowed, pair[1] < 0 ? 0 : n * fabs(p[pair[0]] - p[pair[1]]));
  }
  return steepest > allowed ? allowed / steepest : 1;
}

static void vary_pressure(void *context, int cell, const double *lambda, double *p) {
  const flow *f = context;
  if (!*tufa_level(f->has_solved, 0)) {
    initial_pressure_at(context, cell, lambda, p);
    return;
  }
  double rises[4];
  find_rises(f, cell, rises);
  *p += gentling(f, cell, rises) * tufa_dot(f->mesh->dim + 1, lambda, rises);
}

static void gradient_from_rises(const tufa_mesh *mesh, int cell, const double *rises,
                                double *gradient) {
  const int dim = mesh->dim;
  for (int a = 0; a < dim; a++) {
    gradient[a] = 0;
    for (int i = 0; i <= dim; i++)
      gradient[a] += rises[i] * mesh->gradients[((size_t)cell * (dim + 1) + i) * dim + a];
  }
}

static void initial_gradient_at(void *context, int cell, const double *lambda, double *gradient) {
  const flow *f = context;
  const double *rises = tufa_level(f->initial_rises, 0) + (f->mesh->dim + 1) * cell;
  gradient_from_rises(f->mesh, cell, rises, gradient);
}

static void gradient_at(void *context, int cell, const double *lambda, double *gradient) {
  const flow *f = context;
  if (!*tufa_level(f->has_solved, 0)) {
    initial_gradient_at(context, cell, lambda, gradient);
    return;
  }
  double rises[4];
  find_rises(f, cell, rises);
  gradient_from_rises(f->mesh, cell, rises, gradient);
}

/* The points of the rule lie √(dim + 2) times nearer to the centroid than the vertices do. Data
 * that are not smooth in a cell show in a mean that is not the centroid's value, and get no slope.
 */
static void rises_from_samples(const tufa_mesh *mesh, int cell, double centre, double *samples) {
  const int n = mesh->dim + 1;
  const double mean = sum_of(n, samples) / n;
  double spread = 0;
  for (int i = 0; i < n; i++)
    spread = tufa_greater(spread, fabs(samples[i] - mean));
  double at_centroid = mean;
  for (int i = 0; i < n; i++) {
    samples[i] = sqrt(n + 1) * (samples[i] - mean);
    at_centroid += tufa_cell_share(mesh->dim, mesh, cell, i) * samples[i];
  }
  const bool is_smooth = fabs(at_centroid - centre) < 0.2 * spread;
  for (int i = 0; i < n; i++)
    samples[i] = is_smooth ? samples[i] - (at_centroid - mean) : 0;
}

tufa_status point_values_initialise(flow *f) {
  const int n = f->mesh->dim + 1;
  TUFA_SCRATCH(scratch);
  double *rises = tufa_write(f->initial_rises);
  double *samples = TUFA_POOL_NEW(&scratch, double, (size_t)n * f->mesh->cell_count);
  TUFA_TRY(tufa_sample_cells(f->initial, tufa_rule_of(n - 1, 2), samples));
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    rises_from_samples(f->mesh, cell, tufa_cells(f->initial)[cell], samples + n * cell);
    for (int at = n * cell; at < n * (cell + 1); at++)
      replace(&rises[at], samples[at]);
  }
  tufa_field_set_reconstruction(f->pressure, pressure_at, f);
  tufa_field_set_reconstruction(f->initial_pressure, initial_pressure_at, f);
  tufa_field_set_gradient(f->pressure, gradient_at, f);
  tufa_field_set_gradient(f->initial_pressure, initial_gradient_at, f);
  /* With a solid in 3D, the pair is not the paper's, and its pressure has a slope in each cell. */
  if (f->dilation && f->mesh->dim == 3) {
    tufa_field_set_variation(f->pressure, vary_pressure, f);
    tufa_field_set_variation(f->initial_pressure, initial_pressure_at, f);
  }
  return TUFA_OK;
}

void point_values_note_steady_start(flow *f) {
  const int n = f->mesh->dim + 1;
  double *rises = tufa_write(f->initial_rises);
  for (int cell = 0; cell < f->mesh->cell_count; cell++)
    find_rises(f, cell, rises + n * cell);
}
