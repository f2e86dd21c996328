#include "base/pages.h"

#include <limits.h>
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "base/host.h"

void keep_freed_memory(size_t expected_bytes) {
  if (host_now())
    return;
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
  /* A page keeps the size that it had when first used, so the heap is marked ahead of its growth.
   */
  const size_t bytes = expected_bytes < INT_MAX / 2 ? expected_bytes : INT_MAX / 2;
  void *room = malloc(bytes);
  if (room)
    tufa_prefer_huge_pages(room, bytes);
  free(room);
#endif
}

void return_freed_memory(void) {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
#endif
}

/* glibc's settings cannot be read. This is where its own thresholds rise to. */
enum { LARGE_BYTES = 32 << 20, USUAL_MOST_MAPS = 65536 };

bool maps_large_arrays(void) {
#ifdef __GLIBC__
  const size_t before = mallinfo2().hblks;
  void *volatile untouched =
      malloc(LARGE_BYTES + (1 << 20)); /* twice that would be mapped anyway */
  const bool is_mapped = mallinfo2().hblks > before;
  free(untouched);
  return is_mapped;
#else
  return true;
#endif
}

void map_large_arrays_again(void) {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, USUAL_MOST_MAPS);
  mallopt(M_MMAP_THRESHOLD, LARGE_BYTES);
  mallopt(M_TRIM_THRESHOLD, 2 * LARGE_BYTES);
#endif
}

void tufa_prefer_huge_pages(void *array, size_t bytes) {
  const size_t page = (size_t)2 << 20, before = -(uintptr_t)array % page;
  if (bytes >= before + page)
    (void)madvise((char *)array + before, (bytes - before) / page * page, MADV_HUGEPAGE);
}
