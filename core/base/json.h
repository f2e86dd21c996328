/* JSON documents and their files. */
#pragma once

#include <jansson.h>

#include "base/pool.h"

/* Hands a document to a pool, and returns it. */
json_t *json_owned(pool *owner, json_t *document);

/* A new reference; null if the file is absent or is not JSON. */
json_t *json_read(const char *path);

tufa_status json_write(const char *path, const json_t *document);
