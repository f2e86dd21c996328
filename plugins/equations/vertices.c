/* Values at the vertices, from a plane fitted to the cells around.
 *
 * Where K jumps, u has a kink. So the cells are first moved to where they would lie if K were even
 * and the flux the same, which makes the fit exact in layers. An unknown with a flux F is left
 * unmoved, since its state of rest has no kink. Cells count by their K, so that a vertex follows
 * the side that conducts. */
#include <math.h>
#include <string.h>

#include "equations.h"

static const double LEAST_IMPORTANCE = 1e-6, LEAST_CONDUCTIVITY = 1e-12; /* of the greatest */

/* A fit may amplify its values by this much more than the plain one. */
static const double MOST_AMPLIFICATION = 2;

/* One vertex's cells. */
typedef struct patch {
  const tufa_mesh *mesh;
  const double *conductivities; /* [cell of the mesh][dim][dim] */
  int count;
  const int *cells;
  double greatest; /* trace of K */
  double *importances, *points, extent[9];
  double *bends; /* [cell][dim][dim] its gradient, per unit of the first cell's */
  int *queue;
} patch;

static const double *conductivity_of(const patch *p, int i) {
  return p->conductivities + p->mesh->dim * p->mesh->dim * p->cells[i];
}

/* Returns whether K differs at all. */
static bool find_importances(patch *p) {
  const int dim = p->mesh->dim;
  bool differs = false;
  p->greatest = 0;
  for (int i = 0; i < p->count; i++) {
    p->importances[i] = 0;
    for (int a = 0; a < dim; a++)
      p->importances[i] += conductivity_of(p, i)[a * (dim + 1)];
    p->greatest = tufa_greater(p->greatest, p->importances[i]);
    for (int k = 0; k < dim * dim; k++)
      differs = differs || conductivity_of(p, i)[k] != conductivity_of(p, 0)[k];
  }
  for (int i = 0; differs && i < p->count; i++)
    p->importances[i] /= p->greatest;
  return differs;
}

static void conduct_along(const patch *p, int i, const double *normal, double *flux) {
  tufa_apply(p->mesh->dim, conductivity_of(p, i), normal, flux);
  for (int a = 0; a < p->mesh->dim; a++)
    flux[a] += LEAST_CONDUCTIVITY * p->greatest * normal[a];
}

/* Across a face, the gradient along it and the flux through it stay the same. */
static void cross_face(patch *p, int from, int to, int face) {
  const tufa_mesh *mesh = p->mesh;
  const int dim = mesh->dim;
  const double *normal = mesh->normals + dim * face, *before = p->bends + 9 * from;
  const double *on_face = tufa_cell_vertex(mesh, mesh->face_cells[2 * face],
                                           tufa_side_vertex(mesh->face_sides[2 * face], 0));
  double *after = p->bends + 9 * to, flux_before[3], flux_after[3];
  conduct_along(p, from, normal, flux_before);
  conduct_along(p, to, normal, flux_after);
  for (int b = 0; b < dim; b++) {
    double kink = 0;
    for (int a = 0; a < dim; a++)
      kink += (flux_before[a] - flux_after[a]) * before[dim * a + b];
    kink /= tufa_dot(dim, normal, flux_after);
    p->points[3 * to + b] = p->points[3 * from + b];
    for (int a = 0; a < dim; a++) {
      after[dim * a + b] = before[dim * a + b] + normal[a] * kink;
      p->points[3 * to + b] +=
          (on_face[a] - mesh->centroids[dim * p->cells[from] + a]) * before[dim * a + b];
      p->points[3 * to + b] +=
          (mesh->centroids[dim * p->cells[to] + a] - on_face[a]) * after[dim * a + b];
    }
  }
}

static int face_between(const tufa_mesh *mesh, int a, int b) {
  for (int side = 0; side <= mesh->dim; side++) {
    const int face = mesh->cell_faces[(mesh->dim + 1) * a + side];
    if (mesh->face_cells[2 * face] == b || mesh->face_cells[2 * face + 1] == b)
      return face;
  }
  return -1;
}

/* The least conductive cell that has the vertex. From there distances only shrink. */
static int find_root(const patch *p, int vertex) {
  const int corners = p->mesh->dim + 1;
  int root = -1;
  for (int i = 0; i < p->count * corners; i++)
    if (p->mesh->cell_vertices[corners * p->cells[i / corners] + i % corners] == vertex &&
        (root < 0 || p->importances[i / corners] < p->importances[root]))
      root = i / corners;
  return root;
}

/* Breadth first. The queue starts as all the cells, and has those reached at its front. */
static void straighten(patch *p, int vertex) {
  const int dim = p->mesh->dim, root = find_root(p, vertex);
  for (int i = 0; i < p->count; i++)
    p->queue[i] = i == 0 ? root : i - (i <= root);
  for (int k = 0; k < dim * dim; k++)
    p->bends[9 * root + k] = k % (dim + 1) == 0;
  for (int done = 0, reached = 1; done < reached; done++)
    for (int other = reached; other < p->count; other++) {
      const int from = p->queue[done], to = p->queue[other];
      const int face = face_between(p->mesh, p->cells[from], p->cells[to]);
      if (face < 0)
        continue;
      cross_face(p, from, to, face);
      p->queue[other] = p->queue[reached];
      p->queue[reached++] = to;
    }
}

static double amplification(int count, const double *weights) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += fabs(weights[i]);
  return sum;
}

static void weigh_vertex(patch *p, const unknown *u, int vertex, double *weights) {
  const int dim = p->mesh->dim;
  place_cells(p->mesh, vertex, p->count, p->cells, p->points, p->extent);
  fit_plane(dim, p->count, p->points, NULL, p->extent, weights);
  if (!p->conductivities || !find_importances(p))
    return;
  const double allowed = amplification(p->count, weights) + MOST_AMPLIFICATION;
  if (!u->flux)
    straighten(p, vertex);
  double total = 0;
  for (int i = 0; i < p->count; i++)
    total += p->importances[i] = tufa_greater(p->importances[i], LEAST_IMPORTANCE);
  fit_plane(dim, p->count, p->points, p->importances, p->extent, weights);
  if (amplification(p->count, weights) <= allowed)
    return;
  if (u->flux)
    fit_plane(dim, p->count, p->points, NULL, p->extent, weights);
  for (int i = 0; !u->flux && i < p->count; i++)
    weights[i] = p->importances[i] / total;
}

/* At one value of each unknown, so that only the rock makes it differ. */
static tufa_status find_conductivities(const equations *e, const unknown *u,
                                       double *conductivities) {
  const tufa_points all = tufa_cell_points(e->instance);
  const int size = e->mesh->dim * e->mesh->dim;
  double even[TUFA_BATCH * MOST_UNKNOWNS];
  for (int i = 0; i < TUFA_BATCH * e->n; i++)
    even[i] = bounds_middle(e, e->first + i % e->n);
  for (int first = 0; first < all.count; first += TUFA_BATCH) {
    cell_trials at;
    cell_trials_set(e, batch_size(first, all.count, TUFA_BATCH), all.cells + first, even, &at);
    TUFA_TRY(tufa_evaluate(u->conductivity, &at.points, conductivities + (size_t)size * first));
  }
  return TUFA_OK;
}

tufa_status vertices_weigh(equations *e, unknown *u) {
  TUFA_SCRATCH(scratch);
  const tufa_mesh *mesh = e->mesh;
  const int *starts = e->patches.starts;
  int most = 0;
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    most = starts[vertex + 1] - starts[vertex] > most ? starts[vertex + 1] - starts[vertex] : most;
  patch p = {mesh};
  p.importances = TUFA_POOL_NEW(&scratch, double, most);
  p.points = TUFA_POOL_NEW(&scratch, double, 3 * most);
  p.bends = TUFA_POOL_NEW(&scratch, double, 9 * most);
  p.queue = TUFA_POOL_NEW(&scratch, int, most);
  if (u->conductivity) {
    double *all = TUFA_POOL_NEW(&scratch, double, (size_t)mesh->dim * mesh->dim * mesh->cell_count);
    TUFA_TRY(find_conductivities(e, u, all));
    p.conductivities = all;
  }
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
    p.count = starts[vertex + 1] - starts[vertex];
    p.cells = e->patches.cells + starts[vertex];
    if (!u->fixed_counts[vertex])
      weigh_vertex(&p, u, vertex, u->weights + starts[vertex]);
  }
  return TUFA_OK;
}

static void add_fixed_values(const equations *e, const unknown *u, terms *at) {
  const tufa_mesh *mesh = e->mesh;
  const int dim = mesh->dim, n = e->n;
  for (int number = 0; number < mesh->boundary_face_count; number++)
    for (int k = 0, face = mesh->interior_face_count + number; u->is_fixed[number] && k < dim;
         k++) {
      const int vertex = face_vertex(mesh, face, k);
      at->vertices[n * vertex + u->index] +=
          at->fixed[n * (dim * face + k) + u->index] / u->fixed_counts[vertex];
    }
}

/* From one of the cells, so that an even value is exact. */
static void interpolate(const equations *e, const unknown *u, terms *at) {
  const int n = e->n, *starts = e->patches.starts, *cells = e->patches.cells;
  const double *means = at->means + u->index;
  for (int vertex = 0; vertex < e->mesh->vertex_count; vertex++) {
    const double datum = means[n * cells[starts[vertex]]];
    double rise = 0;
    for (int i = starts[vertex]; i < starts[vertex + 1]; i++)
      rise += u->weights[i] * (means[n * cells[i]] - datum);
    at->vertices[n * vertex + u->index] =
        u->fixed_counts[vertex] && u != at->flat ? 0 : datum + rise;
  }
  if (u != at->flat)
    add_fixed_values(e, u, at);
}

void vertices_interpolate(const equations *e, terms *at) {
  for (const unknown *u = e->first; u < e->end; u++)
    interpolate(e, u, at);
  tufa_share(tufa_space_of(e->mesh, TUFA_P1), e->n, at->vertices);
}
