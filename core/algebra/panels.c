#include "algebra/panels.h"

#include <stdlib.h>
#include <string.h>

enum { WINDOW = 2048 }; /* panels that are sorted together: their rows stay in the cache */

static int greater(int a, int b) { return a > b ? a : b; }

/* Whether the right column has the left one's rows, less its diagonal. */
static bool continues(const column *left, const column *right) {
  if (right->count != left->count - 1)
    return false;
  const bool shares_storage = right->rows == left->rows + 1; /* as within CHOLMOD's supernodes */
  return shares_storage || !memcmp(right->rows, left->rows + 1, right->count * sizeof(int));
}

int panel_width(const column *columns, int left) {
  int width = 1;
  while (width < WIDEST && width < left && continues(columns + width - 1, columns + width))
    width++;
  return width;
}

static void find_panels(pool *owner, panel_layout *l, const column *columns) {
  SCRATCH_POOL(scratch);
  panel *found = NEW(&scratch, panel, l->size + 1);
  for (int first = 0, width; first < l->size; first += width) {
    const column *c = columns + first;
    width = panel_width(c, l->size - first);
    const int tile_count = (c->count + TILE - 1) / TILE;
    found[l->count++] = (panel){first, width, tile_count};
  }
  found[l->count].first = l->size;
  l->panels = pool_copy(owner, found, l->count + 1, sizeof(panel));
}

static void find_starts(panel_layout *l) {
  l->panels[0].row_start = l->panels[0].value_start = 0;
  for (panel *p = l->panels; p < l->panels + l->count; p++) {
    p[1].row_start = p->row_start + (size_t)TILE * p->tile_count;
    p[1].value_start = p->value_start + (size_t)TILE * p->tile_count * p->width;
  }
}

/* [row] the first panel that has an entry in it */
static int *find_first_panels(pool *owner, const panel_layout *l, const column *columns) {
  int *first_panels = NEW(owner, int, l->size);
  for (int p = l->count - 1; p >= 0; p--) {
    const column *c = &columns[l->panels[p].first];
    for (int i = 0; i < c->count; i++)
      first_panels[c->rows[i]] = p;
  }
  return first_panels;
}

/* The end of the longest run of panels from `start` whose own rows no earlier panel touches. */
static int end_of_independent_run(const panel_layout *l, const int *first_panels, int start) {
  int end = start;
  for (int row = l->panels[start].first; row < l->size && first_panels[row] >= start; row++)
    if (row + 1 == l->panels[end + 1].first)
      end++;
  return end;
}

/* The libraries do not say where their separator is. Any independent run will do as the second
 * half, so take the one that makes the smaller half largest. With none, all is separator. */
static void find_halves(panel_layout *l, const column *columns) {
  SCRATCH_POOL(scratch);
  const int *first_panels = find_first_panels(&scratch, l, columns);
  size_t best = 0;
  for (int start = 1; start < l->count; start++) {
    const int end = end_of_independent_run(l, first_panels, start);
    const size_t first_work = l->panels[start].value_start;
    const size_t second_work = l->panels[end].value_start - first_work;
    const size_t smaller = first_work < second_work ? first_work : second_work;
    if (smaller > best) {
      best = smaller;
      l->second_half = start;
      l->separator = end;
    }
  }
  l->first_shared_row = l->panels[l->separator].first;
}

/* Level scheduling (Anderson and Saad): a panel's level is one more than that of any panel which
 * adds to its own rows. Those of one level can be solved in any order. */
static void find_levels(panel_layout *l, const column *columns) {
  SCRATCH_POOL(scratch);
  int *ready = NEW(&scratch, int, l->size); /* [row] the level from which nothing adds to it */
  for (panel *p = l->panels; p < l->panels + l->count; p++) {
    const column *c = columns + p->first;
    for (int j = 0; j < p->width; j++)
      p->level = greater(p->level, ready[p->first + j]);
    for (int i = p->width; i < c->count; i++)
      ready[c->rows[i]] = greater(ready[c->rows[i]], p->level + 1);
  }
}

static int compare_panels(const void *left, const void *right) {
  const panel *a = left, *b = right;
  if (a->level != b->level)
    return a->level - b->level;
  if (a->width != b->width)
    return a->width - b->width;
  if (a->tile_count != b->tile_count)
    return a->tile_count - b->tile_count;
  return a->first - b->first;
}

/* Most panels are tiny. With like shapes in a row, the processor predicts their branches, and as
 * those of a level are independent, it overlaps them. */
static void sort_by_shape(panel *panels, int first, int end) {
  for (; first < end; first += WINDOW) {
    const int count = end - first < WINDOW ? end - first : WINDOW;
    qsort(panels + first, count, sizeof(panel), compare_panels);
  }
}

/* Rows that only fill a tile have zero values, and repeat a row that the panel has. */
static void list_rows(panel_layout *l, int number, const column *c) {
  const panel *p = &l->panels[number];
  const bool uses_copy = number >= l->second_half && number < l->separator;
  for (int i = 0; i < TILE * p->tile_count; i++) {
    const int row = c->rows[i % c->count];
    const bool is_shared = row >= l->first_shared_row;
    l->rows[p->row_start + i] = uses_copy && is_shared ? l->size + row : row;
  }
}

panel_layout panels_lay_out(pool *owner, int size, const column *columns) {
  panel_layout l = {.size = size};
  find_panels(owner, &l, columns);
  find_starts(&l);
  find_halves(&l, columns);
  find_levels(&l, columns);
  sort_by_shape(l.panels, 0, l.second_half);
  sort_by_shape(l.panels, l.second_half, l.separator);
  find_starts(&l); /* again, in the new order */
  l.rows = NEW(owner, int, l.panels[l.count].row_start);
  for (int p = 0; p < l.count; p++)
    list_rows(&l, p, columns + l.panels[p].first);
  return l;
}
