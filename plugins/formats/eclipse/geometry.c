#include <math.h>
#include <string.h>

#include "grid.h"

/* A block has six simplices. It counts as this many numbers toward what a deck may stand for. */
enum { MOST_BLOCKS = TUFA_MOST_CELLS / 6, NUMBERS_A_BLOCK = 28 };

/* In SI units. It stays null if the deck lacks it. Only the first `defined` need have values. */
static tufa_status read_array(deck *d, const char *name, long count, long defined,
                              double **values) {
  const int found = deck_find(d, name);
  numbers array;
  *values = NULL;
  if (found < 0)
    return TUFA_OK;
  TUFA_TRY(deck_evaluate(d, d->owner, found, &array));
  if (array.count != count)
    return TUFA_ERROR(TUFA_INVALID, "%s has %d values, and the grid needs %ld", name, array.count,
                      count);
  for (long i = 0; i < defined; i++)
    if (!isfinite(array.values[i]))
      return check_defined(d, found, array);
  const double unit = unit_of(d, name);
  for (long i = 0; i < count; i++)
    array.values[i] *= unit;
  *values = array.values;
  return TUFA_OK;
}

/* Blocks given by their sizes */

/* From DX or from DXV, and so on. */
static tufa_status read_sizes(deck *d, const grid *g, int axis, double **sizes) {
  const long count = blocks_in(g), stride = axis == 0   ? 1
                                            : axis == 1 ? g->n[0]
                                                        : (long)g->n[0] * g->n[1];
  const char *name = (const char *[]){"DX", "DY", "DZ"}[axis];
  double *row;
  TUFA_TRY(read_array(d, name, count, count, sizes));
  if (*sizes)
    return TUFA_OK;
  TUFA_TRY(read_array(d, tufa_pool_format(d->owner, "%sV", name), g->n[axis], g->n[axis], &row));
  if (!row)
    return TUFA_ERROR(TUFA_INVALID, "it has no grid: neither COORD and ZCORN, nor %s", name);
  *sizes = TUFA_POOL_NEW(d->owner, double, count);
  for (long b = 0; b < count; b++)
    (*sizes)[b] = row[b / stride % g->n[axis]];
  return TUFA_OK;
}

static tufa_status find_planes(deck *d, const grid *g, int axis, double **planes) {
  const long stride = axis == 0 ? 1 : g->n[0];
  double *sizes;
  TUFA_TRY(read_sizes(d, g, axis, &sizes));
  for (long b = 0; b < blocks_in(g); b++)
    if (!(sizes[b] > 0) || sizes[b] != sizes[b / stride % g->n[axis] * stride])
      return TUFA_ERROR(
          TUFA_INVALID,
          "D%c must be positive and vary only with %c, or the blocks do not fit together; "
          "export the grid as corner points",
          "XY"[axis], "IJ"[axis]);
  *planes = TUFA_POOL_NEW(d->owner, double, g->n[axis] + 1);
  for (int i = 0; i < g->n[axis]; i++)
    (*planes)[i + 1] = (*planes)[i] + sizes[i * stride];
  return TUFA_OK;
}

/* The weights of the two columns beside a plane. At an edge, they follow the trend or keep the
 * value. */
typedef struct blend {
  int columns[2];
  double weights[2];
} blend;

static blend blend_at(int plane, int count, const double *planes, bool follows_trend) {
  const bool is_edge = plane == 0 || plane == count;
  const int first = plane == 0 ? 0 : plane == count ? count - 2 : plane - 1;
  if (count == 1 || (is_edge && !follows_trend))
    return (blend){{plane ? count - 1 : 0}, {1, 0}};
  const double from = (planes[first] + planes[first + 1]) / 2,
               to = (planes[first + 1] + planes[first + 2]) / 2;
  const double share = (planes[plane] - from) / (to - from);
  return (blend){{first, first + 1}, {1 - share, share}};
}

static double at_pillar(const grid *g, double *const *planes, const double *layer, block pillar,
                        bool follows_trend) {
  const blend x = blend_at(pillar.i, g->n[0], planes[0], follows_trend);
  const blend y = blend_at(pillar.j, g->n[1], planes[1], follows_trend);
  double sum = 0;
  for (int c = 0; c < 4; c++)
    sum += x.weights[c % 2] * y.weights[c / 2] *
           layer[x.columns[c % 2] + (long)g->n[0] * y.columns[c / 2]];
  return sum;
}

static void tell_of_smoothing(const grid *g, const double *tops, const double *heights) {
  const long layer = (long)g->n[0] * g->n[1];
  bool has_steps = false, has_gaps = false;
  for (long b = 0; b < blocks_in(g); b++) {
    has_steps |= heights[b] != heights[b / layer * layer] || (b < layer && tops[b] != tops[0]);
    has_gaps |= b >= layer &&
                fabs(tops[b] - tops[b - layer] - heights[b - layer]) > 0.01 * heights[b - layer];
  }
  if (has_steps)
    TELL(g, notes,
         "its columns stand in steps, which are smoothed so that each block meets its neighbours");
  if (has_gaps)
    TELL(g, notes,
         "TOPS does not put each block just under the last, so only that of the first layer is "
         "used");
}

/* Eclipse joins such blocks to their neighbours whatever their depths. */
static tufa_status read_blocks(deck *d, grid *g) {
  const long layer = (long)g->n[0] * g->n[1];
  double *planes[2], *heights, *tops;
  for (int a = 0; a < 2; a++)
    TUFA_TRY(find_planes(d, g, a, &planes[a]));
  TUFA_TRY(read_sizes(d, g, 2, &heights));
  TUFA_TRY(read_array(d, "TOPS", blocks_in(g), layer, &tops));
  if (!tops)
    return TUFA_ERROR(TUFA_INVALID, "it has the sizes of its blocks, but no TOPS");
  tell_of_smoothing(g, tops, heights);
  g->pillars = TUFA_POOL_NEW(d->owner, double, 6 * (g->n[0] + 1L) * (g->n[1] + 1));
  for (int j = 0; j <= g->n[1]; j++)
    for (int i = 0; i <= g->n[0]; i++)
      memcpy(pillar_at(g, i, j),
             (double[]){planes[0][i], planes[1][j], 0, planes[0][i], planes[1][j], 1},
             6 * sizeof(double));
  g->depths = TUFA_POOL_NEW(d->owner, double, 8 * blocks_in(g));
  for (long number = 0; number < blocks_in(g); number++)
    for (int c = 0; c < BELOW; c++) {
      const block b = block_at(g, number), pillar = {b.i + c % 2, b.j + c / 2};
      const double top = b.k == 0 ? at_pillar(g, planes, tops, pillar, true)
                                  : g->depths[corner_of(g, (block){b.i, b.j, b.k - 1}, c | BELOW)];
      g->depths[corner_of(g, b, c)] = top;
      g->depths[corner_of(g, b, c | BELOW)] =
          top + at_pillar(g, planes, heights + b.k * layer, pillar, false);
    }
  return TUFA_OK;
}

/* As in Eclipse, a block with no pores is inactive too. */
static tufa_status find_active(deck *d, grid *g) {
  static const char *const names[] = {"ACTNUM", "PORO", "NTG"};
  const long count = blocks_in(g);
  g->is_active = memset(TUFA_POOL_NEW(d->owner, bool, count), true, count);
  for (int i = 0; i < 3; i++) {
    double *values;
    const tufa_status status = read_array(d, names[i], count, 0, &values);
    TUFA_TRY(i == 0 ? status : TUFA_OK);
    long poreless = 0;
    for (long b = 0; values && b < count; b++) {
      poreless += g->is_active[b] && values[b] == 0;
      g->is_active[b] &= values[b] != 0;
    }
    if (i > 0 && poreless > 0)
      TELL(g, notes, "%ld blocks are inactive because their %s is 0", poreless, names[i]);
  }
  return TUFA_OK;
}

tufa_status grid_read(deck *d, tufa_mesh_file *file, grid *g) {
  *g = (grid){file, {d->blocks[0], d->blocks[1], d->blocks[2]}};
  if (!d->blocks[0])
    return TUFA_ERROR(TUFA_INVALID, "it has no DIMENS or SPECGRID, and so no grid");
  if (blocks_in(g) > MOST_BLOCKS || NUMBERS_A_BLOCK * block_count(d) > d->memory_left)
    return TUFA_ERROR(TUFA_INVALID,
                      "it claims %ld blocks, more than a mesh from a deck of this size may have",
                      blocks_in(g));
  if (deck_find(d, "ZCORN") >= 0) {
    const long pillar_numbers = 6 * (g->n[0] + 1L) * (g->n[1] + 1);
    TUFA_TRY(read_array(d, "ZCORN", 8 * blocks_in(g), 8 * blocks_in(g), &g->depths));
    TUFA_TRY(read_array(d, "COORD", pillar_numbers, pillar_numbers, &g->pillars));
    if (!g->pillars)
      return TUFA_ERROR(TUFA_INVALID, "it has ZCORN, but no COORD");
  } else {
    TUFA_TRY(read_blocks(d, g));
  }
  return find_active(d, g);
}
