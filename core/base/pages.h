/* How the process gets its memory from the system. */
#pragma once

#include <stdbool.h>
#include <tufa/pool.h>

/* From now on the process keeps what it frees, to use it again. For work that frees and allocates
 * large arrays again and again, where faulting new pages in can take as long as the arithmetic. The
 * next `expected_bytes` get huge pages, from which a large array streams up to twice as fast. A
 * host's allocator is left alone. */
void keep_freed_memory(size_t expected_bytes);

/* Until then, each large array goes back to the system as soon as it is freed. */
void return_freed_memory(void);

/* Whether a very large array gets pages of its own, as it does unless somebody has said otherwise.
 */
bool maps_large_arrays(void);
void map_large_arrays_again(void);
