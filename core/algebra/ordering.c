/* Nested dissection by CHOLMOD, of a graph that is first made as small as it can be. */
#include "algebra/ordering.h"

/* The neighbours of an edge of P2 on triangles. Nodes with more are worth having in separators: on
 * tetrahedra, to leave them out would double the work of EG's factorisation. */
enum { FEW = 9 };

typedef struct graph {
  int size;
  int *starts, *neighbours; /* ascending, with the node itself among them */
} graph;

/* One node for each of A's blocks. */
static graph block_graph(pool *owner, const sparse *A) {
  const int n = A->block;
  const graph g = {A->size / n, NEW(owner, int, A->size / n + 1),
                                    NEW(owner, int, A->starts[A->size] / (n * n))};
  for (int row = 0, count = 0; row < A->size; row += n) {
    for (int at = A->starts[row]; at < A->starts[row + 1]; at += n)
      g.neighbours[count++] = A->columns[at] / n;
    g.starts[row / n + 1] = count;
  }
  return g;
}

static int degree(const graph *g, int node) { return g->starts[node + 1] - g->starts[node]; }

/* Whether `small` has few neighbours, and `big` has them all and more. */
static bool covers(const graph *g, int big, int small) {
  int spare = degree(g, big) - degree(g, small);
  if (spare <= 0 || degree(g, small) > FEW)
    return false;
  const int *theirs = g->neighbours + g->starts[big];
  for (int at = g->starts[small]; at < g->starts[small + 1]; theirs++) {
    if (*theirs == g->neighbours[at])
      at++;
    else if (*theirs > g->neighbours[at] || --spare < 0)
      return false;
  }
  return true;
}

static bool is_covered(const graph *g, int node) {
  for (int at = g->starts[node]; at < g->starts[node + 1]; at++)
    if (covers(g, g->neighbours[at], node))
      return true;
  return false;
}

/* The nodes that no other covers. `nodes` gets their numbers in g. */
static graph skeleton_of(pool *owner, const graph *g, int *nodes) {
  int *numbers = NEW(owner, int, g->size);
  graph s = {0, NEW(owner, int, g->size + 1), NEW(owner, int, g->starts[g->size])};
  for (int node = 0; node < g->size; node++)
    if ((numbers[node] = is_covered(g, node) ? -1 : s.size) >= 0)
      nodes[s.size++] = node;
  for (int i = 0, count = 0; i < s.size; i++) {
    for (int at = g->starts[nodes[i]]; at < g->starts[nodes[i] + 1]; at++)
      if (numbers[g->neighbours[at]] >= 0)
        s.neighbours[count++] = numbers[g->neighbours[at]];
    s.starts[i + 1] = count;
  }
  return s;
}

cholmod_sparse symmetric_pattern(int size, int *starts, int *rows) {
  return (cholmod_sparse){
      .nrow = size,
      .ncol = size,
      .nzmax = starts[size],
      .p = starts,
      .i = rows,
      .stype = 1,
      .itype = CHOLMOD_INT,
      .xtype = CHOLMOD_PATTERN,
      .sorted = true,
      .packed = true,
  };
}

static bool dissect(const graph *g, int *order) {
  cholmod_common common;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SIMPLICIAL;
  common.metis_memory = 2; /* METIS aborts if it runs out, so CHOLMOD first tries for that much */
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_NESDIS;
  common.method[0].nd_compress = false;
  cholmod_sparse pattern = symmetric_pattern(g->size, g->starts, g->neighbours);
  cholmod_factor *L = cholmod_analyze(&pattern, &common);
  const bool succeeded = L != NULL;
  for (int i = 0; succeeded && i < g->size; i++)
    order[i] = ((const int *)L->Perm)[i];
  cholmod_free_factor(&L, &common);
  cholmod_finish(&common);
  return succeeded;
}

/* A covered node goes just before the first node that covers it, and so adds no fill among the
 * others. */
tufa_status fill_reducing_order(const sparse *A, int *order) {
  SCRATCH_POOL(scratch);
  const graph g = block_graph(&scratch, A);
  int *nodes = NEW(&scratch, int, g.size);
  const graph skeleton = skeleton_of(&scratch, &g, nodes);
  int *dissected = NEW(&scratch, int, skeleton.size);
  if (!dissect(&skeleton, dissected))
    return TOO_LARGE_TO_FACTOR(A);
  bool *is_placed = NEW(&scratch, bool, g.size);
  for (int i = 0; i < skeleton.size; i++) {
    const int node = nodes[dissected[i]];
    for (int at = g.starts[node]; at < g.starts[node + 1]; at++) {
      const int other = g.neighbours[at];
      if (!is_placed[other] && covers(&g, node, other)) {
        is_placed[other] = true;
        for (int k = 0; k < A->block; k++)
          *order++ = A->block * other + k;
      }
    }
    for (int k = 0; k < A->block; k++)
      *order++ = A->block * node + k;
  }
  return TUFA_OK;
}
