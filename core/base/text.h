/* Text files, as people save them. */
#pragma once

#include "base/pool.h"

/* UTF-8 with \n at the ends of lines. It takes UTF-8, UTF-16 and UTF-32 with or without a
 * byte-order mark, and reads anything else as Windows-1252. */
tufa_status read_text(pool *owner, const char *path, char **text);

/* The same for bytes that have a null after them. `name` is for messages. */
tufa_status decode_text(pool *owner, const char *name, char *bytes, size_t size, char **text);
