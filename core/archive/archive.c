/* A CRC-32 follows the file's last byte, so HDF5 never meets a damaged file. */
#include "archive/archive.h"

#include <errno.h>
#include <hdf5.h>
#include <libdeflate.h>
#include <string.h>

#include "base/files.h"
#include "space/sharing.h"

enum { SEAL_SIZE = 16 };

struct archive {
  pool *owner;
  const char *path, *root, *group;
  bool is_loading;
  hid_t file;
  const char *fault;
  pending_file pending;
};

static void fail(archive *a, const char *what, const char *name) {
  if (!a->fault)
    a->fault = pool_format(a->owner, "%s: %s '%s/%s'", a->path, what, a->group, name);
}

static void fail_to_write(archive *a) {
  if (!a->fault)
    a->fault = pool_format(a->owner, "cannot write %s: %s", a->path, strerror(errno));
}

static void release(void *resource) {
  archive *a = resource;
  if (a->file >= 0)
    H5Fclose(a->file);
  if (a->pending.stream)
    (void)pending_close(&a->pending, TUFA_FAILED);
}

static archive *allocate(pool *owner, const char *path, bool is_loading) {
  archive *a = NEW(owner, archive, 1);
  *a = (archive){owner, path, "", "", is_loading, H5I_INVALID_HID};
  pool_defer(owner, release, a);
  H5dont_atexit(); /* its clean-up crashes on a file that met a full disk */
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return a;
}

/* The result folder has its own lock, and clusters' file systems often refuse HDF5's. */
static void open_unlocked(archive *a) {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  a->file = a->is_loading ? H5Fopen(a->path, H5F_ACC_RDONLY, access)
                          : H5Fcreate(a->pending.temporary, H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
}

archive *archive_create(pool *owner, const char *path) {
  archive *a = allocate(owner, path, false);
  if (!ranks_is_root())
    return a;
  if (pending_open(&a->pending, path) == TUFA_OK)
    open_unlocked(a);
  else
    a->fault = pool_text(owner, tufa_message());
  if (a->file < 0)
    fail_to_write(a);
  return a;
}

/* The seal for all but the last `spared` bytes of a file, which go to `rest`. */
static bool find_seal(const char *path, long spared, char seal[SEAL_SIZE + 1], char *rest) {
  FILE *stream = fopen(path, "rb");
  if (!stream)
    return false;
  long left = fseek(stream, 0, SEEK_END) == 0 ? ftell(stream) - spared : -1;
  rewind(stream);
  unsigned char piece[1 << 16];
  uint32_t crc = 0;
  for (size_t got = 1; left > 0 && got > 0; left -= (long)got) {
    got = fread(piece, 1, left < (long)sizeof piece ? (size_t)left : sizeof piece, stream);
    crc = libdeflate_crc32(crc, piece, got);
  }
  snprintf(seal, SEAL_SIZE + 1, "TUFA CRC%08x", crc);
  const bool is_whole = left == 0 && (!spared || fread(rest, spared, 1, stream) == 1);
  fclose(stream);
  return is_whole;
}

static tufa_status open_sealed(archive *a) {
  char expected[SEAL_SIZE + 1], found[SEAL_SIZE];
  errno = 0;
  const bool is_read = find_seal(a->path, SEAL_SIZE, expected, found);
  if (!is_read && errno)
    return TUFA_ERROR(TUFA_INVALID, "cannot read %s: %s", a->path, strerror(errno));
  if (!is_read || memcmp(expected, found, SEAL_SIZE) != 0)
    return TUFA_ERROR(TUFA_INVALID, "%s is damaged: its checksum is wrong", a->path);
  open_unlocked(a);
  return a->file >= 0 ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "%s is not an HDF5 file", a->path);
}

tufa_status archive_open(pool *owner, const char *path, archive **opened) {
  *opened = allocate(owner, path, true);
  return ranks_agree(ranks_is_root() ? open_sealed(*opened) : TUFA_OK);
}

static tufa_status seal_and_name(archive *a) {
  const bool is_closed = H5Fclose(a->file) >= 0;
  a->file = H5I_INVALID_HID;
  char seal[SEAL_SIZE + 1];
  FILE *stream = a->pending.stream;
  if (!is_closed || !find_seal(a->pending.temporary, 0, seal, NULL) || fseek(stream, 0, SEEK_END))
    return cannot_write(a->path);
  fwrite(seal, 1, SEAL_SIZE, stream);
  const tufa_status status = pending_close(&a->pending, make_durable(stream, a->path));
  a->pending.stream = NULL;
  return status;
}

tufa_status archive_close(archive *a) {
  if (!ranks_are_well())
    return ranks_agree(RANK_HAS_FAILED);
  if (a->fault)
    return ranks_agree(TUFA_ERROR(a->is_loading ? TUFA_INVALID : TUFA_FAILED, "%s", a->fault));
  return ranks_agree(ranks_is_root() && !a->is_loading ? seal_and_name(a) : TUFA_OK);
}

bool archive_is_loading(const archive *a) { return a->is_loading; }
pool *archive_pool(archive *a) { return a->owner; }

void archive_set_root(archive *a, const char *root) {
  a->root = root;
  a->group = "";
}

void archive_enter(archive *a, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  a->group = pool_vformat(a->owner, format, arguments);
  va_end(arguments);
}

static const char *full_name(archive *a, const char *name) {
  return pool_format(a->owner, "%s%s/%s", a->root, a->group, name);
}

static long own_length(archive *a, const char *name) {
  const hid_t set = H5Dopen2(a->file, full_name(a, name), H5P_DEFAULT);
  if (set < 0)
    return -1;
  const hid_t shape = H5Dget_space(set);
  const long length = (long)H5Sget_simple_extent_npoints(shape);
  H5Sclose(shape);
  H5Dclose(set);
  return length;
}

static void tell_all_ranks(void *bytes, size_t size) {
  if (ranks_count() > 1 && ranks_are_well())
    backend_loaded()->broadcast(0, bytes, size);
}

long archive_length(archive *a, const char *name) {
  long length = ranks_is_root() ? own_length(a, name) : -1;
  tell_all_ranks(&length, sizeof length);
  return length;
}

static void write_array(archive *a, const char *name, hid_t type, hsize_t count, const void *data) {
  const hid_t shape = H5Screate_simple(1, &count, NULL), linking = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(linking, true);
  const hid_t set =
      H5Dcreate2(a->file, full_name(a, name), type, shape, linking, H5P_DEFAULT, H5P_DEFAULT);
  if (set < 0 || (count && H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0))
    fail_to_write(a);
  if (H5Dclose(set) < 0) /* small arrays reach the disk only now */
    fail_to_write(a);
  H5Pclose(linking);
  H5Sclose(shape);
}

static void read_array(archive *a, const char *name, hid_t type, void *data) {
  const hid_t set = H5Dopen2(a->file, full_name(a, name), H5P_DEFAULT);
  if (H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0)
    fail(a, "cannot read", name);
  H5Dclose(set);
}

/* On the root alone. */
static void transfer(archive *a, const char *name, hid_t type, size_t count, void *data) {
  if (a->fault && !a->is_loading)
    return;
  if (!a->is_loading)
    write_array(a, name, type, count, data);
  else if (own_length(a, name) != (long)count)
    fail(a, "it is of another model, with no match for", name);
  else if (count)
    read_array(a, name, type, data);
}

void archive_numbers(archive *a, const char *name, size_t count, double *values) {
  if (ranks_is_root())
    transfer(a, name, H5T_NATIVE_DOUBLE, count, values);
  if (a->is_loading)
    tell_all_ranks(values, count * sizeof(double));
}

void archive_integers(archive *a, const char *name, size_t count, int *values) {
  if (ranks_is_root())
    transfer(a, name, H5T_NATIVE_INT, count, values);
  if (a->is_loading)
    tell_all_ranks(values, count * sizeof(int));
}

void archive_number(archive *a, const char *name, double *x) { archive_numbers(a, name, 1, x); }

void archive_bytes(archive *a, const char *name, const char **data, size_t *size) {
  if (a->is_loading) {
    const long stored = archive_length(a, name);
    *size = stored > 0 ? stored : 0;
    *data = NEW(a->owner, char, *size + 1);
  }
  if (ranks_is_root())
    transfer(a, name, H5T_NATIVE_UCHAR, *size, (char *)*data);
  if (a->is_loading)
    tell_all_ranks((char *)*data, *size);
}

void archive_text(archive *a, const char *name, const char **text) {
  size_t length = a->is_loading ? 0 : strlen(*text);
  archive_bytes(a, name, text, &length);
}

/* [position in the archive] node */
static int *stored_order(pool *owner, const tufa_space *whole) {
  const int *cells = mesh_file_order(owner, whole->mesh), per_cell = whole->nodes_per_cell;
  int *order = NEW(owner, int, whole->node_count), count = 0;
  bool *seen = NEW(owner, bool, whole->node_count);
  for (int i = 0; i < whole->mesh->cell_count * per_cell; i++) {
    const int node = whole->cell_nodes[cells[i / per_cell] * per_cell + i % per_cell];
    if (!seen[node])
      seen[order[count++] = node] = true;
  }
  return order;
}

void archive_nodes(archive *a, const char *name, const tufa_space *space, int components,
                   double *values) {
  if (space->element == TUFA_UNIFORM) {
    archive_numbers(a, name, components, values);
    return;
  }
  SCRATCH_POOL(scratch);
  const tufa_space *whole = space_of_whole(space);
  const size_t n = components, count = whole ? whole->node_count : 0;
  const int *order = whole ? stored_order(&scratch, whole) : NULL;
  double *stored = NEW(&scratch, double, n * count), *loaded = NEW(&scratch, double, n * count);
  const double *saved = a->is_loading ? NULL : space_gather(&scratch, space, components, values);
  for (size_t i = 0; saved && i < count; i++)
    memcpy(stored + n * i, saved + n * order[i], n * sizeof(double));
  if (whole)
    transfer(a, name, H5T_NATIVE_DOUBLE, n * count, stored);
  for (size_t i = 0; a->is_loading && i < count; i++)
    memcpy(loaded + n * order[i], stored + n * i, n * sizeof(double));
  if (a->is_loading)
    space_scatter(space, components, loaded, values);
}
