/* A mesh of some of another's cells, cut open along some of its faces. */
#include <math.h>
#include <string.h>

#include "mesh/mesh.h"

typedef struct carver {
  const tufa_mesh *outer;
  const bool *is_kept, *is_cut;
  mesh *made;
  pool *scratch;
  int corners;
  int *cells;   /* [cell] the outer one */
  int *numbers; /* [outer cell] the cell, or −1 */
} carver;

static void choose_cells(carver *c) {
  tufa_mesh *view = &c->made->view;
  int *origins = NEW(&c->made->memory, int, c->outer->cell_count);
  c->cells = NEW(c->scratch, int, c->outer->cell_count);
  c->numbers = NEW(c->scratch, int, c->outer->cell_count);
  for (int outer = 0; outer < c->outer->cell_count; outer++) {
    c->numbers[outer] = c->is_kept[outer] ? view->cell_count : -1;
    if (!c->is_kept[outer])
      continue;
    origins[view->cell_count] = c->outer->cell_origins[outer];
    c->cells[view->cell_count++] = outer;
  }
  view->cell_origins = origins;
  view->owned_cell_count = view->total_cell_count = view->cell_count;
}

/* Faces */

/* The cell on one side of an outer face, or −1. */
static int cell_at(const carver *c, int face, int which) {
  const int outer = c->outer->face_cells[2 * face + which];
  return outer < 0 ? -1 : c->numbers[outer];
}

static bool stays_interior(const carver *c, int face) {
  return cell_at(c, face, 0) >= 0 && cell_at(c, face, 1) >= 0 && !c->is_cut[face];
}

static void number_faces(carver *c) {
  tufa_mesh *view = &c->made->view;
  const size_t most = (size_t)c->corners * view->cell_count;
  int *cell_faces = NEW(&c->made->memory, int, most);
  int *cells = memset(NEW(&c->made->memory, int, 2 * most), -1, 2 * most * sizeof(int));
  int *sides = memset(NEW(&c->made->memory, int, 2 * most), -1, 2 * most * sizeof(int));
  for (int face = 0; face < c->outer->face_count; face++)
    view->interior_face_count += stays_interior(c, face);
  view->face_count = view->interior_face_count;
  for (int face = 0, next_interior = 0; face < c->outer->face_count; face++) {
    const bool is_interior = stays_interior(c, face);
    for (int which = 0; which < 2; which++) {
      const int cell = cell_at(c, face, which), side = c->outer->face_sides[2 * face + which];
      if (cell < 0)
        continue;
      const int at = is_interior ? 2 * next_interior + which : 2 * view->face_count++;
      cells[at] = cell;
      sides[at] = side;
      cell_faces[c->corners * cell + side] = at / 2;
    }
    next_interior += is_interior;
  }
  view->boundary_face_count = view->face_count - view->interior_face_count;
  view->cell_faces = cell_faces;
  view->face_cells = cells;
  view->face_sides = sides;
}

/* Vertices and bodies, as sets that the interior faces join */

static int *sets_create(pool *owner, int count) {
  int *leaders = NEW(owner, int, count);
  for (int i = 0; i < count; i++)
    leaders[i] = i;
  return leaders;
}

static int leader_of(int *leaders, int i) {
  while (leaders[i] != i)
    i = leaders[i] = leaders[leaders[i]];
  return i;
}

/* A set's leader is its first member. */
static void join(int *leaders, int a, int b) {
  a = leader_of(leaders, a);
  b = leader_of(leaders, b);
  leaders[a > b ? a : b] = a > b ? b : a;
}

/* So a vertex on a cut has a copy on each side, and one at the cut's tip has not. */
static void number_vertices(carver *c) {
  tufa_mesh *view = &c->made->view;
  const int dim = view->dim, uses = c->corners * view->cell_count;
  int *leaders = sets_create(c->scratch, uses), *numbers = NEW(&c->made->memory, int, uses);
  for (int face = 0; face < view->interior_face_count; face++) {
    const int *cells = view->face_cells + 2 * face, *sides = view->face_sides + 2 * face;
    for (int k = 0; k < dim; k++)
      join(leaders, c->corners * cells[0] + tufa_side_vertex(sides[0], k),
           c->corners * cells[1] + tufa_side_vertex(sides[1], k));
  }
  for (int use = 0; use < uses; use++)
    numbers[use] = leaders[use] == use ? view->vertex_count++ : numbers[leader_of(leaders, use)];
  double *vertices = NEW(&c->made->memory, double, (size_t)dim * view->vertex_count);
  for (int use = 0; use < uses; use++)
    memcpy(vertices + dim * numbers[use],
           tufa_cell_vertex(c->outer, c->cells[use / c->corners], use % c->corners),
           dim * sizeof(double));
  view->cell_vertices = numbers;
  view->vertices = vertices;
}

static void number_bodies(carver *c) {
  tufa_mesh *view = &c->made->view;
  int *leaders = sets_create(c->scratch, view->cell_count);
  int *bodies = NEW(&c->made->memory, int, view->cell_count);
  int *firsts = NEW(&c->made->memory, int, view->cell_count);
  for (int face = 0; face < view->interior_face_count; face++)
    join(leaders, view->face_cells[2 * face], view->face_cells[2 * face + 1]);
  for (int cell = 0; cell < view->cell_count; cell++) {
    const bool is_new = leaders[cell] == cell;
    const int body = bodies[cell] = is_new ? view->body_count++ : bodies[leader_of(leaders, cell)];
    if (is_new || view->cell_origins[cell] < firsts[body])
      firsts[body] = view->cell_origins[cell];
  }
  view->cell_bodies = bodies;
  view->body_origins = firsts;
}

/* Groups */

static void add_boundary_sides(const carver *c, int face, int_list *faces) {
  for (int which = 0; which < 2 && !stays_interior(c, face); which++) {
    const int cell = cell_at(c, face, which), side = c->outer->face_sides[2 * face + which];
    if (cell >= 0)
      *APPEND(c->scratch, *faces) = c->made->view.cell_faces[c->corners * cell + side];
  }
}

static void set_boundary(const carver *c, const char *name, const int_list *faces) {
  if (faces->count)
    mesh_set_group(c->made, &c->made->boundaries, name, faces->items, faces->count);
}

static void name_border(const carver *c, const tufa_group *region) {
  int_list faces = {0};
  for (int i = 0; i < c->corners * region->count; i++) {
    const int outer = region->members[i / c->corners];
    const int face = c->outer->cell_faces[c->corners * outer + i % c->corners];
    const bool is_border = (cell_at(c, face, 0) < 0) != (cell_at(c, face, 1) < 0);
    if (is_border && face < c->outer->interior_face_count)
      add_boundary_sides(c, face, &faces);
  }
  set_boundary(c, region->name, &faces);
}

/* A boundary comes last, so that it replaces the border of a region of the same name. */
static void name_boundaries(const carver *c, const mesh *whole) {
  for (int g = 0; g < whole->regions.count; g++)
    name_border(c, whole->regions.items[g]);
  for (int g = 0; g < whole->boundaries.count; g++) {
    const tufa_group *boundary = whole->boundaries.items[g];
    int_list faces = {0};
    for (int i = 0; i < boundary->count; i++)
      add_boundary_sides(c, boundary->members[i], &faces);
    set_boundary(c, boundary->name, &faces);
  }
}

tufa_status mesh_carve(pool *owner, const mesh *whole, const bool *is_kept, const bool *is_cut,
                       const mesh **made) {
  SCRATCH_POOL(scratch);
  const int dim = whole->view.dim;
  carver c = {&whole->view, is_kept, is_cut, mesh_create_in(owner), &scratch, dim + 1};
  *made = c.made;
  c.made->view = (tufa_mesh){.dim = dim, .least_volume = INFINITY, .least_diameter = INFINITY};
  c.made->is_axisymmetric = whole->is_axisymmetric;
  choose_cells(&c);
  if (c.made->view.cell_count == 0)
    return TUFA_ERROR(TUFA_INVALID, "its regions have no cells");
  c.made->view.is_confined = c.made->view.cell_count < whole->view.cell_count;
  number_faces(&c);
  number_vertices(&c);
  number_bodies(&c);
  name_boundaries(&c, whole);
  return mesh_measure(c.made);
}
