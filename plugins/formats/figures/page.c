#include "page.h"

#include <string.h>

json_t *json_bytes(const void *bytes, size_t size) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  TUFA_SCRATCH(scratch);
  char *text = TUFA_POOL_NEW(&scratch, char, 4 * (size / 3 + 1)), *end = text;
  for (size_t i = 0; i < size; i += 3) {
    unsigned bits = 0;
    for (size_t k = i; k < i + 3; k++)
      bits = bits << 8 | (k < size ? ((const unsigned char *)bytes)[k] : 0);
    for (size_t k = 0; k < 4; k++)
      *end++ = (char)(i + k > size ? '=' : digits[bits >> (18 - 6 * k) & 63]);
  }
  return json_stringn_nocheck(text, end - text);
}

json_t *json_bytes_of_file(const char *path) {
  TUFA_SCRATCH(scratch);
  char *bytes;
  size_t size;
  return tufa_read_file(&scratch, path, &bytes, &size) == TUFA_OK ? json_bytes(bytes, size) : NULL;
}

/* With no "<" in the data, no name in them can end the script's element. */
static int write_without_tags(const char *text, size_t size, void *stream) {
  for (const char *tag; (tag = memchr(text, '<', size)); text = tag + 1) {
    fwrite(text, 1, tag - text, stream);
    fputs("\\u003c", stream);
    size -= tag + 1 - text;
  }
  fwrite(text, 1, size, stream);
  return 0;
}

static tufa_status copy_part(FILE *stream, const char *share, const char *name) {
  TUFA_SCRATCH(scratch);
  char *text;
  size_t size;
  TUFA_TRY(tufa_read_file(&scratch, tufa_pool_format(&scratch, "%s/report/%s", share, name), &text,
                          &size));
  fwrite(text, 1, size, stream);
  return TUFA_OK;
}

tufa_status page_write(FILE *stream, const char *share, const char *script, const json_t *data) {
  TUFA_TRY(copy_part(stream, share, "head.html"));
  fputs("<script>\n\"use strict\";\nconst data = ", stream);
  json_dump_callback(data, write_without_tags, stream, JSON_COMPACT | JSON_REAL_PRECISION(12));
  fputs(";\n", stream);
  const char *const parts[] = {"elements.js", "units.js",   "axes.js",     "lines.js",
                               "sections.js", "colours.js", "contours.js", "maps.js",
                               "gestures.js", "viewer.js",  script};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
    TUFA_TRY(copy_part(stream, share, parts[i]));
  fputs("</script>\n", stream);
  return TUFA_OK;
}
