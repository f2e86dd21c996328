/* What VTK's two formats share: the types of cells, and the arrays that hold groups. */
#pragma once

#include <limits.h>
#include <tufa/mesh_reader.h>

enum {
  VTK_VERTEX = 1,
  VTK_LINE = 3,
  VTK_TRIANGLE = 5,
  VTK_POLYGON = 7,
  VTK_PIXEL = 8,
  VTK_VOXEL = 11,
};

/* A number that may be anything, as one that is safe to use. */
static inline int whole(double x) { return x > INT_MIN && x < INT_MAX ? (int)x : -1; }

tufa_status vtk_add_cell(tufa_mesh_file *file, int type, const double *nodes, double count);

/* Once the file has its elements and arrays. */
void vtk_find_groups(tufa_mesh_file *file);
