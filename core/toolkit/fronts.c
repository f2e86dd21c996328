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

/* Flattening removes some signs of a front, so one is forgotten only over this many renewals. */
static const double MEMORY = 30;

static double along(const ramp r, double x) {
  return tufa_lesser(tufa_greater((x - r[0]) / (r[1] - r[0]), 0), 1);
}

/* The greatest drop of a reaction's amount from a cell to a neighbour, as a share. */
static double drop_from(const tufa_response *r, int cell, int k) {
  const tufa_mesh *mesh = r->equation->mesh;
  double drop = 0;
  for (int side = 0; side <= mesh->dim; side++) {
    const int *cells = mesh->face_cells + 2 * mesh->cell_faces[(mesh->dim + 1) * cell + side];
    const int beyond = cells[cells[0] == cell];
    if (beyond >= 0)
      drop = tufa_greater(drop,
                          1 - r->amounts[r->width * beyond + k] / r->amounts[r->width * cell + k]);
  }
  return drop;
}

static double peclet_in(const tufa_equation *e, int cell) {
  const tufa_mesh *mesh = e->mesh;
  double outflow = 0, diffusion = 0;
  for (int side = 0; side <= mesh->dim; side++) {
    const int face = mesh->cell_faces[(mesh->dim + 1) * cell + side];
    const exchange x = exchange_at(e, face);
    outflow += (mesh->face_cells[2 * face] == cell ? x.out : x.back) - e->conductance[face];
  }
  for (int a = 0; e->diffusion && a < mesh->dim; a++)
    diffusion = tufa_greater(diffusion, e->diffusion[mesh->dim * (mesh->dim * cell + a) + a]);
  const double h = mesh->diameters[cell];
  return diffusion > 0 ? outflow * h * h / (mesh->volumes[cell] * diffusion) : INFINITY;
}

/* Raises each cell's sureness of a front to what one reaction shows, and no faster than it acts. */
static void find_fronts(const tufa_response *r, int k, double dt, double *fronts) {
  const tufa_mesh *mesh = r->equation->mesh;
  const double *renewal_rates = r->renewal_rates, *before = tufa_level(r->fronts, 1);
  double greatest = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    greatest = tufa_greater(greatest, fabs(r->amounts[r->width * cell + k]));
  greatest = tufa_max(mesh, greatest);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    const double amount = fabs(r->amounts[r->width * cell + k]);
    const tufa_guess *guess = &r->guesses[r->width * cell + k];
    const double relaxation = guess->relaxation_rate;
    if (amount <= SIZE[0] * greatest || relaxation == 0 || renewal_rates[cell] == 0)
      continue;
    const double size = amount / greatest;
    const double weight = fmax(along(PECLET, peclet_in(r->equation, cell)), DWELL_IN_DIFFUSION);
    const double dwell = weight * size * guess->lifetime * renewal_rates[cell];
    const double sureness = along(DROP, drop_from(r, cell, k)) * along(SIZE, size) *
                            along(DAMKOHLER, relaxation / renewal_rates[cell]) *
                            along(DWELL, dwell);
    fronts[cell] =
        tufa_greater(fronts[cell], tufa_lesser(sureness, before[cell] + dt * relaxation));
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
  const double *renewal_rates = response_renewal_rates(r), *before = tufa_level(r->fronts, 1);
  double *fronts = tufa_write(r->fronts);
  /* A front that came and went between the guesses of a step would keep them from agreeing. */
  const bool is_repeat = r->equation->instance->maker->wants_carrying;
  for (int cell = 0; !is_repeat && cell < mesh->owned_cell_count; cell++)
    fronts[cell] = tufa_greater(before[cell] - dt * renewal_rates[cell] / MEMORY, 0);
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
