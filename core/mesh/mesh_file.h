/* The contents of a mesh file, in the same form for every format. */
#pragma once

#include "mesh/mesh.h"

typedef enum cell_shape {
  POINT,
  LINE,
  TRIANGLE,
  QUADRILATERAL,
  TETRAHEDRON,
  PYRAMID,
  PRISM,
  HEXAHEDRON
} cell_shape;

int shape_dimension(cell_shape shape);
int shape_corner_count(cell_shape shape);

enum { MOST_SIMPLICES = 6 };
enum { MOST_NODES = 100000000, MOST_CELLS = 100000000, MOST_GROUPS = 10000 };

/* Cuts a cell into simplices, [count][dimension + 1], that match its neighbours'. `x` has three
 * coordinates a vertex if the cell is a quadrilateral of a 2D mesh, and is null otherwise. */
int shape_split(cell_shape shape, const int *corners, const double (*x)[3], int *simplices);

typedef struct file_name {
  int dim, tag;
  const char *text;
} file_name;

typedef struct file_node {
  long tag;
  double x[3];
} file_node;

typedef struct file_element {
  cell_shape shape;
  long tag;
  long corners[8]; /* tags of nodes */
  int group_count;
  const int *groups; /* tags */
} file_element;

typedef struct file_array {
  const char *name;
  bool at_nodes; /* by their tags; otherwise by element */
  int components;
  const double *values;
} file_array;

typedef struct mesh_file {
  LIST(file_name) names; /* of groups */
  LIST(file_node) nodes;
  LIST(file_element) elements;
  LIST(file_array) arrays;
  bool curved; /* it has elements of higher order */
} mesh_file;

/* `bytes` has a null after it. */

/* Versions 2.2 and 4.1, ASCII and binary. */
tufa_status gmsh_parse(pool *owner, const char *path, const char *bytes, size_t size,
                       mesh_file *file);

tufa_status vtu_parse(pool *owner, const char *path, const char *bytes, size_t size,
                      mesh_file *file);
