/* Algebraic multigrid is at its best on P1 and P0, so each space is reduced to those.
 *
 *   P2, TRACE1  A smoother damps the rough error, and continuous P1 holds the smooth.
 *   EG1         P0 and P1 overlap almost wholly: v in P1 less its cell means is tiny for every
 *               smooth v, which no smoother mends. Those differences are a block of their own, on
 *               which the mass matrix is a Laplacian. The others are P0, and P1 for diffusion.
 *               For finite volumes the cells alone are a two-point scheme, and the vertices follow.
 */
#include "algebra/subspaces.h"

#include <string.h>
#include <tufa/parallel.h>

#include "space/sharing.h"

enum { MOST_NODES = 12 }; /* of a cell, in any space */

enum { DIFFERENCES = 2 }; /* which of EG1's subspaces they are */

/* Of a diagonal entry. Neighbours on a pillar have nearly a half, and those in a cube a sixth. */
static const double PILLAR = 0.3;

/* The weight, in node i of a cell, of the subspace's node j of that cell. */
typedef double node_weight(const tufa_space *space, int i, int j);

static double same_node(const tufa_space *space, int i, int j) { return i == j; }

static double cell_node(const tufa_space *space, int i, int j) { return i == space->mesh->dim + 1; }

static double less_cell_mean(const tufa_space *space, int i, int j) {
  return i <= space->mesh->dim ? i == j : -1.0 / (space->mesh->dim + 1);
}

static double interpolated(const tufa_space *space, int i, int j) {
  double lambda[4];
  tufa_node_position(space, i, lambda);
  return lambda[j];
}

/* A node is the mean over its face, weighted by its vertex's λ. */
static double face_moment(const tufa_space *space, int i, int j) {
  const int dim = space->mesh->dim, side = i / dim;
  return j == side ? 0 : (1.0 + (j == tufa_side_vertex(side, i % dim))) / (dim + 1);
}

typedef struct embedder {
  const unknowns *of;
  const bool *fixed;
  const tufa_space *coarse;
  node_weight *weight;
  int *starts, *indices;
  double *values;
} embedder;

/* The cell's nodes in the subspace, as places in the cell, by ascending number. */
static void order_places(const tufa_space *coarse, int cell, int *places) {
  const int count = coarse->nodes_per_cell, *nodes = coarse->cell_nodes + cell * count;
  for (int j = 0; j < count; j++) {
    int lesser = 0;
    for (int other = 0; other < count; other++)
      lesser += nodes[other] < nodes[j];
    places[lesser] = j;
  }
}

/* `at` is a position in the space's cell_nodes. */
static void add_rows(const embedder *e, int at) {
  const tufa_space *space = e->of->space;
  const int n = e->of->components, node = space->cell_nodes[at], cell = at / space->nodes_per_cell;
  const double *axes = e->of->axes ? e->of->axes[node] : NULL;
  int places[MOST_NODES];
  order_places(e->coarse, cell, places);
  for (int k = 0, row = n * node; k < n; k++, row++) {
    int next = e->starts[row];
    for (int i = 0; i < e->coarse->nodes_per_cell; i++) {
      const int j = places[i];
      const double weight = e->weight(space, at % space->nodes_per_cell, j);
      for (int a = 0; weight != 0 && a < n; a++) {
        if (!axes && a != k)
          continue;
        e->indices[next] = n * e->coarse->cell_nodes[cell * e->coarse->nodes_per_cell + j] + a;
        e->values[next++] = e->fixed[row] ? 0 : weight * (axes ? axes[3 * k + a] : 1);
      }
    }
    e->starts[row + 1] = next;
  }
}

static void add_subspace(pool *owner, const unknowns *of, const bool *fixed, tufa_element element,
                         node_weight *weight, tufa_krylov_spec *spec) {
  const tufa_space *space = of->space, *coarse = tufa_space_of(space->mesh, element);
  const int n = of->components;
  const size_t rows = (size_t)n * space->node_count, most = rows * coarse->nodes_per_cell * n;
  const embedder e = {of,
                      fixed,
                      coarse,
                      weight,
                      NEW(owner, int, rows + 1), NEW(owner, int, most), NEW(owner, double, most)};
  SCRATCH_POOL(scratch);
  int *somewhere = NEW(&scratch, int, space->node_count);
  for (int at = 0; at < space->mesh->cell_count * space->nodes_per_cell; at++)
    somewhere[space->cell_nodes[at]] = at;
  for (int node = 0; node < space->node_count; node++)
    add_rows(&e, somewhere[node]);
  const bool is_displacement =
      n > 1 && n == space->mesh->dim && element == TUFA_P1 && !of->is_cell_centred;
  spec->subspaces[spec->subspace_count++] = (tufa_subspace){
      {space_numbering(space), space_numbering(coarse), n, e.starts, e.indices, e.values, 1},
      is_displacement ? space->mesh->vertices : NULL};
}

/* Where cells are flat, what costs little energy is even along each pillar of vertices, and has one
 * constant for a whole column of cells. So a pillar counts once in a cell's mean. */
static bool share_a_pillar(const sparse *A, int vertex, int other) {
  int at = A->starts[vertex];
  while (at < A->starts[vertex + 1] - 1 && A->columns[at] != other)
    at++;
  const double own = A->values[A->diagonals[vertex]], its = A->values[A->diagonals[other]];
  return A->columns[at] == other && -A->values[at] > PILLAR * tufa_lesser(own, its);
}

static void weigh_vertices(const sparse *A, int corners, const int *vertices, double *weights) {
  double sizes[4] = {1, 1, 1, 1}, sum = 0;
  for (int i = 0; i < corners; i++)
    for (int j = 0; j < i; j++)
      if (share_a_pillar(A, vertices[i], vertices[j]) ||
          share_a_pillar(A, vertices[j], vertices[i])) {
        sizes[i]++;
        sizes[j]++;
      }
  for (int i = 0; i < corners; i++)
    sum += 1 / sizes[i];
  for (int i = 0; i < corners; i++)
    weights[i] = 1 / (sizes[i] * sum);
}

void subspaces_follow_matrix(const unknowns *of, const sparse *A, const tufa_krylov_spec *spec) {
  if (spec->subspace_count <= DIFFERENCES || of->components > 1)
    return;
  SCRATCH_POOL(scratch);
  const tufa_mesh *mesh = of->space->mesh;
  const int corners = mesh->dim + 1;
  double *weights = NEW(&scratch, double, ((size_t)corners * mesh->cell_count));
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    weigh_vertices(A, corners, mesh->cell_vertices + corners * cell, weights + corners * cell);
  tufa_share(tufa_space_of(mesh, TUFA_P0), corners, weights);
  const tufa_local_matrix *P = &spec->subspaces[DIFFERENCES].embedding;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    int places[MOST_NODES];
    order_places(tufa_space_of(mesh, TUFA_P1), cell, places);
    const int row = mesh->vertex_count + cell;
    double *values = (double *)P->values + P->starts[row];
    for (int i = 0; i < corners; i++)
      values[i] = A->fixed[row] ? 0 : -weights[corners * cell + places[i]];
  }
}

void choose_subspaces(pool *owner, const unknowns *of, const bool *fixed, tufa_krylov_spec *spec) {
  const tufa_element element = of->space->element;
  spec->smooths = element != TUFA_EG1;
  if (element == TUFA_EG1 && of->is_cell_centred) {
    add_subspace(owner, of, fixed, TUFA_P0, cell_node, spec);
    add_subspace(owner, of, fixed, TUFA_P1, same_node, spec);
  } else if (element == TUFA_EG1) {
    add_subspace(owner, of, fixed, TUFA_P1, same_node, spec);
    add_subspace(owner, of, fixed, TUFA_P0, cell_node, spec);
    add_subspace(owner, of, fixed, TUFA_P1, less_cell_mean, spec);
  } else if (element == TUFA_P2 || (element == TUFA_TRACE1 && of->space->mesh->dim > 1)) {
    add_subspace(owner, of, fixed, TUFA_P1, element == TUFA_P2 ? interpolated : face_moment, spec);
  } else {
    /* In 1D the traces are P1 already. PETSc's releases differ on which way round to take a square
     * embedding, so it must be the identity. */
    add_subspace(owner, of, fixed, element, same_node, spec);
  }
}
