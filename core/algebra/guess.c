/* Nearly equal vectors would make a singular Gram matrix. So we keep their backward differences,
 * which span the same space: the latest correction, its change, the change of that, and so on. */
#include "algebra/guess.h"

#include <math.h>
#include <string.h>

#include "algebra/solver.h"
#include "base/profile.h"
#include "base/ranks.h"

enum { DEPTH = 8 };
static const double DEPENDENT = 1e-12; /* of a vector's energy, the least that it must add */

enum { LANES = 4, PACKS = DEPTH / LANES };
typedef double pack __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

struct guess {
  pool *owner;
  int size;
  bool is_definite;
  long count;          /* of corrections so far */
  double *differences; /* [row][DEPTH]; null until it is needed */
};

guess *guess_create(pool *owner, int size, bool is_definite) {
  guess *g = NEW(owner, guess, 1);
  *g = (guess){owner, size, is_definite};
  return g;
}

static void make_room(guess *g) {
  if (!g->differences && g->count > (g->size < LARGE_SYSTEM ? 0 : FEW_SOLVES))
    g->differences = NEW(g->owner, double, ((size_t)DEPTH * g->size));
}

void guess_remember(guess *g, const double *correction) {
  g->count++;
  make_room(g);
  for (int row = 0; g->differences && row < g->size; row++) {
    double *own = g->differences + (size_t)DEPTH * row, newest = correction[row];
#pragma GCC unroll 8
    for (int k = 0; k < DEPTH; k++) {
      const double next = newest - own[k];
      own[k] = newest;
      newest = next;
    }
  }
}

void guess_archive(guess *g, archive *a) {
  if (!archive_has(a, "corrections"))
    return;
  ARCHIVE_WHOLE(a, "corrections", g->count);
  make_room(g);
  if (g->differences)
    archive_numbers(a, "differences", (size_t)DEPTH * g->size, g->differences);
}

/* The small system Vᵀ A V c = Vᵀ r. */
typedef struct projection {
  double matrix[DEPTH][DEPTH], load[DEPTH];
} projection;

/* Half of A V in `b` rows: that of the squares before the diagonal, and half of that on it. */
TUFA_KERNEL void multiply_lower(const int b, const sparse *A, const pack *V, int row,
                                pack AV[3][PACKS]) {
  const int length = A->starts[row + 1] - A->starts[row];
  const int own = A->diagonals[row] - A->starts[row];
  const int *columns = A->block_columns + A->starts[row] / (b * b);
  const double *values = A->values + A->starts[row];
  for (int k = 0; k <= own; k += b, columns++) {
    const double share = k == own ? 0.5 : 1;
    for (int i = 0; i < b; i++)
      for (int j = 0; j < b; j++)
        for (int p = 0; p < PACKS; p++)
          AV[i][p] += share * values[i * length + k + j] * V[(size_t)PACKS * (*columns + j) + p];
  }
}

/* Fills in H, where Vᵀ A V = H + Hᵀ. The fixed rows of V are 0. */
TUFA_KERNEL void project_lower(const int b, const residual *res, const double *V,
                               projection *small) {
  const sparse *A = res->A;
  pack H[DEPTH][PACKS] = {0}, load[PACKS] = {0};
  for (int row = 0; row < A->size; row += b) {
    pack AV[3][PACKS] = {0};
    multiply_lower(b, A, (const pack *)V, row, AV);
    for (int k = 0; k < DEPTH; k++)
      for (int i = 0; i < b; i++)
        for (int p = 0; p < PACKS; p++)
          H[k][p] += V[(size_t)DEPTH * (row + i) + k] * AV[i][p];
    for (int i = row; i < row + b; i++)
      for (int p = 0; p < PACKS; p++)
        load[p] += ((const pack *)V)[(size_t)PACKS * i + p] * res->r[i];
  }
  memcpy(small->load, load, sizeof load);
  memcpy(small->matrix, H, sizeof H);
}

/* The same from whole rows, which a rank has only of its own. For least squares, A V with the
 * residual's weights stands in for V on the left. */
TUFA_KERNEL void project_rows(const residual *res, bool is_energy, const double *V,
                              projection *small) {
  const sparse *A = res->A;
  pack H[DEPTH][PACKS] = {0}, load[PACKS] = {0};
  for (int row = 0; row < A->size; row++) {
    if (A->fixed[row] || (res->owned && !res->owned[row / res->components]))
      continue;
    pack AV[PACKS] = {0}, test[PACKS];
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++)
      for (int p = 0; p < PACKS; p++)
        AV[p] += A->values[at] * ((const pack *)V)[(size_t)PACKS * A->columns[at] + p];
    const double weight = res->weights[row];
    for (int p = 0; p < PACKS; p++) {
      test[p] = AV[p] * weight * weight;
      if (is_energy)
        test[p] = ((const pack *)V)[(size_t)PACKS * row + p];
      load[p] += test[p] * res->r[row];
    }
#pragma GCC unroll 8
    for (int k = 0; k < DEPTH; k++)
      for (int p = 0; p < PACKS; p++)
        H[k][p] += test[k / LANES][k % LANES] / 2 * AV[p];
  }
  memcpy(small->matrix, H, sizeof H);
  memcpy(small->load, load, sizeof load);
}

static void add_outer(const outer *w, const double *V, projection *small) {
  double dots[DEPTH] = {0};
  for (int i = 0; i < w->count; i++)
    for (int k = 0; k < DEPTH; k++)
      dots[k] += w->weights[i] * V[(size_t)DEPTH * w->rows[i] + k];
  ranks_reduce(TUFA_REDUCE_SUM, DEPTH, dots);
  for (int k = 0; k < DEPTH; k++)
    for (int l = 0; l < DEPTH; l++)
      small->matrix[k][l] += w->scale * dots[k] * dots[l];
}

TUFA_VECTORISED static void project(const residual *res, bool is_energy, const double *V,
                                    projection *small) {
  if (is_energy && ranks_count() == 1)
    TUFA_BY_DIM(res->A->block, project_lower, res, V, small);
  else
    project_rows(res, is_energy, V, small);
  ranks_reduce(TUFA_REDUCE_SUM, DEPTH * DEPTH, &small->matrix[0][0]);
  ranks_reduce(TUFA_REDUCE_SUM, DEPTH, small->load);
  for (int k = 0; k < DEPTH; k++)
    for (int l = 0; l <= k; l++)
      small->matrix[k][l] = small->matrix[l][k] = small->matrix[k][l] + small->matrix[l][k];
  for (int k = 0; res->outers && k < res->outers->count; k++)
    add_outer(&res->outers->items[k], V, small);
}

/* By elimination. A vector that adds nothing to those before it gets the weight 0. */
static void find_weights(projection *small, double *weights) {
  double(*G)[DEPTH] = small->matrix, energies[DEPTH], per_pivot[DEPTH];
  for (int k = 0; k < DEPTH; k++)
    energies[k] = fabs(G[k][k]);
  for (int k = 0; k < DEPTH; k++) {
    per_pivot[k] = G[k][k] > DEPENDENT * energies[k] ? 1 / G[k][k] : 0;
    for (int i = k + 1; i < DEPTH; i++) {
      const double factor = G[i][k] * per_pivot[k];
      for (int j = k + 1; j < DEPTH; j++)
        G[i][j] -= factor * G[k][j];
      small->load[i] -= factor * small->load[k];
    }
  }
  for (int k = DEPTH - 1; k >= 0; k--) {
    const double known = tufa_dot(DEPTH - 1 - k, G[k] + k + 1, weights + k + 1);
    weights[k] = (small->load[k] - known) * per_pivot[k];
  }
}

TUFA_VECTORISED bool guess_correction(const guess *g, const residual *res, double *z) {
  PROFILE(NULL, "first guesses");
  if (!g->differences)
    return false;
  projection small = {0};
  double weights[DEPTH] = {0};
  project(res, g->is_definite, g->differences, &small);
  find_weights(&small, weights);
  for (int row = 0; row < g->size; row++)
    z[row] = tufa_dot(DEPTH, weights, g->differences + (size_t)DEPTH * row);
  return isfinite(tufa_dot(DEPTH, weights, weights));
}
