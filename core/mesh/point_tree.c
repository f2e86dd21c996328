#include "mesh/point_tree.h"

#include <math.h>
#include <stdbool.h>
#include <tufa/kernel.h>

box box_empty(void) {
  return (box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

void box_widen(box *b, int dim, const double *x) {
  for (int a = 0; a < dim; a++) {
    b->lower[a] = tufa_lesser(b->lower[a], x[a]);
    b->upper[a] = tufa_greater(b->upper[a], x[a]);
  }
}

static const double *point_at(const point_tree *t, int position) {
  return t->points + (size_t)t->dim * t->order[position];
}

/* Hoare's selection: no point before `middle` lies beyond it on that axis, and none after it less
 * far. */
static void place_median(const point_tree *t, int axis, int first, int middle, int last) {
  for (unsigned draw = 1; first < last;) {
    draw = draw * 1664525 + 1013904223;
    const double pivot = point_at(t, first + (int)((draw >> 4) % (last - first + 1)))[axis];
    int i = first, j = last;
    while (i <= j) {
      while (point_at(t, i)[axis] < pivot)
        i++;
      while (point_at(t, j)[axis] > pivot)
        j--;
      if (i > j)
        break;
      const int kept = t->order[i];
      t->order[i++] = t->order[j];
      t->order[j--] = kept;
    }
    first = j < middle ? i : first;
    last = i > middle ? j : last;
  }
}

static void build(const point_tree *t, int first, int end) {
  if (first == end)
    return;
  const int middle = first + (end - first) / 2;
  box around = box_empty();
  for (int i = first; i < end; i++)
    box_widen(&around, t->dim, point_at(t, i));
  int widest = 0;
  for (int a = 1; a < t->dim; a++)
    if (around.upper[a] - around.lower[a] > around.upper[widest] - around.lower[widest])
      widest = a;
  t->boxes[middle] = around;
  place_median(t, widest, first, middle, end - 1);
  build(t, first, middle);
  build(t, middle + 1, end);
}

point_tree point_tree_create(pool *owner, int dim, int count, const double *points) {
  const point_tree t = {dim, count, points, NEW(owner, int, count), NEW(owner, box, count)};
  for (int i = 0; i < count; i++)
    t.order[i] = i;
  build(&t, 0, count);
  return t;
}

static bool meets(int dim, const box *b, const double *lower, const double *upper) {
  for (int a = 0; a < dim; a++)
    if (upper[a] < b->lower[a] || lower[a] > b->upper[a])
      return false;
  return true;
}

typedef struct search {
  point_tree *tree;
  const box *within;
  point_visitor *visit;
  void *context;
} search;

static void search_range(const search *s, int first, int end) {
  point_tree *t = s->tree;
  const int middle = first + (end - first) / 2;
  if (first == end || !meets(t->dim, s->within, t->boxes[middle].lower, t->boxes[middle].upper))
    return;
  t->visits++;
  if (meets(t->dim, s->within, point_at(t, middle), point_at(t, middle)))
    s->visit(s->context, t->order[middle]);
  search_range(s, first, middle);
  search_range(s, middle + 1, end);
}

void point_tree_search(point_tree *tree, const box *within, point_visitor *visit, void *context) {
  search_range(&(search){tree, within, visit, context}, 0, tree->count);
}
