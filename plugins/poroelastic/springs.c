/* Tractions that are laws of the displacement. With S = −∂t/∂u, both sides of the equation gain
 * ∮ v·S u: on the left for the new u, and on the right for the present one. That makes each of the
 * core's repeats a step of Newton's method, however stiff the spring. */
#include <string.h>

#include "solid.h"

/* One point of a face. */
typedef struct spring {
  int cell;
  double lambda[4];
  double stiffness[9]; /* S, times the area that the point stands for */
} spring;

static bool is_spring(const solid *s, tufa_field *law) {
  return law && tufa_field_reads(law, s->displacement);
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

static const tufa_rule *face_rule(const solid *s) {
  return tufa_rule_of(s->mesh->dim - 1, LOAD_DEGREE);
}

/* Adds the springs of a face, with no stiffness yet, and lists their places. */
static void place_on_face(solid *s, int face, int *cells, double *lambda) {
  const int dim = s->mesh->dim;
  const tufa_rule *rule = face_rule(s);
  for (int q = 0; q < rule->count; q++) {
    spring *at = &s->springs[s->spring_count++];
    *at = (spring){cells[q] = s->mesh->face_cells[2 * face]};
    for (int k = 0; k < dim; k++)
      at->lambda[tufa_side_vertex(s->mesh->face_sides[2 * face], k)] = rule->points[q * dim + k];
    memcpy(lambda + q * (dim + 1), at->lambda, (dim + 1) * sizeof(double));
  }
}

static tufa_status add_face(solid *s, int face, tufa_field *law, bool is_normal) {
  const int dim = s->mesh->dim;
  const tufa_rule *rule = face_rule(s);
  const double *normal = s->mesh->normals + dim * face;
  spring *springs = s->springs + s->spring_count;
  int cells[MOST_POINTS];
  double lambda[4 * MOST_POINTS], values[3 * MOST_POINTS], slopes[3 * MOST_POINTS];
  place_on_face(s, face, cells, lambda);
  for (int b = 0; b < dim; b++) {
    TUFA_TRY(tufa_differentiate(law, &(tufa_points){rule->count, cells, lambda}, s->displacement, b,
                                values, slopes));
    for (int q = 0; q < rule->count; q++) {
      const double area = rule->weights[q] * s->mesh->areas[face] *
                          tufa_face_weight(s->mesh, face, rule->points + q * dim);
      for (int a = 0; a < dim; a++)
        springs[q].stiffness[a * dim + b] =
            -area * (is_normal ? slopes[q] * normal[a] : slopes[q * dim + a]);
    }
  }
  for (int q = 0; q < rule->count; q++)
    keep_restoring_part(dim, springs[q].stiffness);
  return TUFA_OK;
}

/* Room for both kinds on every face, since a law may show only later what it reads. */
static void allocate(solid *s) {
  int faces = 0;
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    faces += b->entry.faces->count * (!!b->traction + !!b->normal_traction);
  s->springs = TUFA_NEW(s->instance, spring, (size_t)faces * face_rule(s)->count);
}

static tufa_status add_boundary(solid *s, const solid_boundary *b, tufa_field *law) {
  if (!is_spring(s, law))
    return TUFA_OK;
  if (!s->springs)
    allocate(s);
  for (int i = 0; i < b->entry.faces->count; i++)
    TUFA_TRY(add_face(s, b->entry.faces->members[i], law, law == b->normal_traction));
  return TUFA_OK;
}

tufa_status springs_find(solid *s) {
  s->spring_count = 0;
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++) {
    TUFA_TRY(add_boundary(s, b, b->traction));
    TUFA_TRY(add_boundary(s, b, b->normal_traction));
  }
  return TUFA_OK;
}

void springs_add_stiffness(const solid *s) {
  const int dim = s->mesh->dim, size = dim * s->space->nodes_per_cell;
  for (const spring *at = s->springs; at < s->springs + s->spring_count; at++) {
    double A[9 * MAX_NODES * MAX_NODES], N[MAX_NODES];
    tufa_basis(s->space, at->lambda, N);
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++)
        A[i * size + j] = N[i / dim] * N[j / dim] * at->stiffness[i % dim * dim + j % dim];
    add_cell_matrix(s, at->cell, A);
  }
}

void springs_add_forces(const solid *s, const double *u, double *forces) {
  const int dim = s->mesh->dim;
  for (const spring *at = s->springs; at < s->springs + s->spring_count; at++) {
    double N[MAX_NODES], moved[3] = {0}, force[3];
    tufa_basis(s->space, at->lambda, N);
    for (int i = 0; i < s->space->nodes_per_cell; i++)
      for (int a = 0; a < dim; a++)
        moved[a] += N[i] * u[dim * nodes_of(s, at->cell)[i] + a];
    tufa_apply(dim, at->stiffness, moved, force);
    add_force(s, at->cell, at->lambda, 1, force, forces);
  }
}
