/* Self-contained web pages, made from the files in share/report. */
#pragma once

#include <jansson.h>
#include <tufa/output.h>

/* `script` names the file that builds the page from `data`. */
tufa_status page_write(FILE *stream, const char *share, const char *script, const json_t *data);

/* Bytes as a JSON string in base64. */
json_t *json_bytes(const void *bytes, size_t size);

/* The same for a file; null if it cannot be read. */
json_t *json_bytes_of_file(const char *path);

/* report_maps.c: adds the fields of the folder's snapshots, if it has any, as "maps". */
tufa_status report_add_maps(const char *folder, json_t *data);
