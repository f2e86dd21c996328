/* A pool owns memory and other resources, and releases them together, newest first. */
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <tufa/status.h>

typedef struct pool {
  struct pool_block *newest;
} pool;

/* Zeroed memory. Running out of it ends the process with a message, so this never returns null. */
void *pool_allocate(pool *owner, size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW(owner, type, count) ((type *)pool_allocate(owner, count, sizeof(type)))

void *pool_copy(pool *owner, const void *items, size_t count, size_t size);
char *pool_format(pool *owner, const char *format, ...) TUFA_PRINTF(2);
char *pool_vformat(pool *owner, const char *format, va_list arguments);

/* A copy of `text`; null for null. */
const char *pool_text(pool *owner, const char *text);

void pool_defer(pool *owner, void (*release)(void *), void *resource);
void pool_release(pool *owner);

/* A pool that is released when its scope ends. */
#define SCRATCH_POOL(name) __attribute__((cleanup(pool_release))) pool name = {0}

/* A growing array. APPEND returns the new, zeroed item; it may move the others. */
#define LIST(type)                                                                                 \
  struct {                                                                                         \
    type *items;                                                                                   \
    int count;                                                                                     \
  }
#define APPEND(owner, list)                                                                        \
  ((list).items = pool_grow(owner, (list).items, (list).count, sizeof(__typeof__(*(list).items))), \
   &(list).items[(list).count++])

/* Room for item `count` of an array that has only ever grown through this call. */
void *pool_grow(pool *owner, void *items, int count, size_t size) __attribute__((returns_nonnull));
