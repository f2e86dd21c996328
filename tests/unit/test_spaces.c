#include <tufa/advection.h>

#include "mesh/mesh.h"
#include "unit.h"

/* The mean of λ_0^a λ_dim^b over a simplex is a! b! dim! / (a + b + dim)!. */
static void rules_are_exact_to_their_degree(void **state) {
  for (int dim = 1; dim <= 3; dim++)
    for (int degree = 1; degree <= TUFA_MAX_DEGREE; degree++)
      for (int a = 0, b = degree; a <= degree; a++, b--) {
        const tufa_rule *rule = tufa_rule_of(dim, degree);
        double mean = 0;
        for (int q = 0; q < rule->count; q++)
          mean += rule->weights[q] * pow(rule->points[q * (dim + 1)], a) *
                  pow(rule->points[q * (dim + 1) + dim], b);
        assert_near(mean,
                    tgamma(a + 1) * tgamma(b + 1) * tgamma(dim + 1) / tgamma(degree + dim + 1),
                    1e-14);
      }
}

static mesh *make_box(int dim) {
  SCRATCH_POOL(scratch);
  draft grid;
  mesh *m = NULL;
  assert_int_equal(
      draft_grid(&scratch, dim, (grid_axis[]){{3, -1, 2}, {2, 2, 4}, {4, 0, 5}}, &grid), TUFA_OK);
  assert_int_equal(mesh_build(&grid, &m), TUFA_OK);
  return m;
}

static void p2_has_a_node_at_every_point_of_the_doubled_grid(void **state) {
  const int expected[] = {0, 7, 7 * 5, 7 * 5 * 9};
  for (int dim = 1; dim <= 3; dim++) {
    mesh *m = make_box(dim);
    const tufa_space *space = tufa_space_of(&m->view, TUFA_P2);
    assert_int_equal(space->node_count, expected[dim]);
    for (int i = 0; i < space->nodes_per_cell; i++) {
      double lambda[4], basis[TUFA_MAX_CELL_NODES];
      tufa_node_position(space, i, lambda);
      tufa_basis(space, lambda, basis);
      for (int j = 0; j < space->nodes_per_cell; j++)
        assert_near(basis[j], i == j, 1e-15);
    }
    mesh_destroy(m);
  }
}

static void both_cells_list_a_face_in_one_order(void **state) {
  mesh *m = make_box(3);
  const tufa_mesh *view = &m->view;
  assert_int_equal(view->boundary_face_count, 4 * (3 * 2 + 2 * 4 + 3 * 4));
  for (int face = 0; face < view->interior_face_count; face++)
    for (int k = 0; k < 3; k++)
      assert_ptr_equal(tufa_cell_vertex(view, view->face_cells[2 * face],
                                        tufa_side_vertex(view->face_sides[2 * face], k)),
                       tufa_cell_vertex(view, view->face_cells[2 * face + 1],
                                        tufa_side_vertex(view->face_sides[2 * face + 1], k)));
  mesh_destroy(m);
}

static void bdf_differentiates_polynomials_on_uneven_steps(void **state) {
  const tufa_step step = {.time = 2, .dt = 0.3, .past_count = 3, .past_dt = {0.2, 0.45, 0.1}};
  const double times[] = {2, 1.7, 1.5, 1.05, 0.95};
  for (int order = 1; order <= 4; order++) {
    double b[TUFA_MAX_HISTORY], derivative = 0;
    assert_int_equal(tufa_bdf_weights(&step, order, b), order);
    for (int j = 0; j < order; j++)
      derivative +=
          b[j] * (pow(times[j], order) - pow(times[j + 1], order)) / (times[j] - times[j + 1]);
    assert_near(derivative, order * pow(2, order - 1), 1e-12);
  }
}

int run_space_tests(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rules_are_exact_to_their_degree),
      cmocka_unit_test(p2_has_a_node_at_every_point_of_the_doubled_grid),
      cmocka_unit_test(both_cells_list_a_face_in_one_order),
      cmocka_unit_test(bdf_differentiates_polynomials_on_uneven_steps)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
