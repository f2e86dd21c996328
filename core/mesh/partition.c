/* Multigrid solves along the thin direction of flat cells, which it cannot do across ranks. So
 * cells that lie on each other's broad faces form a column, and the back end cuts the graph of the
 * columns. Any other cell is a column of its own. */
#include "mesh/partition.h"

#include <string.h>
#include <tufa/kernel.h>

#include "base/buckets.h"
#include "base/ranks.h"

static const double FLAT = 3; /* a broad face has this many times the area of all but one other */
enum { COLUMNS_A_RANK = 16 }; /* at least, so that the shares can be even */

static bool is_broad(const tufa_mesh *mesh, int cell, int side) {
  const int dim = mesh->dim;
  const double *gradients = mesh->gradients + (size_t)cell * (dim + 1) * dim;
  const double own = tufa_dot(dim, gradients + side * dim, gradients + side * dim);
  int rivals = 0;
  for (int i = 0; i <= dim; i++)
    rivals += FLAT * FLAT * tufa_dot(dim, gradients + i * dim, gradients + i * dim) > own;
  return dim > 1 && rivals <= 2;
}

static int cell_beyond(const tufa_mesh *mesh, int cell, int side) {
  const int *pair = mesh->face_cells + 2 * mesh->cell_faces[cell * (mesh->dim + 1) + side];
  return pair[pair[0] == cell];
}

/* The cell on top of this one, or below it, that is in no column yet; else −1. */
static int next_in_column(const tufa_mesh *mesh, const int *columns, int cell) {
  for (int side = 0; side <= mesh->dim; side++) {
    const int other = cell_beyond(mesh, cell, side);
    if (other >= 0 && columns[other] < 0 && is_broad(mesh, cell, side))
      return other;
  }
  return -1;
}

/* Fills columns[cell], and returns their number. */
static int find_columns(const tufa_mesh *mesh, int *columns) {
  const int tallest = mesh->cell_count / (COLUMNS_A_RANK * ranks_count());
  int count = 0;
  memset(columns, -1, mesh->cell_count * sizeof(int));
  for (int seed = 0; seed < mesh->cell_count; seed++) {
    if (columns[seed] >= 0)
      continue;
    columns[seed] = count;
    for (int way = 0, height = 1; way < 2; way++)
      for (int cell = seed; height < tallest && (cell = next_in_column(mesh, columns, cell)) >= 0;
           height++)
        columns[cell] = count;
    count++;
  }
  return count;
}

static tufa_status cut_columns(const tufa_mesh *mesh, const int *columns, int count, int *ranks) {
  SCRATCH_POOL(scratch);
  const buckets cells = buckets_sort(&scratch, mesh->cell_count, columns, count);
  int *starts = NEW(&scratch, int, count + 1), *heights = NEW(&scratch, int, count);
  int *neighbours = NEW(&scratch, int, 2 * mesh->interior_face_count + 1), listed = 0;
  int *listed_by = memset(NEW(&scratch, int, count), -1, count * sizeof(int));
  for (int column = 0; column < count; starts[++column] = listed) {
    heights[column] = cells.starts[column + 1] - cells.starts[column];
    listed_by[column] = column;
    for (int at = cells.starts[column]; at < cells.starts[column + 1]; at++)
      for (int side = 0; side <= mesh->dim; side++) {
        const int other = cell_beyond(mesh, cells.items[at], side);
        if (other >= 0 && listed_by[columns[other]] != column)
          listed_by[neighbours[listed++] = columns[other]] = column;
      }
  }
  const tufa_backend *backend = backend_loaded();
  if (count == mesh->cell_count)
    return backend->partition(count, starts, neighbours, ranks_count(), ranks);
  return backend->partition_weighted(count, starts, neighbours, heights, ranks_count(), ranks);
}

tufa_status mesh_partition(const tufa_mesh *whole, int *ranks) {
  if (whole->cell_count < ranks_count())
    return TUFA_ERROR(TUFA_INVALID, "%d cells are too few for %d ranks", whole->cell_count,
                      ranks_count());
  SCRATCH_POOL(scratch);
  int *columns = NEW(&scratch, int, whole->cell_count), *shares = NEW(&scratch, int, ranks_count());
  const int count = find_columns(whole, columns);
  int *column_ranks = NEW(&scratch, int, count);
  TUFA_TRY(cut_columns(whole, columns, count, column_ranks));
  for (int cell = 0; cell < whole->cell_count; cell++)
    shares[ranks[cell] = column_ranks[columns[cell]]]++;
  for (int rank = 0; rank < ranks_count(); rank++)
    if (shares[rank] == 0)
      return TUFA_ERROR(TUFA_INVALID, "the mesh is too small for %d ranks", ranks_count());
  return TUFA_OK;
}
