/* Tractions that are laws of the displacement. With S = −∂t/∂u, both sides of the equation gain
 * ∮ v·S u: on the left for the new u, and on the right for the present one. That makes each of the
 * core's repeats a step of Newton's method, however stiff the spring. */
#include "solid.h"

/* A law of one boundary, at the points of one face. */
typedef struct spring {
  tufa_field *law;
  bool is_normal;
  int face;
  tufa_points points;
  double stiffness[MOST_POINTS][9];
} spring;

static bool is_spring(const solid *s, tufa_field *law) {
  return law && tufa_field_reads(law, s->displacement);
}

bool has_springs(const solid *s) {
  const solid_boundary *all = s->boundary.entries;
  for (const solid_boundary *b = all; b < all + s->boundary.count; b++)
    if (is_spring(s, b->traction) || is_spring(s, b->normal_traction))
      return true;
  return false;
}

/* The matrix must stay positive definite. What is left out here only costs more repeats. */
static void keep_restoring_part(int dim, double *S) {
  for (int a = 0; a < dim; a++)
    S[a * dim + a] = tufa_greater(S[a * dim + a], 0);
  for (int a = 0; a < dim; a++)
    for (int b = 0; b < a; b++) {
      const double mean = (S[a * dim + b] + S[b * dim + a]) / 2;
      const bool is_possible = mean * mean <= (1 + 1e-6) * S[a * dim + a] * S[b * dim + b];
      S[a * dim + b] = S[b * dim + a] = is_possible ? mean : 0;
    }
}

static tufa_status find_stiffness(const solid *s, spring *at) {
  const int dim = s->mesh->dim;
  const double *normal = s->mesh->normals + dim * at->face;
  for (int b = 0; b < dim; b++) {
    double values[3 * MOST_POINTS], slopes[3 * MOST_POINTS];
    TUFA_TRY(tufa_differentiate(at->law, &at->points, s->displacement, b, values, slopes));
    for (int q = 0; q < at->points.count; q++)
      for (int a = 0; a < dim; a++)
        at->stiffness[q][a * dim + b] =
            -(at->is_normal ? slopes[q] * normal[a] : slopes[q * dim + a]);
  }
  for (int q = 0; q < at->points.count; q++)
    keep_restoring_part(dim, at->stiffness[q]);
  return TUFA_OK;
}

static tufa_status add_face(solid *s, spring *at, const tufa_rule *rule) {
  const int dim = s->mesh->dim, size = dim * s->space->nodes_per_cell, cell = at->points.cells[0];
  double A[9 * MAX_NODES * MAX_NODES] = {0}, u[3 * MOST_POINTS];
  TUFA_TRY(find_stiffness(s, at));
  TUFA_TRY(tufa_evaluate(s->displacement, &at->points, u));
  for (int q = 0; q < rule->count; q++) {
    const double *lambda = at->points.lambda + q * (dim + 1), *S = at->stiffness[q];
    const double weight = rule->weights[q] * s->mesh->areas[at->face] *
                          tufa_face_weight(s->mesh, at->face, rule->points + q * dim);
    double N[MAX_NODES], force[3];
    tufa_basis(s->space, lambda, N);
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++)
        A[i * size + j] += weight * N[i / dim] * N[j / dim] * S[i % dim * dim + j % dim];
    tufa_apply(dim, S, u + q * dim, force);
    add_force(s, cell, lambda, weight, force, s->rhs);
  }
  add_cell_matrix(s, cell, A);
  return TUFA_OK;
}

static tufa_status add_boundary(solid *s, solid_boundary *b, tufa_field *law) {
  const int dim = s->mesh->dim;
  const tufa_rule *rule = tufa_rule_of(dim - 1, LOAD_DEGREE);
  if (!b->points.cells)
    b->points = tufa_face_points(s->instance, b->entry.faces, rule);
  spring at = {law, law == b->normal_traction};
  for (int i = 0; i < b->entry.faces->count; i++) {
    at.face = b->entry.faces->members[i];
    at.points = (tufa_points){rule->count, b->points.cells + i * rule->count,
                              b->points.lambda + i * rule->count * (dim + 1)};
    TUFA_TRY(add_face(s, &at, rule));
  }
  return TUFA_OK;
}

tufa_status add_springs(solid *s) {
  solid_boundary *all = s->boundary.entries;
  for (solid_boundary *b = all; b < all + s->boundary.count; b++) {
    if (is_spring(s, b->traction))
      TUFA_TRY(add_boundary(s, b, b->traction));
    if (is_spring(s, b->normal_traction))
      TUFA_TRY(add_boundary(s, b, b->normal_traction));
  }
  return TUFA_OK;
}
