#include "walls.h"

#include <math.h>

static wall_face measure(const tufa_mesh *mesh, int face) {
  const int dim = mesh->dim, cell = mesh->face_cells[2 * face], side = mesh->face_sides[2 * face];
  wall_face made = {0};
  for (int a = 0; a < dim; a++) {
    made.normal[a] = mesh->normals[dim * face + a];
    for (int k = 0; k < dim; k++)
      made.centre[a] += tufa_cell_vertex(mesh, cell, tufa_side_vertex(side, k))[a] / dim;
  }
  for (int k = 0; k < dim; k++) {
    double squared = 0;
    for (int a = 0; a < dim; a++)
      squared +=
          pow(tufa_cell_vertex(mesh, cell, tufa_side_vertex(side, k))[a] - made.centre[a], 2);
    made.reach = fmax(made.reach, sqrt(squared));
  }
  return made;
}

static bool is_wall(const flow *f, int face) {
  const int number = face - f->mesh->interior_face_count;
  return number >= 0 && f->face_kinds[number] != FACE_PRESSURE;
}

/* [position of a cell in the file] the number of its first wall. */
static double *number_walls(tufa_pool *pool, const flow *f, int *count) {
  const tufa_mesh *mesh = f->mesh;
  const int sides = mesh->dim + 1;
  double last = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    last = tufa_greater(last, mesh->cell_origins[cell]);
  const int end = (int)tufa_max(mesh, last) + 1;
  double *firsts = TUFA_POOL_NEW(pool, double, end + 1);
  for (int i = 0; i < sides * mesh->owned_cell_count; i++)
    firsts[mesh->cell_origins[i / sides] + 1] += is_wall(f, mesh->cell_faces[i]);
  tufa_sum_each(mesh, end + 1, firsts);
  for (int origin = 0; origin < end; origin++)
    firsts[origin + 1] += firsts[origin];
  *count = (int)firsts[end];
  return firsts;
}

/* Each rank fills in its own, and a sum gives all to all. */
wall_faces walls_gather(tufa_pool *pool, const flow *f) {
  const tufa_mesh *mesh = f->mesh;
  const int sides = mesh->dim + 1;
  wall_faces all = {0};
  double *next = number_walls(pool, f, &all.count);
  all.items = TUFA_POOL_NEW(pool, wall_face, all.count);
  for (int i = 0; i < sides * mesh->owned_cell_count; i++)
    if (is_wall(f, mesh->cell_faces[i]))
      all.items[(int)next[mesh->cell_origins[i / sides]]++] = measure(mesh, mesh->cell_faces[i]);
  tufa_sum_each(mesh, all.count * (int)(sizeof(wall_face) / sizeof(double)), (double *)all.items);
  return all;
}
