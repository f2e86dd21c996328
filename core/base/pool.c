#include "base/pool.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/guard.h"
#include "base/pages.h"

struct tufa_pool_block {
  struct tufa_pool_block *older;
  void (*release)(void *);
  void *resource;
  max_align_t data[];
};

static struct tufa_pool_block *add_block(pool *owner, size_t count, size_t size) {
  const size_t most = (SIZE_MAX / 2) / (size ? size : 1);
  struct tufa_pool_block *block = count <= most ? calloc(1, sizeof *block + count * size) : NULL;
  if (!block) {
    char message[100];
    snprintf(message, sizeof message, "out of memory for %zu items of %zu bytes", count, size);
    fflush(stdout);
    guard_abandon(message);
  }
  tufa_prefer_huge_pages(block->data, count * size);
  block->older = owner->newest;
  owner->newest = block;
  return block;
}

void *tufa_pool_allocate(pool *owner, size_t count, size_t size) {
  return add_block(owner, count, size)->data;
}

void *pool_copy(pool *owner, const void *items, size_t count, size_t size) {
  void *copy = pool_allocate(owner, count, size);
  return count ? memcpy(copy, items, count * size) : copy;
}

void *tufa_pool_grow(pool *owner, void *items, int count, size_t size) {
  enum { FIRST_CAPACITY = 8 };
  if (count == 0)
    return pool_allocate(owner, FIRST_CAPACITY, size);
  if (count < FIRST_CAPACITY || (count & (count - 1)))
    return items;
  return memcpy(pool_allocate(owner, 2 * (size_t)count, size), items, count * size);
}

char *pool_vformat(pool *owner, const char *format, va_list arguments) {
  va_list again;
  va_copy(again, arguments);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
  va_end(again);
  char *text = NEW(owner, char, size);
  vsnprintf(text, size, format, arguments);
  return text;
}

char *tufa_pool_format(pool *owner, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = pool_vformat(owner, format, arguments);
  va_end(arguments);
  return text;
}

const char *pool_text(pool *owner, const char *text) {
  return text ? pool_copy(owner, text, strlen(text) + 1, 1) : NULL;
}

void tufa_pool_defer(pool *owner, void (*release)(void *), void *resource) {
  struct tufa_pool_block *block = add_block(owner, 0, 0);
  block->release = release;
  block->resource = resource;
}

void tufa_pool_release(pool *owner) {
  while (owner->newest) {
    struct tufa_pool_block *block = owner->newest;
    owner->newest = block->older;
    if (block->release)
      block->release(block->resource);
    free(block);
  }
}

static void release_part(void *part) { tufa_pool_release(part); }

void pool_adopt(pool *owner, pool *part) { tufa_pool_defer(owner, release_part, part); }
