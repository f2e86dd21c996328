/* The left-looking supernodal method (Ng and Peyton).
 *
 * A supernode is a run of columns with one pattern, stored as a dense block by columns. Each in
 * turn starts from its columns of A, subtracts the updates of the earlier supernodes that have rows
 * in its columns, and is then factorised as a dense matrix. A finished supernode waits in the list
 * of the next one that it updates, and moves on to another list each time that it has been used. */
#include "algebra/supernodal.h"

#include <string.h>

#include "base/pool.h"

/* The BLAS and LAPACK. Fortran takes the length of each text as a further argument. */
void dgemm_(const char *, const char *, const int *m, const int *n, const int *k,
            const double *alpha, const double *A, const int *lda, const double *B, const int *ldb,
            const double *beta, double *C, const int *ldc, size_t, size_t);
void dsyrk_(const char *, const char *, const int *n, const int *k, const double *alpha,
            const double *A, const int *lda, const double *beta, double *C, const int *ldc, size_t,
            size_t);
void dtrsm_(const char *, const char *, const char *, const char *, const int *m, const int *n,
            const double *alpha, const double *A, const int *lda, double *B, const int *ldb, size_t,
            size_t, size_t, size_t);
void dpotrf_(const char *, const int *n, double *A, const int *lda, int *info, size_t);

static const double ZERO = 0, ONE = 1;

enum { END_OF_LIST = -1 };
enum { WORTH_SYMMETRY = 32 }; /* columns of an update; under that, one call is faster than two */

typedef struct supernode {
  int first, width, height;
  const int *rows; /* ascending, from its own columns on */
  double *values;
} supernode;

typedef struct elimination {
  const cholmod_factor *L;
  int *supernode_of; /* [column] */
  int *position;     /* [row] within the supernode that is under way */
  int *lists, *next; /* [supernode] the first that waits to update it; the next in its own list */
  int *used_rows;    /* [supernode] how many of its rows lie in columns that it has updated */
  double *update;
} elimination;

static supernode supernode_at(const cholmod_factor *L, int s) {
  const int *firsts = L->super, *row_starts = L->pi, *value_starts = L->px;
  return (supernode){firsts[s], firsts[s + 1] - firsts[s], row_starts[s + 1] - row_starts[s],
                     (const int *)L->s + row_starts[s], (double *)L->x + value_starts[s]};
}

static void start_from_matrix(const elimination *e, const cholmod_sparse *A, const supernode *s) {
  const int *starts = A->p, *rows = A->i;
  const double *values = A->x;
  for (int i = 0; i < s->height; i++)
    e->position[s->rows[i]] = i;
  memset(s->values, 0, sizeof(double) * s->height * s->width);
  for (int j = 0; j < s->width; j++)
    for (int at = starts[s->first + j]; at < starts[s->first + j + 1]; at++)
      s->values[(size_t)j * s->height + e->position[rows[at]]] = values[at];
}

/* The lower part of C = B B₁ᵀ, where B is `height` rows of a supernode and B₁ the first `width`. */
static void multiply(const supernode *from, const double *B, int height, int width, double *C) {
  const int symmetric = width < WORTH_SYMMETRY ? 0 : width, rest = height - symmetric;
  if (symmetric)
    dsyrk_("L", "N", &width, &from->width, &ONE, B, &from->height, &ZERO, C, &height, 1, 1);
  if (rest)
    dgemm_("N", "T", &rest, &width, &from->width, &ONE, B + symmetric, &from->height, B,
           &from->height, &ZERO, C + symmetric, &height, 1, 1);
}

/* Uses the rows of `from` from `top` on. Returns how many of them are columns of `to`. */
static int subtract_update(const elimination *e, const supernode *from, int top,
                           const supernode *to) {
  const int *rows = from->rows + top, height = from->height - top;
  int width = 0;
  while (width < height && rows[width] < to->first + to->width)
    width++;
  multiply(from, from->values + top, height, width, e->update);
  for (int j = 0; j < width; j++) {
    double *column = to->values + (size_t)(rows[j] - to->first) * to->height;
    const double *update = e->update + (size_t)j * height;
    for (int i = j; i < height; i++)
      column[e->position[rows[i]]] -= update[i];
  }
  return width;
}

static void join_next_list(elimination *e, int number, const supernode *s) {
  if (e->used_rows[number] == s->height)
    return;
  const int target = e->supernode_of[s->rows[e->used_rows[number]]];
  e->next[number] = e->lists[target];
  e->lists[target] = number;
}

static void subtract_updates(elimination *e, int number, const supernode *s) {
  for (int earlier = e->lists[number], next; earlier != END_OF_LIST; earlier = next) {
    const supernode from = supernode_at(e->L, earlier);
    next = e->next[earlier];
    e->used_rows[earlier] += subtract_update(e, &from, e->used_rows[earlier], s);
    join_next_list(e, earlier, &from);
  }
}

/* L₁ L₁ᵀ = the diagonal block, and L₂ = (the rows below it) L₁⁻ᵀ. */
static bool factorise_block(const supernode *s) {
  int failed_column;
  dpotrf_("L", &s->width, s->values, &s->height, &failed_column, 1);
  const int below = s->height - s->width;
  if (!failed_column && below)
    dtrsm_("R", "L", "T", "N", &below, &s->width, &ONE, s->values, &s->height, s->values + s->width,
           &s->height, 1, 1, 1, 1);
  return !failed_column;
}

static elimination start_elimination(pool *owner, const cholmod_factor *L) {
  elimination e = {
      .L = L,
      .supernode_of =
          NEW(owner, int, L->n),
              .position = NEW(owner, int, L->n),
                              .lists = NEW(owner, int, L->nsuper),
                                           .next = NEW(owner, int, L->nsuper),
                                                       .used_rows = NEW(owner, int, L->nsuper),
                                                                        .update = NEW(owner, double, L->maxcsize)};
  for (int number = 0; number < (int)L->nsuper; number++) {
    const supernode s = supernode_at(L, number);
    for (int j = 0; j < s.width; j++)
      e.supernode_of[s.first + j] = number;
    e.lists[number] = END_OF_LIST;
    e.used_rows[number] = s.width;
  }
  return e;
}

bool supernodal_cholesky(const cholmod_sparse *A, cholmod_factor *L) {
  SCRATCH_POOL(scratch);
  elimination e = start_elimination(&scratch, L);
  for (int number = 0; number < (int)L->nsuper; number++) {
    const supernode s = supernode_at(L, number);
    start_from_matrix(&e, A, &s);
    subtract_updates(&e, number, &s);
    if (!factorise_block(&s))
      return false;
    join_next_list(&e, number, &s);
  }
  return true;
}
