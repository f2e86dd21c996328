#include <string.h>

#include "algebra/assembly.h"
#include "algebra/prune.h"
#include "algebra/solver.h"
#include "base/threads.h"
#include "unit.h"

enum { SIDE = 70, SIZE = SIDE * SIDE, LINKS = 2 * SIDE * (SIDE - 1) };

/* Diffusion on a grid, with a drift that makes it unsymmetric. */
typedef struct problem {
  pool memory;
  assembly grid;
  int pairs[2 * LINKS];
  double exact[SIZE], b[SIZE], x[SIZE];
  double phase; /* of the solution */
  solver *solver;
} problem;

static void set_up(problem *p, tufa_matrix_kind kind) {
  int *next = p->pairs;
  for (int node = 0; node < SIZE; node++)
    for (int stride = 1; stride <= SIDE; stride += SIDE - 1)
      if (node / stride % SIDE < SIDE - 1) {
        *next++ = node;
        *next++ = node + stride;
      }
  p->grid = assembly_create(&p->memory, SIZE, 1);
  assembly_couple(&p->grid, &(tufa_stencil){LINKS, 2, 2, p->pairs, p->pairs});
  p->grid.matrix.fixed[0] = true;
  p->solver = direct_solver_create(&p->memory, &p->grid.matrix, kind);
}

static double error_of_solve(problem *p, double time, double drift, bool reassemble) {
  if (reassemble) {
    solver_expect_change(p->solver);
    assembly_clear(&p->grid);
    for (int link = 0; link < LINKS; link++) {
      const double k = exp(sin(0.37 * link + time));
      assembly_add(&p->grid, 0, link, (double[]){k + drift + 0.01, -k, -k - drift, k + 0.01});
    }
  }
  for (int i = 0; i < SIZE; i++)
    p->exact[i] = cos(0.01 * i * (1 + time) + p->phase * i * i);
  sparse_multiply(&p->grid.matrix, p->exact, p->b);
  memset(p->x, 0, sizeof p->x);
  p->x[0] = p->exact[0];
  assert_int_equal(p->solver->solve(p->solver, p->b, p->x, (tufa_tolerance){1e-11, INFINITY}),
                   TUFA_OK);
  double worst = 0;
  for (int i = 0; i < SIZE; i++)
    worst = fmax(worst, fabs(p->x[i] - p->exact[i]));
  return worst;
}

static void old_factors_serve_a_drifting_matrix(void **state) {
  static problem p;
  for (int symmetric = 0; symmetric < 2; symmetric++) {
    set_up(&p, symmetric ? TUFA_POSITIVE_DEFINITE : TUFA_GENERAL);
    for (int step = 0; step < 40; step++)
      assert_near(error_of_solve(&p, 0.01 * step + (step >= 30) * 3, !symmetric, true), 0, 1e-8);
    assert_in_range(p.solver->counts.factorisations, 2, 13);
    pool_release(&p.memory);
  }
}

static void packed_factors_give_the_same_bits_on_any_number_of_threads(void **state) {
  static problem p;
  static double alone[SIZE];
  for (int symmetric = 0; symmetric < 2; symmetric++) {
    set_up(&p, symmetric ? TUFA_POSITIVE_DEFINITE : TUFA_GENERAL);
    threads_use(1);
    for (int solve = 0; solve < 8; solve++)
      assert_near(error_of_solve(&p, 0, !symmetric, solve == 0), 0, 1e-11);
    memcpy(alone, p.x, sizeof alone);
    threads_use(2);
    error_of_solve(&p, 0, !symmetric, false);
    assert_memory_equal(alone, p.x, sizeof alone);
    assert_int_equal(p.solver->counts.factorisations, 1);
    pool_release(&p.memory);
  }
}

static void an_indefinite_matrix_is_refused(void **state) {
  static problem p;
  set_up(&p, TUFA_POSITIVE_DEFINITE);
  assembly_clear(&p.grid);
  for (int link = 0; link < LINKS; link++)
    assembly_add(&p.grid, 0, link, (double[]){1, 3, 3, 1});
  p.b[5] = 1;
  assert_int_equal(p.solver->solve(p.solver, p.b, p.x, (tufa_tolerance){1e-9, 1e-9}), TUFA_RETRY);
  assert_non_null(strstr(tufa_message(), "not positive definite"));
  pool_release(&p.memory);
}

/* The first two columns are a panel. Row 2 is large beside their pivots but nothing beside its own,
 * row 3 matters in one of them, and row 4 is tiny but has a tinier pivot. */
static void pruning_weighs_an_entry_by_the_pivots_of_its_row_and_column(void **state) {
  typedef struct example {
    int rows[5][5];
    double values[5][5];
    column columns[5];
  } example;
  example both[2];
  for (example *f = both; f < both + 2; f++) {
    *f = (example){{{0, 1, 2, 3, 4}, {1, 2, 3, 4}, {2}, {3}, {4}},
                   {{1, 0, 10, 1e-11, 1e-12}, {1, 10, 0.5, 0}, {1e12}, {1}, {1e-10}}};
    for (int j = 0; j < 5; j++)
      f->columns[j] = (column){j < 2 ? 5 - j : 1, f->rows[j], f->values[j]};
  }
  SCRATCH_POOL(kept);
  prune_factors(&kept, 5, &(factor_columns){both[0].columns, both[1].columns});
  for (const example *f = both; f < both + 2; f++) {
    assert_int_equal(f->columns[0].count, 4);
    assert_int_equal(f->columns[1].count, 3);
    assert_memory_equal(f->columns[0].rows, ((int[]){0, 1, 3, 4}), 4 * sizeof(int));
    assert_memory_equal(f->values[0], ((double[]){1, 0, 1e-11, 1e-12}), 4 * sizeof(double));
    assert_memory_equal(f->columns[1].rows, ((int[]){1, 3, 4}), 3 * sizeof(int));
    assert_memory_equal(f->values[1], ((double[]){1, 0.5, 0}), 3 * sizeof(double));
  }
}

static void a_matrix_that_has_settled_is_factorised_again(void **state) {
  static problem p;
  for (int symmetric = 0; symmetric < 2; symmetric++) {
    set_up(&p, symmetric ? TUFA_POSITIVE_DEFINITE : TUFA_GENERAL);
    error_of_solve(&p, 0, !symmetric, true);
    long before = 0;
    for (int step = 0; step < 12; step++) {
      p.phase = step;
      before = p.solver->counts.iterations;
      assert_near(error_of_solve(&p, 0.02, !symmetric, true), 0, 1e-8);
    }
    assert_int_equal(p.solver->counts.factorisations, 2);
    assert_in_range(p.solver->counts.iterations - before, 1, 2);
    pool_release(&p.memory);
  }
}

/* Its diagonal is 0, and each row has one entry that outweighs the others. */
static void a_matrix_that_needs_pivoting_gets_it(void **state) {
  static problem p;
  set_up(&p, TUFA_GENERAL);
  p.grid.matrix.fixed[0] = false;
  assembly_clear(&p.grid);
  for (int link = 0; link < LINKS; link++) {
    const int *pair = p.pairs + 2 * link;
    const double k = pair[1] == pair[0] + 1 && pair[0] % 2 == 0 ? 1 : 0.1;
    assembly_add(&p.grid, 0, link, (double[]){0, k, 2 * k, 0});
  }
  solver_expect_change(p.solver);
  assert_near(error_of_solve(&p, 0, 0, false), 0, 1e-9);
  pool_release(&p.memory);
}

int run_algebra_tests(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(old_factors_serve_a_drifting_matrix),
      cmocka_unit_test(a_matrix_that_has_settled_is_factorised_again),
      cmocka_unit_test(a_matrix_that_needs_pivoting_gets_it),
      cmocka_unit_test(packed_factors_give_the_same_bits_on_any_number_of_threads),
      cmocka_unit_test(pruning_weighs_an_entry_by_the_pivots_of_its_row_and_column),
      cmocka_unit_test(an_indefinite_matrix_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
