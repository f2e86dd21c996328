/* Pools inside the core: short names for those of <tufa/pool.h>, and a few more ways to fill one.
 */
#pragma once

#include <stdarg.h>
#include <tufa/pool.h>

typedef tufa_pool pool;

#define pool_allocate tufa_pool_allocate
#define pool_format tufa_pool_format
#define pool_defer tufa_pool_defer
#define pool_release tufa_pool_release
#define NEW TUFA_POOL_NEW
#define SCRATCH_POOL TUFA_SCRATCH
#define LIST TUFA_ARRAY
#define APPEND TUFA_APPEND

/* Releases `part` with the owner. It may be released sooner too, and filled again. */
void pool_adopt(pool *owner, pool *part);

void *pool_copy(pool *owner, const void *items, size_t count, size_t size);
char *pool_vformat(pool *owner, const char *format, va_list arguments);

/* A copy of `text`; null for null. */
const char *pool_text(pool *owner, const char *text);
