/* Which nodes each cell has. */
#include "base/tuple_map.h"
#include "space/sharing.h"

static int *number_edges(mesh *m, tufa_space *space) {
  const tufa_mesh *view = &m->view;
  const int corners = view->dim + 1;
  space->nodes_per_cell = corners * (corners + 1) / 2;
  SCRATCH_POOL(scratch);
  tuple_map edges =
      tuple_map_create(&scratch, 2, (size_t)view->cell_count * (space->nodes_per_cell - corners));
  int *nodes = NEW(&m->memory, int, view->cell_count * space->nodes_per_cell), *next = nodes;
  for (int cell = 0; cell < view->cell_count; cell++) {
    const int *vertex = view->cell_vertices + cell * corners;
    for (int i = 0; i < corners; i++)
      *next++ = vertex[i];
    for (int i = 0; i < corners; i++)
      for (int j = i + 1; j < corners; j++)
        *next++ = view->vertex_count + tuple_map_add(&edges, (int[]){vertex[i], vertex[j]});
  }
  space->node_count = view->vertex_count + edges.count;
  return nodes;
}

static int node_of(const tufa_mesh *view, tufa_element element, int cell, int i) {
  const int dim = view->dim, first = (dim + 1) * cell;
  switch (element) {
  case TUFA_EG1:
    return i <= dim ? view->cell_vertices[first + i] : view->vertex_count + cell;
  case TUFA_BDM1:
    return dim * view->cell_faces[first + i / dim] + i % dim;
  default:
    return cell;
  }
}

static const int *number_nodes(mesh *m, tufa_space *space) {
  const tufa_mesh *view = &m->view;
  const int dim = view->dim;
  const int sizes[][2] = {[TUFA_P0] = {view->cell_count, 1},
                          [TUFA_P1] = {view->vertex_count, dim + 1},
                          [TUFA_EG1] = {view->vertex_count + view->cell_count, dim + 2},
                          [TUFA_BDM1] = {dim * view->face_count, dim * (dim + 1)},
                          [TUFA_TRACE1] = {dim * view->face_count, dim * (dim + 1)},
                          [TUFA_FACE0] = {view->face_count, dim + 1},
                          [TUFA_UNIFORM] = {1, 1}};
  space->node_count = sizes[space->element][0];
  const int per_cell = space->nodes_per_cell = sizes[space->element][1];
  if (space->element == TUFA_P1 || space->element == TUFA_FACE0)
    return space->element == TUFA_P1 ? view->cell_vertices : view->cell_faces;
  if (space->element == TUFA_TRACE1)
    return tufa_space_of(view, TUFA_BDM1)->cell_nodes;
  int *nodes = NEW(&m->memory, int, view->cell_count * per_cell);
  for (int cell = 0; space->element != TUFA_UNIFORM && cell < view->cell_count; cell++)
    for (int i = 0; i < per_cell; i++)
      nodes[cell * per_cell + i] = node_of(view, space->element, cell, i);
  return nodes;
}

const tufa_space *tufa_space_of(const tufa_mesh *view, tufa_element element) {
  mesh *m = mesh_from_view(view);
  if (!m->spaces[element]) {
    tufa_space *space = NEW(&m->memory, tufa_space, 1);
    *space = (tufa_space){.mesh = view, .element = element};
    space->cell_nodes = element == TUFA_P2 ? number_edges(m, space) : number_nodes(m, space);
    space_find_owners(m, space);
    m->spaces[element] = space;
  }
  return m->spaces[element];
}
