#include "base/text.h"

#include <iconv.h>
#include <string.h>

#include "base/files.h"
#include "base/inputs.h"

/* Without a mark, the zeros of the first ASCII characters give a wide encoding away. */
static const char *wide_encoding(const char *bytes, size_t size) {
  if (size >= 4 && (!memcmp(bytes, "\xff\xfe\0\0", 4) || !memcmp(bytes, "\0\0\xfe\xff", 4)))
    return "UTF-32";
  if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
    return "UTF-16";
  if (size >= 2 && !bytes[0] != !bytes[1])
    return bytes[0] ? "UTF-16LE" : "UTF-16BE";
  return NULL;
}

/* Null if the bytes are not in that encoding. */
static char *convert(pool *owner, const char *encoding, char *bytes, size_t size, size_t *length) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == (iconv_t)-1) // NOLINT(performance-no-int-to-ptr): iconv's own convention
    return NULL;
  size_t room = 3 * size;
  char *text = NEW(owner, char, room + 1), *end = text;
  const bool is_whole = iconv(converter, &bytes, &size, &end, &room) != (size_t)-1;
  iconv_close(converter);
  *length = end - text;
  return is_whole ? text : NULL;
}

/* Also drops byte-order marks, and the Ctrl-Z with which DOS ended a file. */
static void normalise_lines(char *text) {
  char *out = text;
  for (const char *in = text; *in && !(in[0] == '\x1a' && !in[strspn(in, "\x1a\r\n")]); in++) {
    if (!strncmp(in, "\xef\xbb\xbf", 3) && (out == text || out[-1] == '\n'))
      in += 2;
    else if (*in != '\r' || in[strspn(in, "\r")] != '\n')
      *out++ = *in == '\r' ? '\n' : *in;
  }
  *out = '\0';
}

tufa_status decode_text(pool *owner, const char *name, char *bytes, size_t size, char **text) {
  const char *wide = wide_encoding(bytes, size);
  const char *const encodings[] = {wide ? wide : "UTF-8", "WINDOWS-1252", "ISO-8859-1"};
  const size_t before_nul = strnlen(bytes, size);
  size_t length = 0, end = size;
  while (end > before_nul && !bytes[end - 1])
    end--;
  /* In a narrow encoding, a zero before the end marks a binary file, which is not worth decoding.
   */
  const int tries = wide ? 1 : before_nul < end ? 0 : 3;
  *text = NULL;
  for (int i = 0; !*text && i < tries; i++)
    *text = convert(owner, encodings[i], bytes, size, &length);
  while (*text && length > 0 && !(*text)[length - 1])
    length--;
  if (!*text || strlen(*text) != length)
    return TUFA_ERROR(TUFA_INVALID, "%s is not a text file", name);
  normalise_lines(*text);
  return TUFA_OK;
}

tufa_status read_text(pool *owner, const char *path, char **text) {
  SCRATCH_POOL(scratch);
  char *bytes;
  size_t size;
  TUFA_TRY(read_file(&scratch, path, &bytes, &size));
  note_input_file(path);
  return decode_text(owner, path, bytes, size, text);
}
