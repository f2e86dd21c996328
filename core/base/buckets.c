#include "base/buckets.h"

buckets buckets_sort(pool *owner, int count, const int *keys, int key_count) {
  buckets b = {.starts = NEW(owner, int, key_count + 2)};
  b.items = NEW(owner, int, count);
  for (int i = 0; i < count; i++)
    b.starts[keys[i] + 2]++;
  for (int key = 2; key < key_count + 2; key++) {
    b.fullest = b.starts[key] > b.fullest ? b.starts[key] : b.fullest;
    b.starts[key] += b.starts[key - 1];
  }
  for (int i = 0; i < count; i++)
    b.items[b.starts[keys[i] + 1]++] = i;
  return b;
}
