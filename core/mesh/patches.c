#include "mesh/patches.h"

const vertex_patches *vertex_patches_create(pool *owner, const tufa_mesh *view) {
  const int corners = view->dim + 1, size = corners * view->cell_count;
  int *starts = NEW(owner, int, view->vertex_count + 1), *cells = NEW(owner, int, size);
  for (int i = 0; i < size; i++)
    starts[view->cell_vertices[i]]++;
  for (int vertex = 0; vertex < view->vertex_count; vertex++)
    starts[vertex + 1] += starts[vertex];
  /* Each start is now its patch's end, and falls back as the patch is filled. */
  for (int i = size - 1; i >= 0; i--)
    cells[--starts[view->cell_vertices[i]]] = i / corners;
  return pool_copy(owner, &(vertex_patches){starts, cells}, 1, sizeof(vertex_patches));
}
