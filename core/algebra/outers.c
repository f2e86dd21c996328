#include "algebra/outers.h"

#include "algebra/squares.h"
#include "base/ranks.h"

void outers_add_product(const outer_list *outers, double sign, const double *x, double *y) {
  if (!outers || outers->count == 0)
    return;
  SCRATCH_POOL(scratch);
  double *dots = NEW(&scratch, double, outers->count);
  for (int k = 0; k < outers->count; k++)
    for (int i = 0; i < outers->items[k].count; i++)
      dots[k] += outers->items[k].weights[i] * x[outers->items[k].rows[i]];
  ranks_reduce(TUFA_REDUCE_SUM, outers->count, dots);
  for (int k = 0; k < outers->count; k++) {
    const outer *w = &outers->items[k];
    for (int i = 0; i < w->count; i++)
      y[w->rows[i]] += sign * w->scale * dots[k] * w->weights[i];
  }
}

outer_list outers_renumber(pool *owner, const outer_list *outers, int block, const int *places) {
  outer_list moved = {0};
  for (int k = 0; outers && k < outers->count; k++) {
    outer w = outers->items[k];
    w.rows = pool_copy(owner, w.rows, w.count, sizeof(int));
    for (int i = 0; i < w.count; i++)
      w.rows[i] = padded(block) * places[w.rows[i] / block] + w.rows[i] % block;
    *APPEND(owner, moved) = w;
  }
  return moved;
}
