/* The left-looking supernodal method (Ng and Peyton). Each supernode starts from its columns of A,
 * subtracts the updates of the earlier ones that have rows in its columns, and is then factorised
 * as a dense matrix. */
#include "algebra/supernodal.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "algebra/elimination_tree.h"
#include "base/threads.h"

/* The BLAS. Fortran takes the length of each text as a further argument. */
void dgemm_(const char *, const char *, const int *m, const int *n, const int *k,
            const double *alpha, const double *A, const int *lda, const double *B, const int *ldb,
            const double *beta, double *C, const int *ldc, size_t, size_t);

enum { WORTH_BLAS = 1500 };   /* multiplications */
enum { STRIP = 16 };          /* columns that are factorised without it */
enum { WIDEST_UPDATE = 128 }; /* columns; so little of the upper triangle is computed in vain */
static const double LEAST_PIVOT = 1e-13; /* of its entry in A, or an LU factorisation must pivot */

/* What one thread works with. */
typedef struct eliminator {
  const sparse *A;
  const int *mirrors, *places;
  const cholmod_factor *pattern;
  const elimination_tree *tree;
  double *L, *M;
  int *position; /* [row] within the supernode that is under way */
  int *targets;  /* the same for the rows of an update */
  double *update;
} eliminator;

/* C = keep · C − A Bᵀ, where `keep` is 0 or 1. A and B have `stride` from column to column. */
TUFA_KERNEL void subtract_product(int height, int width, int depth, const double *A,
                                  const double *B, int stride, const double keep, double *C,
                                  int c_stride) {
  if ((size_t)height * width * depth >= WORTH_BLAS) {
    dgemm_("N", "T", &height, &width, &depth, &(double){-1}, A, &stride, B, &stride, &keep, C,
           &c_stride, 1, 1);
    return;
  }
  for (int j = 0; j < width; j++, C += c_stride) {
    for (int i = j; keep == 0 && i < height; i++)
      C[i] = 0;
    for (int k = 0; k < depth; k++) {
      const double *column = A + (size_t)k * stride, factor = B[(size_t)k * stride + j];
#pragma omp simd
      for (int i = j; i < height; i++)
        C[i] -= column[i] * factor;
    }
  }
}

TUFA_KERNEL void start_from_matrix(const eliminator *e, const supernode *s) {
  const sparse *A = e->A;
  for (int i = 0; i < s->height; i++)
    e->position[s->rows[i]] = i;
  memset(e->L + s->at, 0, sizeof(double) * s->height * s->width);
  if (e->mirrors)
    memset(e->M + s->at, 0, sizeof(double) * s->height * s->width);
  for (int j = 0; j < s->width; j++) {
    const int row = ((const int *)e->pattern->Perm)[s->first + j];
    for (int at = A->starts[row]; at < A->starts[row + 1]; at++) {
      const int place = e->places[A->columns[at]];
      if (place < s->first + j)
        continue;
      const size_t to = s->at + (size_t)j * s->height + e->position[place];
      e->M[to] = sparse_constrained(A, row, at);
      if (e->mirrors)
        e->L[to] = sparse_constrained(A, A->columns[at], e->mirrors[at]);
    }
  }
}

/* From the rows of `from` from `top` on, of which the first `width` are columns of `to`. */
TUFA_KERNEL void update_factor(const eliminator *e, double *factor, const double *other,
                               const supernode *from, int top, int width, const supernode *to) {
  const int height = from->height - top, *targets = e->targets + top;
  subtract_product(height, width, from->width, factor + from->at + top, other + from->at + top,
                   from->height, 0, e->update, height);
  for (int j = 0; j < width; j++) {
    double *column = factor + to->at + (size_t)targets[j] * to->height;
    const double *update = e->update + (size_t)j * height;
    for (int i = j; i < height; i++)
      column[targets[i]] += update[i];
  }
}

TUFA_KERNEL void apply_update(const eliminator *e, const update *u, const supernode *to) {
  const supernode from = supernode_at(e->pattern, u->from);
  for (int i = u->top; i < from.height; i++)
    e->targets[i] = e->position[from.rows[i]];
  for (int done = 0; done < u->width; done += WIDEST_UPDATE) {
    const int width = u->width - done < WIDEST_UPDATE ? u->width - done : WIDEST_UPDATE;
    update_factor(e, e->L, e->M, &from, u->top + done, width, to);
    if (e->mirrors)
      update_factor(e, e->M, e->L, &from, u->top + done, width, to);
  }
}

/* Updates `width` columns of a supernode from j on, with the `depth` before them. */
TUFA_KERNEL void update_within(const eliminator *e, const supernode *s, int j, int width,
                               int depth) {
  const size_t own = s->at + (size_t)j * s->height + j, before = own - (size_t)depth * s->height;
  subtract_product(s->height - j, width, depth, e->L + before, e->M + before, s->height, 1,
                   e->L + own, s->height);
  if (e->mirrors)
    subtract_product(s->height - j, width, depth, e->M + before, e->L + before, s->height, 1,
                     e->M + own, s->height);
}

TUFA_KERNEL bool divide_by_pivot(const eliminator *e, const supernode *s, int j) {
  const size_t own = s->at + (size_t)j * s->height + j;
  const double pivot = e->M[own], scale = e->mirrors ? 1 / pivot : 1 / sqrt(pivot);
  for (int i = 0; i < s->height - j; i++)
    e->L[own + i] *= scale;
  if (!e->mirrors)
    return pivot > 0;
  const int row = ((const int *)e->pattern->Perm)[s->first + j];
  const double entry = sparse_constrained(e->A, row, e->A->diagonals[row]);
  return fabs(pivot) > LEAST_PIVOT * fabs(entry) && isfinite(scale);
}

TUFA_KERNEL bool factorise_block(const eliminator *e, const supernode *s) {
  for (int j = 0; j < s->width; j++) {
    if (j % STRIP == 0)
      update_within(e, s, j, s->width - j < STRIP ? s->width - j : STRIP, j);
    else
      update_within(e, s, j, 1, j % STRIP);
    if (!divide_by_pivot(e, s, j))
      return false;
  }
  return true;
}

TUFA_VECTORISED static bool eliminate(const eliminator *e, branch b) {
  const elimination_tree *tree = e->tree;
  for (int number = b.first; number < b.end; number++) {
    const supernode s = supernode_at(e->pattern, number);
    start_from_matrix(e, &s);
    for (int at = tree->starts[number]; at < tree->starts[number + 1]; at++)
      apply_update(e, &tree->updates[at], &s);
    if (!factorise_block(e, &s))
      return false;
  }
  return true;
}

static eliminator with_room(pool *owner, eliminator e) {
  e.position = NEW(owner, int, e.pattern->n);
  e.targets = NEW(owner, int, e.tree->tallest);
  e.update = NEW(owner, double, ((size_t)e.tree->tallest * WIDEST_UPDATE));
  return e;
}

static bool eliminate_on_threads(pool *scratch, const eliminator *shared) {
  const int thread_count = omp_get_max_threads();
  eliminator *each = NEW(scratch, eliminator, thread_count);
  for (int thread = 0; thread < thread_count; thread++)
    each[thread] = with_room(scratch, *shared);
  const elimination_tree *tree = shared->tree;
  bool is_sound = true;
  for (int round = 0; is_sound && round < tree->round_count; round++) {
#pragma omp parallel for schedule(dynamic) reduction(&& : is_sound)
    for (int i = tree->rounds.starts[round]; i < tree->rounds.starts[round + 1]; i++)
      is_sound &= eliminate(&each[omp_get_thread_num()], tree->branches[tree->rounds.items[i]]);
  }
  return is_sound;
}

bool supernodal_factorise(const sparse *A, const int *mirrors, const cholmod_factor *pattern,
                          double *L, double *M) {
  SCRATCH_POOL(scratch);
  int *places = NEW(&scratch, int, A->size);
  for (int j = 0; j < A->size; j++)
    places[((const int *)pattern->Perm)[j]] = j;
  const elimination_tree tree = elimination_tree_of(&scratch, pattern);
  const eliminator shared = {A, mirrors, places, pattern, &tree, L, M};
  if (threads_are_worthwhile(A->size))
    return eliminate_on_threads(&scratch, &shared);
  const eliminator alone = with_room(&scratch, shared);
  threads_hold(true);
  const bool is_sound = eliminate(&alone, (branch){0, (int)pattern->nsuper});
  threads_hold(false);
  return is_sound;
}

TUFA_VECTORISED void supernodal_solve(const cholmod_factor *pattern, const double *L,
                                      const double *M, double *x) {
  for (int number = 0; number < (int)pattern->nsuper; number++) {
    const supernode s = supernode_at(pattern, number);
    for (int j = 0; j < s.width; j++) {
      const double *column = L + s.at + (size_t)j * s.height, own = x[s.first + j] /= column[j];
      for (int i = j + 1; i < s.height; i++)
        x[s.rows[i]] -= column[i] * own;
    }
  }
  for (int number = (int)pattern->nsuper - 1; number >= 0; number--) {
    const supernode s = supernode_at(pattern, number);
    for (int j = s.width - 1; j >= 0; j--) {
      const double *column = M + s.at + (size_t)j * s.height;
      double known = 0;
#pragma omp simd reduction(+ : known)
      for (int i = j + 1; i < s.height; i++)
        known += column[i] * x[s.rows[i]];
      x[s.first + j] = (x[s.first + j] - known) / column[j];
    }
  }
}
