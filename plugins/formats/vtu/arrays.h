/* The data arrays of a VTU file, in any of its encodings. */
#pragma once

#include <stdbool.h>
#include <tufa/pool.h>

typedef enum vtu_compression {
  VTU_PLAIN,
  VTU_ZLIB,
  VTU_LZMA,
  VTU_LZ4,
  VTU_UNKNOWN
} vtu_compression;

vtu_compression vtu_compression_named(const char *compressor);

/* One number of `size` bytes. `kind` is 'F' for a float, 'U' for an unsigned whole number, or 'I'.
 */
double vtu_number(const unsigned char *bytes, int size, char kind, bool is_big_endian);

typedef struct vtu_encoding {
  bool wide_headers, is_swapped;
  vtu_compression compression;
} vtu_encoding;

typedef struct vtu_source {
  const char *at, *end;
  enum { VTU_ASCII, VTU_BASE64, VTU_RAW } form;
  const char *type; /* "Float32", "UInt8", ... */
} vtu_source;

/* Compressed data that claim over `most` numbers are refused unread. */
tufa_status vtu_decode(tufa_pool *owner, const vtu_encoding *encoding, vtu_source source,
                       size_t most, double **numbers, size_t *count);
