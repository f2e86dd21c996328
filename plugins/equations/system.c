/* The residual and the Jacobian, for Newton's method. Its unknowns are the nodes of EG1, but only
 * the cells' count: each residual interpolates the vertices anew, so their rows are always met. */
#include <math.h>
#include <string.h>

#include "faces.h"

enum { MOST_FACE_NODES = 7 };
static const double TOLERANCE = 1e-8, LINEAR_TOLERANCE = 1e-7; /* of each unknown's change */

/* The pattern */

static int couple_faces(equations *e, int first, int count, int width) {
  const tufa_mesh *mesh = e->mesh;
  const int dim = mesh->dim;
  int *rows = TUFA_NEW(e->instance, int, 2 * count),
                       *columns = TUFA_NEW(e->instance, int, (size_t)width * count);
  for (int i = 0, face = first; i < count; i++, face++) {
    int nodes[MOST_FACE_NODES];
    for (int side = 0; side < 2; side++) {
      const int at = 2 * face + (face < mesh->interior_face_count ? side : 0);
      rows[2 * i + side] = nodes[side] = mesh->vertex_count + mesh->face_cells[at];
      nodes[dim + 2 + side] =
          mesh->cell_vertices[(dim + 1) * mesh->face_cells[at] + mesh->face_sides[at]];
    }
    for (int k = 0; k < dim; k++)
      nodes[2 + k] = face_vertex(mesh, face, k);
    memcpy(columns + (size_t)width * i, nodes, width * sizeof(int));
  }
  if (first < mesh->interior_face_count)
    e->interior_nodes = columns;
  return tufa_system_couple(e->system, &(tufa_stencil){count, 2, width, rows, columns});
}

static void couple_cells_and_vertices(equations *e, const tufa_space *space) {
  const int vertices = e->mesh->vertex_count, entries = e->patches.starts[vertices];
  int *nodes = TUFA_NEW(e->instance, int, space->node_count);
  int *rows = TUFA_NEW(e->instance, int, entries), *columns = TUFA_NEW(e->instance, int, entries);
  for (int node = 0; node < space->node_count; node++)
    nodes[node] = node;
  for (int vertex = 0; vertex < vertices; vertex++)
    for (int i = e->patches.starts[vertex]; i < e->patches.starts[vertex + 1]; i++) {
      rows[i] = vertex;
      columns[i] = vertices + e->patches.cells[i];
    }
  const tufa_stencil of_cells = {e->mesh->cell_count, 1, space->nodes_per_cell, nodes + vertices,
                                 space->cell_nodes};
  e->cell_stencil = tufa_system_couple(e->system, &of_cells);
  e->patch_stencil = tufa_system_couple(e->system, &(tufa_stencil){entries, 1, 1, rows, columns});
  e->vertex_stencil = tufa_system_couple(e->system, &(tufa_stencil){vertices, 1, 1, nodes, nodes});
}

tufa_status system_create(equations *e) {
  const tufa_mesh *mesh = e->mesh;
  const tufa_space *space = tufa_space_of(mesh, TUFA_EG1);
  const char *name = e->first->entry.name;
  e->interior_width = mesh->dim + 2;
  for (const unknown *u = e->first; u < e->end; u++) {
    name = u == e->first ? name : tufa_format(e->instance, "%s, %s", name, u->entry.name);
    e->interior_width = u->flux ? mesh->dim + 4 : e->interior_width;
  }
  e->system = tufa_create_system(e->instance, name, space, e->n, TUFA_GENERAL);
  tufa_system_set_cell_centred(e->system);
  e->interior_stencil = couple_faces(e, 0, mesh->interior_face_count, e->interior_width);
  e->boundary_stencil =
      couple_faces(e, mesh->interior_face_count, mesh->boundary_face_count, mesh->dim + 4);
  couple_cells_and_vertices(e, space);
  const size_t size = (size_t)e->n * space->node_count;
  e->x = TUFA_NEW(e->instance, double, size);
  e->origin = TUFA_NEW(e->instance, double, size);
  e->sizes = TUFA_NEW(e->instance, double, size);
  e->diagonals = TUFA_NEW(e->instance, double, size);
  return tufa_create_sparse_newton(e->instance, e->system, &e->newton);
}

/* Faces */

/* `block` has the slopes of the flow in its first half, which the second cell gets in turn. */
static void add_face_block(equations *e, int face, int width, double *block) {
  const int n = e->n, size = n * n * width, interior = e->mesh->interior_face_count;
  const int *cells = e->mesh->face_cells + 2 * face;
  for (int i = 0; i < size; i++) {
    block[i] *= 1 - e->step.memory;
    block[size + i] = face < interior ? -block[i] : 0;
  }
  for (int side = 0; side < 2 && cells[side] >= 0; side++)
    for (int j = 0; j < n; j++)
      e->diagonals[n * cells[side] + j] += block[side * size + j * n * width + side * n + j];
  tufa_system_add(e->system, face < interior ? e->interior_stencil : e->boundary_stencil,
                  face < interior ? face : face - interior, block);
}

static void sweep_flows(equations *e, const unknown *u, int count) {
  sweep_begin(&e->tape);
  for (int i = 0; i < count; i++)
    sweep_seed(e->faces[i].traces[u->index].flow);
  sweep_finish(&e->tape);
}

void system_add_faces(equations *e, const unknown *u, int count) {
  const int n = e->n, dim = e->mesh->dim;
  const int width = e->faces->side_count == 2 ? e->interior_width : dim + 4;
  double block[2 * MOST_UNKNOWNS * MOST_UNKNOWNS * MOST_FACE_NODES],
      *row = block + n * width * u->index;
  memset(block, 0, sizeof(double) * n * n * width);
  sweep_flows(e, u, count);
  for (const face *f = e->faces; f < e->faces + count; f++) {
    for (int k = 0; k < width; k++)
      for (int j = 0; j < n; j++)
        row[n * k + j] = slope_by(trace_node(&f->traces[j], dim, k));
    add_face_block(e, f->number, width, block);
  }
}

static tufa_status evaluate_interior(equations *e, terms *at, bool differentiates) {
  for (int first = 0; first < e->mesh->interior_face_count; first += FACE_BATCH) {
    const int count = batch_size(first, e->mesh->interior_face_count, FACE_BATCH);
    TUFA_TRY(faces_find_interior_flows(e, at, first, count, differentiates));
    for (const unknown *u = e->first; u < e->end; u++) {
      for (int i = 0; i < count; i++)
        at->flows[e->n * (first + i) + u->index] = e->faces[i].traces[u->index].flow.value;
      if (differentiates && !is_local(u))
        system_add_faces(e, u, count);
    }
  }
  return TUFA_OK;
}

/* With no F, and no K that reads an unknown, each interior flow is a fixed sum over its face's
 * cells and vertices. Its factors are kept: conductances[face][unknown][dim + 2]. */

static bool has_linear_faces(const equations *e) {
  if (!e->system) /* each cell is on its own */
    return false;
  for (const unknown *u = e->first; u < e->end; u++)
    if (u->flux || reads_an_unknown(e, u->conductivity))
      return false;
  return true;
}

static tufa_status find_conductances(equations *e) {
  const int dim = e->mesh->dim, width = dim + 2, faces = e->mesh->interior_face_count;
  if (!e->conductances)
    e->conductances = TUFA_NEW(e->instance, double, (size_t)faces * e->n * width);
  for (int first = 0; first < faces; first += FACE_BATCH) {
    const int count = batch_size(first, faces, FACE_BATCH);
    TUFA_TRY(faces_find_interior_flows(e, &e->now, first, count, true));
    for (const unknown *u = e->first; u < e->end; u++) {
      sweep_flows(e, u, count);
      for (int i = 0; i < count * width; i++)
        e->conductances[((size_t)(first + i / width) * e->n + u->index) * width + i % width] =
            slope_by(trace_node(&e->faces[i / width].traces[u->index], dim, i % width));
    }
  }
  return TUFA_OK;
}

/* By differences, so that an even value has no flow at all. */
TUFA_KERNEL void conduct_linearly(const int dim, const equations *e, terms *at) {
  const int n = e->n;
  const double *factors = e->conductances;
  for (int face = 0; face < e->mesh->interior_face_count; face++) {
    const int *nodes = e->interior_nodes + (size_t)(dim + 2) * face;
    const int *cells = e->mesh->face_cells + 2 * face;
    for (int j = 0; j < n; j++, factors += dim + 2) {
      double flow = factors[0] * (at->means[n * cells[0] + j] - at->means[n * cells[1] + j]);
      for (int k = 3; k < dim + 2; k++)
        flow += factors[k] * (at->vertices[n * nodes[k] + j] - at->vertices[n * nodes[2] + j]);
      at->flows[n * face + j] = flow;
    }
  }
}

static void add_linear_faces(equations *e) {
  const int n = e->n, width = e->mesh->dim + 2;
  const double *factors = e->conductances;
  double block[2 * MOST_UNKNOWNS * MOST_UNKNOWNS * MOST_FACE_NODES];
  memset(block, 0, sizeof(double) * n * n * width);
  for (int face = 0; face < e->mesh->interior_face_count; face++) {
    for (int j = 0; j < n; j++)
      for (int k = 0; k < width; k++)
        block[(j * width + k) * n + j] = *factors++;
    add_face_block(e, face, width, block);
  }
}

/* A K that reads the unknowns is weighed only once, since it changes all the time. */
tufa_status system_refresh(equations *e) {
  bool has_changed = false;
  e->limiter = LIMITER_FREE;
  for (unknown *u = e->first; u < e->end; u++) {
    u->greatest_speed = 0;
    if (reads_an_unknown(e, u->conductivity) ||
        !tufa_field_changed(u->conductivity, &u->seen_conductivity))
      continue;
    has_changed = true;
    TUFA_TRY(vertices_weigh(e, u));
  }
  e->reads_gradients = any_law(e, reads_a_gradient);
  e->now.means = tufa_level(e->means, 0);
  e->now.fixed = e->trial.fixed = tufa_level(e->fixed, 0);
  if ((has_changed || !e->conductances) && has_linear_faces(e))
    TUFA_TRY(find_conductances(e));
  e->has_linear_faces = has_linear_faces(e);
  return TUFA_OK;
}

/* The residual */

tufa_status system_evaluate(equations *e, terms *at) {
  vertices_interpolate(e, at);
  e->reads_gradients = any_law(e, reads_a_gradient);
  if (e->has_linear_faces)
    TUFA_BY_DIM(e->mesh->dim, conduct_linearly, e, at);
  else
    TUFA_TRY(evaluate_interior(e, at, false));
  TUFA_TRY(boundary_evaluate(e, at, false));
  return cells_evaluate(e, at, false);
}

void system_balance(const equations *e, const stepping *step, const terms *at, double *imbalances,
                    double *sizes) {
  const tufa_mesh *mesh = e->mesh;
  const int n = e->n;
  for (int cell = 0, i = 0; cell < mesh->cell_count; cell++)
    for (int j = 0; j < n; j++, i++) {
      const double source = mean_over_step(step, at->sources[i], step->past_sources[i]);
      const double gain = step->per_dt * (at->amounts[i] - step->old_amounts[i]);
      imbalances[i] = mesh->volumes[cell] * (gain - source);
      sizes[i] = mesh->volumes[cell] * (step->per_dt * fabs(at->amounts[i]) + fabs(source));
    }
  for (int face = 0, i = 0; face < mesh->interior_face_count + mesh->boundary_face_count; face++)
    for (int j = 0; j < n; j++, i++) {
      const int *cells = mesh->face_cells + 2 * face;
      const double flow = mean_over_step(step, at->flows[i], step->past_flows[i]);
      for (int side = 0; side < 2 && cells[side] >= 0; side++) {
        imbalances[n * cells[side] + j] += side ? -flow : flow;
        sizes[n * cells[side] + j] += fabs(flow);
      }
    }
}

static tufa_status find_residual(void *context, const double *x, double *F) {
  equations *e = context;
  const int first_cell = e->n * e->mesh->vertex_count;
  e->now.means = x + first_cell;
  TUFA_TRY(system_evaluate(e, &e->now));
  memset(F, 0, first_cell * sizeof(double));
  system_balance(e, &e->step, &e->now, F + first_cell, e->sizes + first_cell);
  return TUFA_OK;
}

/* The Jacobian */

/* Each row has the size of those of the cells around, which suits the solvers. */
static void add_vertex(equations *e, int vertex, double *block) {
  const int n = e->n, first = e->patches.starts[vertex], end = e->patches.starts[vertex + 1];
  double scales[MOST_UNKNOWNS];
  for (int j = 0; j < n; j++) {
    double largest = 0;
    for (int i = first; i < end; i++)
      largest = tufa_greater(largest, fabs(e->diagonals[n * e->patches.cells[i] + j]));
    block[j * (n + 1)] = scales[j] = largest > 0 ? largest : 1;
  }
  tufa_system_add(e->system, e->vertex_stencil, vertex, block);
  for (int i = first; i < end; i++) {
    for (int j = 0; j < n; j++)
      block[j * (n + 1)] = -scales[j] * e->first[j].weights[i];
    tufa_system_add(e->system, e->patch_stencil, i, block);
  }
}

static tufa_status add_jacobian(void *context, const double *x) {
  equations *e = context;
  e->now.means = x + e->n * e->mesh->vertex_count;
  memset(e->diagonals, 0, sizeof(double) * e->n * e->mesh->cell_count);
  if (e->has_linear_faces)
    add_linear_faces(e);
  else
    TUFA_TRY(evaluate_interior(e, &e->now, true));
  TUFA_TRY(boundary_evaluate(e, &e->now, true));
  TUFA_TRY(cells_evaluate(e, &e->now, true));
  double block[MOST_UNKNOWNS * MOST_UNKNOWNS] = {0};
  for (int vertex = 0; vertex < e->mesh->vertex_count; vertex++)
    add_vertex(e, vertex, block);
  return TUFA_OK;
}

/* Each solve starts with a new Jacobian, so that it depends on no earlier one, as after a restart.
 */
tufa_status system_solve(equations *e, const double *old_means, double *means) {
  const size_t first_cell = (size_t)e->n * e->mesh->vertex_count;
  const size_t bytes = sizeof(double) * e->n * e->mesh->cell_count;
  vertices_interpolate(e, &(terms){means, e->now.fixed, .vertices = e->x});
  memcpy(e->origin, e->x, first_cell * sizeof(double));
  memcpy(e->origin + first_cell, old_means, bytes);
  memcpy(e->x + first_cell, means, bytes);
  const bool is_linear = tufa_min(e->mesh, e->has_linear_faces) > 0;
  const tufa_sparse_problem problem = {.residual = find_residual,
                                       .jacobian = add_jacobian,
                                       .context = e,
                                       .tolerance = is_linear ? LINEAR_TOLERANCE : TOLERANCE,
                                       .origin = e->origin,
                                       .terms = e->sizes,
                                       .has_changed = true,
                                       .is_linear = is_linear};
  TUFA_TRY(tufa_sparse_newton_solve(e->newton, &problem, e->x));
  e->now.means = memcpy(means, e->x + first_cell, bytes);
  return TUFA_OK;
}
