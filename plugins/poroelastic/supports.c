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
    const bool is_other_plate = (c.from && c.from->rigid && c.from != old->from);
    for (int a = 0; c.is_normal && !is_other_plate && a < 3; a++)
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
                    .component = b->displacement ? a : 0,
                    .from = b};
    c.direction[a] = 1;
    if (b->fixed || c.value)
      add_constraint(at, c);
  }
  if (!b->roller && !b->rigid && !b->normal_displacement)
    return;
  /* Weighting by area keeps the volume that a roller encloses. */
  constraint c = {.is_normal = true, .value = b->normal_displacement, .from = b};
  for (int a = 0; a < dim; a++)
    c.direction[a] = s->mesh->areas[face] * s->mesh->normals[dim * face + a];
  if (s->mesh->areas[face] > 0)
    add_constraint(at, c);
}

/* That of node i of a cell, made if it is new. */
static support *support_at(solid *s, int cell, int i) {
  support made = {.node = s->space->cell_nodes[cell * s->space->nodes_per_cell + i], .cell = cell};
  tufa_node_position(s->space, i, made.lambda);
  if (s->support_of[made.node] < 0)
    s->supports[s->support_of[made.node] = s->support_count++] = made;
  return &s->supports[s->support_of[made.node]];
}

static void place_node(const solid *s, int cell, int i, double *x) {
  double lambda[4];
  tufa_node_position(s->space, i, lambda);
  x[0] = x[1] = x[2] = 0;
  for (int corner = 0; corner <= s->mesh->dim; corner++)
    for (int a = 0; a < s->mesh->dim && a < 3; a++)
      x[a] += lambda[corner] * tufa_cell_vertex(s->mesh, cell, corner)[a];
}

static double distance_to_node(const solid *s, int cell, int i, const double *x) {
  double offset[3] = {0};
  place_node(s, cell, i, offset);
  for (int a = 0; a < s->mesh->dim; a++)
    offset[a] -= x[a];
  return norm(offset);
}

/* A pin holds the nearest node of its cell, on every rank that has that node. */
static tufa_status constrain_pin(solid *s, const solid_boundary *pin) {
  const int nodes = s->space->nodes_per_cell;
  double lambda[4], x[3] = {0};
  int home = -1, nearest = 0;
  TUFA_TRY(tufa_locate(s->mesh, pin->at, &home, lambda));
  for (int i = 1; home >= 0 && i < nodes; i++)
    if (distance_to_node(s, home, i, pin->at) < distance_to_node(s, home, nearest, pin->at))
      nearest = i;
  if (home >= 0)
    place_node(s, home, nearest, x);
  if (home >= 0 && distance_to_node(s, home, nearest, pin->at) > 1e-6 * s->mesh->diameters[home])
    tufa_notice(s->instance, "the pin '%s' holds the nearest node, which is %.3g m away",
                pin->entry.name, distance_to_node(s, home, nearest, pin->at));
  tufa_sum_each(s->mesh, 3, x);
  for (int cell = 0; cell < s->mesh->cell_count; cell++)
    for (int i = 0; i < nodes; i++)
      if (distance_to_node(s, cell, i, x) < 1e-6 * s->mesh->diameters[cell])
        constrain_node(s, pin, -1, support_at(s, cell, i));
  return TUFA_OK;
}

/* Counts the nodes on the axis and, once there is room for them, keeps them on it. */
static int constrain_axis(solid *s) {
  int count = 0;
  for (int cell = 0; s->mesh->girths && cell < s->mesh->cell_count; cell++)
    for (int i = 0; i < s->space->nodes_per_cell; i++) {
      double x[3];
      place_node(s, cell, i, x);
      count += x[0] == 0;
      if (x[0] == 0 && s->supports)
        add_constraint(support_at(s, cell, i), (constraint){{1, 0, 0}});
    }
  return count;
}

static void constrain_face(solid *s, const solid_boundary *b, int face) {
  for (int i = 0; i < s->space->nodes_per_cell; i++) {
    double lambda[4];
    tufa_node_position(s->space, i, lambda);
    if (lambda[s->mesh->face_sides[2 * face]] == 0)
      constrain_node(s, b, face, support_at(s, s->mesh->face_cells[2 * face], i));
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

/* Where a plate meets another support, that one holds. */
tufa_status supports_create(tufa_instance *self, solid *s) {
  enum { MOST_COPIES = 32 }; /* of one node, where the mesh is cut */
  const int dim = s->mesh->dim;
  int most = constrain_axis(s) + MOST_COPIES * s->pins.count;
  for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
    most += b->entry.faces->count * dim * (dim + 1) / 2;
  s->supports = TUFA_NEW(self, support, most);
  s->support_of = TUFA_NEW(self, int, s->space->node_count);
  memset(s->support_of, -1, s->space->node_count * sizeof(int));
  constrain_axis(s);
  for (int of_plates = 0; of_plates < 2; of_plates++)
    for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
      if (b->rigid == of_plates)
        constrain_boundary(self, s, b);
  for (const solid_boundary *pin = first_of(&s->pins); pin < end_of(&s->pins); pin++)
    TUFA_TRY(tufa_blame(&pin->entry, constrain_pin(s, pin)));
  for (support *at = s->supports; at < s->supports + s->support_count; at++)
    choose_axes(dim, at);
  return TUFA_OK;
}

tufa_system *supports_create_system(solid *s, const char *name, tufa_matrix_kind kind) {
  const int dim = s->mesh->dim;
  tufa_system *system = tufa_create_system(s->instance, name, s->space, dim, kind);
  s->stencil = tufa_system_couple_cells(system);
  for (const support *at = s->supports; at < s->supports + s->support_count; at++) {
    tufa_system_set_axes(system, at->node, at->axes[0]);
    for (int k = 0; k < at->count; k++)
      tufa_system_fix(system, dim * at->node + k);
  }
  return system;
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

/* Direction k lies in the span of axes 0 to k. */
static void impose(const support *at, int k, double value, double *u) {
  const double *direction = at->constraints[k].direction;
  for (int j = 0; j < k; j++)
    value -= tufa_dot(3, direction, at->axes[j]) * u[j];
  u[k] = value / tufa_dot(3, direction, at->axes[k]);
}

tufa_status supports_impose(const solid *s, double *unknowns) {
  for (const support *at = s->supports; at < s->supports + s->support_count; at++)
    for (int k = 0; k < at->count; k++) {
      const constraint *c = &at->constraints[k];
      double given[3] = {c->from ? c->from->position : 0};
      if (c->value)
        TUFA_TRY(tufa_evaluate(c->value, &(tufa_points){1, &at->cell, at->lambda}, given));
      impose(at, k, given[c->component], unknowns + s->mesh->dim * at->node);
    }
  return TUFA_OK;
}

void supports_move_plate(const solid *s, const solid_boundary *plate, double *unknowns) {
  for (const support *at = s->supports; at < s->supports + s->support_count; at++)
    for (int k = 0; k < at->count; k++)
      impose(at, k, at->constraints[k].from == plate, unknowns + s->mesh->dim * at->node);
}
