/* The contents of a gmsh file, in the same form for every version of the format. */
#pragma once

#include "mesh/mesh.h"

typedef struct gmsh_name {
  int dim, tag;
  const char *text;
} gmsh_name;

typedef struct gmsh_node {
  long tag;
  double x[3];
} gmsh_node;

typedef struct gmsh_element {
  int dim;
  long tag;
  long corners[4]; /* tags of nodes */
  int group_count;
  const int *groups; /* tags of physical groups */
} gmsh_element;

typedef struct gmsh_file {
  LIST(gmsh_name) names;
  LIST(gmsh_node) nodes;
  LIST(gmsh_element) elements;
  bool curved; /* it has second-order elements */
} gmsh_file;

/* Versions 2.2 and 4.1, ASCII and binary. */
tufa_status gmsh_parse(pool *owner, const char *path, gmsh_file *file);
