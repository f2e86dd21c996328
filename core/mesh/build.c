/* From a draft to a mesh: the faces, the bodies, and an ordering that keeps neighbours close. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/tuple_map.h"
#include "base/warnings.h"
#include "mesh/mesh.h"

/* Everything here is in the draft's numbering, until `cell_numbers` and `face_numbers` map it. */
typedef struct builder {
  const draft *source;
  pool *scratch;
  int corners;
  int *cells; /* with their vertices ascending */
  tuple_map faces;
  int *cell_faces;
  int (*face_cells)[2];
  int *bodies;
  int_list body_origins;
  int *cell_numbers, *face_numbers;
} builder;

static tufa_status too_many_cells_on_face(const builder *b, const int *vertices, int face,
                                          int cell) {
  const int dim = b->source->dim;
  return TUFA_ERROR(
      TUFA_INVALID,
      "the mesh is not a manifold: cells %d, %d and %d share one face, which has a corner at %s",
      b->face_cells[face][0] + 1, b->face_cells[face][1] + 1, cell + 1,
      name_point(dim, b->source->vertices + dim * vertices[0]).text);
}

static tufa_status match_faces(builder *b) {
  const int dim = b->source->dim;
  const size_t sides = (size_t)b->source->cell_count * b->corners;
  b->faces = tuple_map_create(b->scratch, dim, sides);
  b->cell_faces = NEW(b->scratch, int, sides);
  b->face_cells = pool_allocate(b->scratch, sides, sizeof *b->face_cells);
  memset(b->face_cells, -1, sides * sizeof *b->face_cells);
  for (int cell = 0; cell < b->source->cell_count; cell++) {
    int *corner = b->cells + cell * b->corners;
    sort_few(corner, b->corners);
    for (int side = 0; side <= dim; side++) {
      int vertices[3] = {0};
      for (int k = 0; k < dim; k++)
        vertices[k] = corner[tufa_side_vertex(side, k)];
      const int face = b->cell_faces[cell * b->corners + side] = tuple_map_add(&b->faces, vertices);
      if (b->face_cells[face][1] >= 0)
        return too_many_cells_on_face(b, vertices, face, cell);
      b->face_cells[face][b->face_cells[face][0] >= 0] = cell;
    }
  }
  return TUFA_OK;
}

static int label_bodies(builder *b, pool *owner) {
  const int cell_count = b->source->cell_count;
  int *stack = NEW(b->scratch, int, cell_count), count = 0;
  b->bodies = memset(NEW(b->scratch, int, cell_count), -1, cell_count * sizeof(int));
  for (int seed = 0; seed < cell_count; seed++) {
    if (b->bodies[seed] >= 0)
      continue;
    *APPEND(owner, b->body_origins) = seed;
    b->bodies[stack[0] = seed] = count;
    for (int depth = 1; depth > 0;) {
      const int cell = stack[--depth];
      for (int side = 0; side < b->corners; side++) {
        const int *pair = b->face_cells[b->cell_faces[cell * b->corners + side]];
        const int other = pair[pair[0] == cell];
        if (other >= 0 && b->bodies[other] < 0)
          b->bodies[stack[depth++] = other] = count;
      }
    }
    count++;
  }
  return count;
}

typedef struct sort_key {
  int body, cell;
  uint64_t morton;
} sort_key;

static int compare_keys(const void *left, const void *right) {
  const sort_key *a = left, *b = right;
  if (a->body != b->body)
    return a->body - b->body;
  return a->morton == b->morton ? a->cell - b->cell : a->morton < b->morton ? -1 : 1;
}

static uint64_t morton_code(const builder *b, int cell, const double *lower, double width) {
  enum { BITS = 20 };
  const int dim = b->source->dim;
  uint64_t code = 0;
  for (int a = 0; a < dim; a++) {
    double x = 0;
    for (int i = 0; i <= dim; i++)
      x += b->source->vertices[dim * b->cells[cell * b->corners + i] + a] - lower[a];
    const uint64_t position = (uint64_t)(x / b->corners / width * ((1 << BITS) - 1));
    for (int bit = 0; bit < BITS; bit++)
      code |= (position >> bit & 1) << (dim * bit + a);
  }
  return code;
}

static void order_cells(builder *b, mesh *m) {
  const draft *source = b->source;
  const tufa_mesh cloud = {
      .dim = source->dim, .vertex_count = source->vertex_count, .vertices = source->vertices};
  double lower[3], upper[3], width = 1e-300;
  mesh_extent(&cloud, lower, upper);
  for (int a = 0; a < source->dim; a++)
    width = fmax(width, upper[a] - lower[a]);

  sort_key *keys = NEW(b->scratch, sort_key, source->cell_count);
  for (int cell = 0; cell < source->cell_count; cell++)
    keys[cell] = (sort_key){b->bodies[cell], cell, morton_code(b, cell, lower, width)};
  qsort(keys, source->cell_count, sizeof *keys, compare_keys);

  int *origins = NEW(&m->memory, int, source->cell_count);
  int *bodies = NEW(&m->memory, int, source->cell_count);
  b->cell_numbers = NEW(b->scratch, int, source->cell_count);
  for (int cell = 0; cell < source->cell_count; cell++) {
    origins[cell] = keys[cell].cell;
    bodies[cell] = keys[cell].body;
    b->cell_numbers[keys[cell].cell] = cell;
  }
  m->view.cell_origins = origins;
  m->view.cell_bodies = bodies;
}

/* Bodies that touch at a vertex get a copy each: a point carries neither flow nor force. */
static void number_vertices(const builder *b, mesh *m) {
  tufa_mesh *view = &m->view;
  const int dim = view->dim, size = view->cell_count * b->corners;
  int *numbers = NEW(b->scratch, int, b->source->vertex_count);
  int *last_body = NEW(b->scratch, int, b->source->vertex_count); /* plus 1 */
  int *origins = NEW(b->scratch, int, size), *cell_vertices = NEW(&m->memory, int, size);
  for (int i = 0; i < size; i++) {
    const int cell = i / b->corners, body = view->cell_bodies[cell] + 1;
    const int old = b->cells[view->cell_origins[cell] * b->corners + i % b->corners];
    if (last_body[old] != body) {
      last_body[old] = body;
      origins[numbers[old] = view->vertex_count++] = old;
    }
    cell_vertices[i] = numbers[old];
  }
  double *vertices = NEW(&m->memory, double, view->vertex_count * dim);
  for (int v = 0; v < view->vertex_count; v++)
    memcpy(vertices + dim * v, b->source->vertices + dim * origins[v], dim * sizeof(double));
  view->vertices = vertices;
  view->cell_vertices = cell_vertices;
}

static void number_faces(builder *b, mesh *m) {
  tufa_mesh *view = &m->view;
  const int count = view->face_count = b->faces.count;
  for (int face = 0; face < count; face++)
    view->interior_face_count += b->face_cells[face][1] >= 0;
  view->boundary_face_count = count - view->interior_face_count;

  int *cell_faces = NEW(&m->memory, int, view->cell_count * b->corners);
  int *cells = memset(NEW(&m->memory, int, 2 * count), -1, 2 * sizeof(int) * count);
  int *sides = memset(NEW(&m->memory, int, 2 * count), -1, 2 * sizeof(int) * count);
  b->face_numbers = memset(NEW(b->scratch, int, count), -1, sizeof(int) * count);
  int next_interior = 0, next_boundary = view->interior_face_count;
  for (int cell = 0; cell < view->cell_count; cell++)
    for (int side = 0; side < b->corners; side++) {
      const int old = b->cell_faces[view->cell_origins[cell] * b->corners + side];
      const bool seen = b->face_numbers[old] >= 0;
      if (!seen)
        b->face_numbers[old] = b->face_cells[old][1] >= 0 ? next_interior++ : next_boundary++;
      const int face = cell_faces[cell * b->corners + side] = b->face_numbers[old];
      const int at = 2 * face + (b->face_cells[old][0] != view->cell_origins[cell]);
      cells[at] = cell;
      sides[at] = side;
    }
  view->cell_faces = cell_faces;
  view->face_cells = cells;
  view->face_sides = sides;
}

static void copy_regions(const builder *b, mesh *m) {
  for (int g = 0; g < b->source->regions.count; g++) {
    const draft_group *group = &b->source->regions.items[g];
    int *cells = NEW(b->scratch, int, group->members.count);
    for (int i = 0; i < group->members.count; i++)
      cells[i] = b->cell_numbers[group->members.items[i]];
    mesh_set_group(m, &m->regions, group->name, cells, group->members.count);
  }
}

static void copy_boundaries(const builder *b, mesh *m) {
  const int dim = m->view.dim;
  for (int g = 0; g < b->source->boundaries.count; g++) {
    const draft_group *group = &b->source->boundaries.items[g];
    const int given = group->members.count / dim;
    int *faces = NEW(b->scratch, int, given), count = 0;
    for (int i = 0; i < given; i++) {
      const int face = tuple_map_find(&b->faces, group->members.items + dim * i);
      if (face >= 0)
        faces[count++] = b->face_numbers[face];
    }
    if (count < given)
      warn(pool_format(b->scratch, "stray faces %s", group->name),
           "%d of the %d faces of '%s' belong to no cell, and are left out; "
           "mesh that boundary together with the cells",
           given - count, given, group->name);
    mesh_set_group(m, &m->boundaries, group->name, faces, count);
  }
}

static tufa_status build_into(mesh *m, const draft *source) {
  if (source->cell_count == 0)
    return TUFA_ERROR(TUFA_INVALID, "the mesh has no cells");
  for (int i = 0; i < source->vertex_count * source->dim; i++)
    if (!isfinite(source->vertices[i]))
      return TUFA_ERROR(TUFA_INVALID, "vertex %d has the coordinate %g", i / source->dim + 1,
                        source->vertices[i]);
  SCRATCH_POOL(scratch);
  builder b = {.source = source, .scratch = &scratch, .corners = source->dim + 1};
  b.cells = pool_copy(&scratch, source->cells, source->cell_count * b.corners, sizeof(int));
  TUFA_TRY(match_faces(&b));
  m->view = (tufa_mesh){.dim = source->dim,
                        .cell_count = source->cell_count,
                        .owned_cell_count = source->cell_count,
                        .total_cell_count = source->cell_count,
                        .body_count = label_bodies(&b, &m->memory),
                        .least_volume = INFINITY,
                        .least_diameter = INFINITY};
  m->view.body_origins = b.body_origins.items;
  order_cells(&b, m);
  number_vertices(&b, m);
  number_faces(&b, m);
  copy_regions(&b, m);
  copy_boundaries(&b, m);
  for (const cell_data *d = source->data.items; d < source->data.items + source->data.count; d++)
    *APPEND(&m->memory, m->data) =
        (cell_data){pool_text(&m->memory, d->name), d->components,
                    pool_copy(&m->memory, d->values, (size_t)d->components * source->cell_count,
                              sizeof(double))};
  return mesh_measure(m);
}

mesh *mesh_create(void) {
  pool memory = {0};
  mesh *m = NEW(&memory, mesh, 1);
  m->memory = memory;
  return m;
}

static void release(void *m) { mesh_destroy(m); }

mesh *mesh_create_in(pool *owner) {
  mesh *m = mesh_create();
  pool_defer(owner, release, m);
  return m;
}

tufa_status mesh_build(const draft *source, mesh **built) {
  mesh *m = mesh_create();
  const tufa_status status = build_into(m, source);
  if (status == TUFA_OK)
    *built = m;
  else
    mesh_destroy(m);
  return status;
}

void mesh_destroy(mesh *m) {
  pool memory = m->memory;
  pool_release(&memory);
}
