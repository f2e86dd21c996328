/* Loops over cells and faces on several threads. Each thread takes one stretch, which is compact
 * since the cells follow a space-filling curve, and so finds its data in its own cache the next
 * time. The seams, where a stretch touches an earlier one, wait until all are done. */
#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <tufa/kernel.h>
#include <tufa/parallel.h>

#include "mesh/mesh.h"

enum { GRAIN = 16 };           /* cells or faces that go to a stretch or a seam together */
enum { WORTH_THREADS = 2048 }; /* cells */
enum { LEAST_PIECE = 8, PIECES_A_THREAD = 8 };

typedef struct range {
  int first, end;
} range;

typedef LIST(range) range_list;

typedef struct division {
  int thread_count;
  range_list *stretches; /* [thread], then the seams */
} division;

/* Whether no other thread has claimed a vertex of these cells. `owners` holds threads plus 1. */
static bool claim(const tufa_mesh *view, const int *cells, range r, int owner, int *owners) {
  const int corners = view->dim + 1;
  for (int is_free = 0; is_free < 2; is_free++)
    for (int i = r.first; i < r.end; i++) {
      const int cell = cells ? cells[i] : i;
      for (int k = 0; cell >= 0 && k < corners; k++) {
        int *present = &owners[view->cell_vertices[corners * cell + k]];
        if (*present && *present != owner)
          return false;
        *present = is_free ? owner : *present;
      }
    }
  return true;
}

static void extend(pool *owner, range_list *list, range r) {
  if (list->count && list->items[list->count - 1].end == r.first)
    list->items[list->count - 1].end = r.end;
  else
    *APPEND(owner, *list) = r;
}

static division *divide(const tufa_mesh *view, bool of_faces, int thread_count) {
  SCRATCH_POOL(scratch);
  pool *memory = &mesh_from_view(view)->memory;
  int *owners = NEW(&scratch, int, view->vertex_count);
  division *d = NEW(memory, division, 1);
  *d = (division){thread_count, NEW(memory, range_list, thread_count + 1)};
  const int count = of_faces ? view->face_count : view->cell_count;
  for (int first = 0; first < count; first += GRAIN) {
    const range r = {first, first + GRAIN < count ? first + GRAIN : count};
    const int thread = (int)((int64_t)first * thread_count / count);
    const bool is_own = of_faces ? claim(view, view->face_cells, (range){2 * r.first, 2 * r.end},
                                         thread + 1, owners)
                                 : claim(view, NULL, r, thread + 1, owners);
    extend(memory, &d->stretches[is_own ? thread : thread_count], r);
  }
  return d;
}

static double run_ranges(const range_list *list, tufa_task *task, void *context) {
  double largest = -INFINITY;
  for (const range *r = list->items; r < list->items + list->count; r++)
    largest = tufa_greater(largest, task(context, r->first, r->end));
  return largest;
}

static double run(const tufa_mesh *view, bool of_faces, tufa_task *task, void *context) {
  const int thread_count = omp_get_max_threads();
  if (thread_count == 1 || view->cell_count < WORTH_THREADS)
    return task(context, 0, of_faces ? view->face_count : view->cell_count);
  mesh *m = mesh_from_view(view);
  division **known = of_faces ? &m->face_division : &m->cell_division;
  if (!*known || (*known)->thread_count != thread_count)
    *known = divide(view, of_faces, thread_count);
  const range_list *stretches = (*known)->stretches;
  double largest = -INFINITY;
#pragma omp parallel for schedule(static) reduction(max : largest)
  for (int thread = 0; thread < thread_count; thread++)
    largest = tufa_greater(largest, run_ranges(&stretches[thread], task, context));
  return tufa_greater(largest, run_ranges(&stretches[thread_count], task, context));
}

double tufa_for_cells(const tufa_mesh *view, tufa_task *task, void *context) {
  return run(view, false, task, context);
}

double tufa_for_faces(const tufa_mesh *view, tufa_task *task, void *context) {
  return run(view, true, task, context);
}

/* The hard items tend to lie together, as along a front, so threads take pieces as they finish. */
double tufa_for_range(int count, tufa_task *task, void *context) {
  const int thread_count = omp_get_max_threads();
  if (thread_count == 1 || count < 2 * LEAST_PIECE)
    return task(context, 0, count);
  const int even_piece = count / (PIECES_A_THREAD * thread_count);
  const int piece = even_piece > LEAST_PIECE ? even_piece : LEAST_PIECE;
  double largest = -INFINITY;
#pragma omp parallel for schedule(dynamic) reduction(max : largest)
  for (int first = 0; first < count; first += piece) {
    const int end = first + piece < count ? first + piece : count;
    largest = tufa_greater(largest, task(context, first, end));
  }
  return largest;
}
