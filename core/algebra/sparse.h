/* Square sparse matrices by rows, with ascending columns. */
#pragma once

#include <stdbool.h>
#include <tufa/kernel.h>

#include "algebra/outers.h"
#include "algebra/vector.h"

typedef struct sparse {
  int size;
  int *starts; /* [size + 1] */
  int *columns;
  int *diagonals; /* [row] the position of its diagonal entry */
  double *values;
  bool *fixed;              /* rows and columns that solvers treat as those of the identity */
  int block;                /* the entries come in squares of this side: 1, 2 or 3 */
  const int *block_columns; /* the first column of each square */
  outer_list outers;        /* beside the entries; only multigrid reads them */
} sparse;

/* Asks for data that a loop will soon read. If its array is too large to stay in the cache, it
 * passes the cache by, and leaves that to the vectors. */
TUFA_KERNEL void fetch_early(const void *address, bool is_large) {
  is_large ? __builtin_prefetch(address, 0, 0) : __builtin_prefetch(address);
}

static inline bool outgrows_cache(size_t bytes) { return bytes > (size_t)12 << 20; }

/* The nodes that each node is coupled to, ascending: neighbours[starts[node] ... + counts[node]].
 */
typedef struct node_graph {
  size_t *starts;
  int *counts, *neighbours;
} node_graph;

/* Gives a matrix that has its size the pattern of the graph, with that many unknowns a node. */
void sparse_lay_out(pool *owner, const node_graph *g, int components, sparse *A);

/* Whether the entries come in squares of that side. */
bool sparse_is_in_blocks(const sparse *A, int side);

/* A checksum of the pattern. */
double sparse_pattern_sum(const sparse *A);

void sparse_clear(sparse *A);

/* y = A x, with 0 in the fixed rows. */
void sparse_multiply(const sparse *A, const double *x, double *y);

/* The entry that a solver sees at position `at`, which lies in `row`. */
static inline double sparse_constrained(const sparse *A, int row, int at) {
  const int column = A->columns[at];
  return A->fixed[row] || A->fixed[column] ? row == column : A->values[at];
}
