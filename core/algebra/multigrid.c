/* Conjugate gradients, preconditioned on two levels: a forward sweep of the line smoother, a
 * correction in the coarse space, and a backward sweep. It all runs in the lines' order.
 *
 * The smoother follows every change of the matrix. The coarse matrix lags, and the lines and the
 * coarse space lag further still. */
#include <math.h>
#include <string.h>

#include "algebra/coarse_solver.h"
#include "algebra/krylov.h"
#include "algebra/smoother.h"
#include "algebra/squares.h"
#include "base/profile.h"
#include "base/ranks.h"

static const double TARGET = 0.9; /* of the excess, which the true residual must not pass */
enum { MOST_ITERATIONS = 1000 };

typedef struct multigrid {
  krylov base;
  const sparse *A;
  const unknowns *of;

  pool levels; /* owns the rest */
  couplings graph;
  lines lines;
  coarse_space coarse;
  smoother *smoother;
  galerkin galerkin;
  coarse_solver *coarse_solver;

  /* From a checkpoint, until the matrix has its pattern */
  double pattern_sum;
  long loaded_count;
  double *loaded_values;
} multigrid;

/* Setting up */

static void forget(multigrid *m) {
  pool_release(&m->levels);
  m->smoother = NULL;
  m->loaded_values = NULL;
}

static void forget_levels(krylov *self) { forget((multigrid *)self); }

static void find_structure(multigrid *m) {
  SCRATCH_POOL(scratch);
  forget(m);
  couplings measured = m->graph;
  couplings_measure(&scratch, &measured);
  m->lines = lines_find(&m->levels, &measured);
  m->coarse = coarse_space_create(&m->levels, &m->graph, &m->lines);
  coarse_space_group(&m->coarse, &measured);
}

static void build_levels(multigrid *m) {
  m->smoother = smoother_create(&m->levels, &m->graph, &m->lines);
  m->galerkin = galerkin_create(&m->levels, &m->coarse, smoother_places(m->smoother));
  m->coarse_solver = coarse_solver_create(&m->levels, &m->galerkin);
}

static size_t coarse_entries(const multigrid *m) {
  return m->galerkin.matrix.starts[m->galerkin.matrix.size];
}

/* Returns whether what was loaded is of use. Another release may number the unknowns otherwise. */
static bool restore_levels(multigrid *m) {
  if (!m->loaded_values || m->pattern_sum != sparse_pattern_sum(m->A))
    return false;
  build_levels(m);
  memcpy(m->galerkin.matrix.values, m->loaded_values, coarse_entries(m) * sizeof(double));
  m->loaded_values = NULL;
  return coarse_solver_update(m->coarse_solver) == TUFA_OK;
}

static tufa_status update(krylov *self, renewal how) {
  PROFILE(NULL, "multigrid set-up");
  multigrid *m = (multigrid *)self;
  if (!m->smoother && !restore_levels(m))
    how = RENEW_ALL;
  if (how == RENEW_ALL) {
    find_structure(m);
    build_levels(m);
  }
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  smoother_update(m->smoother);
  if (how == KEEP)
    return TUFA_OK;
  galerkin_update(&m->galerkin);
  const tufa_status status = coarse_solver_update(m->coarse_solver);
  if (status != TUFA_OK)
    forget(m);
  return status;
}

/* Checkpoints */

static void archive_structure(multigrid *m, archive *a) {
  lines *l = &m->lines;
  ARCHIVE_WHOLE(a, "lines", l->count);
  ARCHIVE_WHOLE(a, "second_half", l->second_half);
  ARCHIVE_WHOLE(a, "seam", l->seam);
  if (archive_is_loading(a)) {
    l->node_count = m->graph.node_count;
    l->nodes = NEW(&m->levels, int, l->node_count);
    l->starts = NEW(&m->levels, int, l->count + 1);
    m->coarse = coarse_space_create(&m->levels, &m->graph, l);
  }
  archive_integers(a, "line_nodes", l->node_count, l->nodes);
  archive_integers(a, "line_starts", l->count + 1, l->starts);
  ARCHIVE_WHOLE(a, "coarse_nodes", m->coarse.count);
  archive_integers(a, "parents", (size_t)m->coarse.slots * l->node_count, m->coarse.parents);
}

static void archive_levels(krylov *self, archive *a) {
  multigrid *m = (multigrid *)self;
  if (archive_is_loading(a)) {
    forget(m);
    m->loaded_count = archive_length(a, "coarse_matrix");
    m->loaded_values = m->loaded_count < 0 ? NULL : NEW(&m->levels, double, m->loaded_count);
  }
  if (!m->smoother && !m->loaded_values)
    return;
  m->pattern_sum = m->smoother ? sparse_pattern_sum(m->A) : m->pattern_sum;
  archive_number(a, "pattern_sum", &m->pattern_sum);
  archive_structure(m, a);
  if (m->smoother)
    archive_numbers(a, "coarse_matrix", coarse_entries(m), m->galerkin.matrix.values);
  else
    archive_numbers(a, "coarse_matrix", m->loaded_count, m->loaded_values);
}

/* Solving */

/* The vectors of one solve. */
typedef struct gradients {
  int size;
  double *r, *weights; /* the residual, and what makes its excess */
  double *z, *Az;      /* the preconditioned residual */
  double *p, *Ap;      /* the search direction */
  double *x, *room, *coarse;
  outer_list outers;
} gradients;

static double *in_order_of_lines(pool *owner, const multigrid *m, const double *x) {
  const int b = m->graph.block;
  double *ordered = NEW(owner, double, (padded(b) * m->lines.node_count));
  for (int place = 0; place < m->lines.node_count; place++)
    for (int i = 0; i < b; i++)
      ordered[padded(b) * place + i] = x[b * m->lines.nodes[place] + i];
  return ordered;
}

/* It borrows the residual and the result `z` as room, where they are long enough. */
static gradients start_gradients(pool *owner, const multigrid *m, const residual *res, double *z) {
  gradients g = {.size = padded(m->graph.block) * m->lines.node_count};
  g.r = in_order_of_lines(owner, m, res->r);
  g.weights = in_order_of_lines(owner, m, res->weights);
  double **const others[] = {&g.z, &g.p, &g.Ap, &g.x};
  for (size_t i = 0; i < sizeof others / sizeof *others; i++)
    *others[i] = NEW(owner, double, g.size);
  g.room = g.size <= m->A->size ? res->r : NEW(owner, double, g.size);
  g.Az = g.size <= m->A->size ? z : NEW(owner, double, g.size);
  g.coarse = NEW(owner, double, ((size_t)m->coarse.components * m->galerkin.numbering.count));
  g.outers = outers_renumber(owner, res->outers, m->graph.block, smoother_places(m->smoother));
  return g;
}

static tufa_status precondition(const multigrid *m, const gradients *g) {
  smoother_forward(m->smoother, g->r, g->z, g->room);
  coarse_space_restrict(&m->coarse, g->room, g->coarse);
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  TUFA_TRY(coarse_solver_apply(m->coarse_solver, g->coarse));
  coarse_space_prolong(&m->coarse, g->coarse, g->z);
  smoother_backward(m->smoother, g->r, g->z, g->Az, g->room);
  outers_add_product(&g->outers, 1, g->z, g->Az);
  return TUFA_OK;
}

/* p = z + β p. Returns p·A p. */
TUFA_VECTORISED static double turn_direction(const gradients *g, double beta) {
  double energy = 0;
#pragma omp simd reduction(+ : energy)
  for (int i = 0; i < g->size; i++) {
    g->p[i] = g->z[i] + beta * g->p[i];
    g->Ap[i] = g->Az[i] + beta * g->Ap[i];
    energy += g->p[i] * g->Ap[i];
  }
  ranks_reduce(TUFA_REDUCE_SUM, 1, &energy);
  return energy;
}

/* x += α p. Returns the excess that is left. */
TUFA_VECTORISED static double step(const gradients *g, double alpha) {
  double excess = 0;
#pragma omp simd reduction(max : excess)
  for (int i = 0; i < g->size; i++) {
    g->x[i] += alpha * g->p[i];
    g->r[i] -= alpha * g->Ap[i];
    excess = tufa_greater(excess, fabs(g->r[i]) * g->weights[i]);
  }
  ranks_reduce(TUFA_REDUCE_MAX, 1, &excess);
  return excess;
}

static tufa_status iterate(const multigrid *m, const gradients *g, int *iterations) {
  double last_rz = INFINITY;
  for (*iterations = 1; *iterations <= MOST_ITERATIONS; ++*iterations) {
    TUFA_TRY(precondition(m, g));
    double rz = vector_dot(g->size, g->r, g->z);
    ranks_reduce(TUFA_REDUCE_SUM, 1, &rz);
    const double alpha = rz / turn_direction(g, rz / last_rz);
    if (!(alpha > 0 && rz > 0 && isfinite(alpha)))
      return TUFA_ERROR(TUFA_RETRY, "its matrix is not positive definite");
    if (step(g, alpha) <= TARGET)
      return TUFA_OK;
    last_rz = rz;
  }
  return TUFA_ERROR(TUFA_RETRY, "it has not converged after %d iterations", MOST_ITERATIONS);
}

static tufa_status correct(krylov *self, const residual *res, double excess, double *z,
                           int *iterations) {
  PROFILE(NULL, "multigrid cycles");
  SCRATCH_POOL(scratch);
  const multigrid *m = (multigrid *)self;
  const gradients g = start_gradients(&scratch, m, res, z);
  TUFA_TRY(iterate(m, &g, iterations));
  const int b = m->graph.block;
  for (int place = 0; place < m->lines.node_count; place++)
    for (int i = 0; i < b; i++)
      z[b * m->lines.nodes[place] + i] = g.x[padded(b) * place + i];
  return TUFA_OK;
}

krylov *multigrid_create(pool *owner, const sparse *A, const unknowns *of) {
  multigrid *m = NEW(owner, multigrid, 1);
  m->base = (krylov){
      update, correct, archive_levels, forget_levels, .iteration_work = 3, .renewal_cost = 10};
  m->A = A;
  m->of = of;
  m->graph = couplings_of(A, of);
  pool_adopt(owner, &m->levels);
  return &m->base;
}
