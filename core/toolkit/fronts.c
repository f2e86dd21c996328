/* Reactions change only the means of cells. Where one does all its work within a cell, the water
 * there is even, but transport would still give it the slope of what enters. It would then leave
 * overshot, and a mineral would grow just ahead of where it dissolves. So such a cell's slopes
 * are made to decay. No amount changes by that. */
#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "model/model.h"
#include "toolkit/limiter.h"
#include "toolkit/response.h"

/* Each sign of a front is a ramp from the first number to the second, so that none flickers. */
typedef double ramp[2];
static const ramp DROP = {0.6, 0.9};    /* of the amount, from a cell to a neighbour */
static const ramp SIZE = {0.002, 0.02}; /* of the amount, over the reaction's greatest */
static const ramp DAMKOHLER = {0.5, 1}; /* its relaxation over the renewal of the cell's water */

/* The renewals that its store would last at the greatest rate. A faster front is a smooth one, and
 * would leave a trail of flat cells, which conduct too well. */
static const ramp DWELL = {5, 20};

/* That matters most where diffusion does, so under this Péclet number a front must be far slower.
 */
static const ramp PECLET = {2, 3.5};
static const double DWELL_IN_DIFFUSION = 0.04;

static const double FASTEST_DECAY = 1000; /* over that renewal */

/* A front that has left a cell is forgotten over this many renewals, and as many steps. */
static const double MEMORY = 30;

static double along(const ramp r, double x) {
  return tufa_lesser(tufa_greater((x - r[0]) / (r[1] - r[0]), 0), 1);
}

static double amount_in(const tufa_response *r, int cell, int k) {
  return r->guesses[r->width * cell + k].amount;
}

/* The greatest drop of a reaction's amount from a cell to a neighbour, as a share. */
static double drop_from(const tufa_response *r, int cell, int k) {
  const tufa_mesh *mesh = r->equation->mesh;
  double drop = 0;
  for (int side = 0; side <= mesh->dim; side++) {
    const int *cells = mesh->face_cells + 2 * mesh->cell_faces[(mesh->dim + 1) * cell + side];
    const int beyond = cells[cells[0] == cell];
    if (beyond >= 0)
      drop = tufa_greater(drop, 1 - amount_in(r, beyond, k) / amount_in(r, cell, k));
  }
  return drop;
}

static double peclet_in(const tufa_response *r, int cell) {
  const tufa_equation *e = r->equation;
  const int dim = e->mesh->dim;
  double diffusion = 0;
  for (int a = 0; e->diffusion && a < dim; a++)
    diffusion = tufa_greater(diffusion, e->diffusion[dim * (dim * cell + a) + a]);
  const double by_flow = r->renewal_rates[cell] - r->conduction_rates[cell];
  const double h = e->mesh->diameters[cell], theta = tufa_level(e->capacity, 0)[cell];
  return diffusion > 0 ? by_flow * theta * h * h / diffusion : INFINITY;
}

/* How surely reaction k shows a front. `size` is its amount here over its greatest. */
static double sign_of_front(const tufa_response *r, int cell, int k, double size) {
  const tufa_guess *guess = &r->guesses[r->width * cell + k];
  const double renewal_rate = r->renewal_rates[cell];
  const double weight = fmax(along(PECLET, peclet_in(r, cell)), DWELL_IN_DIFFUSION);
  return along(DROP, drop_from(r, cell, k)) * along(SIZE, size) *
         along(DAMKOHLER, guess->relaxation_rate / renewal_rate) *
         along(DWELL, weight * size * guess->lifetime * renewal_rate);
}

/* A cell grows sure of a front no faster than the reaction acts. It then stays so while the
 * reaction goes on: flattening hides the other signs, and a front that came and went would spoil
 * every guess. */
static void find_fronts(const tufa_response *r, int k, double dt, double *fronts) {
  const tufa_mesh *mesh = r->equation->mesh;
  const double *before = tufa_level(r->fronts, 1);
  double greatest = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    greatest = tufa_greater(greatest, fabs(amount_in(r, cell, k)));
  greatest = tufa_max(mesh, greatest);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    const tufa_guess *guess = &r->guesses[r->width * cell + k];
    const double amount = fabs(guess->amount), renewal_rate = r->renewal_rates[cell];
    if (amount <= SIZE[0] * greatest || guess->relaxation_rate == 0 || renewal_rate == 0)
      continue;
    const double kept = fmin(before[cell], along(DWELL, guess->lifetime * renewal_rate));
    const double seen = fmin(sign_of_front(r, cell, k, amount / greatest),
                             before[cell] + dt * guess->relaxation_rate);
    fronts[cell] = fmax(fronts[cell], fmax(kept, seen));
  }
}

/* A cell that a front has just left is flushed within a crossing time. That is the mesh's doing,
 * and to follow it closely in time would make nothing more true. */
static void mark_unresolved(const tufa_mesh *mesh, const double *fronts, double *unresolved) {
  SCRATCH_POOL(scratch);
  const int corners = mesh->dim + 1;
  double *at_vertices = NEW(&scratch, double, mesh->vertex_count);
  for (int i = 0; i < corners * mesh->cell_count; i++) {
    double *sureness = &at_vertices[mesh->cell_vertices[i]];
    *sureness = tufa_greater(*sureness, fronts[i / corners]);
  }
  memset(unresolved, 0, mesh->cell_count * sizeof(double));
  for (int i = 0; i < corners * mesh->cell_count; i++)
    unresolved[i / corners] =
        tufa_greater(unresolved[i / corners], at_vertices[mesh->cell_vertices[i]]);
}

void fronts_update(tufa_response *r, double dt) {
  const tufa_mesh *mesh = r->equation->mesh;
  const double *before = tufa_level(r->fronts, 1);
  response_find_rates(r);
  double *fronts = tufa_write(r->fronts);
  /* A front that came and went between the guesses of a step would keep them from agreeing. */
  const bool is_repeat = r->equation->instance->maker->wants_carrying;
  for (int cell = 0; !is_repeat && cell < mesh->owned_cell_count; cell++)
    fronts[cell] = tufa_greater(before[cell] - fmin(dt * r->renewal_rates[cell], 1) / MEMORY, 0);
  for (int k = 0; k < r->width; k++)
    find_fronts(r, k, dt, fronts);
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, fronts);
  mark_unresolved(mesh, fronts, r->unresolved);
}

void fronts_flatten(const tufa_response *r, tufa_equation *e) {
  const double *fronts = tufa_level(r->fronts, 0), *theta = tufa_level(e->capacity, 0);
  for (int cell = 0; cell < e->mesh->cell_count; cell++) {
    const double decay = fronts[cell] / (1 / FASTEST_DECAY + 1 - fronts[cell]);
    if (decay > 0)
      eg_add_loss(e, e->system, cell, 0, decay * r->renewal_rates[cell] * theta[cell]);
  }
}
