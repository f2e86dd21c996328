/* A scheme of second order is not monotone on every mesh, and leaves some cells beside a front a
 * little beyond the bounds. Each hands its excess on, toward the nearest cells with room. It goes
 * through the faces, so the flux still balances every cell. What finds no room is owed. */
#include <math.h>
#include <string.h>

#include "equations.h"

enum { MOST_PASSES = 1000 };
static const double WORTH_SEEKING = 0.05; /* room, over the greatest excess */

typedef struct spill {
  equations *e;
  const unknown *u;
  double sign;
  double least;      /* amount per volume that is worth moving */
  double *excess;    /* [cell] the amount beyond the bound; negative for room */
  double *distances; /* [cell] to room, in cells, as far as word of it has spread */
  double *shares;    /* [cell] of its excess, per unit of a neighbour's claim */
  double *spare;     /* [cell] */
} spill;

static int neighbour_of(const tufa_mesh *mesh, int cell, int side) {
  const int *pair = mesh->face_cells + 2 * mesh->cell_faces[(mesh->dim + 1) * cell + side];
  return pair[pair[0] == cell];
}

static void share(const spill *s, double *values) {
  tufa_share(tufa_space_of(s->e->mesh, TUFA_P0), 1, values);
}

static double greatest_excess(const spill *s) {
  const tufa_mesh *mesh = s->e->mesh;
  double greatest = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    greatest = tufa_greater(greatest, s->excess[cell] / mesh->volumes[cell]);
  return tufa_max(mesh, greatest);
}

static void update_distances(spill *s, double sought) {
  const tufa_mesh *mesh = s->e->mesh;
  memcpy(s->spare, s->distances, mesh->cell_count * sizeof(double));
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    s->distances[cell] = s->excess[cell] < -sought * mesh->volumes[cell] ? 0 : MOST_PASSES;
    for (int side = 0; s->distances[cell] > 0 && side <= mesh->dim; side++)
      if (neighbour_of(mesh, cell, side) >= 0)
        s->distances[cell] =
            tufa_lesser(s->distances[cell], s->spare[neighbour_of(mesh, cell, side)] + 1);
  }
  share(s, s->distances);
}

/* A cell with no room takes some if it is on the way to room. */
static double claim_of(const spill *s, int giver, int cell) {
  const double least = s->least * s->e->mesh->volumes[cell];
  return s->distances[cell] < s->distances[giver] ? tufa_greater(-s->excess[cell], least) : 0;
}

static void find_shares(spill *s) {
  const tufa_mesh *mesh = s->e->mesh;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    double claims = 0;
    for (int side = 0; s->excess[cell] > 0 && side <= mesh->dim; side++)
      if (neighbour_of(mesh, cell, side) >= 0)
        claims += claim_of(s, cell, neighbour_of(mesh, cell, side));
    s->shares[cell] = claims > 0 ? s->excess[cell] / claims : 0;
  }
  share(s, s->shares);
}

static void hand_over(spill *s) {
  const tufa_mesh *mesh = s->e->mesh;
  double *flows = tufa_write(s->e->mean_flows);
  double *gains = memset(s->spare, 0, mesh->cell_count * sizeof(double));
  for (int face = 0; face < mesh->interior_face_count; face++) {
    const int first = mesh->face_cells[2 * face], second = mesh->face_cells[2 * face + 1];
    if (s->shares[first] == 0 && s->shares[second] == 0)
      continue;
    const double moved = s->shares[first] * claim_of(s, first, second) -
                         s->shares[second] * claim_of(s, second, first);
    gains[first] -= moved;
    gains[second] += moved;
    flows[s->e->n * face + s->u->index] += s->sign * moved * s->e->step.per_dt;
  }
  for (int cell = 0; cell < mesh->cell_count; cell++)
    s->excess[cell] += gains[cell];
  share(s, s->excess);
}

static void spread(spill *s) {
  for (int cell = 0; cell < s->e->mesh->cell_count; cell++)
    s->distances[cell] = MOST_PASSES;
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    const double greatest = greatest_excess(s);
    if (greatest <= s->least)
      return;
    update_distances(s, WORTH_SEEKING * greatest);
    find_shares(s);
    hand_over(s);
  }
}

/* Fills `excess`, and returns the amount that `error` is worth where it is worth most. */
static double find_excess(spill *s, double bound, double error) {
  const equations *e = s->e;
  const double *means = tufa_level(e->means, 0);
  double worth = 0;
  for (int cell = 0, i = s->u->index; cell < e->mesh->cell_count; cell++, i += e->n) {
    const double beyond = s->sign * (means[i] - bound);
    const double amount = fabs(e->now.amounts[i] - e->trial.amounts[i]);
    s->excess[cell] = copysign(amount, beyond) * e->mesh->volumes[cell];
    if (beyond > error)
      worth = tufa_greater(worth, error * amount / beyond);
  }
  return tufa_max(e->mesh, worth);
}

/* A cell that stores nothing has nothing to give, and keeps its value. */
tufa_status repair(equations *e, const unknown *u, double bound, double sign, double error) {
  TUFA_SCRATCH(scratch);
  const int count = e->mesh->cell_count;
  spill s = {e, u, sign};
  s.excess = TUFA_POOL_NEW(&scratch, double, count);
  s.shares = TUFA_POOL_NEW(&scratch, double, count);
  s.distances = TUFA_POOL_NEW(&scratch, double, count);
  s.spare = TUFA_POOL_NEW(&scratch, double, count);
  s.least = find_excess(&s, bound, error);
  if (s.least == 0)
    return TUFA_OK;
  double *before = memcpy(TUFA_POOL_NEW(&scratch, double, count), s.excess, count * sizeof(double));
  spread(&s);
  double *means = tufa_write(e->means), *wanted = TUFA_POOL_NEW(&scratch, double, count);
  for (int cell = 0, i = u->index; cell < count; cell++, i += e->n) {
    const bool is_full = s.excess[cell] >= 0 && e->now.amounts[i] != e->trial.amounts[i];
    const double taken = sign * (s.excess[cell] - before[cell]) / e->mesh->volumes[cell];
    wanted[cell] = s.excess[cell] >= 0 ? e->trial.amounts[i] : e->now.amounts[i] + taken;
    means[i] = is_full ? bound : means[i];
  }
  bool are_met;
  TUFA_TRY(cells_reach_amounts(e, u, wanted, bound, means, &are_met));
  return cells_evaluate(e, &e->now, false);
}
