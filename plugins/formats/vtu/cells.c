#include "cells.h"

#include <strings.h>

tufa_status vtk_add_cell(tufa_mesh_file *file, int type, const double *nodes, double count) {
  static const struct {
    int type;
    tufa_cell_shape shape;
    const char *corners;
  } types[] = {{1, TUFA_VERTEX},
               {3, TUFA_LINE},
               {5, TUFA_TRIANGLE},
               {8, TUFA_QUADRILATERAL, "0132"},
               {9, TUFA_QUADRILATERAL},
               {10, TUFA_TETRAHEDRON},
               {11, TUFA_HEXAHEDRON, "01324576"},
               {12, TUFA_HEXAHEDRON},
               {13, TUFA_PRISM},
               {14, TUFA_PYRAMID},
               {21, TUFA_LINE},
               {22, TUFA_TRIANGLE},
               {23, TUFA_QUADRILATERAL},
               {24, TUFA_TETRAHEDRON},
               {25, TUFA_HEXAHEDRON},
               {26, TUFA_PRISM},
               {27, TUFA_PYRAMID},
               {28, TUFA_QUADRILATERAL},
               {29, TUFA_HEXAHEDRON},
               {32, TUFA_PRISM},
               {68, TUFA_LINE},
               {69, TUFA_TRIANGLE},
               {70, TUFA_QUADRILATERAL},
               {71, TUFA_TETRAHEDRON},
               {72, TUFA_HEXAHEDRON},
               {73, TUFA_PRISM}};
  tufa_file_element *element = TUFA_APPEND(file->pool, file->elements);
  element->tag = file->elements.count;
  if (type == VTK_POLYGON && (count == 3 || count == 4))
    type = count == 3 ? VTK_TRIANGLE : 9;
  for (size_t t = 0; t < sizeof types / sizeof *types; t++) {
    const int corners = tufa_corner_count(element->shape = types[t].shape);
    if (types[t].type != type || count < corners)
      continue;
    file->curved |= count > corners;
    for (int i = 0; i < corners; i++)
      element->corners[i] = whole(nodes[types[t].corners ? types[t].corners[i] - '0' : i]);
    return TUFA_OK;
  }
  return TUFA_ERROR(TUFA_INVALID, "cell %ld has VTK type %d with %g nodes, which is not read",
                    element->tag, type, count);
}

static const tufa_file_array *first_named(const tufa_mesh_file *file, const char *const *names) {
  for (const tufa_file_array *a = file->arrays.items; a < file->arrays.items + file->arrays.count;
       a++)
    for (const char *const *name = names; *name; name++)
      if (!a->at_nodes && a->components == 1 && !strcasecmp(a->name, *name))
        return a;
  return NULL;
}

static bool are_whole(const tufa_file_array *a, int count) {
  for (int i = 0; i < count; i++)
    if (whole(a->values[i]) != a->values[i])
      return false;
  return true;
}

/* The second names may also be those of plain data. */
void vtk_find_groups(tufa_mesh_file *file) {
  static const char *const sure[] = {"gmsh:physical", "region",        "regions", "material",
                                     "MaterialIDs",   "CellEntityIds", NULL};
  static const char *const likely[] = {"attribute", "medit:ref", "tetgen:ref", "ElementBlockIds",
                                       NULL};
  const int count = file->elements.count;
  const tufa_file_array *found = first_named(file, sure), *other = first_named(file, likely);
  if (!found && other && are_whole(other, count))
    found = other;
  int *groups = TUFA_POOL_NEW(file->pool, int, count);
  for (int i = 0; found && i < count; i++) {
    groups[i] = whole(found->values[i]);
    file->elements.items[i].groups = groups + i;
    file->elements.items[i].group_count = 1;
  }
}
