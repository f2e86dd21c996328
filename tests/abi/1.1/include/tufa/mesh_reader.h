/* A plugin that reads a mesh format. Its file is named NAME-reader.so.
 *
 * It says only what the file holds. The core takes the elements of the highest dimension as the
 * cells, splits them into simplices, makes regions and boundaries of the groups, and checks it all.
 */
#ifndef TUFA_MESH_READER_H
#define TUFA_MESH_READER_H

#include <stdbool.h>
#include <tufa/pool.h>

TUFA_BEGIN_C

typedef enum tufa_cell_shape {
  TUFA_VERTEX,
  TUFA_LINE,
  TUFA_TRIANGLE,
  TUFA_QUADRILATERAL,
  TUFA_TETRAHEDRON,
  TUFA_PYRAMID,
  TUFA_PRISM,
  TUFA_HEXAHEDRON,
} tufa_cell_shape;

TUFA_API int tufa_corner_count(tufa_cell_shape shape);

enum { TUFA_MOST_NODES = 100000000, TUFA_MOST_CELLS = 100000000, TUFA_MOST_GROUPS = 10000 };

/* Tags are the file's own numbers, in any order and with any gaps. */
typedef struct tufa_file_node {
  long tag;
  double x[3];
} tufa_file_node;

typedef struct tufa_file_element {
  tufa_cell_shape shape;
  long tag;
  long corners[8]; /* tags of nodes, round the base and then above it, as in gmsh and VTK */
  int group_count;
  const int *groups; /* tags */
} tufa_file_element;

/* A group with no name goes by its tag. */
typedef struct tufa_file_name {
  int dim, tag;
  const char *text;
} tufa_file_name;

typedef struct tufa_file_array {
  const char *name;
  bool at_nodes; /* in the order of rising tags; otherwise in that of the elements */
  int components;
  const double *values;
} tufa_file_array;

typedef struct tufa_mesh_file {
  /* Given */
  const char *path;
  const char *bytes; /* with a null after them. A text file comes as UTF-8, with \n for newlines */
  size_t size;
  tufa_pool *pool; /* for all that the reader hands back */

  /* To be filled, with TUFA_APPEND */
  TUFA_ARRAY(tufa_file_node) nodes;
  TUFA_ARRAY(tufa_file_element) elements;
  TUFA_ARRAY(tufa_file_name) names;
  TUFA_ARRAY(tufa_file_array) arrays;
  bool curved; /* it has elements of higher order, of which only the corners are given */

  /* For the user, who sees each after the file's path */
  TUFA_ARRAY(const char *) notes;   /* of what was assumed or changed */
  TUFA_ARRAY(const char *) dropped; /* groups and other parts, each as "the node set 'top'" */
  TUFA_ARRAY(const char *) cracks;  /* in the format's own terms, in place of the core's search */
} tufa_mesh_file;

/* One array of a file that need not hold a mesh. */
typedef struct tufa_file_values {
  /* Given */
  const char *name; /* "" for a file of numbers alone */
  bool wants_si;

  /* To be filled */
  const double *values; /* null if there is no such array */
  int count;
  TUFA_ARRAY(const char *) names; /* of those that there are, in that case */
} tufa_file_values;

typedef struct tufa_mesh_reader {
  unsigned abi_version;
  size_t size;
  const char *summary;
  /* Whether the file is of this format, by its path or its bytes. */
  bool (*recognises)(const tufa_mesh_file *file);
  /* A fault in the file is TUFA_INVALID, with the path and the line in its message. */
  tufa_status (*read)(tufa_mesh_file *file);
  /* May be null. */
  tufa_status (*read_values)(tufa_mesh_file *file, tufa_file_values *wanted);
  bool only_names; /* its `read` fails with the format's name, so it is tried after all others */
} tufa_mesh_reader;

#define TUFA_MESH_READER(...) TUFA_ENTRY(tufa_mesh_reader, tufa_mesh_reader_entry, __VA_ARGS__)

TUFA_END_C

#endif
