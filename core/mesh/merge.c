/* Making one node of those that coincide. It comes before cells are split, so that both sides of a
 * face are split alike. */
#include "mesh/merge.h"

#include <math.h>
#include <string.h>
#include <tufa/kernel.h>

#include "mesh/point_tree.h"

static const double NEAR = 1e-3; /* of a node's shortest edge */

static double distance_between(const double *x, const double *y) {
  const double apart[3] = {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
  return sqrt(tufa_dot(3, apart, apart));
}

void merger_begin(merger *m, pool *owner, const tufa_mesh_file *file) {
  const int count = file->nodes.count;
  *m = (merger){owner, count, NEW(owner, double, 3 * (size_t)count), NEW(owner, double, count)};
  for (int i = 0; i < count; i++) {
    memcpy(m->points + 3 * (size_t)i, file->nodes.items[i].x, 3 * sizeof(double));
    m->reaches[i] = INFINITY;
  }
}

void merger_add_cell(merger *m, int corner_count, const int *corners) {
  for (int i = 0; i < corner_count; i++)
    for (int j = 0; j < corner_count; j++) {
      const double length =
          distance_between(m->points + 3 * (size_t)corners[i], m->points + 3 * (size_t)corners[j]);
      if (length > 0)
        m->reaches[corners[i]] = fmin(m->reaches[corners[i]], NEAR * length);
    }
}

typedef struct gathering {
  const merger *merger;
  int *keepers;
  int node; /* that takes in those near it */
} gathering;

static void gather(void *context, int other) {
  const gathering *g = context;
  const merger *m = g->merger;
  const double apart =
      distance_between(m->points + 3 * (size_t)g->node, m->points + 3 * (size_t)other);
  if (g->keepers[other] < 0 && apart <= fmin(m->reaches[g->node], m->reaches[other]))
    g->keepers[other] = g->node;
}

const int *merger_finish(merger *m, double distance, int *merged_count) {
  SCRATCH_POOL(scratch);
  point_tree tree = point_tree_create(&scratch, 3, m->count, m->points);
  gathering g = {m, memset(NEW(m->owner, int, m->count), -1, m->count * sizeof(int))};
  for (int i = 0; !isnan(distance) && i < m->count; i++)
    m->reaches[i] = distance;
  *merged_count = 0;
  for (g.node = 0; g.node < m->count; g.node++) {
    *merged_count += g.keepers[g.node] >= 0;
    if (g.keepers[g.node] >= 0)
      continue;
    g.keepers[g.node] = g.node;
    const double *x = m->points + 3 * (size_t)g.node, r = m->reaches[g.node];
    const box around = {{x[0] - r, x[1] - r, x[2] - r}, {x[0] + r, x[1] + r, x[2] + r}};
    if (isfinite(r))
      point_tree_search(&tree, &around, gather, &g);
  }
  return g.keepers;
}
