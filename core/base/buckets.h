/* Items sorted by a small whole key, in linear time. */
#pragma once

#include "base/pool.h"

typedef struct buckets {
  int *starts; /* [key + 1] */
  int *items;  /* positions in the list of keys, ascending within a bucket */
  int fullest; /* the most that one holds */
} buckets;

buckets buckets_sort(pool *owner, int count, const int *keys, int key_count);
