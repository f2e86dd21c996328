/* Numbers tuples of up to four vertices (edges, faces, cells) in the order they first come. */
#pragma once

#include "base/pool.h"

typedef struct tuple_map {
  int width;
  int count;
  int *tuples; /* [number][width] */
  int *slots;
  size_t mask;
} tuple_map;

tuple_map tuple_map_create(pool *owner, int width, size_t most);

/* The tuple's number, whatever the order of its members. `find` gives -1 for a new tuple. */
int tuple_map_add(tuple_map *map, const int *tuple);
int tuple_map_find(const tuple_map *map, const int *tuple);

/* For a handful of numbers. */
void sort_few(int *numbers, int count);
void sort_many(int *numbers, size_t count);
