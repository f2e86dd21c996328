#include "algebra/coarse_space.h"

#include <string.h>

#include "algebra/groups.h"
#include "algebra/squares.h"
#include "base/buckets.h"

bool coarse_space_exists(const unknowns *of) {
  const tufa_element element = of->space->element;
  if (element == TUFA_P2)
    return of->components == 1 || of->components == of->space->mesh->dim;
  return (element == TUFA_TRACE1 || element == TUFA_FACE0) && of->components == 1;
}

coarse_space coarse_space_create(pool *owner, const couplings *fine, const lines *l) {
  const tufa_space *space = fine->of->space;
  coarse_space c = {*fine, l, fine->of->components};
  c.slots = space->element == TUFA_P2 ? 2 : space->mesh->dim;
  c.parents = NEW(owner, int, ((size_t)c.slots * l->node_count));
  return c;
}

/* The vertices of the fine nodes */

/* Which of a cell's vertices are in the slots of its i-th node. A vertex of P2 fills both. */
static void find_corners(const coarse_space *c, int i, int *corners) {
  const tufa_space *space = c->fine.of->space;
  if (space->element != TUFA_P2) {
    for (int slot = 0; slot < c->slots; slot++)
      corners[slot] = tufa_side_vertex(i, slot);
    return;
  }
  double lambda[4];
  tufa_node_position(space, i, lambda);
  for (int corner = 0, slot = 0; corner <= space->mesh->dim; corner++)
    for (int halves = (int)(2 * lambda[corner]); halves > 0; halves--)
      corners[slot++] = corner;
}

/* [place][slot] */
static int *find_vertices(pool *owner, const coarse_space *c, const int *places) {
  const tufa_space *space = c->fine.of->space;
  const int per_block = c->fine.block / c->components, n = space->mesh->dim + 1;
  const int count = space->nodes_per_cell / per_block;
  int corners[TUFA_MAX_CELL_NODES][3] = {0};
  for (int i = 0; i < count; i++)
    find_corners(c, i, corners[i]);
  int *vertices = NEW(owner, int, ((size_t)c->slots * c->lines->node_count));
  const int *nodes = space->cell_nodes;
  for (size_t cell = 0; cell < (size_t)space->mesh->cell_count; cell++)
    for (int i = 0; i < count; i++, nodes += per_block) {
      const int place = places[*nodes / per_block];
      for (int slot = 0; place >= 0 && slot < c->slots; slot++)
        vertices[c->slots * place + slot] = space->mesh->cell_vertices[n * cell + corners[i][slot]];
    }
  return vertices;
}

void coarse_space_group(coarse_space *c, const couplings *measured) {
  SCRATCH_POOL(scratch);
  const int vertex_count = measured->of->space->mesh->vertex_count;
  const int *places = lines_places(&scratch, c->lines, measured->node_count);
  const int *vertices = find_vertices(&scratch, c, places);
  const buckets uses =
      buckets_sort(&scratch, c->slots * c->lines->node_count, vertices, vertex_count);
  grouper *sorter = grouper_create(&scratch, measured, c->lines, places, uses.fullest);
  int *nodes = NEW(&scratch, int, uses.fullest), *groups = NEW(&scratch, int, uses.fullest);
  for (int vertex = 0; vertex < vertex_count; vertex++) {
    const int *own = uses.items + uses.starts[vertex];
    const int count = uses.starts[vertex + 1] - uses.starts[vertex];
    for (int i = 0; i < count; i++)
      nodes[i] = c->lines->nodes[own[i] / c->slots];
    const int group_count = grouper_sort(sorter, count, nodes, groups);
    for (int i = 0; i < count; i++)
      c->parents[own[i]] = c->count + groups[i];
    c->count += group_count;
  }
}

/* Transfers */

/* Turns a vector from a node's axes to x, y and z, or back. */
TUFA_KERNEL void turn(const int b, const double *axes, bool back, double *v) {
  double turned[3] = {0};
  for (int k = 0; k < b; k++)
    for (int a = 0; a < b; a++)
      turned[k] += axes[back ? 3 * k + a : 3 * a + k] * v[a];
  memcpy(v, turned, b * sizeof(double));
}

TUFA_KERNEL void restrict_as(const int b, const bool is_vector, const int slots,
                             const coarse_space *c, const double *fine, double *coarse) {
  for (int place = 0; place < c->lines->node_count; place++) {
    const int *parents = c->parents + slots * place;
    const double *axes = is_vector ? axes_of(c, c->lines->nodes[place]) : NULL;
    double own[3];
    for (int i = 0; i < b; i++)
      own[i] = fine[padded(b) * place + i];
    if (axes)
      turn(b, axes, false, own);
    for (int slot = 0; slot < slots; slot++) {
      double sum = 0;
      for (int i = 0; i < b; i++)
        if (is_vector)
          coarse[b * parents[slot] + i] += slot_weight(b, true, slots, i, slot) * own[i];
        else
          sum += slot_weight(b, false, slots, i, slot) * own[i];
      if (!is_vector)
        coarse[parents[slot]] += sum;
    }
  }
}

/* What it puts into fixed unknowns has no effect, since the smoother then sets those to 0. */
TUFA_KERNEL void prolong_as(const int b, const bool is_vector, const int slots,
                            const coarse_space *c, const double *coarse, double *fine) {
  for (int place = 0; place < c->lines->node_count; place++) {
    const int *parents = c->parents + slots * place;
    const double *axes = is_vector ? axes_of(c, c->lines->nodes[place]) : NULL;
    double own[3] = {0};
    for (int slot = 0; slot < slots; slot++)
      for (int i = 0; i < b; i++)
        own[i] += slot_weight(b, is_vector, slots, i, slot) *
                  coarse[is_vector ? b * parents[slot] + i : parents[slot]];
    if (axes)
      turn(b, axes, true, own);
    for (int i = 0; i < b; i++)
      fine[padded(b) * place + i] += own[i];
  }
}

TUFA_VECTORISED void coarse_space_restrict(const coarse_space *c, const double *fine,
                                           double *coarse) {
  memset(coarse, 0, sizeof(double) * c->components * c->count);
  BY_COARSE_SPACE(c, restrict_as, c, fine, coarse);
}

TUFA_VECTORISED void coarse_space_prolong(const coarse_space *c, const double *coarse,
                                          double *fine) {
  BY_COARSE_SPACE(c, prolong_as, c, coarse, fine);
}
