#include "space/sharing.h"

#include <string.h>
#include <tufa/parallel.h>

/* A node belongs to the lowest rank that has a cell on it. So a line of nodes between the same
 * ranks has one owner. */
void space_find_owners(mesh *m, tufa_space *space) {
  const tufa_mesh *view = &m->view;
  if (!m->whole) {
    space->owned = memset(NEW(&m->memory, bool, space->node_count), true, space->node_count);
    space->total_node_count = space->node_count;
    return;
  }
  SCRATCH_POOL(scratch);
  int *first_cell =
      memset(NEW(&scratch, int, space->node_count), -1, space->node_count * sizeof(int));
  for (int i = 0; i < view->cell_count * space->nodes_per_cell; i++) {
    const int cell = i / space->nodes_per_cell;
    int *first = &first_cell[space->cell_nodes[i]];
    if (*first < 0 || m->cell_numbers[cell] < m->cell_numbers[*first])
      *first = cell;
  }
  bool *owned = NEW(&m->memory, bool, space->node_count);
  int count = 0;
  for (int node = 0; node < space->node_count; node++)
    count += owned[node] = first_cell[node] < view->owned_cell_count;
  space->owned = owned;
  space->total_node_count = space->element != TUFA_UNIFORM ? (int)tufa_sum(view, count) : count;
}

/* Numbers travel with the cells. The first round completes the nodes of each rank's own cells, and
 * the second those of its halo. */
static void learn_numbers_of_ghosts(const tufa_space *space, int *numbers) {
  const int size = space->mesh->cell_count * space->nodes_per_cell;
  SCRATCH_POOL(scratch);
  double *by_cell = NEW(&scratch, double, size);
  for (int round = 0; round < 2; round++) {
    for (int i = 0; i < size; i++)
      by_cell[i] = numbers[space->cell_nodes[i]];
    tufa_share(tufa_space_of(space->mesh, TUFA_P0), space->nodes_per_cell, by_cell);
    for (int i = 0; i < size; i++)
      if (by_cell[i] >= 0)
        numbers[space->cell_nodes[i]] = (int)by_cell[i];
  }
}

const tufa_numbering *space_numbering(const tufa_space *space) {
  mesh *m = mesh_from_view(space->mesh);
  tufa_numbering *known = &m->numberings[space->element];
  if (known->numbers)
    return known;
  tufa_numbering made = {.count = space->node_count};
  for (int node = 0; node < space->node_count; node++)
    made.owned_count += space->owned[node];
  made.first_owned = ranks_sum_before(made.owned_count);
  int *numbers = NEW(&m->memory, int, space->node_count), next = made.first_owned;
  for (int node = 0; node < space->node_count; node++)
    numbers[node] = space->owned[node] ? next++ : -1;
  if (m->whole && space->element != TUFA_P0)
    learn_numbers_of_ghosts(space, numbers);
  made.numbers = m->whole && space->element == TUFA_P0 ? m->cell_numbers : numbers;
  if (!ranks_are_well())
    return NULL;
  *known = made;
  return known;
}

void tufa_share(const tufa_space *space, int components, double *values) {
  mesh *m = mesh_from_view(space->mesh);
  if (!m->whole || space->element == TUFA_UNIFORM || !space_numbering(space) || !ranks_are_well())
    return;
  struct tufa_halo **halo = &m->halos[space->element];
  if (!*halo) {
    *halo = backend_loaded()->halo_create(space_numbering(space));
    pool_defer(&m->memory, backend_loaded()->halo_destroy, *halo);
  }
  backend_loaded()->halo_share(*halo, components, values);
  const int per_face = m->view.dim * components;
  for (int i = 0; space->element == TUFA_BDM1 && i < m->turned_faces.count * per_face; i++)
    values[m->turned_faces.items[i / per_face] * per_face + i % per_face] *= -1;
}

const tufa_space *space_of_whole(const tufa_space *space) {
  const mesh *m = mesh_from_view(space->mesh);
  return !m->whole         ? space
         : ranks_is_root() ? tufa_space_of(&m->whole->view, space->element)
                           : NULL;
}

/* A cell lists its nodes in the same order on every rank, so values travel cell by cell. */
typedef struct parcel {
  const tufa_space *space;
  int components, cell_count;
  const int *cells; /* null for 0, 1, 2, ... */
  double *values;
  size_t bytes;
} parcel;

static parcel parcel_of(pool *owner, const tufa_space *space, int components, int count,
                        const int *cells) {
  const size_t size = (size_t)count * space->nodes_per_cell * components;
  return (parcel){space, components, count, cells, NEW(owner, double, size), size * sizeof(double)};
}

/* With `from`, fills the parcel. With `into`, empties it. */
static void copy_parcel(const parcel *p, const double *from, double *into) {
  const int per_cell = p->space->nodes_per_cell, n = p->components;
  for (int i = 0; i < p->cell_count * per_cell; i++) {
    const int cell = p->cells ? p->cells[i / per_cell] : i / per_cell;
    const size_t node = p->space->cell_nodes[cell * per_cell + i % per_cell];
    double *packed = p->values + (size_t)i * n;
    if (into)
      memcpy(into + node * n, packed, n * sizeof(double));
    else if (from)
      memcpy(packed, from + node * n, n * sizeof(double));
  }
}

static parcel parcel_for_rank(pool *owner, const tufa_space *space, int components, int rank) {
  const mesh *m = mesh_from_view(space->mesh);
  return parcel_of(owner, space_of_whole(space), components,
                   m->rank_starts[rank + 1] - m->rank_starts[rank],
                   m->cells_by_rank + m->rank_starts[rank]);
}

const double *space_gather(pool *owner, const tufa_space *space, int components,
                           const double *values) {
  if (!mesh_from_view(space->mesh)->whole || space->element == TUFA_UNIFORM)
    return ranks_is_root() ? values : NULL;
  SCRATCH_POOL(scratch);
  const parcel own = parcel_of(&scratch, space, components, space->mesh->owned_cell_count, NULL);
  copy_parcel(&own, values, NULL);
  const bool is_well = ranks_are_well();
  if (!ranks_is_root()) {
    if (is_well)
      backend_loaded()->send(0, own.values, own.bytes);
    return NULL;
  }
  double *whole = NEW(owner, double, (size_t)space_of_whole(space)->node_count * components);
  for (int rank = 0; is_well && rank < ranks_count(); rank++) {
    parcel theirs = parcel_for_rank(&scratch, space, components, rank);
    if (rank == 0)
      theirs.values = own.values;
    else
      backend_loaded()->receive(rank, theirs.values, theirs.bytes);
    copy_parcel(&theirs, NULL, whole);
  }
  return whole;
}

void space_scatter(const tufa_space *space, int components, const double *whole, double *values) {
  const size_t bytes = sizeof(double) * space->node_count * components;
  const bool is_split = mesh_from_view(space->mesh)->whole;
  if (!ranks_are_well())
    return;
  if (!is_split || space->element == TUFA_UNIFORM) {
    if (ranks_is_root())
      memcpy(values, whole, bytes);
    if (is_split)
      backend_loaded()->broadcast(0, values, bytes);
    return;
  }
  SCRATCH_POOL(scratch);
  parcel own = parcel_of(&scratch, space, components, space->mesh->owned_cell_count, NULL);
  for (int rank = 0; ranks_is_root() && rank < ranks_count(); rank++) {
    const parcel theirs = parcel_for_rank(&scratch, space, components, rank);
    copy_parcel(&theirs, whole, NULL);
    if (rank == 0)
      own.values = theirs.values;
    else
      backend_loaded()->send(rank, theirs.values, theirs.bytes);
  }
  if (!ranks_is_root())
    backend_loaded()->receive(0, own.values, own.bytes);
  copy_parcel(&own, NULL, values);
  tufa_share(space, components, values);
}
