/* The limiter's correction. limiter.h has the whole method.
 *
 * Call the accurate flows less the monotone ones antidiffusive. A cell above its ceiling undoes one
 * share of all the antidiffusion that it takes in, which hands its excess back to the givers:
 *
 *   undone_i = (excess_i + Σ_j undone_j given_ij) / intake_i,   held within [0, 1]
 *
 * Repeated from 0, this rises to the least shares that will do, in whatever order the cells come
 * (it is Eisenberg and Noe's clearing of debts). So no more moves than the excess itself, however
 * poor the monotone step is. The same is then done from below, with all signs turned. */
#include "toolkit/limiter.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/profile.h"
#include "base/ranks.h"
#include "field/field.h"

static const double SLACK = 1e-13;        /* of the values: rounding is no violation */
static const double SOLVERS_ERROR = 1e-9; /* likewise */
enum { PATIENCE = 200 };                  /* visits to a cell, before it undoes more than it must */
enum { MOST_ROUNDS = 4 };

/* A cell's part in one clearing. */
typedef struct debt {
  double left;  /* of its excess, with what has been handed back to it */
  double slack; /* as a rate */
  int visits;
  bool is_queued;

  /* Found at the first visit */
  int giver_count, givers[4];
  double given[4];
  double intake; /* from those, and from within */
} debt;

limiter *limiter_create(tufa_equation *e) {
  tufa_instance *self = e->instance;
  const int count = e->mesh->cell_count;
  limiter *l = TUFA_NEW(self, limiter, 1);
  l->equation = e;
  l->means = TUFA_NEW(self, double, count);
  l->debts = TUFA_NEW(self, debt, count);
  l->undone = TUFA_NEW(self, double, count);
  l->undone_before = TUFA_NEW(self, double, count - e->mesh->owned_cell_count);
  l->queue = TUFA_NEW(self, int, count);
  monotone_create(l);
  return l;
}

/* The correction toward one of the two bounds. */
typedef struct clearing {
  limiter *limiter;
  const tufa_mesh *mesh;
  double sign; /* +1 for the upper bound */
  double bound, slack;
  double *face_flows, *cell_flows; /* the scalar's */
  const double *theta;
  bool has_guessed_gains;
  int first_queued, queued_count;
} clearing;

/* A guessed gain is spread over the step, and may rightly take a cell as far as the monotone step
 * does. It may also be wrong, so that holds for this cell and step alone. */
static double bound_in(const clearing *c, int cell, double sign, double bound) {
  if (!c->has_guessed_gains)
    return bound;
  const double monotone = c->limiter->monotone_means[cell];
  return sign * (monotone - bound) > SOLVERS_ERROR / SLACK * c->slack ? monotone : bound;
}

static double violation_in(const clearing *c, int cell) {
  return c->sign * (c->limiter->means[cell] - bound_in(c, cell, c->sign, c->bound));
}

/* The rate that changes a cell's mean by 1 over the step. */
static double capacity_of(const clearing *c, int cell) {
  return c->theta[cell] * c->mesh->volumes[cell] / c->limiter->equation->step.dt;
}

/* The antidiffusion that a cell takes in through a side, and the cell beyond, or −1. */
static double intake_through(const clearing *c, int cell, int side, int *beyond) {
  const int face = c->mesh->cell_faces[(c->mesh->dim + 1) * cell + side];
  const int *cells = c->mesh->face_cells + 2 * face;
  const double leaving = c->face_flows[face] - c->limiter->face_flows[face];
  *beyond = cells[cells[0] == cell];
  return c->sign * (cells[0] == cell ? -leaving : leaving);
}

/* The same from its wells, sources and decay. */
static double intake_within(const clearing *c, int cell) {
  const double *a = c->cell_flows + CELL_FLOW_COUNT * cell;
  const double *b = c->limiter->cell_flows + CELL_FLOW_COUNT * cell;
  const double gained = (a[INJECTED] - b[INJECTED]) + (a[GENERATED] - b[GENERATED]);
  return c->sign * (gained - (a[PRODUCED] - b[PRODUCED]));
}

static void find_givers(const clearing *c, int cell, debt *d) {
  d->intake = tufa_greater(intake_within(c, cell), 0);
  d->giver_count = 0;
  for (int side = 0, beyond; side <= c->mesh->dim; side++) {
    const double taken = intake_through(c, cell, side, &beyond);
    d->intake += tufa_greater(taken, 0);
    if (taken > 0 && beyond >= 0 && beyond < c->mesh->owned_cell_count) {
      d->givers[d->giver_count] = beyond;
      d->given[d->giver_count++] = taken;
    }
  }
}

static inline void add_debt(clearing *c, int cell, double amount) {
  debt *d = &c->limiter->debts[cell];
  d->left += amount;
  if (d->is_queued || d->left <= d->slack)
    return;
  d->is_queued = true;
  const int at = c->first_queued + c->queued_count++, room = c->mesh->cell_count;
  c->limiter->queue[at < room ? at : at - room] = cell;
}

static inline int dequeue(clearing *c) {
  const int cell = c->limiter->queue[c->first_queued++];
  c->first_queued = c->first_queued < c->mesh->cell_count ? c->first_queued : 0;
  c->queued_count--;
  c->limiter->debts[cell].is_queued = false;
  return cell;
}

static inline void hand_back(clearing *c, const debt *d, double share) {
  for (int i = 0; i < d->giver_count; i++)
    add_debt(c, d->givers[i], share * d->given[i]);
}

/* An excess can go round a loop of full cells for long. Undoing ever more of it ends that. */
static inline void visit(clearing *c, int cell) {
  limiter *l = c->limiter;
  debt *d = &l->debts[cell];
  if (d->visits++ == 0)
    find_givers(c, cell, d);
  if (d->intake == 0)
    return;
  const double haste = d->visits > PATIENCE ? pow(1.05, d->visits - PATIENCE) : 1;
  const double share = tufa_lesser(haste * d->left / d->intake, 1 - l->undone[cell]);
  if (share <= 0)
    return;
  l->undone[cell] += share;
  d->left -= share * d->intake;
  hand_back(c, d, share);
}

static void hear_from_ghosts(clearing *c) {
  limiter *l = c->limiter;
  const int owned = c->mesh->owned_cell_count, ghosts = c->mesh->cell_count - owned;
  memcpy(l->undone_before, l->undone + owned, ghosts * sizeof(double));
  tufa_share(tufa_space_of(c->mesh, TUFA_P0), 1, l->undone);
  for (int cell = owned; cell < owned + ghosts; cell++) {
    const double share = l->undone[cell] - l->undone_before[cell - owned];
    if (share == 0)
      continue;
    find_givers(c, cell, &l->debts[cell]);
    hand_back(c, &l->debts[cell], share);
  }
}

static void clear_queue(clearing *c) {
  do {
    while (c->queued_count)
      visit(c, dequeue(c));
    hear_from_ghosts(c);
  } while (ranks_any(c->queued_count > 0) && ranks_are_well());
}

/* Moves a cell's intake toward the monotone flows, and the means with it. */
static void undo_intake(const clearing *c, int cell) {
  limiter *l = c->limiter;
  const double share = l->undone[cell], within = intake_within(c, cell);
  if (within > 0) {
    l->means[cell] -= c->sign * share * within / capacity_of(c, cell);
    for (int i = CELL_FLOW_COUNT * cell; i < CELL_FLOW_COUNT * (cell + 1); i++)
      c->cell_flows[i] += share * (l->cell_flows[i] - c->cell_flows[i]);
  }
  for (int side = 0, beyond; side <= c->mesh->dim; side++) {
    const double taken = intake_through(c, cell, side, &beyond);
    if (taken <= 0)
      continue;
    const int face = c->mesh->cell_faces[(c->mesh->dim + 1) * cell + side];
    c->face_flows[face] =
        l->face_flows[face] + (1 - share) * (c->face_flows[face] - l->face_flows[face]);
    l->means[cell] -= c->sign * share * taken / capacity_of(c, cell);
    if (beyond >= 0)
      l->means[beyond] += c->sign * share * taken / capacity_of(c, beyond);
  }
}

static double worst_violation(const clearing *c) {
  double worst = 0;
  for (int cell = 0; cell < c->mesh->owned_cell_count; cell++)
    worst = tufa_greater(worst, violation_in(c, cell));
  return tufa_max(c->mesh, worst);
}

/* No cell rises by more than the worst violation, or a large cell's excess would flood the small
 * ones beside it. Returns whether there was anything to do. */
static bool clear(clearing *c) {
  limiter *l = c->limiter;
  const double worst = worst_violation(c);
  if (worst <= 10 * c->slack)
    return false;
  for (int cell = 0; cell < c->mesh->cell_count; cell++) {
    const double above = tufa_greater(violation_in(c, cell), -worst);
    debt *d = &l->debts[cell];
    d->left = l->undone[cell] = d->visits = 0;
    d->slack = c->slack * capacity_of(c, cell);
    if (cell < c->mesh->owned_cell_count)
      add_debt(c, cell, above * capacity_of(c, cell));
  }
  clear_queue(c);
  for (int cell = 0; cell < c->mesh->cell_count; cell++)
    if (l->undone[cell] > 0)
      undo_intake(c, cell);
  tufa_share(tufa_space_of(c->mesh, TUFA_P0), 1, l->means);
  return true;
}

static void correct(limiter *l, tufa_scalar *s, double slack) {
  const double *bounds = tufa_level(s->bounds, 0);
  clearing c = {l,
                l->equation->mesh,
                .slack = slack,
                tufa_write(s->face_flows),
                tufa_write(s->cell_flows),
                tufa_level(l->equation->capacity, 0),
                s->values->reacted != NULL};
  for (int round = 0; round < MOST_ROUNDS; round++) {
    c.sign = round % 2 ? -1 : 1;
    c.bound = bounds[round % 2 ? 0 : 1];
    if (!clear(&c) && round > 0)
      break;
  }
  /* What is still outside is the solvers' error, which the scalar makes up in later steps. */
  double *values = tufa_write(s->values);
  for (int cell = 0; cell < c.mesh->cell_count; cell++) {
    const double least = bound_in(&c, cell, -1, bounds[0]);
    const double greatest = bound_in(&c, cell, 1, bounds[1]);
    const double mean = tufa_lesser(tufa_greater(l->means[cell], least), greatest);
    values[c.mesh->vertex_count + cell] += mean - eg_cell_mean(c.mesh, values, cell);
  }
}

tufa_status limiter_apply(tufa_scalar *s, const tufa_scalar_data *data) {
  PROFILE(NULL, "limiter");
  limiter *l = s->equation->limiter;
  const tufa_mesh *mesh = s->equation->mesh;
  bounds_update(s, data);
  const double *bounds = tufa_level(s->bounds, 0), *values = tufa_level(s->values, 0);
  double range[2];
  eg_range(mesh, values, range);
  const double slack = SLACK * fmax(fabs(range[0]), fabs(range[1]));
  if (fmax(bounds[0] - range[0], range[1] - bounds[1]) <= 10 * slack)
    return TUFA_OK;
  TUFA_TRY(monotone_step(l, s, data, range[1] - range[0]));
  bounds_allow_for_imbalance(s, l->means);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    l->means[cell] = eg_cell_mean(mesh, values, cell);
  correct(l, s, slack);
  return TUFA_OK;
}
