/* The netCDF library takes memory for whatever counts a classic header claims. So the header is
 * first walked through, to see that all which it counts is really there. */
#include <stdint.h>
#include <string.h>

#include "variables.h"

typedef struct walk {
  const unsigned char *at, *end;
  int count_size, offset_size; /* in bytes, by the version */
  bool is_broken;
} walk;

static uint64_t take(walk *w, int size) {
  uint64_t number = 0;
  w->is_broken |= w->end - w->at < size;
  for (int i = 0; i < size && !w->is_broken; i++)
    number = number << 8 | *w->at++;
  return number;
}

/* Each item takes at least a byte. */
static uint64_t take_count(walk *w) {
  const uint64_t count = take(w, w->count_size);
  w->is_broken |= count > (uint64_t)(w->end - w->at);
  return w->is_broken ? 0 : count;
}

/* Items are padded to four bytes. */
static void skip_items(walk *w, int size) {
  const uint64_t bytes = (take_count(w) * size + 3) / 4 * 4;
  w->is_broken |= bytes > (uint64_t)(w->end - w->at);
  w->at += w->is_broken ? 0 : bytes;
}

/* Returns the size of one of its values. */
static int take_type(walk *w) {
  static const int sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
  const uint64_t type = take(w, 4);
  w->is_broken |= type < 1 || type >= sizeof sizes / sizeof *sizes;
  return w->is_broken ? 0 : sizes[type];
}

/* A tag and a count, and then that many named items. */
static void skip_list(walk *w, void (*skip_rest)(walk *w)) {
  take(w, 4);
  for (uint64_t left = take_count(w); left > 0 && !w->is_broken; left--) {
    skip_items(w, 1);
    skip_rest(w);
  }
}

static void skip_dimension(walk *w) { take(w, w->count_size); }

static void skip_attribute(walk *w) { skip_items(w, take_type(w)); }

static void skip_variable(walk *w) {
  skip_items(w, w->count_size); /* its dimensions */
  skip_list(w, skip_attribute);
  take_type(w);
  take(w, w->count_size); /* its size */
  take(w, w->offset_size);
}

bool netcdf_header_is_whole(const tufa_mesh_file *file) {
  if (file->size < 4 || memcmp(file->bytes, "CDF", 3) != 0)
    return true;
  const unsigned char *bytes = (const unsigned char *)file->bytes;
  walk w = {bytes + 4, bytes + file->size, bytes[3] == 5 ? 8 : 4, bytes[3] == 1 ? 4 : 8};
  take(&w, w.count_size); /* the records */
  skip_list(&w, skip_dimension);
  skip_list(&w, skip_attribute);
  skip_list(&w, skip_variable);
  return !w.is_broken;
}
