/* Equilibrium after one increment of load, by Newton's method.
 *
 * The toolkit's Newton solver searches for a smaller residual. That stalls in plasticity, where a
 * good step often raises the residual at the edge of the yielded zone. This one searches for the
 * place where the residual does no work along the step, which for most materials is the least
 * energy. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "inelastic.h"

enum { MOST_ITERATIONS = 50, PATIENCE = 15, MOST_TRIALS = 12 };
static const double TOLERANCE = 1e-9; /* of the increment's change of stress */
static const double ROUNDING = 2e-14;
static const double STALLED = 1e-6; /* of that change will do, once no more can be had */
static const double FLAT = 0.5;     /* the share of the work along a step that may be left */
static const double RUNAWAY = 1e7;  /* times the elastic strain is a mechanism */
static const double LOOSEST = 1e-2; /* of a linear solve, before its margin */

typedef struct search {
  solid *solid;
  increment *part;
  double *residual, *trial;
  double unbalanced;   /* the largest stress that the residual stands for */
  double stress_scale; /* of the increment's change */
  bool has_run_away;
  bool is_elastic; /* the next step's tangent */
} search;

/* Measuring */

/* A plate's unknowns are fixed one by one, but free together. */
static double unbalanced_on_plate(const solid *s, const solid_boundary *plate,
                                  const double *residual) {
  double reach = 0;
  for (int i = 0; i < unknown_count(s); i++)
    if (s->space->owned[i / s->mesh->dim])
      reach += fabs(plate->unit_move[i]) * s->inelastic->reach[i / s->mesh->dim];
  return fabs(dot_over_ranks(s, plate->unit_move, residual)) / tufa_sum(s->mesh, reach);
}

static double unbalanced_stress(const solid *s, const double *residual) {
  const int dim = s->mesh->dim;
  double largest = 0;
  for (int node = 0; node < s->space->node_count; node++) {
    const int fixed = s->support_of[node] < 0 ? 0 : s->supports[s->support_of[node]].count;
    for (int k = fixed; k < dim && s->space->owned[node]; k++)
      largest = tufa_greater(largest, fabs(residual[dim * node + k]) / s->inelastic->reach[node]);
  }
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    if (b->rigid)
      largest = tufa_greater(largest, unbalanced_on_plate(s, b, residual));
  return tufa_max(s->mesh, largest);
}

/* The largest of each, as stresses. ELASTIC is what the strain increment would bring by Hooke's
 * law, and TERMS are those whose rounding stays in the residual. */
enum { STRESS, CHANGE, ELASTIC, TERMS, SIZE_COUNT };

static void add_sizes_of(const search *at, int cell, double *sizes) {
  const solid *s = at->solid;
  const inelastic *in = s->inelastic;
  const int dim = s->mesh->dim;
  for (size_t k = 9 * point_of(in, cell, 0); k < 9 * point_of(in, cell + 1, 0); k++) {
    sizes[STRESS] = tufa_greater(sizes[STRESS], fabs(in->stress[k]) + fabs(in->initial[k]));
    sizes[CHANGE] = tufa_greater(sizes[CHANGE], fabs(in->stress[k] - in->old_stress[k]));
    sizes[ELASTIC] = tufa_greater(sizes[ELASTIC], s->shear[cell] * fabs(in->strain_increment[k]));
  }
  const double per_move = (s->lame[cell] + 2 * s->shear[cell]) / in->thickness[cell];
  for (int i = 0; i < dim * s->space->nodes_per_cell; i++) {
    const int node = nodes_of(s, cell)[i / dim], k = dim * node + i % dim;
    const double moved = fabs(at->part->origin[k]) + fabs(at->trial[k]);
    const double term = per_move * moved + fabs(at->part->load[k]) / in->reach[node];
    sizes[TERMS] = tufa_greater(sizes[TERMS], term);
  }
}

static void set_tolerance(search *at) {
  const tufa_mesh *mesh = at->solid->mesh;
  double sizes[SIZE_COUNT] = {0};
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    add_sizes_of(at, cell, sizes);
  for (int k = 0; k < SIZE_COUNT; k++)
    sizes[k] = tufa_max(mesh, sizes[k]);
  const double noise = ROUNDING * (sizes[STRESS] + sizes[TERMS]);
  at->stress_scale = sizes[CHANGE] + tufa_lesser(sizes[ELASTIC], sizes[STRESS]);
  at->part->tolerance = TOLERANCE * at->stress_scale + noise;
  at->has_run_away = sizes[ELASTIC] > RUNAWAY * (sizes[STRESS] + noise);
}

/* At the move, plus this much of the step in `unknowns`. */
static tufa_status evaluate(search *at, double length) {
  solid *s = at->solid;
  for (int i = 0; i < unknown_count(s); i++)
    at->trial[i] = at->part->move[i] + (length ? length * s->unknowns[i] : 0);
  points_find_strains(s, at->part, at->trial);
  TUFA_TRY(points_try(s, at->part->dt));
  points_find_forces(s, s->inelastic->stress, at->part->origin, at->trial, s->forces);
  for (int i = 0; i < unknown_count(s); i++)
    at->residual[i] = at->part->load[i] - s->forces[i];
  at->unbalanced = unbalanced_stress(s, at->residual);
  return TUFA_OK;
}

/* Stepping */

/* Puts into `unknowns` how far the fixed ones have yet to move, and returns whether they have. What
 * is only the rounding of a guess is made up at once. */
static bool find_gap(solid *s, increment *part) {
  const int dim = s->mesh->dim;
  double *gap = memset(s->unknowns, 0, unknown_count(s) * sizeof(double));
  for (const support *at = s->supports; at < s->supports + s->support_count; at++)
    for (int i = dim * at->node; i < dim * at->node + at->count; i++)
      gap[i] = part->held[i] - part->move[i];
  plates_locate(s);
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    for (int i = 0; b->rigid && i < unknown_count(s); i++)
      gap[i] -= b->position * b->unit_move[i];
  double widest = 0, longest = 0;
  for (int i = 0; i < unknown_count(s); i++) {
    widest = tufa_greater(widest, fabs(gap[i]));
    longest = tufa_greater(longest, fabs(part->move[i]));
  }
  if (tufa_max(s->mesh, widest) > 1e-6 * tufa_max(s->mesh, longest))
    return true;
  for (int i = 0; i < unknown_count(s); i++)
    part->move[i] += gap[i];
  return false;
}

/* Into `unknowns`, which has the gap if there is one. The solves tighten with the residual, which
 * keeps the convergence quadratic. */
static tufa_status find_step(search *at, bool has_gap) {
  solid *s = at->solid;
  if (tangents_assemble(s))
    TUFA_TRY(plates_find_responses(s));
  double unbalanced = at->unbalanced;
  if (has_gap) {
    tufa_system_multiply(s->system, s->unknowns, s->forces);
    unbalanced += unbalanced_stress(s, s->forces);
  } else {
    memset(s->unknowns, 0, unknown_count(s) * sizeof(double));
  }
  const double share =
      0.1 * (at->is_elastic ? TOLERANCE : fmin(LOOSEST, unbalanced / at->stress_scale));
  at->is_elastic = false;
  const double allowed = fmax(share * unbalanced, 0.1 * at->part->tolerance);
  memcpy(s->rhs, at->residual, unknown_count(s) * sizeof(double));
  const tufa_tolerance tolerance = {allowed * s->inelastic->least_reach, INFINITY};
  TUFA_TRY(tufa_system_solve(s->system, s->rhs, s->unknowns, tolerance));
  plates_balance(s);
  return TUFA_OK;
}

/* A length of the step, and the work of the residual along the step there, over that at its start.
 */
typedef struct sample {
  double length, work;
} sample;

/* By false position, but never at an end, since the work may bend sharply where the rock unloads.
 */
static double between(sample below, sample above) {
  const double share = isfinite(above.work) ? below.work / (below.work - above.work) : 0.25;
  const double length = below.length + fmin(share, 0.9) * (above.length - below.length);
  return below.length > 0 && share < 0.1 ? sqrt(length * above.length) : length;
}

/* With an unsymmetric tangent, a step may start with no work to gain. It is then taken whole. */
static tufa_status search_line(search *at) {
  const solid *s = at->solid;
  const double first_work = dot_over_ranks(s, s->unknowns, at->residual);
  const double before = at->unbalanced;
  sample below = {0, 1}, above = {1};
  for (int trial = 1;; trial++) {
    sample now = {trial == 1 ? 1 : between(below, above), -INFINITY};
    const tufa_status status = evaluate(at, now.length);
    if (status == TUFA_OK)
      now.work = first_work > 0 ? dot_over_ranks(s, s->unknowns, at->residual) / first_work : 0;
    const bool is_flat = now.work >= -FLAT && (now.work <= FLAT || trial == 1);
    const bool is_good = status == TUFA_OK && (is_flat || at->unbalanced < 0.1 * before);
    if (is_good || trial == MOST_TRIALS || (status != TUFA_OK && status != TUFA_RETRY))
      return status;
    *(now.work > 0 ? &below : &above) = now;
  }
}

/* Reporting */

/* Of the ranks, the one with the first cell speaks. */
static void print_progress(const search *at, int iteration) {
  const tufa_mesh *mesh = at->solid->mesh;
  int first = INT_MAX;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    first = mesh->cell_origins[cell] < first ? mesh->cell_origins[cell] : first;
  if (tufa_min(mesh, first) == first)
    printf("t = %.6g s, load %.4g, iteration %d: %.3e Pa out of balance\n",
           at->part->step ? at->part->step->time : 0, at->part->to, iteration, at->unbalanced);
}

/* The centroid of the cell that strains most, on any rank. */
static void find_weakest_place(const solid *s, double *x) {
  const inelastic *in = s->inelastic;
  const tufa_mesh *mesh = s->mesh;
  double largest = -1;
  int worst = -1;
  for (size_t p = 0; p < point_of(in, mesh->owned_cell_count, 0); p++)
    if (norm_of(in->strain_increment + 9 * p) > largest) {
      largest = norm_of(in->strain_increment + 9 * p);
      worst = (int)(p / in->rule->count);
    }
  const bool is_tied = tufa_max(mesh, largest) == largest && worst >= 0;
  const int origin = is_tied ? mesh->cell_origins[worst] : INT_MAX;
  if (tufa_min(mesh, origin) == origin && is_tied)
    memcpy(x, mesh->centroids + mesh->dim * worst, mesh->dim * sizeof(double));
  tufa_sum_each(mesh, 3, x);
}

static tufa_status no_equilibrium(const solid *s) {
  TUFA_SCRATCH(scratch);
  double x[3] = {0};
  find_weakest_place(s, x);
  const char *place = tufa_pool_format(&scratch, "%.4g", x[0]);
  for (int a = 1; a < s->mesh->dim && a < 3; a++)
    place = tufa_pool_format(&scratch, "%s, %.4g", place, x[a]);
  return TUFA_ERROR(TUFA_RETRY,
                    "the rock finds no equilibrium: the load is beyond collapse, or the material "
                    "softens faster than it can unload; it gives way most at (%s)",
                    place);
}

/* With no guess, the first step is elastic. A point on its yield surface may load or unload, and
 * that step tells which. It is solved in full, since rock that flows freely would keep its error.
 */
static tufa_status start(search *at) {
  solid *s = at->solid;
  const bool has_gap = find_gap(s, at->part);
  TUFA_TRY(evaluate(at, 0));
  set_tolerance(at);
  at->is_elastic = !at->part->is_guessed;
  if (at->is_elastic)
    tangents_take_elastic(s);
  if (!has_gap)
    return TUFA_OK;
  TUFA_TRY(find_step(at, true));
  TUFA_TRY(evaluate(at, 1));
  *tufa_write(s->inelastic->iterations) += 1;
  return TUFA_OK;
}

tufa_status find_equilibrium(solid *s, increment *part) {
  TUFA_SCRATCH(scratch);
  search at = {s, part,
               TUFA_POOL_NEW(&scratch, double, unknown_count(s)),
                             TUFA_POOL_NEW(&scratch, double, unknown_count(s))};
  TUFA_TRY(start(&at));
  double least = INFINITY;
  for (int iteration = 0, best = 0;; iteration++) {
    memcpy(part->move, at.trial, unknown_count(s) * sizeof(double));
    set_tolerance(&at);
    if (s->monitor)
      print_progress(&at, iteration);
    const bool has_stalled = iteration >= best + 2 && at.unbalanced > 0.5 * least;
    part->tolerance += has_stalled ? STALLED * at.stress_scale : 0;
    if (!at.has_run_away && at.unbalanced <= part->tolerance)
      return TUFA_OK;
    if (at.unbalanced < 0.5 * least) {
      least = at.unbalanced;
      best = iteration;
    }
    if (at.has_run_away || iteration == MOST_ITERATIONS || iteration == best + PATIENCE)
      return no_equilibrium(s);
    const tufa_status solved = find_step(&at, false);
    TUFA_TRY(solved == TUFA_RETRY ? no_equilibrium(s) : solved);
    TUFA_TRY(search_line(&at));
    *tufa_write(s->inelastic->iterations) += 1;
  }
}
