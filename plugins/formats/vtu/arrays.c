#include "arrays.h"

#include <ctype.h>
#include <libdeflate.h>
#include <limits.h>
#include <lz4.h>
#include <lzma.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Bytes from raw or base64 text. Writers pad base64 after a header or not, so it goes by groups. */
typedef struct stream {
  vtu_source source;
  unsigned char group[3];
  int size, used;
  bool ran_out;
} stream;

static void next_group(stream *s) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  unsigned bits = 0;
  s->size = 3;
  s->used = 0;
  for (int i = 0; i < 4; i++) {
    while (s->source.at < s->source.end && isspace((unsigned char)*s->source.at))
      s->source.at++;
    const char c = s->source.at < s->source.end ? *s->source.at++ : '\0';
    const char *digit = c ? strchr(digits, c) : NULL;
    s->size -= c == '=';
    s->ran_out |= !digit && (c != '=' || i < 2);
    bits = bits << 6 | (digit ? (unsigned)(digit - digits) : 0);
  }
  for (int i = 0; i < 3; i++)
    s->group[i] = bits >> (16 - 8 * i) & 255;
}

static bool may_hold(stream *s, uint64_t size) {
  s->ran_out |= size > (uint64_t)(s->source.end - s->source.at) + 3;
  return !s->ran_out;
}

static void take_bytes(stream *s, unsigned char *bytes, size_t count) {
  if (s->source.form == VTU_RAW) {
    s->ran_out |= count > (size_t)(s->source.end - s->source.at);
    if (s->ran_out)
      return;
    memcpy(bytes, s->source.at, count);
    s->source.at += count;
    return;
  }
  for (size_t i = 0; i < count && !s->ran_out; i++) {
    if (s->used >= s->size)
      next_group(s);
    bytes[i] = s->group[s->used++];
  }
}

double vtu_number(const unsigned char *bytes, int size, char kind, bool is_big_endian) {
  uint64_t bits = 0;
  for (int i = 0; i < size; i++)
    bits |= (uint64_t)bytes[is_big_endian ? size - 1 - i : i] << 8 * i;
  if (kind == 'F') {
    const union {
      uint32_t bits;
      float x;
    } narrow = {(uint32_t)bits};
    const union {
      uint64_t bits;
      double x;
    } wide = {bits};
    return size == 4 ? narrow.x : wide.x;
  }
  const int spare = 64 - 8 * size;
  return kind == 'U' ? (double)bits : (double)((int64_t)(bits << spare) >> spare);
}

static size_t take_size(stream *s, const vtu_encoding *encoding) {
  unsigned char bytes[8] = {0};
  const int size = encoding->wide_headers ? 8 : 4;
  take_bytes(s, bytes, size);
  const double number = vtu_number(bytes, size, 'U', encoding->is_swapped);
  s->ran_out |= number > 1e15;
  return s->ran_out ? 0 : (size_t)number;
}

vtu_compression vtu_compression_named(const char *compressor) {
  static const char *const names[] = {"", "vtkZLibDataCompressor", "vtkLZMADataCompressor",
                                      "vtkLZ4DataCompressor"};
  vtu_compression found = VTU_PLAIN;
  while (found < VTU_UNKNOWN && strcmp(compressor, names[found]) != 0)
    found++;
  return found;
}

static bool unpack_lzma(const unsigned char *packed, size_t packed_size, unsigned char *bytes,
                        size_t size) {
  uint64_t most_memory = 1 << 27; /* twice what xz's best level needs */
  size_t read = 0, written = 0;
  const lzma_ret outcome = lzma_stream_buffer_decode(&most_memory, 0, NULL, packed, &read,
                                                     packed_size, bytes, &written, size);
  return outcome == LZMA_OK && written == size;
}

/* Whether the block has just `size` bytes. */
static bool unpack(vtu_compression how, const unsigned char *packed, size_t packed_size,
                   unsigned char *bytes, size_t size) {
  if (how == VTU_LZMA)
    return unpack_lzma(packed, packed_size, bytes, size);
  if (how == VTU_LZ4)
    return packed_size < INT_MAX && size < INT_MAX &&
           LZ4_decompress_safe((const char *)packed, (char *)bytes, (int)packed_size, (int)size) ==
               (int)size;
  struct libdeflate_decompressor *unpacker = libdeflate_alloc_decompressor();
  const bool is_whole = unpacker && libdeflate_zlib_decompress(unpacker, packed, packed_size, bytes,
                                                               size, NULL) == LIBDEFLATE_SUCCESS;
  libdeflate_free_decompressor(unpacker);
  return is_whole;
}

/* Sets the size, and returns null if that is over `most` or the data are short. */
static unsigned char *take_blocks(tufa_pool *owner, stream *s, const vtu_encoding *encoding,
                                  size_t most, size_t *size) {
  const size_t count = take_size(s, encoding), full = take_size(s, encoding);
  const size_t given = take_size(s, encoding), last = given ? given : full;
  const double claimed = count ? (double)(count - 1) * (double)full + (double)last : 0;
  *size = claimed > (double)most ? most + 1 : (size_t)claimed;
  if (*size > most || !may_hold(s, count) || last > full)
    return NULL;
  size_t *packed_sizes = TUFA_POOL_NEW(owner, size_t, count);
  for (size_t i = 0; i < count; i++)
    packed_sizes[i] = take_size(s, encoding);
  unsigned char *bytes = TUFA_POOL_NEW(owner, unsigned char, *size);
  for (size_t i = 0; i < count && may_hold(s, packed_sizes[i]); i++) {
    TUFA_SCRATCH(scratch);
    unsigned char *packed = TUFA_POOL_NEW(&scratch, unsigned char, packed_sizes[i]);
    take_bytes(s, packed, packed_sizes[i]);
    s->ran_out |= !unpack(encoding->compression, packed, packed_sizes[i], bytes + i * full,
                          i + 1 < count ? full : last);
  }
  return bytes;
}

static tufa_status decode_text(tufa_pool *owner, vtu_source source, double **numbers,
                               size_t *count) {
  *numbers = TUFA_POOL_NEW(owner, double, (source.end - source.at) / 2 + 1);
  for (*count = 0;; ++*count) {
    source.at += strspn(source.at, " \t\r\n");
    if (source.at >= source.end)
      return TUFA_OK;
    char *after;
    (*numbers)[*count] = strtod(source.at, &after);
    if (after == source.at)
      return TUFA_ERROR(TUFA_INVALID, "'%.12s' is not a number", source.at);
    source.at = after;
  }
}

tufa_status vtu_decode(tufa_pool *owner, const vtu_encoding *encoding, vtu_source source,
                       size_t most, double **numbers, size_t *count) {
  if (source.form == VTU_ASCII)
    return decode_text(owner, source, numbers, count);
  const int width = (int)strtol(source.type + strcspn(source.type, "0123456789"), NULL, 10) / 8;
  if (width < (source.type[0] == 'F' ? 4 : 1) || width > 8)
    return TUFA_ERROR(TUFA_INVALID, "its type %s is not a number", source.type);
  TUFA_SCRATCH(scratch);
  stream s = {.source = source};
  size_t size = 0;
  unsigned char *bytes = NULL;
  if (encoding->compression != VTU_PLAIN)
    bytes = take_blocks(&scratch, &s, encoding, most * width, &size);
  else if (may_hold(&s, size = take_size(&s, encoding)))
    take_bytes(&s, bytes = TUFA_POOL_NEW(&scratch, unsigned char, size), size);
  if (!bytes && !s.ran_out && size > most * width)
    return TUFA_ERROR(TUFA_INVALID,
                      "it claims more numbers than a file of this size may unpack to");
  if (s.ran_out || !bytes)
    return TUFA_ERROR(TUFA_INVALID, "its data are cut short or damaged");
  *numbers = TUFA_POOL_NEW(owner, double, *count = size / width);
  for (size_t i = 0; i < *count; i++)
    (*numbers)[i] = vtu_number(bytes + i * width, width, source.type[0], encoding->is_swapped);
  return TUFA_OK;
}
