#include "base/tuple_map.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void sort_few(int *numbers, int count) {
  for (int i = 1; i < count; i++) {
    const int moved = numbers[i];
    int j = i;
    for (; j > 0 && numbers[j - 1] > moved; j--)
      numbers[j] = numbers[j - 1];
    numbers[j] = moved;
  }
}

static int ascending(const void *a, const void *b) {
  return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

void sort_many(int *numbers, size_t count) {
  if (count > 1)
    qsort(numbers, count, sizeof *numbers, ascending);
}

tuple_map tuple_map_create(pool *owner, int width, size_t most) {
  size_t size = 8;
  while (size < most + most / 4)
    size *= 2;
  return (tuple_map){.width = width,
                     .tuples = NEW(owner, int, most * width),
                                   .slots = NEW(owner, int, size), .mask = size - 1};
}

static bool are_equal(int width, const int *a, const int *b) {
  for (int i = 0; i < width; i++)
    if (a[i] != b[i])
      return false;
  return true;
}

/* The slot that holds the tuple's number plus 1, or the empty one where that belongs. */
static int *slot_of(const tuple_map *map, const int *tuple, int *sorted) {
  for (int i = 0; i < map->width; i++)
    sorted[i] = tuple[i];
  sort_few(sorted, map->width);
  uint64_t hash = 0;
  for (int i = 0; i < map->width; i++)
    hash = (hash + (uint64_t)sorted[i] + 1) * 0x9e3779b97f4a7c15U;
  /* The first tries lie near those of tuples with a like first member, which come up together. */
  enum { WINDOW = 32, NEAR_TRIES = 8 };
  const size_t near = (size_t)WINDOW * sorted[0] + (hash >> 32) % WINDOW, far = hash >> 32;
  for (size_t tries = 0;; tries++) {
    int *slot = &map->slots[((tries < NEAR_TRIES ? near : far) + tries) & map->mask];
    if (!*slot || are_equal(map->width, map->tuples + (size_t)(*slot - 1) * map->width, sorted))
      return slot;
  }
}

int tuple_map_find(const tuple_map *map, const int *tuple) {
  int sorted[4] = {0};
  return *slot_of(map, tuple, sorted) - 1;
}

int tuple_map_add(tuple_map *map, const int *tuple) {
  int sorted[4] = {0};
  int *slot = slot_of(map, tuple, sorted);
  if (!*slot) {
    memcpy(map->tuples + (size_t)map->count * map->width, sorted, map->width * sizeof(int));
    *slot = ++map->count;
  }
  return *slot - 1;
}
