/* Self-contained web pages, made from the files in share/report. */
#pragma once

#include "base/json.h"

/* `script` names the file that builds the page from `data`. */
tufa_status page_write(const char *path, const char *share, const char *script, const json_t *data);

/* Bytes as a JSON string in base64. */
json_t *json_bytes(const void *bytes, size_t size);

/* The same for a file; null if it cannot be read. */
json_t *json_bytes_of_file(const char *path);
