/* The increments in which a step's load goes on.
 *
 * The core controls the error of steps in time, so such a step is one increment. But no step is
 * short enough for a sudden load, as at time 0 or after a jump. That goes on in proportion and in
 * no time, in more and more increments until the result settles. Then the step's time passes. */
#include <string.h>

#include "inelastic.h"

enum { REFINEMENT = 4, MOST_INCREMENTS = 256 };
static const double SETTLED = 0.01;      /* between two paths; the finer is a third of that off */
static const double LINEAR = 1e-6;       /* between two paths, where the path does not matter */
static const double LEAST_SHARE = 0.002; /* of the load, in an increment that has failed */

/* Vectors at the nodes are along the supports' axes. */
typedef struct path {
  solid *solid;
  const tufa_step *step;
  double *old_stress; /* at the points */
  double *old_displacement, *old_forces, *new_load;
  double *held; /* the move of the fixed unknowns */

  double reached; /* the share of the load */
  double *displacement, *move;
  double longest_move; /* in one increment */
  double tolerance;    /* the largest so far */
} path;

static size_t stress_count(const solid *s) {
  return 9 * point_of(s->inelastic, s->mesh->cell_count, 0);
}

static double *copy_of(tufa_pool *pool, size_t count, const double *values) {
  return memcpy(TUFA_POOL_NEW(pool, double, count), values, count * sizeof(double));
}

/* The longest a − b among vectors of `width` numbers, over all ranks; b may be null. Lengths,
 * unlike components, do not depend on the axes, so a turned model takes the same increments. */
static double distance(const solid *s, size_t count, int width, const double *a, const double *b) {
  double largest = 0;
  for (size_t first = 0; first < count; first += width) {
    double square = 0;
    for (size_t i = first; i < first + width; i++) {
      const double difference = a[i] - (b ? b[i] : 0);
      square += difference * difference;
    }
    largest = tufa_greater(largest, square);
  }
  return sqrt(tufa_max(s->mesh, largest));
}

static double move_between(const solid *s, const double *a, const double *b) {
  return distance(s, unknown_count(s), s->mesh->dim, a, b);
}

static double stress_between(const solid *s, const double *a, const double *b) {
  return distance(s, stress_count(s), 9, a, b);
}

double strain_for(const solid *s, double stress) {
  double softest = INFINITY;
  for (int cell = 0; cell < s->mesh->owned_cell_count; cell++)
    softest = fmin(softest, fmin(s->inelastic->bulk[cell], s->shear[cell]));
  return stress / tufa_min(s->mesh, softest);
}

/* Increments */

static tufa_status go_back_to_start(path *p) {
  solid *s = p->solid;
  memcpy(s->inelastic->old_stress, p->old_stress, stress_count(s) * sizeof(double));
  memcpy(p->displacement, p->old_displacement, unknown_count(s) * sizeof(double));
  p->reached = p->longest_move = 0;
  s->inelastic->softening_cell = s->inelastic->unstable_cell = -1;
  return tufa_material_begin(s->material, p->step);
}

static void keep(path *p, const increment *part) {
  solid *s = p->solid;
  memcpy(s->inelastic->old_stress, s->inelastic->stress, stress_count(s) * sizeof(double));
  for (int i = 0; i < unknown_count(s); i++)
    p->displacement[i] += p->move[i];
  p->reached = part->to;
  p->longest_move = fmax(p->longest_move, move_between(s, p->move, NULL));
  p->tolerance = fmax(p->tolerance, part->tolerance);
  tufa_material_keep(s->material, strain_for(s, NOISE_MARGIN * p->tolerance));
  softening_watch(s, NOISE_MARGIN * p->tolerance);
}

/* With `move` as the guess. One that leads nowhere, as when the load has turned, is dropped. */
static tufa_status load_to(path *p, double share, double dt) {
  solid *s = p->solid;
  TUFA_SCRATCH(scratch);
  const int count = unknown_count(s);
  double *load = TUFA_POOL_NEW(&scratch, double, count);
  double *held = TUFA_POOL_NEW(&scratch, double, count);
  for (int i = 0; i < count; i++) {
    load[i] = p->new_load[i] - (1 - share) * (p->new_load[i] - p->old_forces[i]);
    held[i] = (share - p->reached) * p->held[i];
  }
  increment part = {p->step, dt, p->reached, share, p->displacement, load, held, p->move};
  part.is_guessed = move_between(s, p->move, NULL) > 0;
  tufa_status status = find_equilibrium(s, &part);
  if (status == TUFA_RETRY && part.is_guessed) {
    memset(p->move, 0, count * sizeof(double));
    part.is_guessed = false;
    status = find_equilibrium(s, &part);
  }
  if (status == TUFA_OK)
    keep(p, &part);
  return status;
}

static void scale_move(path *p, double factor) {
  for (int i = 0; i < unknown_count(p->solid); i++)
    p->move[i] = factor ? factor * p->move[i] : 0;
}

static tufa_status blame_share(const path *p, tufa_status status) {
  TUFA_SCRATCH(scratch);
  if (p->step && !p->step->follows_jump)
    return status;
  return tufa_error_within(
      status, tufa_pool_format(&scratch, "at %.1f%% of a sudden load", 100 * p->reached));
}

/* In so many equal increments. One that fails is halved. */
static tufa_status walk(path *p, int count) {
  TUFA_TRY(go_back_to_start(p));
  double share = 1.0 / count, last_share = INFINITY;
  while (p->reached < 1) {
    share = fmin(share, 1 - p->reached);
    scale_move(p, share / last_share);
    const tufa_status status = load_to(p, p->reached + share, 0);
    const bool can_halve = status == TUFA_RETRY && share > LEAST_SHARE;
    if (status != TUFA_OK && !can_halve)
      return blame_share(p, status);
    const bool was_going_well = isfinite(last_share);
    last_share = can_halve ? INFINITY : share;
    share = can_halve ? share / 2 : fmin(was_going_well ? 2 * share : share, 1.0 / count);
  }
  return TUFA_OK;
}

/* Sudden loads */

/* Over the change that the load has brought. A change that is all rounding does not count. */
static double difference_from(const path *p, const double *displacement, const double *stress) {
  const solid *s = p->solid;
  const double *now = s->inelastic->old_stress, noise = NOISE_MARGIN * p->tolerance;
  const double change = stress_between(s, now, p->old_stress);
  const double of_stress = stress_between(s, now, stress) / (change + noise / LINEAR);
  const double moved = move_between(s, p->displacement, p->old_displacement);
  const double missed = move_between(s, p->displacement, displacement);
  const bool has_moved = moved > strain_for(s, noise / LINEAR) * s->inelastic->least_thickness;
  return fmax(of_stress, has_moved ? missed / moved : 0);
}

/* Two paths also agree if all that yields does so in the last increment of both. That increment
 * then has most of the move. Returns in `count` how many increments this load needs. */
static tufa_status refine_until_settled(path *p, int *count) {
  solid *s = p->solid;
  TUFA_TRY(walk(p, *count = 1));
  while (true) {
    TUFA_SCRATCH(scratch);
    const double *displacement = copy_of(&scratch, unknown_count(s), p->displacement);
    const double *stress = copy_of(&scratch, stress_count(s), s->inelastic->old_stress);
    TUFA_TRY(walk(p, *count *= REFINEMENT));
    const double difference = difference_from(p, displacement, stress);
    const double moved = move_between(s, p->displacement, p->old_displacement);
    const bool is_spread = p->longest_move <= 0.5 * moved;
    if (difference <= LINEAR && is_spread && *count == REFINEMENT)
      *count = 1;
    if ((difference <= SETTLED && is_spread) ||
        (*count == MOST_INCREMENTS && difference <= SETTLED))
      return TUFA_OK;
    if (*count < MOST_INCREMENTS)
      continue;
    tufa_warn(s->instance,
              "after the sudden load at t = %.6g s, the result still changes by %.0f%% with the "
              "number of increments, at %d; raise the load over time instead",
              p->step ? p->step->time - p->step->dt : 0, 100 * difference, *count);
    return TUFA_OK;
  }
}

/* Later sweeps of a step keep the increments of the first, so that they can converge. */
static tufa_status load_suddenly(path *p) {
  enum { END, COUNT };
  double *last = tufa_write(p->solid->inelastic->increments);
  int count = p->step && last[END] == p->step->time ? (int)last[COUNT] : 1;
  TUFA_TRY(count > 1 ? walk(p, count) : refine_until_settled(p, &count));
  last[END] = p->step ? p->step->time : 0;
  last[COUNT] = count;
  scale_move(p, 0);
  return p->step ? load_to(p, 1, p->step->dt) : TUFA_OK;
}

/* Steps in time */

/* The last sweep's move, or else the last step's again. */
static void guess_move(path *p) {
  const solid *s = p->solid;
  const double *now = tufa_level(s->displacement, 0), *old = tufa_level(s->displacement, 1);
  const double *older = tufa_level(s->displacement, 2);
  const bool has_moved = move_between(s, now, old) > 0;
  const double ahead = p->step->past_count >= 2 ? p->step->dt / p->step->past_dt[0] : 0;
  for (int i = 0; i < unknown_count(s); i++)
    p->move[i] = has_moved ? now[i] - old[i] : ahead * (old[i] - older[i]);
  supports_rotate(s, true, p->move);
}

static tufa_status load_in_time(path *p) {
  TUFA_TRY(go_back_to_start(p));
  guess_move(p);
  const tufa_status status = load_to(p, 1, p->step->dt);
  return status == TUFA_RETRY && !p->step->can_be_cut ? load_suddenly(p) : status;
}

/* The ends of the path */

static tufa_status find_ends(tufa_pool *pool, path *p) {
  solid *s = p->solid;
  const int count = unknown_count(s);
  double **const vectors[] = {&p->old_displacement, &p->old_forces, &p->held, &p->displacement,
                              &p->move};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = TUFA_POOL_NEW(pool, double, count);
  p->new_load = copy_of(pool, count, s->rhs);
  p->old_stress = copy_of(pool, stress_count(s), s->inelastic->old_stress);
  if (p->step)
    memcpy(p->old_displacement, tufa_level(s->displacement, 1), count * sizeof(double));
  supports_rotate(s, true, p->old_displacement);
  points_find_forces(s, p->old_stress, p->old_displacement, NULL, p->old_forces);
  memcpy(s->unknowns, p->old_displacement, count * sizeof(double));
  plates_locate(s);
  TUFA_TRY(supports_impose(s, s->unknowns));
  for (int i = 0; i < count; i++)
    p->held[i] = s->unknowns[i] - p->old_displacement[i];
  return TUFA_OK;
}

tufa_status follow_load(solid *s, const tufa_step *step, double *noise) {
  TUFA_SCRATCH(scratch);
  path p = {s, step};
  TUFA_TRY(find_ends(&scratch, &p));
  TUFA_TRY(step && !step->follows_jump ? load_in_time(&p) : load_suddenly(&p));
  const size_t bytes = unknown_count(s) * sizeof(double);
  supports_rotate(s, false, memcpy(tufa_write(s->displacement), p.displacement, bytes));
  memcpy(s->rhs, p.new_load, bytes);
  *noise = NOISE_MARGIN * p.tolerance;
  return TUFA_OK;
}
