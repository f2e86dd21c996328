/* The first rank holds the whole mesh, and sends each rank its part: its own cells, then two layers
 * of the cells that share a vertex with them. So every row that a rank owns can be assembled, and
 * every condition on that row's unknowns found, with no communication. */
#include <string.h>

#include "base/ranks.h"
#include "mesh/mesh.h"
#include "mesh/partition.h"

enum { HALO_LAYERS = 2 };

static void follow_partition(pool *scratch, const tufa_mesh *carved, const mesh *outer,
                             int *ranks) {
  const tufa_mesh *whole = &outer->whole->view;
  int *by_origin = NEW(scratch, int, whole->cell_count);
  for (int rank = 0; rank < ranks_count(); rank++)
    for (int i = outer->rank_starts[rank]; i < outer->rank_starts[rank + 1]; i++)
      by_origin[whole->cell_origins[outer->cells_by_rank[i]]] = rank;
  for (int cell = 0; cell < carved->cell_count; cell++)
    ranks[cell] = by_origin[carved->cell_origins[cell]];
}

/* Which cells, vertices and faces of the whole mesh a part has, and their numbers in it (or −1). */
typedef struct selection {
  int_list chosen;
  int *numbers;
} selection;

static selection select_none(pool *owner, int count) {
  return (selection){.numbers = memset(NEW(owner, int, count), -1, count * sizeof(int))};
}

static void choose(pool *owner, selection *s, int which) {
  if (s->numbers[which] >= 0)
    return;
  s->numbers[which] = s->chosen.count;
  *APPEND(owner, s->chosen) = which;
}

typedef struct packer {
  pool *scratch;
  const mesh *whole;
  selection cells, vertices, faces;
  int_list words;
} packer;

static packer packer_for(pool *scratch, const mesh *whole, const mesh *part, int rank) {
  const tufa_mesh *view = &whole->view;
  packer p = {scratch, whole, select_none(scratch, view->cell_count),
              select_none(scratch, view->vertex_count), select_none(scratch, view->face_count)};
  for (int i = part->rank_starts[rank]; i < part->rank_starts[rank + 1]; i++)
    choose(scratch, &p.cells, part->cells_by_rank[i]);
  return p;
}

/* Chooses the vertices too. */
static void add_layers(packer *p, int count) {
  const tufa_mesh *view = &p->whole->view;
  const int corners = view->dim + 1;
  for (int layer = 0; layer <= count; layer++) {
    for (int i = 0; i < p->cells.chosen.count * corners; i++)
      choose(p->scratch, &p->vertices,
             view->cell_vertices[p->cells.chosen.items[i / corners] * corners + i % corners]);
    for (int i = 0; layer < count && i < view->cell_count * corners; i++)
      if (p->vertices.numbers[view->cell_vertices[i]] >= 0)
        choose(p->scratch, &p->cells, i / corners);
  }
}

/* A carved part has all that the outer part has, since plugins on that read its fields there. */
static void add_halo_of(packer *p, const mesh *outer, int rank) {
  packer around = packer_for(p->scratch, outer->whole, outer, rank);
  add_layers(&around, HALO_LAYERS);
  const tufa_mesh *all = &outer->whole->view, *carved = &p->whole->view;
  bool *is_there = NEW(p->scratch, bool, all->cell_count);
  for (int i = 0; i < around.cells.chosen.count; i++)
    is_there[all->cell_origins[around.cells.chosen.items[i]]] = true;
  for (int cell = 0; cell < carved->cell_count; cell++)
    if (is_there[carved->cell_origins[cell]])
      choose(p->scratch, &p->cells, cell);
}

typedef enum face_class { INTERIOR, BOUNDARY, CUT } face_class;

/* Returns the number chosen so far. */
static int choose_faces(packer *p, face_class wanted) {
  const tufa_mesh *view = &p->whole->view;
  for (int face = 0; face < view->face_count; face++) {
    const int *pair = view->face_cells + 2 * face;
    const int present =
        (p->cells.numbers[pair[0]] >= 0) + (pair[1] >= 0 && p->cells.numbers[pair[1]] >= 0);
    if (present && wanted == (pair[1] < 0 ? BOUNDARY : present == 2 ? INTERIOR : CUT))
      choose(p->scratch, &p->faces, face);
  }
  return p->faces.chosen.count;
}

static void put(packer *p, int word) { *APPEND(p->scratch, p->words) = word; }

static void put_bytes(packer *p, const void *bytes, size_t size) {
  for (size_t done = 0; done < size; done += sizeof(int))
    memcpy(APPEND(p->scratch, p->words), (const char *)bytes + done,
           size - done < sizeof(int) ? size - done : sizeof(int));
}

/* For each chosen entity, its `width` entries of a table, renumbered if there is a `map`. */
static void put_rows(packer *p, const selection *of, const int *table, int width, const int *map) {
  for (int i = 0; i < of->chosen.count * width; i++) {
    const int entry = table[of->chosen.items[i / width] * width + i % width];
    put(p, map && entry >= 0 ? map[entry] : entry);
  }
}

static void put_groups(packer *p, const group_list *groups, const selection *of) {
  put(p, groups->count);
  for (int g = 0; g < groups->count; g++) {
    const tufa_group *group = groups->items[g];
    put(p, (int)strlen(group->name) + 1);
    put_bytes(p, group->name, strlen(group->name) + 1);
    const int count_at = p->words.count;
    put(p, 0);
    for (int i = 0; i < group->count; i++)
      if (of->numbers[group->members[i]] >= 0)
        put(p, of->numbers[group->members[i]]);
    p->words.items[count_at] = p->words.count - count_at - 1;
  }
}

static int_list pack_part(pool *scratch, const mesh *whole, const mesh *outer, const mesh *part,
                          int rank) {
  const tufa_mesh *view = &whole->view;
  packer p = packer_for(scratch, whole, part, rank);
  tufa_mesh head = *view;
  head.owned_cell_count = p.cells.chosen.count;
  if (outer)
    add_halo_of(&p, outer, rank);
  add_layers(&p, outer ? 0 : HALO_LAYERS);
  head.cell_count = p.cells.chosen.count;
  head.vertex_count = p.vertices.chosen.count;
  head.interior_face_count = choose_faces(&p, INTERIOR);
  head.boundary_face_count = choose_faces(&p, BOUNDARY) - head.interior_face_count;
  head.face_count = choose_faces(&p, CUT);
  put_bytes(&p, &head, sizeof head);
  put(&p, whole->is_axisymmetric);
  for (int v = 0; v < head.vertex_count; v++)
    put_bytes(&p, view->vertices + view->dim * p.vertices.chosen.items[v],
              view->dim * sizeof(double));
  put_bytes(&p, view->body_origins, view->body_count * sizeof(int));
  put_rows(&p, &p.cells, view->cell_vertices, view->dim + 1, p.vertices.numbers);
  put_rows(&p, &p.cells, view->cell_faces, view->dim + 1, p.faces.numbers);
  put_rows(&p, &p.cells, view->cell_bodies, 1, NULL);
  put_rows(&p, &p.cells, view->cell_origins, 1, NULL);
  put_rows(&p, &p.cells, part->cell_numbers, 1, NULL);
  put_rows(&p, &p.faces, view->face_cells, 2, p.cells.numbers);
  put_rows(&p, &p.faces, view->face_sides, 2, NULL);
  put_groups(&p, &whole->regions, &p.cells);
  put_groups(&p, &whole->boundaries, &p.faces);
  return p.words;
}

static void *take(mesh *part, const int **words, size_t count, size_t size) {
  void *copy = pool_copy(&part->memory, *words, count, size);
  *words += (count * size + sizeof(int) - 1) / sizeof(int);
  return copy;
}

static void take_groups(mesh *part, const int **words, group_list *groups) {
  for (int left = *(*words)++; left > 0; left--) {
    const int length = *(*words)++;
    const char *name = take(part, words, length, 1);
    const int count = *(*words)++;
    mesh_set_group(part, groups, name, *words, count);
    *words += count;
  }
}

/* A face at the halo's edge has one cell here, which comes first even if it is the second. */
static void turn_cut_faces(mesh *part, int *cells, int *sides) {
  for (int face = 0; face < part->view.face_count; face++)
    if (cells[2 * face] < 0) {
      *APPEND(&part->memory, part->turned_faces) = face;
      cells[2 * face] = cells[2 * face + 1];
      sides[2 * face] = sides[2 * face + 1];
      cells[2 * face + 1] = -1;
    }
}

static tufa_status unpack_part(mesh *part, const int *words) {
  tufa_mesh *view = &part->view;
  *view = *(tufa_mesh *)take(part, &words, 1, sizeof *view);
  part->is_axisymmetric = *words++;
  const size_t cells = view->cell_count, corners = view->dim + 1;
  view->vertices = take(part, &words, (size_t)view->vertex_count * view->dim, sizeof(double));
  view->body_origins = take(part, &words, view->body_count, sizeof(int));
  view->cell_vertices = take(part, &words, cells * corners, sizeof(int));
  view->cell_faces = take(part, &words, cells * corners, sizeof(int));
  view->cell_bodies = take(part, &words, cells, sizeof(int));
  view->cell_origins = take(part, &words, cells, sizeof(int));
  part->cell_numbers = take(part, &words, cells, sizeof(int));
  int *face_cells = take(part, &words, 2 * view->face_count, sizeof(int));
  int *face_sides = take(part, &words, 2 * view->face_count, sizeof(int));
  turn_cut_faces(part, face_cells, face_sides);
  view->face_cells = face_cells;
  view->face_sides = face_sides;
  take_groups(part, &words, &part->regions);
  take_groups(part, &words, &part->boundaries);
  return mesh_measure(part);
}

/* Until the root has its own part, `cell_numbers` is that of the whole mesh. */
static tufa_status assign_cells(pool *scratch, const tufa_mesh *whole, const mesh *outer,
                                mesh *part) {
  int *ranks = NEW(scratch, int, whole->cell_count), *next = NEW(scratch, int, ranks_count());
  if (outer)
    follow_partition(scratch, whole, outer, ranks);
  else
    TUFA_TRY(mesh_partition(whole, ranks));
  part->rank_starts = NEW(&part->memory, int, ranks_count() + 1);
  part->cells_by_rank = NEW(&part->memory, int, whole->cell_count);
  part->cell_numbers = NEW(scratch, int, whole->cell_count);
  for (int cell = 0; cell < whole->cell_count; cell++)
    part->rank_starts[ranks[cell] + 1]++;
  for (int rank = 0; rank < ranks_count(); rank++)
    part->rank_starts[rank + 1] += next[rank] = part->rank_starts[rank];
  for (int cell = 0; cell < whole->cell_count; cell++)
    part->cells_by_rank[part->cell_numbers[cell] = next[ranks[cell]]++] = cell;
  return TUFA_OK;
}

static void send_part(const mesh *whole, const mesh *outer, const mesh *part, int rank) {
  SCRATCH_POOL(scratch);
  const int_list words = pack_part(&scratch, whole, outer, part, rank);
  backend_loaded()->send(rank, &words.count, sizeof words.count);
  backend_loaded()->send(rank, words.items, words.count * sizeof(int));
}

static tufa_status fill_part(const mesh *whole, const mesh *outer, mesh *part) {
  SCRATCH_POOL(scratch);
  TUFA_TRY(
      ranks_agree(ranks_is_root() ? assign_cells(&scratch, &whole->view, outer, part) : TUFA_OK));
  if (ranks_is_root()) {
    for (int rank = 1; rank < ranks_count(); rank++)
      send_part(whole, outer, part, rank);
    return unpack_part(part, pack_part(&scratch, whole, outer, part, 0).items);
  }
  int count;
  backend_loaded()->receive(0, &count, sizeof count);
  int *words = NEW(&scratch, int, count);
  backend_loaded()->receive(0, words, count * sizeof(int));
  return unpack_part(part, words);
}

tufa_status mesh_distribute_within(pool *owner, const mesh *carved, const mesh *outer,
                                   const mesh **made) {
  *made = carved;
  if (ranks_count() == 1)
    return TUFA_OK;
  mesh *part = mesh_create_in(owner);
  part->whole = carved;
  *made = part;
  return fill_part(carved, outer, part);
}

tufa_status mesh_distribute(pool *owner, const mesh *whole, const mesh **made) {
  return mesh_distribute_within(owner, whole, NULL, made);
}
