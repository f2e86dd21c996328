/* Intervals, rectangles and boxes, by Kuhn's triangulation: each simplex of a box is a path from
 * one corner to the opposite one that takes the axes in some order. */
#include <math.h>

#include "mesh/mesh.h"

static const int axis_orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                      {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
static const int paths_per_box[] = {0, 1, 2, 6};
static const char *const side_names[3][3][2] = {
    {{"left", "right"}},
    {{"left", "right"}, {"bottom", "top"}},
    {{"left", "right"}, {"front", "back"}, {"bottom", "top"}}};

typedef struct grid {
  int dim;
  int counts[3];
  int strides[3]; /* between vertices */
} grid;

static int index_along(const grid *g, int vertex, int axis) {
  return vertex / g->strides[axis] % (g->counts[axis] + 1);
}

static void add_cells(const grid *g, draft *made) {
  int *corner = made->cells;
  for (int vertex = 0; vertex < made->vertex_count; vertex++) {
    bool starts_box = true;
    for (int a = 0; a < g->dim; a++)
      starts_box = starts_box && index_along(g, vertex, a) < g->counts[a];
    for (int path = 0; starts_box && path < paths_per_box[g->dim]; path++) {
      corner[0] = vertex;
      for (int i = 0; i < g->dim; i++)
        corner[i + 1] = corner[i] + g->strides[axis_orders[path][i]];
      corner += g->dim + 1;
    }
  }
}

static void add_side(pool *owner, const grid *g, int axis, int end, draft *made) {
  draft_group *side =
      draft_group_named(owner, &made->boundaries, side_names[g->dim - 1][axis][end]);
  for (int cell = 0; cell < made->cell_count; cell++) {
    int on_side[4], count = 0;
    for (int i = 0; i <= g->dim; i++) {
      const int vertex = made->cells[cell * (g->dim + 1) + i];
      if (index_along(g, vertex, axis) == end * g->counts[axis])
        on_side[count++] = vertex;
    }
    for (int k = 0; count == g->dim && k < count; k++)
      *APPEND(owner, side->members) = on_side[k];
  }
}

static tufa_status check_axis(const grid_axis *axis, char name) {
  if (axis->count < 1)
    return TUFA_ERROR(TUFA_INVALID, "a grid needs at least one cell along %c", name);
  for (int i = 0; axis->planes && i < axis->count; i++)
    if (!(axis->planes[i + 1] > axis->planes[i]))
      return TUFA_ERROR(TUFA_INVALID,
                        "the coordinates of %c must rise, but number %d is %g after %g", name,
                        i + 2, axis->planes[i + 1], axis->planes[i]);
  if (!axis->planes && !(axis->upper > axis->lower))
    return TUFA_ERROR(TUFA_INVALID, "a grid needs a positive size along %c", name);
  return TUFA_OK;
}

static double plane_of(const grid_axis *axis, int index) {
  const double share = (double)index / axis->count;
  return axis->planes ? axis->planes[index] : (1 - share) * axis->lower + share * axis->upper;
}

tufa_status draft_grid(pool *owner, int dim, const grid_axis *axes, draft *made) {
  grid g = {.dim = dim};
  double vertices = 1, cells = paths_per_box[dim];
  for (int a = 0; a < dim; a++) {
    TUFA_TRY(check_axis(&axes[a], "xyz"[a]));
    g.counts[a] = axes[a].count;
    g.strides[a] = (int)vertices;
    vertices *= axes[a].count + 1.0;
    cells *= axes[a].count;
    if (cells > 1e8)
      return TUFA_ERROR(TUFA_INVALID, "a grid may have at most 100 million cells");
  }
  *made = (draft){.dim = dim, .vertex_count = (int)vertices, .cell_count = (int)cells};
  made->vertices = NEW(owner, double, made->vertex_count * dim);
  made->cells = NEW(owner, int, made->cell_count * (dim + 1));
  for (int vertex = 0; vertex < made->vertex_count; vertex++)
    for (int a = 0; a < dim; a++)
      made->vertices[vertex * dim + a] = plane_of(&axes[a], index_along(&g, vertex, a));
  add_cells(&g, made);
  for (int a = 0; a < dim; a++)
    for (int end = 0; end < 2; end++)
      add_side(owner, &g, a, end, made);
  return TUFA_OK;
}
