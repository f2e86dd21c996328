/* Displacement conditions. Each constrained node gets axes of its own, so a roller may lie on any
 * wall, flat or curved. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solid.h"

/* Normals closer than 35° belong to one curved wall; further apart they make a corner. */
static const double SAME_WALL = 0.82;

/* A constraint within 6° of those that a node already has adds nothing. */
static const double INDEPENDENT = 0.1;

static double norm(const double *v) { return sqrt(tufa_dot(3, v, v)); }

static void add_constraint(support *at, constraint c) {
  for (int i = 0; i < at->count; i++) {
    constraint *old = &at->constraints[i];
    if (old->is_normal != c.is_normal || tufa_dot(3, old->direction, c.direction) <
                                             SAME_WALL * norm(old->direction) * norm(c.direction))
      continue;
    for (int a = 0; c.is_normal && a < 3; a++)
      old->direction[a] += c.direction[a];
    return;
  }
  if (at->count < MAX_CONSTRAINTS)
    at->constraints[at->count++] = c;
}

static void constrain_node(const solid *s, const solid_boundary *b, int face, support *at) {
  const int dim = s->mesh->dim;
  for (int a = 0; a < dim; a++) {
    constraint c = {.value = b->displacement ? b->displacement : b->displacement_along[a],
                    .component = b->displacement ? a : 0};
    c.direction[a] = 1;
    if (b->fixed || c.value)
      add_constraint(at, c);
  }
  /* Weighting by area keeps the volume that a roller encloses. */
  constraint c = {.is_normal = true, .value = b->normal_displacement};
  for (int a = 0; a < dim; a++)
    c.direction[a] = s->mesh->areas[face] * s->mesh->normals[dim * face + a];
  if (b->roller || c.value)
    add_constraint(at, c);
}

static void constrain_face(solid *s, const solid_boundary *b, int face) {
  const int cell = s->mesh->face_cells[2 * face], per_cell = s->space->nodes_per_cell;
  for (int i = 0; i < per_cell; i++) {
    support at = {.node = s->space->cell_nodes[cell * per_cell + i], .cell = cell};
    tufa_node_position(s->space, i, at.lambda);
    if (at.lambda[s->mesh->face_sides[2 * face]] != 0)
      continue;
    if (s->support_of[at.node] < 0)
      s->supports[s->support_of[at.node] = s->support_count++] = at;
    constrain_node(s, b, face, &s->supports[s->support_of[at.node]]);
  }
}

/* Gram-Schmidt: sets axis `count` from v, if enough of v is left. */
static bool extend_axes(double axes[3][3], int count, const double *v) {
  double left[3] = {v[0], v[1], v[2]};
  for (int k = 0; k < count; k++) {
    const double along = tufa_dot(3, left, axes[k]);
    for (int a = 0; a < 3; a++)
      left[a] -= along * axes[k][a];
  }
  const double length = norm(left);
  for (int a = 0; length > INDEPENDENT && a < 3; a++)
    axes[count][a] = left[a] / length;
  return length > INDEPENDENT;
}

static void choose_axes(int dim, support *at) {
  int kept = 0;
  for (int i = 0; i < at->count && kept < dim; i++) {
    constraint c = at->constraints[i];
    const double length = norm(c.direction);
    for (int a = 0; a < 3; a++)
      c.direction[a] /= length;
    if (extend_axes(at->axes, kept, c.direction))
      at->constraints[kept++] = c;
  }
  at->count = kept;
  for (int a = 0; a < dim && kept < dim; a++)
    kept += extend_axes(at->axes, kept, (double[]){a == 0, a == 1, a == 2});
}

typedef struct ranked_face {
  long rank;
  int face;
} ranked_face;

static int by_rank(const void *a, const void *b) {
  return ((const ranked_face *)a)->rank < ((const ranked_face *)b)->rank ? -1 : 1;
}

/* In the file's order, so that every process gives a node the same axes. */
static void constrain_boundary(tufa_instance *self, solid *s, const solid_boundary *b) {
  const tufa_group *faces = b->entry.faces;
  ranked_face *order = TUFA_NEW(self, ranked_face, faces->count);
  for (int i = 0; i < faces->count; i++) {
    const int face = faces->members[i];
    order[i] = (ranked_face){4L * s->mesh->cell_origins[s->mesh->face_cells[2 * face]] +
                                 s->mesh->face_sides[2 * face],
                             face};
  }
  qsort(order, faces->count, sizeof *order, by_rank);
  for (int i = 0; i < faces->count; i++)
    constrain_face(s, b, order[i].face);
}

void supports_create(tufa_instance *self, solid *s) {
  const int dim = s->mesh->dim;
  const solid_boundary *boundaries = s->boundary.entries;
  int most = 0;
  for (int b = 0; b < s->boundary.count; b++)
    most += boundaries[b].entry.faces->count * dim * (dim + 1) / 2;
  s->supports = TUFA_NEW(self, support, most);
  s->support_of = TUFA_NEW(self, int, s->space->node_count);
  memset(s->support_of, -1, s->space->node_count * sizeof(int));
  for (const solid_boundary *b = boundaries; b < boundaries + s->boundary.count; b++)
    constrain_boundary(self, s, b);
  for (support *at = s->supports; at < s->supports + s->support_count; at++) {
    choose_axes(dim, at);
    tufa_system_set_axes(s->system, at->node, at->axes[0]);
    for (int k = 0; k < at->count; k++)
      tufa_system_fix(s->system, dim * at->node + k);
  }
}

void supports_rotate(const solid *s, bool to_axes, double *vectors) {
  const int dim = s->mesh->dim;
  for (const support *at = s->supports; at < s->supports + s->support_count; at++) {
    double *v = vectors + dim * at->node, turned[3] = {0};
    for (int i = 0; i < dim; i++)
      for (int j = 0; j < dim; j++)
        turned[i] += (to_axes ? at->axes[i][j] : at->axes[j][i]) * v[j];
    memcpy(v, turned, dim * sizeof(double));
  }
}

tufa_status supports_impose(const solid *s, double *unknowns) {
  for (const support *at = s->supports; at < s->supports + s->support_count; at++) {
    double *u = unknowns + s->mesh->dim * at->node;
    for (int k = 0; k < at->count; k++) {
      const constraint *c = &at->constraints[k];
      double given[3] = {0};
      if (c->value)
        TUFA_TRY(tufa_evaluate(c->value, &(tufa_points){1, &at->cell, at->lambda}, given));
      /* Direction k lies in the span of axes 0 to k. */
      u[k] = given[c->component];
      for (int j = 0; j < k; j++)
        u[k] -= tufa_dot(3, c->direction, at->axes[j]) * u[j];
      u[k] /= tufa_dot(3, c->direction, at->axes[k]);
    }
  }
  return TUFA_OK;
}
