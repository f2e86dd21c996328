/* The shapes of the cells in mesh files. */
#pragma once

#include <tufa/mesh_reader.h>

int shape_dimension(tufa_cell_shape shape);

enum { MOST_SIMPLICES = 6 };

/* Cuts a cell into simplices, [count][dimension + 1], that match its neighbours'. `x` has three
 * coordinates a vertex if the cell is a quadrilateral of a 2D mesh, and is null otherwise. */
int shape_split(tufa_cell_shape shape, const int *corners, const double (*x)[3], int *simplices);
