/* Memory for plugins that have no instance, such as file formats. A pool owns blocks, and frees
 * them together. Running out of memory ends the process with a message, so nothing here returns
 * null. */
#ifndef TUFA_POOL_H
#define TUFA_POOL_H

#include <stddef.h>
#include <tufa/status.h>

TUFA_BEGIN_C

/* It starts as {0}. */
typedef struct tufa_pool {
  struct tufa_pool_block *newest;
} tufa_pool;

/* Zeroed memory. */
TUFA_API void *tufa_pool_allocate(tufa_pool *pool, size_t count, size_t size) TUFA_NEVER_NULL;
#define TUFA_POOL_NEW(pool, type, count) ((type *)tufa_pool_allocate(pool, count, sizeof(type)))

TUFA_API char *tufa_pool_format(tufa_pool *pool, const char *format, ...) TUFA_PRINTF(2);

/* Has `release` called when the pool is released. */
TUFA_API void tufa_pool_defer(tufa_pool *pool, void (*release)(void *), void *resource);

/* Newest first. The pool is then empty, and can be used again. */
TUFA_API void tufa_pool_release(tufa_pool *pool);

/* For a large array from elsewhere that is about to be filled: it spares most of the page faults.
 * The ragged ends keep small pages, so no memory is wasted. A pool does this for its own blocks. */
TUFA_API void tufa_prefer_huge_pages(void *array, size_t bytes);

/* Declares a pool that is released when its scope ends. */
#define TUFA_SCRATCH(name) __attribute__((cleanup(tufa_pool_release))) tufa_pool name = {0}

/* A growing array, which starts as {0}. */
#define TUFA_ARRAY(type)                                                                           \
  struct {                                                                                         \
    type *items;                                                                                   \
    int count;                                                                                     \
  }

/* Adds a zeroed item to an array, and returns its address. It may move the others. */
#define TUFA_APPEND(pool, array)                                                                   \
  ((array).items = (__typeof__((array).items))tufa_pool_grow(pool, (array).items, (array).count,   \
                                                             sizeof(__typeof__(*(array).items))),  \
   &(array).items[(array).count++])

/* For TUFA_APPEND: room for item `count` of an array that has only ever grown through this call. */
TUFA_API void *tufa_pool_grow(tufa_pool *pool, void *items, int count, size_t size) TUFA_NEVER_NULL;

TUFA_END_C

#endif
