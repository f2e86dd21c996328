#include "variables.h"

#include <netcdf.h>
#include <netcdf_mem.h>
#include <string.h>

enum { MOST_NUMBERS_A_BYTE = 50, MOST_DIMENSIONS = 3, LONGEST_NAME = 256 };

static void close_file(void *id) { nc_close(*(int *)id); }

tufa_status netcdf_open(tufa_pool *owner, const tufa_mesh_file *file, netcdf_file *opened) {
  if (!netcdf_header_is_whole(file))
    return TUFA_ERROR(TUFA_INVALID, "its header is cut short or damaged");
  int *id = TUFA_POOL_NEW(owner, int, 1);
  int fault = nc_open_mem("mesh", NC_NOWRITE, file->size, (void *)file->bytes, id);
  if (fault)
    return TUFA_ERROR(TUFA_INVALID, "it is cut short or damaged; netCDF says: %s",
                      nc_strerror(fault));
  tufa_pool_defer(owner, close_file, id);
  *opened = (netcdf_file){owner, *id, 1e6 + MOST_NUMBERS_A_BYTE * (double)file->size};
  return TUFA_OK;
}

size_t netcdf_dimension(const netcdf_file *f, const char *name) {
  int dimension;
  size_t length;
  return nc_inq_dimid(f->id, name, &dimension) || nc_inq_dimlen(f->id, dimension, &length) ? 0
                                                                                           : length;
}

typedef struct extent {
  int id, rank;
  size_t starts[MOST_DIMENSIONS], counts[MOST_DIMENSIONS];
  bool has_times;
} extent;

static bool find_extent(const netcdf_file *f, const char *variable, extent *e) {
  int dimensions[MOST_DIMENSIONS], time = -1;
  *e = (extent){0};
  if (nc_inq_varid(f->id, variable, &e->id) || nc_inq_varndims(f->id, e->id, &e->rank) ||
      e->rank < 1 || e->rank > MOST_DIMENSIONS || nc_inq_vardimid(f->id, e->id, dimensions))
    return false;
  for (int i = 0; i < e->rank; i++)
    if (nc_inq_dimlen(f->id, dimensions[i], &e->counts[i]))
      return false;
  e->has_times = !nc_inq_dimid(f->id, "time_step", &time) && dimensions[0] == time;
  return true;
}

bool netcdf_has(const netcdf_file *f, const char *variable) {
  extent e;
  return find_extent(f, variable, &e) && e.counts[0] > 0;
}

tufa_status netcdf_numbers(netcdf_file *f, const char *variable, double count, double **numbers) {
  extent e;
  if (!find_extent(f, variable, &e))
    return TUFA_ERROR(TUFA_INVALID, "it has no variable '%s'", variable);
  if (e.has_times && e.counts[0] > 0) {
    e.starts[0] = e.counts[0] - 1;
    e.counts[0] = 1;
  }
  double held = 1;
  for (int i = 0; i < e.rank; i++)
    held *= (double)e.counts[i];
  if (held != count)
    return TUFA_ERROR(TUFA_INVALID, "'%s' has %.0f numbers, not %.0f", variable, held, count);
  if ((f->numbers_left -= count) < 0)
    return TUFA_ERROR(TUFA_INVALID,
                      "'%s' claims more numbers than a file of this size may unpack to", variable);
  *numbers = TUFA_POOL_NEW(f->owner, double, (size_t)count);
  const int fault = count > 0 ? nc_get_vara_double(f->id, e.id, e.starts, e.counts, *numbers) : 0;
  if (fault)
    return TUFA_ERROR(TUFA_INVALID, "'%s' is cut short or damaged; netCDF says: %s", variable,
                      nc_strerror(fault));
  return TUFA_OK;
}

static const char *trimmed(const netcdf_file *f, const char *text) {
  int length = (int)strlen(text);
  while (length > 0 && text[length - 1] == ' ')
    length--;
  return tufa_pool_format(f->owner, "%.*s", length, text);
}

const char *netcdf_name(const netcdf_file *f, const char *variable, size_t row) {
  char text[LONGEST_NAME + 1] = {0};
  extent e;
  if (!find_extent(f, variable, &e) || e.rank != 2 || row >= e.counts[0])
    return "";
  const size_t starts[] = {row, 0},
               counts[] = {1, e.counts[1] < LONGEST_NAME ? e.counts[1] : LONGEST_NAME};
  return nc_get_vara_text(f->id, e.id, starts, counts, text) ? "" : trimmed(f, text);
}

const char *netcdf_attribute(const netcdf_file *f, const char *variable, const char *name) {
  char text[LONGEST_NAME + 1] = {0};
  int id;
  size_t length;
  if (nc_inq_varid(f->id, variable, &id) || nc_inq_attlen(f->id, id, name, &length) ||
      length > LONGEST_NAME || nc_get_att_text(f->id, id, name, text))
    return "";
  return trimmed(f, text);
}
