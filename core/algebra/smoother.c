/* T is factorised as (D + G) D⁻¹ (D + G)ᵀ. G is stored at the ends of L's rows, so that one gather
 * serves both the sweep and the line's elimination, and one scatter both ways back.
 *
 * On several ranks A has a further part C, the cuts of cuts.h, which both sweeps take as known. */
#include "algebra/smoother.h"

#include <string.h>

#include "algebra/cuts.h"
#include "algebra/squares.h"
#include "base/threads.h"

struct smoother {
  const sparse *A;
  const lines *lines;
  int block;
  const int *places; /* [node] */
  cuts *cuts;

  pool rows;             /* owns the rest */
  int *starts, *columns; /* of the squares of L and G */
  uint8_t *bands;        /* [place] how many of its row are G's */
  bool *meets_fixed;     /* [place] its row has an entry of a fixed unknown */
  double *values;        /* each row's squares, and then its D⁻¹ */
};

/* How far ahead it fetches the squares, in doubles, and the nodes that they multiply. The
 * processor's own look-ahead loses its way among the short loops. */
enum { AHEAD = 512, COLUMNS_AHEAD = 32, ROWS_AHEAD = 6 };
static const double ZEROS[4];

TUFA_KERNEL double *row_of(const int b, const smoother *s, int place) {
  return s->values + (size_t)b * b * (s->starts[place] + place);
}

TUFA_KERNEL double *pivot_of(const int b, const smoother *s, int place) {
  return row_of(b, s, place + 1) - b * b;
}

/* The layout */

/* On a grid along the axes, half of RT0's couplings are exactly 0. */
TUFA_KERNEL bool is_void(const int b, const sparse *A, int node, int k) {
  return b == 1 && A->values[A->starts[node] + k] == 0;
}

/* Counts the row's squares, and lists them if there is room. */
TUFA_KERNEL void lay_out_row(const int b, smoother *s, int first, int place) {
  const int node = s->lines->nodes[place];
  int next = s->starts[place], band = 0;
  for (int k = 0; k < coupling_count(b, s->A, node); k++) {
    const int neighbour = coupled_node(b, s->A, node, k), other = s->places[neighbour];
    for (int i = 0; i < b; i++)
      s->meets_fixed[place] |= s->A->fixed[b * neighbour + i];
    if (other >= first && place - other > band)
      band = place - other;
    const bool is_in_L = other >= 0 && other < first && !is_void(b, s->A, node, k);
    if (is_in_L && s->columns)
      s->columns[next] = other;
    next += is_in_L;
  }
  for (int j = 0; s->columns && j < band; j++)
    s->columns[next + j] = place - band + j;
  s->bands[place] = (uint8_t)band;
  s->starts[place + 1] = next + band;
}

static void lay_out(smoother *s) {
  const int *starts = s->lines->starts;
  for (int line = 0; line < s->lines->count; line++)
    for (int place = starts[line]; place < starts[line + 1]; place++)
      TUFA_BY_DIM(s->block, lay_out_row, s, starts[line], place);
}

static void make_room(smoother *s) {
  const int count = s->lines->node_count;
  pool_release(&s->rows);
  s->starts = NEW(&s->rows, int, count + 1);
  s->bands = NEW(&s->rows, uint8_t, count);
  s->meets_fixed = NEW(&s->rows, bool, count);
  s->columns = NULL;
  lay_out(s);
  s->columns = NEW(&s->rows, int, s->starts[count] + 2 * COLUMNS_AHEAD) + COLUMNS_AHEAD;
  lay_out(s);
  const size_t squares = (size_t)s->starts[count] + count;
  s->values = NEW(&s->rows, double, (squares * s->block * s->block + SQUARES_PADDING));
}

smoother *smoother_create(pool *owner, const couplings *c, const lines *l) {
  smoother *s = NEW(owner, smoother, 1);
  *s = (smoother){c->A, l, c->block, lines_places(owner, l, c->node_count)};
  s->cuts = cuts_create(owner, c, l, s->places);
  pool_adopt(owner, &s->rows);
  return s;
}

const int *smoother_places(const smoother *s) { return s->places; }

/* The values */

/* Fills the row with A's own squares. Returns false if one has no room. */
TUFA_KERNEL bool read_row(const int b, const smoother *s, int first, int place) {
  const int node = s->lines->nodes[place], square = b * b, count = coupling_count(b, s->A, node);
  const double *entries = s->A->values + s->A->starts[b * node];
  const int *column = s->columns + s->starts[place];
  const int *end_of_L = s->columns + s->starts[place + 1] - s->bands[place];
  double *next = row_of(b, s, place), *diagonal = pivot_of(b, s, place);
  for (int k = 0; k < count; k++) {
    const int other = s->places[coupled_node(b, s->A, node, k)];
    if (other < 0 || other > place)
      continue;
    if (other < first && (column == end_of_L || *column != other)) {
      if (!is_void(b, s->A, node, k))
        return false;
      continue;
    }
    column += other < first;
    double *to = other < first ? next : diagonal - square * (place - other);
    next += other < first ? square : 0;
    if (s->meets_fixed[place])
      read_coupling(b, s->A, node, k, to);
    else
      for (int i = 0; i < b; i++)
        memcpy(to + b * i, entries + b * (count * i + k), b * sizeof(double));
  }
  const double *added = cuts_diagonal(s->cuts);
  for (int i = 0; (added || s->meets_fixed[place]) && i < b; i++)
    diagonal[b * i + i] += s->A->fixed[b * node + i] ? 1 : added ? added[b * place + i] : 0;
  return true;
}

/* Turns the row's squares of T into those of G and D⁻¹. */
TUFA_KERNEL void factorise_row(const int b, const smoother *s, int place) {
  const int square = b * b;
  double *D = pivot_of(b, s, place);
  for (int back = s->bands[place]; back > 0; back--) {
    double multiplier[9] = {0};
    square_add_product(b, 1, D - back * square, pivot_of(b, s, place - back), multiplier);
    square_add_product(b, -1, multiplier, D - back * square, D);
    if (back == 2)
      square_add_product(b, -1, multiplier, pivot_of(b, s, place - 1) - square, D - square);
  }
  square_invert(b, D);
}

/* The lines' order is not A's, so its rows are fetched in two stages: where they are, and then what
 * they hold. */
TUFA_KERNEL void fetch_rows_after(const int b, const smoother *s, int place) {
  if (place + 2 * ROWS_AHEAD >= s->lines->node_count)
    return;
  const sparse *A = s->A;
  const int node = s->lines->nodes[place + ROWS_AHEAD];
  __builtin_prefetch(A->starts + b * s->lines->nodes[place + 2 * ROWS_AHEAD]);
  __builtin_prefetch(A->block_columns + first_coupling(b, A, node));
  for (int at = A->starts[b * node]; at < A->starts[b * (node + 1)]; at += 8)
    __builtin_prefetch(A->values + at);
}

TUFA_KERNEL bool update_line(const int b, const smoother *s, int line) {
  const int first = s->lines->starts[line];
  for (int place = first; place < s->lines->starts[line + 1]; place++) {
    fetch_rows_after(b, s, place);
    if (!read_row(b, s, first, place))
      return false;
    factorise_row(b, s, place);
  }
  return true;
}

/* The sweeps */

typedef struct vectors {
  const double *r;
  double *z;
  double *later;    /* −Lᵀ z, of the lines that are done */
  double *change;   /* of z in the backward sweep, and at last A z */
  bool *lacks_room; /* [half] what an update finds */
} vectors;

/* y = from + sign · (the row's first `count` squares) x. `way` is that of the sweep, +1 or −1. */
TUFA_KERNEL void gather(const int b, const int way, const smoother *s, int place, int count,
                        const double sign, const double *x, const double *from, double *y) {
  const double *square = row_of(b, s, place);
  const int *columns = s->columns + s->starts[place];
  row_sums sums = {0};
  __builtin_prefetch(pivot_of(b, s, place) + way * AHEAD);
  __builtin_prefetch(columns + way * AHEAD / 4);
  for (int k = 0; k < count; k++, square += b * b) {
    if (b > 1)
      __builtin_prefetch(square + way * AHEAD);
    __builtin_prefetch(x + padded(b) * columns[k + way * COLUMNS_AHEAD]);
    row_sums_add(b, &sums, square, x + padded(b) * columns[k]);
  }
  row_sums_finish(b, &sums, sign, from, y);
}

/* z = (D + G)⁻¹ (r − L z), with −Lᵀ z too on the way back. */
TUFA_KERNEL void eliminate(const int b, const bool is_backward, const smoother *s, int place,
                           const vectors *v) {
  const int at = padded(b) * place;
  double sum[4];
  gather(b, is_backward ? -1 : 1, s, place, s->starts[place + 1] - s->starts[place], -1, v->z,
         v->r + at, sum);
  if (is_backward) {
    node_add(b, sum, 1, v->later + at, sum);
    node_copy(b, v->z + at, v->change + at);
  }
  square_add_transposed(b, 1, pivot_of(b, s, place), sum, ZEROS, v->z + at);
  node_copy(b, ZEROS, v->later + at);
}

/* Here `later` has −Gᵀ z, from the rest of the line. */
TUFA_KERNEL void substitute(const int b, const bool is_backward, const smoother *s, int place,
                            const vectors *v) {
  const int at = padded(b) * place, count = s->starts[place + 1] - s->starts[place];
  const int *columns = s->columns + s->starts[place];
  const double *square = row_of(b, s, place);
  double z[4], *later = v->later;
  square_add_transposed(b, 1, pivot_of(b, s, place), later + at, v->z + at, z);
  node_copy(b, z, v->z + at);
  if (is_backward)
    node_add(b, z, -1, v->change + at, v->change + at);
  else
    node_copy(b, ZEROS, later + at);
  for (int k = 0; k < count; k++, square += b * b) {
    double *sum = later + padded(b) * columns[k];
    square_add_transposed(b, -1, square, z, sum, sum);
  }
}

TUFA_KERNEL void sweep_line(const int b, const bool is_backward, const smoother *s, int line,
                            const vectors *v) {
  const int first = s->lines->starts[line], end = s->lines->starts[line + 1];
  for (int place = first; place < end; place++)
    eliminate(b, is_backward, s, place, v);
  for (int place = end - 1; place >= first; place--)
    substitute(b, is_backward, s, place, v);
}

/* (T + Lᵀ) z = r − L (the old z), so A z = r + L (the change). */
TUFA_KERNEL void multiply_row(const int b, const smoother *s, int place, const vectors *v) {
  const int at = padded(b) * place;
  const int count = s->starts[place + 1] - s->starts[place] - s->bands[place];
  gather(b, -1, s, place, count, 1, v->change, v->r + at, v->change + at);
}

typedef enum pass { UPDATE, FORWARD, BACKWARD, PRODUCT } pass;

TUFA_KERNEL void run_as(const int b, const smoother *s, pass which, int first, int end,
                        const vectors *v) {
  const int *starts = s->lines->starts;
  for (int line = first; which == UPDATE && line < end; line++)
    v->lacks_room[first >= s->lines->second_half] |= !update_line(b, s, line);
  for (int line = first; which == FORWARD && line < end; line++)
    sweep_line(b, false, s, line, v);
  for (int line = end - 1; which == BACKWARD && line >= first; line--)
    sweep_line(b, true, s, line, v);
  for (int place = starts[end] - 1; which == PRODUCT && place >= starts[first]; place--)
    multiply_row(b, s, place, v);
}

/* The structs are copies, which the compiler knows that no store to a vector can change. */
TUFA_VECTORISED static void run_lines(smoother s, pass which, int first, int end, vectors v) {
  TUFA_BY_DIM(s.block, run_as, &s, which, first, end, &v);
}

static void run_halves(const smoother *s, pass which, vectors v) {
  const int starts[] = {0, s->lines->second_half, s->lines->seam};
  if (!threads_are_worthwhile(s->A->size)) {
    run_lines(*s, which, starts[0], starts[2], v);
    return;
  }
#pragma omp parallel for schedule(static) num_threads(2)
  for (int half = 0; half < 2; half++)
    run_lines(*s, which, starts[half], starts[half + 1], v);
}

static void run(const smoother *s, pass which, vectors v) {
  const bool seam_is_first = which == BACKWARD || which == PRODUCT;
  if (!seam_is_first)
    run_halves(s, which, v);
  run_lines(*s, which, s->lines->seam, s->lines->count, v);
  if (seam_is_first)
    run_halves(s, which, v);
}

void smoother_update(smoother *s) {
  cuts_update(s->cuts);
  bool lacks_room[2] = {!s->values, false};
  if (s->values)
    run(s, UPDATE, (vectors){.lacks_room = lacks_room});
  if (!lacks_room[0] && !lacks_room[1])
    return;
  make_room(s);
  run(s, UPDATE, (vectors){.lacks_room = lacks_room});
}

void smoother_forward(const smoother *s, const double *r, double *z, double *left) {
  run(s, FORWARD, (vectors){r, z, left});
  cuts_add_product(s->cuts, -1, z, left);
}

void smoother_backward(const smoother *s, const double *r, double *z, double *Az, double *room) {
  const size_t size = (size_t)padded(s->block) * s->lines->node_count;
  SCRATCH_POOL(scratch);
  if (s->cuts) {
    double *less_cuts = pool_copy(&scratch, r, size, sizeof(double));
    cuts_add_product(s->cuts, -1, z, less_cuts);
    r = less_cuts;
  }
  const vectors v = {r, z, memset(room, 0, size * sizeof(double)), Az};
  run(s, BACKWARD, v);
  run(s, PRODUCT, v);
  cuts_add_product(s->cuts, 1, z, Az);
}
