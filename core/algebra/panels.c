#include "algebra/panels.h"

#include <stdlib.h>
#include <string.h>

enum { WINDOW = 2048 }; /* panels that are sorted together: their rows stay in the cache */

static bool continues(const column *left, const column *right) {
  return right->count == left->count - 1 &&
         (right->rows == left->rows + 1 ||
          !memcmp(right->rows, left->rows + 1, right->count * sizeof(int)));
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
    found[l->count++] = (panel){first, width, (c->count + TILE - 1) / TILE};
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

static void find_halves(panel_layout *l, const column *columns) {
  SCRATCH_POOL(scratch);
  int *first_touch = NEW(&scratch, int, l->size); /* [row] the first panel with an entry in it */
  for (int p = l->count - 1; p >= 0; p--)
    for (int i = 0; i < columns[l->panels[p].first].count; i++)
      first_touch[columns[l->panels[p].first].rows[i]] = p;
  size_t best = 0;
  for (int start = 1; start < l->count; start++) {
    int end = start;
    for (int row = l->panels[start].first; row < l->size && first_touch[row] >= start;)
      end += ++row == l->panels[end + 1].first;
    const size_t before = l->panels[start].value_start, after = l->panels[end].value_start - before;
    if (before > best && after > best) {
      best = before < after ? before : after;
      l->second_half = start;
      l->separator = end;
    }
  }
  l->first_shared_row = l->panels[l->separator].first;
}

static void find_levels(panel_layout *l, const column *columns) {
  SCRATCH_POOL(scratch);
  int *ready = NEW(&scratch, int, l->size); /* [row] the level from which nothing adds to it */
  for (panel *p = l->panels; p < l->panels + l->count; p++) {
    const column *c = columns + p->first;
    for (int j = 0; j < p->width; j++)
      p->level = ready[p->first + j] > p->level ? ready[p->first + j] : p->level;
    for (int i = p->width; i < c->count; i++)
      ready[c->rows[i]] = ready[c->rows[i]] > p->level ? ready[c->rows[i]] : p->level + 1;
  }
}

static int compare_panels(const void *left, const void *right) {
  const panel *a = left, *b = right;
  if (a->level != b->level)
    return a->level - b->level;
  if (a->width != b->width)
    return a->width - b->width;
  return a->tile_count != b->tile_count ? a->tile_count - b->tile_count : a->first - b->first;
}

/* Most panels are tiny. With like shapes in a row, the processor predicts their branches, and as
 * those of a level are independent, it overlaps them. */
static void sort_by_shape(panel *panels, int first, int end) {
  for (; first < end; first += WINDOW)
    qsort(panels + first, end - first < WINDOW ? end - first : WINDOW, sizeof(panel),
          compare_panels);
}

/* Rows that only fill a tile have zero values, and repeat a row that the panel has. */
static void list_rows(panel_layout *l, int number, const column *c) {
  const panel *p = &l->panels[number];
  const bool uses_copy = number >= l->second_half && number < l->separator;
  for (int i = 0; i < TILE * p->tile_count; i++) {
    const int row = c->rows[i < c->count ? i : (i - c->count) % c->count];
    l->rows[p->row_start + i] = uses_copy && row >= l->first_shared_row ? l->size + row : row;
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
  find_starts(&l);
  l.rows = NEW(owner, int, l.panels[l.count].row_start);
  for (int p = 0; p < l.count; p++)
    list_rows(&l, p, columns + l.panels[p].first);
  return l;
}
