/* A scheme of second order is not monotone on every mesh, and leaves some cells beside a front a
 * little beyond the bounds. Each hands its excess to its neighbours, by the room that they have. It
 * goes through the faces, so the flux still balances every cell. */
#include <math.h>
#include <string.h>

#include "equations.h"

enum { MOST_PASSES = 100 };

typedef struct spill {
  equations *e;
  const unknown *u;
  double sign;
  double *excess; /* [cell] the amount beyond the bound; negative for room */
  double *shares; /* [cell] of its excess, per unit of a neighbour's claim */
  double *change; /* [cell] */
  double least;   /* amount per volume that is worth moving */
} spill;

/* A cell with no room still takes a little, to pass it on. */
static double claim_of(const spill *s, int cell) {
  return tufa_greater(-s->excess[cell], s->least * s->e->mesh->volumes[cell]);
}

/* Returns whether any cell has something to give. */
static bool find_shares(spill *s) {
  const tufa_mesh *mesh = s->e->mesh;
  bool gives = false;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    s->shares[cell] = 0;
    if (s->excess[cell] <= s->least * mesh->volumes[cell])
      continue;
    double claims = 0;
    for (int side = 0; side <= mesh->dim; side++) {
      const int *pair = mesh->face_cells + 2 * mesh->cell_faces[(mesh->dim + 1) * cell + side];
      claims += pair[1] >= 0 ? claim_of(s, pair[pair[0] == cell]) : 0;
    }
    s->shares[cell] = claims > 0 ? s->excess[cell] / claims : 0;
    gives = gives || claims > 0;
  }
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, s->shares);
  return tufa_max(mesh, gives) > 0;
}

static void hand_over(spill *s) {
  const tufa_mesh *mesh = s->e->mesh;
  double *flows = tufa_write(s->e->mean_flows);
  memset(s->change, 0, mesh->cell_count * sizeof(double));
  for (int face = 0; face < mesh->interior_face_count; face++) {
    const int *pair = mesh->face_cells + 2 * face;
    if (s->shares[pair[0]] == 0 && s->shares[pair[1]] == 0)
      continue;
    const double moved =
        s->shares[pair[0]] * claim_of(s, pair[1]) - s->shares[pair[1]] * claim_of(s, pair[0]);
    s->change[pair[0]] -= moved;
    s->change[pair[1]] += moved;
    flows[s->e->n * face + s->u->index] += s->sign * moved * s->e->step.per_dt;
  }
  for (int cell = 0; cell < mesh->cell_count; cell++)
    s->excess[cell] += s->change[cell];
  tufa_share(tufa_space_of(mesh, TUFA_P0), 1, s->excess);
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
  s.change = TUFA_POOL_NEW(&scratch, double, count);
  s.least = find_excess(&s, bound, error);
  if (s.least == 0)
    return TUFA_OK;
  double *before = memcpy(TUFA_POOL_NEW(&scratch, double, count), s.excess, count * sizeof(double));
  for (int pass = 0; pass < MOST_PASSES && find_shares(&s); pass++)
    hand_over(&s);
  double *means = tufa_write(e->means), *wanted = TUFA_POOL_NEW(&scratch, double, count);
  for (int cell = 0, i = u->index; cell < count; cell++, i += e->n) {
    const bool is_full = s.excess[cell] >= 0 && e->now.amounts[i] != e->trial.amounts[i];
    const double taken = sign * (s.excess[cell] - before[cell]) / e->mesh->volumes[cell];
    wanted[cell] = s.excess[cell] >= 0 ? e->trial.amounts[i] : e->now.amounts[i] + taken;
    means[i] = is_full ? bound : means[i];
  }
  bool are_met;
  return cells_reach_amounts(e, u, wanted, bound, means, &are_met);
}
