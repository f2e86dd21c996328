/* Names a rigid-body motion that the supports leave free, which would make the system singular.
 *
 * Each constraint is a row of how far each unit motion would violate it. A motion is free if it
 * lies in the null space of those rows, and so of their Gram matrix. */
#include <math.h>
#include <stdio.h>

#include "solid.h"

enum { MOTIONS = 6 }; /* translations along x, y, z, then rotations about z, y, x */

/* A ring can only slide along its axis. */
static bool exists_in(const tufa_mesh *mesh, int motion) {
  const int dim = mesh->dim;
  if (mesh->girths)
    return motion == 1 && dim == 2;
  return motion < 3 ? motion < dim : motion == 3 ? dim >= 2 : dim == 3;
}

/* Positions are measured from the middle of the body, in units of its size. */
typedef struct body {
  int number, some_cell;
  double centre[3], size;
} body;

static body measure_body(const tufa_mesh *mesh, int number) {
  body b = {.number = number, .some_cell = -1};
  for (int a = 0; a < mesh->dim; a++) {
    double lower = INFINITY, upper = -INFINITY;
    for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
      if (mesh->cell_bodies[cell] != number)
        continue;
      b.some_cell = cell;
      lower = fmin(lower, mesh->centroids[mesh->dim * cell + a] - mesh->diameters[cell]);
      upper = fmax(upper, mesh->centroids[mesh->dim * cell + a] + mesh->diameters[cell]);
    }
    lower = tufa_min(mesh, lower);
    upper = tufa_max(mesh, upper);
    b.centre[a] = (lower + upper) / 2;
    b.size = fmax(b.size, upper - lower);
  }
  return b;
}

static void find_row(const tufa_mesh *mesh, const body *b, const support *at, int k, double *row) {
  double r[3] = {0};
  for (int a = 0; a < mesh->dim; a++)
    for (int i = 0; i <= mesh->dim; i++)
      r[a] += at->lambda[i] * (tufa_cell_vertex(mesh, at->cell, i)[a] - b->centre[a]) / b->size;
  const double *n = at->constraints[k].direction;
  const double all[MOTIONS] = {n[0],
                               n[1],
                               n[2],
                               r[0] * n[1] - r[1] * n[0],
                               r[2] * n[0] - r[0] * n[2],
                               r[1] * n[2] - r[2] * n[1]};
  for (int motion = 0; motion < MOTIONS; motion++)
    row[motion] = exists_in(mesh, motion) ? all[motion] : 0;
}

/* The constraints of one plate or, with none, all the others. A plate follows their mean, so only
 * their differences from that count. Returns their number. */
static double add_constraints(const solid *s, const body *b, const solid_boundary *plate,
                              double gram[MOTIONS][MOTIONS]) {
  double products[MOTIONS][MOTIONS] = {0}, sums[MOTIONS + 1] = {0}, row[MOTIONS];
  for (const support *at = s->supports; at < s->supports + s->support_count; at++)
    for (int k = 0; k < at->count; k++) {
      const solid_boundary *from = at->constraints[k].from;
      const bool is_in_body =
          s->space->owned[at->node] && s->mesh->cell_bodies[at->cell] == b->number;
      if (!is_in_body || (from && from->rigid ? from : NULL) != plate)
        continue;
      find_row(s->mesh, b, at, k, row);
      for (int i = 0; i < MOTIONS * MOTIONS; i++)
        products[i / MOTIONS][i % MOTIONS] += row[i / MOTIONS] * row[i % MOTIONS];
      for (int i = 0; i <= MOTIONS; i++)
        sums[i] += i < MOTIONS ? row[i] : 1;
    }
  tufa_sum_each(s->mesh, MOTIONS * MOTIONS, products[0]);
  tufa_sum_each(s->mesh, MOTIONS + 1, sums);
  for (int i = 0; sums[MOTIONS] > 0 && i < MOTIONS; i++)
    for (int j = 0; j < MOTIONS; j++)
      gram[i][j] += products[i][j] - (plate ? sums[i] * sums[j] / sums[MOTIONS] : 0);
  return sums[MOTIONS];
}

/* Eliminates in order. Returns the first motion whose pivot vanishes, with the combination of it
 * and the earlier ones that is free, or −1. */
static int find_free_motion(const tufa_mesh *mesh, double negligible, double gram[MOTIONS][MOTIONS],
                            double *combination) {
  for (int k = 0; k < MOTIONS; k++) {
    if (!exists_in(mesh, k)) {
      gram[k][k] = 1;
    } else if (gram[k][k] <= negligible) {
      combination[k] = 1;
      for (int i = k - 1; i >= 0; i--)
        combination[i] = -tufa_dot(MOTIONS, gram[i], combination) / gram[i][i];
      return k;
    }
    for (int i = k + 1; i < MOTIONS; i++) {
      const double factor = gram[i][k] / gram[k][k];
      for (int j = 0; j < MOTIONS; j++)
        gram[i][j] -= factor * gram[k][j];
    }
  }
  return -1;
}

static tufa_status name_motion(const tufa_mesh *mesh, const body *b, int motion, const double *m) {
  const bool slides = motion < 3;
  double axis[3] = {m[slides ? 0 : 5], m[slides ? 1 : 4], m[slides ? 2 : 3]};
  const double length = sqrt(tufa_dot(3, axis, axis));
  char direction[64], which[128] = "the solid";
  snprintf(direction, sizeof direction, "(%.3f, %.3f, %.3f)", axis[0] / length, axis[1] / length,
           axis[2] / length);
  for (int a = 0; a < 3; a++)
    if (fabs(axis[a]) > (1 - 1e-9) * length)
      snprintf(direction, sizeof direction, "%c", "xyz"[a]);
  if (mesh->body_count > 1 && b->some_cell >= 0)
    snprintf(which, sizeof which, "the piece with %s", tufa_name_cell(mesh, b->some_cell).text);
  return TUFA_ERROR(
      TUFA_INVALID,
      "%s is free to %s %s as a rigid body; hold it with a roller, a displacement or a pin", which,
      slides ? "translate along" : "rotate about an axis along", direction);
}

tufa_status check_no_rigid_motion(const solid *s) {
  const tufa_mesh *mesh = s->mesh;
  for (int number = 0; number < mesh->body_count; number++) {
    const body b = measure_body(mesh, number);
    double gram[MOTIONS][MOTIONS] = {0}, combination[MOTIONS] = {0};
    double count = add_constraints(s, &b, NULL, gram);
    for (const solid_boundary *plate = first_of(&s->boundary); plate < end_of(&s->boundary);
         plate++)
      count += plate->rigid ? add_constraints(s, &b, plate, gram) : 0;
    const int motion = find_free_motion(mesh, 1e-11 * count, gram, combination);
    if (motion >= 0)
      return name_motion(mesh, &b, motion, combination);
  }
  return TUFA_OK;
}
